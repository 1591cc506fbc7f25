package dev.gatehouse.function.admin.housekeeping;

import dev.gatehouse.aws.AwsClients;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.apigateway.ApiGatewayClient;
import software.amazon.awssdk.services.apigateway.model.ApiGatewayException;
import software.amazon.awssdk.services.apigateway.model.ConflictException;
import software.amazon.awssdk.services.apigateway.model.CreateApiKeyResponse;
import software.amazon.awssdk.services.apigateway.model.GetApiKeyResponse;
import software.amazon.awssdk.services.apigateway.model.LimitExceededException;
import software.amazon.awssdk.services.apigateway.model.NotFoundException;
import software.amazon.awssdk.services.apigateway.model.UsagePlanKey;

/**
 * The API Gateway keys in this stack's plan. Each is named for the plan and its token, and tagged
 * with the plan. The role may read and delete only keys with that tag.
 */
@Singleton
final class UsagePlanKeys {
  private static final String TAG = "gatehouse-plan";
  private static final int PAGE = 500;

  /** The whole account may make about five key calls a second. */
  private static final Duration PAUSE = Duration.ofMillis(250);

  record PlanKey(String id, String tokenId, String value) {}

  /** What only the key itself tells, and the plan's list does not. */
  record Details(boolean enabled, Instant createdAt) {}

  private final ApiGatewayClient client;
  private final String plan;
  private final String prefix;

  /** Keys that IAM has refused, so that this instance does not ask about them at every run. */
  private final Set<String> untagged = ConcurrentHashMap.newKeySet();

  UsagePlanKeys(AwsClients clients, Settings settings) {
    this.client =
        clients.build(ApiGatewayClient.builder(), "API_GATEWAY", Duration.ofSeconds(10), 5);
    this.plan = settings.requiredWiring("USAGE_PLAN");
    this.prefix = "gatehouse-" + plan + "-";
  }

  List<PlanKey> list() {
    List<PlanKey> keys = new ArrayList<>();
    for (var page : client.getUsagePlanKeysPaginator(get -> get.usagePlanId(plan).limit(PAGE))) {
      for (UsagePlanKey key : page.items()) {
        if (key.name() != null && key.name().startsWith(prefix)) {
          keys.add(new PlanKey(key.id(), key.name().substring(prefix.length()), key.value()));
        }
      }
      pause();
    }
    return keys;
  }

  /** Empty for a key that is gone or has no tag. */
  Optional<Details> details(PlanKey key) {
    if (untagged.contains(key.id())) {
      return Optional.empty();
    }
    try {
      GetApiKeyResponse found = client.getApiKey(get -> get.apiKey(key.id()));
      return Optional.of(new Details(Boolean.TRUE.equals(found.enabled()), found.createdDate()));
    } catch (NotFoundException e) {
      return Optional.empty();
    } catch (ApiGatewayException e) {
      requireDenial(e);
      untagged.add(key.id());
      return Optional.empty();
    } finally {
      pause();
    }
  }

  /** Makes a key and puts it in the plan. Empty if the account can hold no more. */
  Optional<String> create(String tokenId) {
    CreateApiKeyResponse key;
    try {
      key =
          client.createApiKey(
              create -> create.name(prefix + tokenId).enabled(true).tags(Map.of(TAG, plan)));
    } catch (LimitExceededException e) {
      return Optional.empty();
    }
    pause();
    try {
      client.createUsagePlanKey(join -> join.usagePlanId(plan).keyId(key.id()).keyType("API_KEY"));
    } catch (ConflictException e) {
      // A repeat met its own success. If it was anything else, the next sweep sees it.
    } catch (SdkException e) {
      // No later run can find a key that is outside the plan.
      delete(new PlanKey(key.id(), tokenId, key.value()));
      throw e;
    }
    pause();
    return Optional.of(key.value());
  }

  /** A key with no tag is only taken out of the plan, for {@code gatehouse clean-up} to delete. */
  void delete(PlanKey key) {
    try {
      try {
        client.deleteApiKey(delete -> delete.apiKey(key.id()));
      } catch (ApiGatewayException e) {
        requireDenial(e);
        pause();
        client.deleteUsagePlanKey(leave -> leave.usagePlanId(plan).keyId(key.id()));
      }
    } catch (NotFoundException e) {
      // Gone is what was wanted.
    }
    untagged.remove(key.id());
    pause();
  }

  private static void requireDenial(ApiGatewayException refusal) {
    if (refusal.statusCode() != 403) {
      throw refusal;
    }
  }

  private static void pause() {
    LockSupport.parkNanos(PAUSE.toNanos());
  }
}
