package dev.gatehouse.local.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/** The status and headers before a streamed body: JSON, and then eight null bytes within 16 KB. */
public final class Prelude {
  private static final int MAX_BYTES = 16 * 1024;
  private static final int NULLS = 8;

  private Prelude() {}

  /** Leaves the stream at the body. Empty if it does not begin in this way. */
  public static Optional<JsonNode> read(InputStream reply) throws IOException {
    ByteArrayOutputStream json = new ByteArrayOutputStream();
    int nulls = 0;
    while (nulls < NULLS) {
      int next = reply.read();
      if (next < 0 || json.size() + NULLS > MAX_BYTES || (nulls > 0 && next != 0)) {
        return Optional.empty();
      }
      if (next == 0) {
        nulls++;
      } else {
        json.write(next);
      }
    }
    return Optional.of(Json.parse(json.toByteArray()));
  }
}
