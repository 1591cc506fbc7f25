package dev.gatehouse.bench;

import com.amazonaws.services.lambda.runtime.RequestStreamHandler;
import java.net.URI;
import java.util.Map;
import java.util.Objects;
import software.amazon.awssdk.auth.credentials.EnvironmentVariableCredentialsProvider;
import software.amazon.awssdk.core.client.config.ClientOverrideConfiguration;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.crt.AwsCrtHttpClient;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/**
 * A handler with only the SDK, with no default chains, on the HTTP client that {@code BENCH_CLIENT}
 * names.
 */
abstract class Bare implements RequestStreamHandler {
  final String table = variable("GATEHOUSE_TABLE");
  final SdkHttpClient http =
      switch (variable("BENCH_CLIENT")) {
        case "apache5" -> Apache5HttpClient.create();
        case "crt" -> AwsCrtHttpClient.create();
        default -> UrlConnectionHttpClient.create();
      };
  final DynamoDbClient store =
      DynamoDbClient.builder()
          .region(Region.of(variable("AWS_REGION")))
          .endpointOverride(URI.create(variable("AWS_ENDPOINT_URL_DYNAMODB")))
          .credentialsProvider(EnvironmentVariableCredentialsProvider.create())
          .httpClient(http)
          .overrideConfiguration(
              ClientOverrideConfiguration.builder()
                  .defaultProfileFile(ProfileFile.aggregator().build())
                  .build())
          .build();

  static String variable(String name) {
    return Objects.requireNonNull(System.getenv(name), name);
  }

  /** A variable that holds a partition key, a space and a sort key. */
  static Map<String, AttributeValue> key(String name) {
    String[] parts = variable(name).split(" ", 2);
    return Map.of("pk", AttributeValue.fromS(parts[0]), "sk", AttributeValue.fromS(parts[1]));
  }
}
