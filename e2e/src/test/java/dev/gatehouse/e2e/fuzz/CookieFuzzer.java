package dev.gatehouse.e2e.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.function.panel.web.Cookie;
import dev.gatehouse.http.BaseUrl;
import dev.gatehouse.http.Body;
import dev.gatehouse.http.Params;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Only a cookie with exactly our name is read, and nothing after it changes what is read. */
public final class CookieFuzzer {
  private static final BaseUrl DOOR = new BaseUrl("https://gatehouse.test", "", true);
  private static final Pattern OURS =
      Pattern.compile("(?:\\A|;)[ \\t]*__Host-gatehouse_signin=([^;]*)");

  private CookieFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String header = new String(input, UTF_8);
    Optional<String> first =
        OURS.matcher(header).results().findFirst().map(found -> found.group(1).strip());
    read(header)
        .ifPresent(value -> assertThat(first).contains(value).get().asString().matches("\\w+"));
    String set =
        Cookie.SIGN_IN.set(Reply.empty(200), DOOR, "ours").headers().get("Set-Cookie").get(0);
    assertThat(read(set.split(";")[0] + "; " + header)).contains("ours");
  }

  private static Optional<String> read(String header) {
    Params headers = new Params(Map.of("Cookie", List.of(header)));
    Params query = new Params(Map.of());
    return Cookie.SIGN_IN.read(
        new Request("GET", "/cp", DOOR, headers, query, new Body("", false), "", "", Map.of()));
  }
}
