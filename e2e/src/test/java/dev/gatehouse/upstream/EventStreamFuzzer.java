package dev.gatehouse.upstream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A stream gives the same events however it is cut up, and each of them survives a round trip. */
public final class EventStreamFuzzer {
  private EventStreamFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    List<String> events = read(new ByteArrayInputStream(input));
    assertThat(events).noneMatch(String::isBlank);
    assertThat(read(byteByByte(input))).isEqualTo(events);
    for (String lineEnd : List.of("\n", "\r", "\r\n")) {
      StringBuilder again = new StringBuilder();
      for (String data : events) {
        data.lines().forEach(line -> again.append("data: ").append(line).append(lineEnd));
        again.append(lineEnd);
      }
      assertThat(read(byteByByte(again.toString().getBytes(UTF_8)))).isEqualTo(events);
    }
  }

  private static List<String> read(InputStream in) throws IOException {
    EventStream stream = new EventStream(in, Deadline.after(Duration.ofHours(1)));
    List<String> events = new ArrayList<>();
    for (String data; (data = nextMessage(stream)) != null; ) {
      events.add(data);
    }
    if (stream.lastId() != null) {
      assertThat(stream.lastId()).as("goes into a header").matches("\\p{Print}+");
    }
    assertThat(stream.retryMillis()).isNotNegative();
    return events;
  }

  private static InputStream byteByByte(byte[] bytes) {
    return new FilterInputStream(new ByteArrayInputStream(bytes)) {
      @Override
      public int read(byte[] buffer, int offset, int length) throws IOException {
        return super.read(buffer, offset, Math.min(1, length));
      }

      @Override
      public int available() {
        return 0;
      }
    };
  }

  private static String nextMessage(EventStream stream) throws IOException {
    for (EventStream.Event event; (event = stream.nextEvent()) != null; ) {
      if (event.hasMessage()) {
        return event.data();
      }
    }
    return null;
  }
}
