package dev.gatehouse.local.deploy;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import software.amazon.awssdk.services.apigateway.ApiGatewayClient;
import software.amazon.awssdk.services.apigateway.model.ApiKey;
import software.amazon.awssdk.services.apigateway.model.NotFoundException;
import software.amazon.awssdk.services.apigateway.model.UsagePlanKey;

/** The API keys that housekeeping made for a usage plan, and that are no longer in it. */
public record LeftoverKeys(ApiGatewayClient client) {
  /** Longer than a run of housekeeping, which makes a key before it puts it in the plan. */
  private static final Duration YOUNG = Duration.ofMinutes(5);

  /** The whole account may make about five key calls a second. */
  private static final Duration PAUSE = Duration.ofMillis(250);

  private static final int PAGE = 500;

  public List<Leftover> of(String plan, Instant now) {
    String prefix = "gatehouse-" + plan + "-";
    List<ApiKey> keys =
        client.getApiKeysPaginator(get -> get.nameQuery(prefix).limit(PAGE)).items().stream()
            .filter(key -> key.name() != null && key.name().startsWith(prefix))
            .toList();
    Set<String> inPlan;
    try {
      inPlan =
          client
              .getUsagePlanKeysPaginator(get -> get.usagePlanId(plan).limit(PAGE))
              .items()
              .stream()
              .map(UsagePlanKey::id)
              .collect(Collectors.toSet());
    } catch (NotFoundException planIsGone) {
      return keys.stream().map(this::leftover).toList();
    }
    return keys.stream()
        .filter(key -> !inPlan.contains(key.id()) && key.createdDate().isBefore(now.minus(YOUNG)))
        .map(this::leftover)
        .toList();
  }

  private Leftover leftover(ApiKey key) {
    return new Leftover(
        "API key",
        key.name(),
        () -> {
          client.deleteApiKey(delete -> delete.apiKey(key.id()));
          LockSupport.parkNanos(PAUSE.toNanos());
        });
  }
}
