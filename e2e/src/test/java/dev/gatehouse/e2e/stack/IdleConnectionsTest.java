package dev.gatehouse.e2e.stack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.aws.AwsClients;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.LoopbackServer;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.testing.TestUpstream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.SdkBytes;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.lambda.LambdaClient;
import software.amazon.awssdk.services.secretsmanager.SecretsManagerClient;

/** Connections outlast the gap between an agent's calls, and one that was closed costs no call. */
class IdleConnectionsTest {
  /** The JDK's own limit is five seconds. */
  private static final Duration GAP = Duration.ofSeconds(6);

  @Test
  void theSdksAndTheUpstreamsAreKeptThroughAGapAndReopenedAfterAHangUp() throws Exception {
    AtomicInteger served = new AtomicInteger();
    try (LoopbackServer aws =
            new LoopbackServer(
                0, call -> Answer.json(200, Json.object().put("n", served.incrementAndGet())));
        Relay toAws = new Relay(aws.url());
        TestUpstream upstream = new TestUpstream(TestUpstream.Style.STATELESS_JSON);
        Relay toUpstream = new Relay(upstream.url());
        Gateway gateway = Gateway.setup().upstream(toUpstream.url()).start()) {
      upstream.result("tools/call", "{\"content\":[],\"isError\":false}");
      gateway.addUser("ann@example.com");
      String token = gateway.addToken("ann@example.com", "*");
      Process function = startSdkCalls(toAws.url());
      try (BufferedReader done = function.inputReader(UTF_8)) {
        callAws(function, done);
        callUpstream(gateway, token);
        assertThat(toUpstream.connections()).as("%s", upstream.methods()).isOne();
        Thread.sleep(GAP.toMillis());
        callAws(function, done);
        callUpstream(gateway, token);
        assertThat(toAws.connections()).isOne();
        assertThat(toUpstream.connections()).isOne();

        toAws.hangUp();
        toUpstream.hangUp();
        callAws(function, done);
        callUpstream(gateway, token);
        assertThat(toAws.connections()).isEqualTo(2);
        assertThat(toUpstream.connections()).isEqualTo(2);
        assertThat(served).hasValue(9);
        assertThat(upstream.seen("tools/call")).hasSize(3);
      } finally {
        function.destroy();
      }
    }
  }

  private static void callUpstream(Gateway gateway, String token) {
    assertThat(gateway.toolCall("anything", Json.object()).bearer(token).send().body())
        .contains("\"isError\":false");
  }

  private static void callAws(Process function, BufferedReader done) throws IOException {
    function.getOutputStream().write('\n');
    function.getOutputStream().flush();
    assertThat(done.readLine()).isEqualTo("done");
  }

  /** In a process of its own, with the JDK's default options. */
  private static Process startSdkCalls(String endpoint) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    ProcessBuilder builder =
        new ProcessBuilder(
            java, "-cp", System.getProperty("java.class.path"), SdkCalls.class.getName(), endpoint);

    return builder.redirectError(ProcessBuilder.Redirect.INHERIT).start();
  }

  /** Calls the three services for each line of input. Lambda, which gets one attempt, is first. */
  static final class SdkCalls {
    public static void main(String[] arguments) throws IOException {
      AwsClients clients =
          new AwsClients(
              Map.of(
                  "AWS_ENDPOINT_URL",
                  arguments[0],
                  "AWS_REGION",
                  Stack.REGION,
                  "AWS_ACCESS_KEY_ID",
                  "test",
                  "AWS_SECRET_ACCESS_KEY",
                  "test"));
      LambdaClient lambda =
          clients.build(LambdaClient.builder(), "LAMBDA", Duration.ofMinutes(1), 1);
      DynamoDbClient store = clients.build(DynamoDbClient.builder(), "DYNAMODB");
      SecretsManagerClient secrets =
          clients.build(SecretsManagerClient.builder(), "SECRETS_MANAGER");
      BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      while (lines.readLine() != null) {
        lambda.invoke(call -> call.functionName("f").payload(SdkBytes.fromUtf8String("{}")));
        store.getItem(get -> get.tableName("t"));
        secrets.getSecretValue(get -> get.secretId("s"));
        System.out.println("done");
      }
    }
  }
}
