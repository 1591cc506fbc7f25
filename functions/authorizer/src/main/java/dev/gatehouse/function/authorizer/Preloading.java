package dev.gatehouse.function.authorizer;

import com.amazonaws.services.lambda.runtime.events.IamPolicyResponseV1;
import com.amazonaws.services.lambda.runtime.events.IamPolicyResponseV1.PolicyDocument;
import dev.gatehouse.aws.AwsClients;
import dev.gatehouse.http.GatewayJson;
import dev.gatehouse.settings.Host;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.secretsmanager.SecretsManagerClient;

/**
 * Micronaut, the AWS SDK and Jackson each spend most of their start loading classes. This loads the
 * last two on threads of their own while Micronaut starts, by making objects that nothing keeps.
 */
final class Preloading {
  private Preloading() {}

  /** A failure here is met again, and reported, when the real object is made. */
  static CompletableFuture<Void> start(Host host) {
    return CompletableFuture.allOf(
            inBackground(() -> clients(host)), inBackground(Preloading::events))
        .exceptionally(fault -> null);
  }

  private static void clients(Host host) {
    AwsClients clients = new AwsClients(host);
    clients.build(DynamoDbClient.builder(), "DYNAMODB").close();
    clients.build(SecretsManagerClient.builder(), "SECRETS_MANAGER").close();
  }

  private static void events() {
    try {
      GatewayJson.read("{}".getBytes(StandardCharsets.UTF_8));
      List<IamPolicyResponseV1.Statement> statements =
          List.of(IamPolicyResponseV1.denyStatement(""));
      GatewayJson.bytes(
          new IamPolicyResponseV1("", new PolicyDocument("", statements), Map.of(), ""));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static CompletableFuture<Void> inBackground(Runnable work) {
    return CompletableFuture.runAsync(work, task -> new Thread(task, "preloading").start());
  }
}
