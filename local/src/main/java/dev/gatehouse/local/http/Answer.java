package dev.gatehouse.local.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** An HTTP response. If it has a stream, that is its body, and is sent as it can be read. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
public record Answer(int status, Headers headers, byte[] body, @Nullable InputStream stream) {
  public Answer(int status, Headers headers, byte[] body) {
    this(status, headers, body, null);
  }

  public static Answer json(int status, JsonNode body) {
    return new Answer(
        status, Headers.NONE.plus("Content-Type", "application/json"), Json.bytes(body));
  }

  public static Answer message(int status, String message) {
    return json(status, Json.object().put("message", message));
  }

  /** An error as the AWS SDKs read it. */
  public static Answer awsError(int status, String type, String message) {
    return json(status, Json.object().put("__type", type).put("message", message))
        .with("x-amzn-ErrorType", type);
  }

  public Answer with(String name, String value) {
    return withHead(status, headers.with(name, value));
  }

  public Answer withHead(int newStatus, Headers newHeaders) {
    return new Answer(newStatus, newHeaders, body, stream);
  }
}
