package dev.gatehouse.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.problem.Refusal;
import dev.gatehouse.problem.Unavailable;
import dev.gatehouse.secret.Keyring;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.settings.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Reads API Gateway's proxy and authorizer events, and works out which door they came through. */
public final class Requests {
  private static final String ORIGIN_HEADER = "x-gatehouse-origin";
  private static final Pattern HOST = Pattern.compile("[a-z0-9.:\\[\\]-]{1,260}");
  private static final Pattern PREFIX = Pattern.compile("(/[\\w$.+!*'()~-]{1,300}){0,20}");
  private static final Pattern IP = Pattern.compile("[0-9a-fA-F.:]{1,45}");

  private final Settings settings;
  private final Supplier<Optional<Keyring>> originSecret;

  public Requests(Settings settings, Supplier<Optional<Keyring>> originSecret) {
    this.settings = settings;
    this.originSecret = originSecret;
  }

  public Request read(JsonNode event) {
    JsonNode context = event.path("requestContext");
    if (!event.path("httpMethod").isTextual() || !context.path("path").isTextual()) {
      throw new Refusal("This is not an API Gateway REST event.");
    }
    Params headers =
        Params.read(
            event.path("multiValueHeaders"),
            event.path("headers"),
            new TreeMap<>(String.CASE_INSENSITIVE_ORDER));
    Params query =
        Params.read(
            event.path("multiValueQueryStringParameters"),
            event.path("queryStringParameters"),
            new LinkedHashMap<>());
    String fullPath = context.path("path").asText();
    String prefix = prefix(fullPath, event);
    boolean front = cameThroughFrontDoor(headers);
    String host = front ? headers.one("x-gatehouse-host") : Json.string(context, "domainName");
    String ip =
        front ? headers.one("x-gatehouse-ip") : Json.string(context.path("identity"), "sourceIp");
    if (host == null
        || !HOST.matcher(host.toLowerCase(Locale.ROOT)).matches()
        || !PREFIX.matcher(prefix).matches()) {
      throw new Refusal("The request has no usable host or base path.");
    }
    String path = fullPath.substring(prefix.length());
    return new Request(
        event.path("httpMethod").asText(),
        path.isEmpty() ? "/" : path,
        new Door(scheme(headers) + host.toLowerCase(Locale.ROOT), front ? "" : prefix, front),
        headers,
        query,
        new Body(event.path("body").asText(""), event.path("isBase64Encoded").asBoolean()),
        ip != null && IP.matcher(ip).matches() ? ip : "unknown",
        context.path("requestId").asText("unknown"),
        context.path("authorizer"));
  }

  /**
   * What comes before the route. The event's own {@code path} leaves out a stage but keeps a custom
   * domain's base path, so the route's length is taken from the resource that matched.
   */
  private static String prefix(String fullPath, JsonNode event) {
    String route =
        event
            .path("resource")
            .asText()
            .replace("{proxy+}", event.path("pathParameters").path("proxy").asText());
    List<String> segments = segments(fullPath);
    StringBuilder prefix = new StringBuilder();
    for (String segment :
        segments.subList(0, Math.max(0, segments.size() - segments(route).size()))) {
      prefix.append('/').append(segment);
    }
    return fullPath.startsWith(prefix.toString()) ? prefix.toString() : "";
  }

  private static List<String> segments(String path) {
    List<String> segments = new ArrayList<>(Arrays.asList(path.split("/", -1)));
    segments.removeIf(String::isEmpty);
    return segments;
  }

  /** A wrong secret is an error, not the stage URL: the issuer must never change silently. */
  private boolean cameThroughFrontDoor(Params headers) {
    List<String> sent = headers.all(ORIGIN_HEADER);
    if (sent.isEmpty()) {
      return false;
    }
    Secret claimed = new Secret(sent.get(sent.size() - 1));
    if (originSecret.get().flatMap(keyring -> keyring.find(claimed::equals)).isEmpty()) {
      throw new Unavailable("The front door's origin header does not match its secret");
    }
    return true;
  }

  /** On AWS there is only HTTPS. The local gateway says when it served plain HTTP. */
  private String scheme(Params headers) {
    boolean plain =
        settings.allowsPlainHttp() && headers.all("X-Forwarded-Proto").equals(List.of("http"));
    return plain ? "http://" : "https://";
  }
}
