package dev.gatehouse.e2e.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.Installation;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.testing.TestUpstream.Seen;
import dev.gatehouse.testing.TestUpstream.Style;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** botocore works out each signature again from what arrived, as AWS would. */
class SignedUpstreamTest {
  @AutoClose static final Gateway FIRST = Gateway.start();

  @ParameterizedTest
  @CsvSource({
    "lambda, /mcp",
    "execute-api, /prod/mcp?team=a%20b&a=1",
    "bedrock-agentcore, /runtimes/arn%3Aaws%3Abedrock-agentcore%3Aus-east-1%3A123456789012%3Aruntime%2Fnotes/invocations?qualifier=DEFAULT"
  })
  void everyRequestIsSignedAsBotocoreSignsIt(String service, String target) throws Exception {
    try (TestUpstream upstream = new TestUpstream(Style.STATEFUL_JSON)) {
      String url = "http://" + upstream.url().getAuthority() + target;
      List<String> targets = new CopyOnWriteArrayList<>();
      upstream.around(
          next ->
              (seen, exchange) -> {
                targets.add(exchange.getRequestURI().toString());
                next.play(seen, exchange);
              });
      try (Gateway gateway =
          FIRST.twin().upstream(url).setting("UPSTREAM_SIGV4", service).start()) {
        Client client = Client.of(gateway, "*");
        client.connect();
        Client.resultOf(client.call("look", "{'text': 'héllo'}"));
        client.request("DELETE").send();
      }

      Map<String, String> role = FIRST.account().variablesFor("McpFunction");
      assertThat(targets).containsOnly(target);
      assertThat(upstream.methods()).contains("initialize", "tools/call", "DELETE");
      assertThat(upstream.seen())
          .extracting(
              seen ->
                  seen.header("Authorization")
                      .replaceAll("AWS4-HMAC-SHA256 |SignedHeaders=\\S+ ", ""))
          .isEqualTo(
              botocore(
                  upstream.seen().stream()
                      .map(seen -> describe(seen, url, service, role))
                      .toList()));
    }
  }

  private static String describe(Seen seen, String url, String service, Map<String, String> role) {
    ObjectNode sent =
        Json.object().put("method", seen.verb()).put("url", url).put("body", seen.body());
    sent.put("service", service).put("region", role.get("AWS_REGION"));
    sent.put("key", role.get("AWS_ACCESS_KEY_ID")).put("secret", role.get("AWS_SECRET_ACCESS_KEY"));
    ObjectNode signed = sent.putObject("signed");
    for (String name :
        seen.header("Authorization").replaceAll("^.*SignedHeaders=|,.*", "").split(";", -1)) {
      signed.put(name, seen.header(name));
    }
    assertThat(signed.has("host") && signed.has("x-gatehouse-user-id")).isTrue();
    return Json.text(sent);
  }

  private static List<String> botocore(List<String> requests) throws IOException {
    Process python =
        new ProcessBuilder(
                Installation.file(".tools/sam/bin/python").toString(),
                "-Xutf8",
                Installation.file("e2e/py/upstreams/verify_sigv4.py").toString())
            .redirectErrorStream(true)
            .start();
    try (OutputStream in = python.getOutputStream()) {
      in.write(String.join("\n", requests).getBytes(UTF_8));
    }
    return new String(python.getInputStream().readAllBytes(), UTF_8).lines().toList();
  }
}
