package dev.gatehouse.function.admin.housekeeping;

import dev.gatehouse.aws.AwsClients;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.apigateway.ApiGatewayClient;
import software.amazon.awssdk.services.apigateway.model.ApiKey;
import software.amazon.awssdk.services.apigateway.model.ConflictException;
import software.amazon.awssdk.services.apigateway.model.CreateApiKeyResponse;
import software.amazon.awssdk.services.apigateway.model.LimitExceededException;
import software.amazon.awssdk.services.apigateway.model.NotFoundException;

/** This stack's API Gateway keys. Each is named for its plan and its token. */
@Singleton
final class UsagePlanKeys {
  private static final int PAGE = 500;

  /** The whole account may make about five key calls a second. */
  private static final Duration PAUSE = Duration.ofMillis(250);

  /**
   * @param workingValue null if the key is disabled or is not in the plan
   */
  record PlanKey(String id, String tokenId, Instant createdAt, @Nullable String workingValue) {}

  private final ApiGatewayClient client;
  private final String plan;
  private final String prefix;

  UsagePlanKeys(AwsClients clients, Settings settings) {
    this.client =
        clients.build(ApiGatewayClient.builder(), "API_GATEWAY", Duration.ofSeconds(10), 5);
    this.plan = settings.requiredWiring("USAGE_PLAN");
    this.prefix = "gatehouse-" + plan + "-";
  }

  /** Values are read from the plan only, so no other key's value is ever fetched. */
  List<PlanKey> list() {
    Map<String, String> values = new HashMap<>();
    for (var page : client.getUsagePlanKeysPaginator(get -> get.usagePlanId(plan).limit(PAGE))) {
      page.items().forEach(key -> values.put(key.id(), key.value()));
      pause();
    }
    List<PlanKey> keys = new ArrayList<>();
    for (var page : client.getApiKeysPaginator(get -> get.nameQuery(prefix).limit(PAGE))) {
      for (ApiKey key : page.items()) {
        if (key.name() != null && key.name().startsWith(prefix)) {
          String value = Boolean.TRUE.equals(key.enabled()) ? values.get(key.id()) : null;
          keys.add(
              new PlanKey(
                  key.id(), key.name().substring(prefix.length()), key.createdDate(), value));
        }
      }
      pause();
    }
    return keys;
  }

  /** Makes a key and puts it in the plan. Empty if the account can hold no more. */
  Optional<String> create(String tokenId) {
    CreateApiKeyResponse key;
    try {
      key = client.createApiKey(create -> create.name(prefix + tokenId).enabled(true));
    } catch (LimitExceededException e) {
      return Optional.empty();
    }
    pause();
    try {
      client.createUsagePlanKey(join -> join.usagePlanId(plan).keyId(key.id()).keyType("API_KEY"));
    } catch (ConflictException e) {
      // A repeat met its own success. If it was anything else, the next sweep sees it.
    }
    pause();
    return Optional.of(key.value());
  }

  void delete(PlanKey key) {
    try {
      client.deleteApiKey(delete -> delete.apiKey(key.id()));
    } catch (NotFoundException e) {
      // Gone is what was wanted.
    }
    pause();
  }

  private static void pause() {
    LockSupport.parkNanos(PAUSE.toNanos());
  }
}
