package dev.gatehouse.function.metadata;

import dev.gatehouse.http.ProxyIntegration;
import dev.gatehouse.http.Reply;
import dev.gatehouse.http.Request;
import dev.gatehouse.lambda.HttpFunction;
import dev.gatehouse.oauth.Issuer;
import jakarta.inject.Singleton;
import java.util.Optional;

/** Serves the discovery documents and {@code /health}. */
@Singleton
final class MetadataFunction extends HttpFunction {
  record Health(String status) {}

  private final Discovery discovery;

  MetadataFunction(ProxyIntegration integration, Discovery discovery) {
    super(integration);
    this.discovery = discovery;
  }

  @Override
  public Reply handle(Request request) {
    Optional<Record> document =
        request.path().equals("/health")
            ? Optional.of(new Health("ok"))
            : discovery.at(new Issuer(request.baseUrl().url()), request.path());
    if (document.isEmpty()) {
      return Reply.error(404, "not_found", "There is nothing at this address.");
    }
    return switch (request.method()) {
      case "GET" -> Reply.json(200, document.get());
      case "HEAD" -> Reply.of(200, "application/json", "");
      default ->
          Reply.error(405, "invalid_request", "Use GET.").header("Allow", "GET, HEAD, OPTIONS");
    };
  }
}
