package dev.gatehouse.e2e.faults;

import static dev.gatehouse.e2e.Gateway.PASSWORD;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.e2e.Aws;
import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.Setup;
import dev.gatehouse.e2e.oauth.OAuthClient;
import dev.gatehouse.e2e.panel.Browser;
import dev.gatehouse.e2e.upstreams.ProtectedUpstream;
import dev.gatehouse.function.panel.signin.SignIns;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.Headers;
import dev.gatehouse.local.http.LoopbackServer;
import dev.gatehouse.testing.SimulatedProvider;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.upstream.Protocol;
import java.io.IOException;
import java.net.http.HttpHeaders;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A user, and three gateways on one table: the relay has an upstream and no refresh grace time, and
 * the third streams as well.
 */
final class World implements AutoCloseable {
  static final String ANN = "ann@example.com";

  final Gateway gateway;
  final Gateway relay;
  final Gateway streaming;
  final SimulatedProvider provider = new SimulatedProvider();
  final TestUpstream wiki = new TestUpstream(TestUpstream.Style.STATEFUL_JSON);
  final ProtectedUpstream tracker = new ProtectedUpstream();
  final AtomicInteger toolRuns = new AtomicInteger();
  volatile List<String> loggedBeforeTheLastTool = List.of();

  private final LoopbackServer upstream;
  private final Queue<String> storedEvents = new ConcurrentLinkedQueue<>();
  private final AtomicInteger names = new AtomicInteger();
  private final Browser browser;
  private final Map<String, Gateway> others = new ConcurrentHashMap<>();
  private String enterpriseClient;
  private Instant signedInUntil = Instant.MIN;

  World() throws IOException {
    upstream = new LoopbackServer(0, this::serveTool);
    gateway =
        Gateway.setup()
            .provider(provider)
            .setting("RATE_LIMIT_MAX", "1000")
            .setting("OAUTH_CODE_TTL", "7200")
            .parameter("PublicThrottle", "100000")
            .start();
    relay =
        gateway
            .twin()
            .upstream(upstream.url())
            .upstreamSecret("Bearer upstream")
            .setting("OAUTH_REFRESH_GRACE", "0")
            .start();
    streaming = relay.twin().upstreamSecret("Bearer upstream").setting("STREAMING", "true").start();
    // Never closed: it lasts as long as the gateways, under every fault.
    intercept(this::noteEvent);
    gateway.addAdmin(ANN);
    browser = new Browser(gateway);
  }

  Aws.Interference intercept(Aws.Interceptor interceptor) {
    List<Aws.Interference> all = gateways().map(each -> each.aws().intercept(interceptor)).toList();
    return () -> all.forEach(Aws.Interference::close);
  }

  /** Ann's browser, signed in for some hours yet. */
  Browser browser() {
    if (gateway.clock().instant().isAfter(signedInUntil)) {
      browser.cookies.clear();
      browser.follow(browser.signIn(ANN, PASSWORD));
      signedInUntil = gateway.clock().instant().plus(SignIns.LIFETIME.dividedBy(2));
    }
    return browser;
  }

  /** A gateway on the same table that only some flows need, made once. */
  Gateway other(String name, UnaryOperator<Setup> change) {
    return others.computeIfAbsent(
        name,
        key -> {
          Gateway made = change.apply(gateway.twin()).start();
          made.aws().intercept(this::noteEvent);
          return made;
        });
  }

  OAuthClient client() {
    return OAuthClient.register(gateway, browser());
  }

  String enterpriseClient() {
    if (enterpriseClient == null) {
      enterpriseClient =
          gateway
              .admin(
                  "ClientsFunction",
                  Gateway.action("add")
                      .put("name", "Editor")
                      .put("redirect_uris", "app:/cb")
                      .put("public", true))
              .path("client_id")
              .asText();
    }
    return enterpriseClient;
  }

  String newEmail() {
    return "user" + names.incrementAndGet() + "@example.com";
  }

  String newAddress() {
    return "2001:db8:ffff:" + Integer.toHexString(names.incrementAndGet()) + "::1";
  }

  Exchange whoami() {
    return gateway.toolCall("whoami", Json.object());
  }

  /** Asserts the status that a token gets now. */
  void expect(int status, JsonNode token) {
    assertThat(whoami().bearer(token.asText()).send().status()).isEqualTo(status);
  }

  /** An admin function's reply as HTTP would put it: done, try again, or refused. */
  Response admin(String function, JsonNode event) {
    JsonNode reply = gateway.invoke(function + "Function", event);
    String error = reply.path("error").asText();
    int status = error.isEmpty() ? 200 : error.endsWith("try again.") ? 503 : 400;
    return new Response(
        status,
        HttpHeaders.of(Map.of(), (name, value) -> true),
        error.isEmpty() ? Json.text(reply.path("result")) : error);
  }

  /** How often the table, or else a log, has taken an audit entry of this kind. */
  long audited(String kind) {
    String mark = "\"event\":\"" + kind + "\"";
    return storedEvents.stream().filter(event -> event.equals(kind)).count()
        + logs().filter(line -> line.contains("\"audit\":") && line.contains(mark)).count();
  }

  Stream<String> logs() {
    return gateways().flatMap(each -> each.logs().stream());
  }

  /** Lets time pass, and drops the harness's record of calls, which would fill the heap. */
  void pass(Duration time) {
    gateway.clock().advance(time);
    gateways().forEach(each -> each.aws().takeCalls());
  }

  @Override
  public void close() {
    others.values().forEach(Gateway::close);
    streaming.close();
    relay.close();
    gateway.close();
    upstream.close();
    provider.close();
    wiki.close();
    tracker.close();
  }

  private Stream<Gateway> gateways() {
    return Stream.concat(Stream.of(gateway, relay, streaming), others.values().stream());
  }

  private Answer noteEvent(AwsCall call, Aws.Service service) throws IOException {
    Answer answer = service.call();
    if (call.operation().equals("PutItem") && answer.status() == 200) {
      storedEvents.add(call.body().at("/Item/event/S").asText());
    }
    return answer;
  }

  /** One result does for a handshake, a list of tools and a call. */
  private Answer serveTool(Call call) {
    JsonNode message = Json.parse(call.body());
    if (message.path("method").asText().equals("tools/call")) {
      toolRuns.incrementAndGet();
      loggedBeforeTheLastTool = relay.logs();
    }
    ObjectNode result = Json.object().put("protocolVersion", Protocol.LATEST_OLD);
    result.putArray("tools");
    JsonNode response = Protocol.result(message.path("id"), result);
    if (!message.at("/params/name").asText().equals("report")) {
      return Answer.json(200, response);
    }
    String events =
        TestUpstream.event(Protocol.notification("notifications/progress"))
            + TestUpstream.event(response);
    return new Answer(
        200, Headers.NONE.plus("Content-Type", "text/event-stream"), events.getBytes(UTF_8));
  }
}
