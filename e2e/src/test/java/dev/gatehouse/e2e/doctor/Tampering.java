package dev.gatehouse.e2e.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.gatehouse.e2e.Exchange;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.Headers;
import dev.gatehouse.local.http.LoopbackServer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** A proxy that passes for the gateway behind it, but changes the answers to some calls. */
final class Tampering implements AutoCloseable {
  private final Gateway gateway;
  private final LoopbackServer server;
  private final String base;

  Tampering(Gateway gateway, Predicate<Call> which, UnaryOperator<Answer> change)
      throws IOException {
    this(gateway, gateway.base(), which, change);
  }

  /** Changes nothing else, for a gateway that calls itself by this URL. */
  Tampering(Gateway gateway, String base) throws IOException {
    this(gateway, base, call -> false, answer -> answer);
  }

  private Tampering(
      Gateway gateway, String base, Predicate<Call> which, UnaryOperator<Answer> change)
      throws IOException {
    this.gateway = gateway;
    this.base = base;
    // Starts the shared HTTP client here. Closing a server interrupts the threads that it began.
    gateway.get("/health").send();
    server =
        new LoopbackServer(
            0, call -> which.test(call) ? change.apply(forward(call)) : forward(call));
  }

  String url() {
    return server.url() + "/mcp";
  }

  /** Replaces a pattern in the body and in every header's value. */
  static UnaryOperator<Answer> replacing(String pattern, String replacement) {
    return answer -> {
      List<Map.Entry<String, String>> lines =
          answer.headers().lines().stream()
              .map(
                  line ->
                      Map.entry(line.getKey(), line.getValue().replaceAll(pattern, replacement)))
              .toList();
      byte[] body =
          new String(answer.body(), UTF_8).replaceAll(pattern, replacement).getBytes(UTF_8);
      return new Answer(answer.status(), new Headers(lines), body);
    };
  }

  static UnaryOperator<Answer> dropping(String header) {
    return answer -> new Answer(answer.status(), answer.headers().without(header), answer.body());
  }

  static UnaryOperator<Answer> answering(int status, String message) {
    return answer -> Answer.message(status, message);
  }

  @Override
  public void close() {
    server.close();
  }

  private Answer forward(Call call) {
    Exchange exchange = gateway.request(call.method(), call.target());
    if (call.body().length > 0) {
      exchange.body("application/json", call.body());
    }
    call.headers().lines().stream()
        .filter(line -> !line.getKey().matches("(?i)host|connection|content-.*"))
        .forEach(line -> exchange.header(line.getKey(), line.getValue()));
    Response reply = exchange.send();
    List<Map.Entry<String, String>> lines =
        reply.headers().map().keySet().stream()
            .map(name -> Map.entry(name, reply.header(name)))
            .toList();
    return replacing(base, server.url().toString())
        .apply(new Answer(reply.status(), new Headers(lines), reply.body().getBytes(UTF_8)));
  }
}
