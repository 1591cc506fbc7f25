package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.MalformedJson;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads what an upstream sends for one message, within the limits on size and time. */
public final class ResponseReader {
  public static final int MAX_BYTES = 5 << 20;

  private final JsonNode id;
  private final Deadline deadline;
  private final Consumer<ObjectNode> replies;
  private final MessageListener listener;
  private @Nullable ObjectNode response;
  private int received;

  /** {@code replies} carries back the answers to requests that the upstream makes in mid-call. */
  public ResponseReader(
      UpstreamRequest outgoing, MessageListener listener, Consumer<ObjectNode> replies) {
    this.id = outgoing.message().path("id");
    this.deadline = outgoing.deadline();
    this.listener = listener;
    this.replies = replies;
  }

  /** Reads a whole body, as JSON or as events. A body that is neither gives no response. */
  public void read(InputStream body, boolean events) throws IOException {
    if (events) {
      readEvents(body);
    } else {
      readJson(body);
    }
  }

  public UpstreamResponse response(int status, @Nullable String session) {
    return new UpstreamResponse(status, session, response);
  }

  boolean isWaiting() {
    return response == null && !id.isMissingNode();
  }

  /** Stops at the response, since a server may hold the stream open after it. */
  EventStream readEvents(InputStream body) throws IOException {
    EventStream events = new EventStream(new Metered(body));
    while (isWaiting()) {
      String data = events.next();
      if (data == null) {
        break;
      }
      try {
        accept(Json.parse(data));
      } catch (MalformedJson e) {
        throw new UpstreamFault("bad_reply", "sent an event in which " + e.getMessage());
      }
    }
    return events;
  }

  private void readJson(InputStream body) throws IOException {
    byte[] bytes = new Metered(body).readAllBytes();
    try {
      accept(Json.parse(bytes));
    } catch (MalformedJson e) {
      // An empty 202, or a proxy's error page: the status tells the caller what happened.
    }
  }

  private void accept(JsonNode value) {
    if (value.isArray()) {
      // 2025-03-26 lets a server batch its messages.
      value.forEach(this::accept);
    } else if (value instanceof ObjectNode message) {
      if (!message.has("method")) {
        acceptResponse(message);
      } else if (message.has("id")) {
        replies.accept(decline(message));
      } else {
        listener.onMessage(message);
      }
    }
  }

  /** Rebuilds the response, so that it holds a result or an error and nothing else. */
  private void acceptResponse(ObjectNode message) {
    // An error's id is not checked: a server that refuses a message unread has none to give.
    if (message.path("error").isObject()) {
      response = Protocol.error(id, 0, "").set("error", message.get("error"));
    } else if (isOurs(message.path("id")) && message.path("result").isObject()) {
      response = Protocol.result(id, message.get("result"));
    }
  }

  /** A JavaScript server gives a number back rounded to a double. */
  private boolean isOurs(JsonNode given) {
    return (id.isNumber() && given.isNumber())
        ? id.asDouble() == given.asDouble()
        : id.equals(given);
  }

  /** The client cannot be reached in mid-call, and an unanswered request would hang the call. */
  private static ObjectNode decline(ObjectNode request) {
    if (request.path("method").asText().equals("ping")) {
      return Protocol.result(request.get("id"), Json.object());
    }
    return Protocol.error(
        request.get("id"),
        Protocol.METHOD_NOT_FOUND,
        "Gatehouse cannot pass a request to the client in the middle of a call.");
  }

  private final class Metered extends InputStream {
    private final InputStream in;

    Metered(InputStream in) {
      this.in = in;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      deadline.remainingMillis();
      int count = in.read(buffer, offset, length);
      received += Math.max(count, 0);
      if (received > MAX_BYTES) {
        throw UpstreamFault.tooLarge();
      }
      return count;
    }
  }
}
