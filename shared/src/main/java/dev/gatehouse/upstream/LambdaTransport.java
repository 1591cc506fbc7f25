package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.aws.AwsClients;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.MalformedJson;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.SdkBytes;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.lambda.LambdaClient;
import software.amazon.awssdk.services.lambda.model.InvokeRequest;
import software.amazon.awssdk.services.lambda.model.InvokeResponse;

/**
 * An upstream that is a Lambda function: its event is the JSON-RPC message. The SDK's Lambda module
 * is an optional dependency, so that only the functions that use this class carry it.
 */
public final class LambdaTransport implements Transport {
  private final LambdaClient client;
  private final String arn;

  /** {@code variables} are the function's own. The client's region is the one in the ARN. */
  public LambdaTransport(Map<String, String> variables, String arn, Duration timeout) {
    Map<String, String> regional = new HashMap<>(variables);
    regional.put("AWS_REGION", arn.split(":", -1)[3]);
    // One attempt: the SDK would otherwise repeat a call whose reply is lost.
    this.client =
        new AwsClients(regional).build(LambdaClient.builder(), "LAMBDA", timeout.plusSeconds(1), 1);
    this.arn = arn;
  }

  @Override
  public UpstreamResponse post(UpstreamRequest outgoing, MessageListener listener) {
    InvokeResponse response = invoke(event(outgoing));
    if (response.functionError() != null) {
      throw new UpstreamFault("bad_reply", "failed: its Lambda function threw or timed out");
    }
    byte[] payload = response.payload().asByteArrayUnsafe();
    if (payload.length > ResponseReader.MAX_BYTES) {
      throw UpstreamFault.tooLarge();
    }
    try {
      return read(outgoing, listener, payload);
    } catch (IOException | IllegalArgumentException e) {
      throw new UpstreamFault("bad_reply", "sent a body that cannot be decoded");
    }
  }

  /** An invocation has no DELETE, so the function expires its own sessions. */
  @Override
  public int end(UpstreamSession session, CallerIdentity identity, Deadline deadline) {
    return 405;
  }

  /** With no headers to carry them, the caller and the session go in {@code params._meta}. */
  private static byte[] event(UpstreamRequest outgoing) {
    ObjectNode message = outgoing.message().deepCopy();
    ObjectNode meta = Protocol.member(Protocol.member(message, "params"), Protocol.META);
    CallerIdentity identity = outgoing.identity();
    meta.putObject(Protocol.OWN_PREFIX + "caller")
        .put("userId", identity.userId())
        .put("email", identity.email())
        .put("credential", identity.credential())
        .put("scopes", identity.scopes());
    if (outgoing.session().id() != null) {
      meta.put(Protocol.OWN_PREFIX + "session", outgoing.session().id());
    }
    return Json.bytes(message);
  }

  private InvokeResponse invoke(byte[] event) {
    try {
      return client.invoke(
          InvokeRequest.builder()
              .functionName(arn)
              .payload(SdkBytes.fromByteArrayUnsafe(event))
              .build());
    } catch (AwsServiceException e) {
      if (e.statusCode() == 403) {
        throw UpstreamFault.unauthorized("Lambda denied the invocation");
      }
      throw new UpstreamFault(
          "unreachable",
          "cannot be invoked (HTTP %d, %s)"
              .formatted(e.statusCode(), e.getClass().getSimpleName()));
    } catch (SdkException | UncheckedIOException e) {
      throw e.getCause() instanceof ConnectException
          ? new UpstreamFault("unreachable", "cannot be reached through Lambda")
          : new UpstreamFault("lost", "gave no answer through Lambda");
    }
  }

  /** Takes JSON-RPC itself, a string that holds it or its events, or a proxy-style reply. */
  private static UpstreamResponse read(
      UpstreamRequest outgoing, MessageListener listener, byte[] payload) throws IOException {
    JsonNode reply = parse(payload);
    int status = reply.path("statusCode").asInt(200);
    if (status == 401 || status == 403) {
      throw UpstreamFault.unauthorized("HTTP " + status);
    }
    JsonNode text = reply.has("statusCode") ? reply.path("body") : reply;
    byte[] body = text.isTextual() ? text.textValue().getBytes(StandardCharsets.UTF_8) : payload;
    if (reply.path("isBase64Encoded").asBoolean()) {
      body = Base64.getDecoder().decode(body);
    }
    // The function has returned, so nothing waits for an answer to a request of its own.
    ResponseReader reader = new ResponseReader(outgoing, listener, declined -> {});
    reader.read(new ByteArrayInputStream(body), !looksLikeJson(body));
    return reader.response(status, session(reply));
  }

  private static JsonNode parse(byte[] payload) {
    try {
      return Json.parse(payload);
    } catch (MalformedJson e) {
      return Json.object();
    }
  }

  private static boolean looksLikeJson(byte[] body) {
    String start = new String(body, 0, Math.min(body.length, 64), StandardCharsets.UTF_8).strip();
    return start.startsWith("{") || start.startsWith("[");
  }

  private static @Nullable String session(JsonNode reply) {
    for (Map.Entry<String, JsonNode> header : reply.path("headers").properties()) {
      if (header.getKey().equalsIgnoreCase("Mcp-Session-Id")) {
        return header.getValue().textValue();
      }
    }
    return null;
  }
}
