package dev.gatehouse.upstream;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** Reads server-sent events as they arrive (WHATWG HTML, section 9.2.6). */
public final class EventStream {
  /** {@code id} is null unless this very event sets one. */
  public record Event(String type, String data, @Nullable String id) {
    public boolean hasMessage() {
      return type.equals("message") && !data.isBlank();
    }
  }

  private static final int DEFAULT_RETRY_MILLIS = 1000;

  private final LimitedBody body;
  private final BufferedReader lines;
  private boolean started;
  private @Nullable String lastId;
  private int retryMillis = DEFAULT_RETRY_MILLIS;

  /** The limit on size is for each event. */
  public EventStream(InputStream in, Deadline deadline) {
    this(in, deadline, false);
  }

  EventStream(InputStream in, Deadline deadline, boolean streamed) {
    body = new LimitedBody(in, deadline, streamed);
    lines = new BufferedReader(new InputStreamReader(body, StandardCharsets.UTF_8));
  }

  /** The next block of lines, which may be only a comment; null at the end of the stream. */
  public @Nullable Event nextEvent() throws IOException {
    body.restartCount();
    StringBuilder data = new StringBuilder();
    String type = "message";
    String id = null;
    String line = readLine();
    if (line == null) {
      return null;
    }
    // Unlike a browser, take a last event that has no blank line after it: its JSON shows whether
    // it is whole.
    for (; line != null && !line.isEmpty(); line = readLine()) {
      String[] field = line.split(":", 2);
      String value = field.length == 2 ? field[1].strip() : "";
      switch (field[0]) {
        case "data" -> data.append(value).append('\n');
        case "event" -> type = value.isEmpty() ? "message" : value;
        case "id" -> {
          id = value.matches("[ -~]+") ? value : null;
          lastId = id;
        }
        case "retry" ->
            retryMillis =
                value.matches("\\d{1,9}") ? Integer.parseInt(value) : DEFAULT_RETRY_MILLIS;
        default -> {}
      }
    }
    return new Event(type, data.toString(), id);
  }

  /** Where to resume, if the server made that possible. */
  public @Nullable String lastId() {
    return lastId;
  }

  public int retryMillis() {
    return retryMillis;
  }

  private @Nullable String readLine() throws IOException {
    String line = lines.readLine();
    boolean marked = !started && line != null && line.startsWith("\uFEFF");
    started = true;
    return marked && line != null ? line.substring(1) : line;
  }
}
