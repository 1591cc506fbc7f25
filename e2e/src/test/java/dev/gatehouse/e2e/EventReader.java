package dev.gatehouse.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;

/** A reply that is read as it comes. Closing it is the client leaving. */
public final class EventReader implements AutoCloseable {
  private final HttpResponse<InputStream> reply;
  private final BufferedReader lines;

  EventReader(HttpResponse<InputStream> reply) {
    this.reply = reply;
    lines = new BufferedReader(new InputStreamReader(reply.body(), UTF_8));
  }

  public int status() {
    return reply.statusCode();
  }

  public String header(String name) {
    return reply.headers().firstValue(name).orElse(null);
  }

  /** The rest of the next line that starts so, or null at the end. */
  public String skipTo(String start) {
    try {
      String line = lines.readLine();
      while (line != null && !line.startsWith(start)) {
        line = lines.readLine();
      }
      return line == null ? null : line.substring(start.length());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The next message, or null at the end. */
  public JsonNode next() {
    String data = skipTo("data: ");
    return data == null ? null : Json.parse(data);
  }

  @Override
  public void close() throws IOException {
    reply.body().close();
  }
}
