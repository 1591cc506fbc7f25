package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.aws.CachedSecret;
import dev.gatehouse.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpRetryException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Streamable HTTP. Every header is written here: none of the caller's passes by itself. */
final class HttpTransport implements Transport {
  private static final int CONNECT_MILLIS = 5000;
  private static final int MIN_RESUME_MILLIS = 50;

  private final URI url;
  private final @Nullable CachedSecret credential;

  HttpTransport(URI url, @Nullable CachedSecret credential) {
    this.url = url;
    this.credential = credential;
  }

  @Override
  public UpstreamResponse post(UpstreamRequest out, MessageListener listener) {
    ResponseReader reader =
        new ResponseReader(
            out, listener, reply -> post(replying(out, reply), MessageListener.IGNORE));
    HttpURLConnection connection = null;
    try {
      byte[] body = Json.bytes(out.message());
      connection = connect("POST", headers(out), body.length, out.deadline());
      try (OutputStream stream = connection.getOutputStream()) {
        stream.write(body);
      }
      int status = status(connection);
      String newId = connection.getHeaderField("Mcp-Session-Id");
      EventStream events = read(connection, reader);
      while (events != null && reader.isWaiting()) {
        UpstreamSession session =
            newId == null ? out.session() : new UpstreamSession(out.session().version(), newId);
        connection = resume(events, headers(session, out.identity()), out.deadline());
        events = status(connection) == 200 ? read(connection, reader) : null;
      }
      return reader.response(status, newId);
    } catch (IOException | UpstreamFault e) {
      throw abandon(connection, e, out.deadline());
    }
  }

  @Override
  public int end(UpstreamSession session, CallerIdentity identity, Deadline deadline) {
    HttpURLConnection connection = connect("DELETE", headers(session, identity), 0, deadline);
    try {
      int status = status(connection);
      connection.disconnect();
      return status;
    } catch (IOException | UpstreamFault e) {
      throw abandon(connection, e, deadline);
    }
  }

  /**
   * 2025-11-25 lets a server close a stream early and be polled for the rest. Nothing is resent.
   */
  private HttpURLConnection resume(
      EventStream events, Map<String, String> headers, Deadline deadline) {
    String lastId = events.lastId();
    if (lastId == null) {
      throw lost();
    }
    try {
      int pause = Math.max(events.retryMillis(), MIN_RESUME_MILLIS);
      Thread.sleep(Math.min(pause, deadline.remainingMillis()));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw deadline.passed();
    }
    headers.put("Last-Event-ID", lastId);
    return connect("GET", headers, 0, deadline);
  }

  private HttpURLConnection connect(
      String method, Map<String, String> headers, int length, Deadline deadline) {
    try {
      HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection(Proxy.NO_PROXY);
      connection.setRequestMethod(method);
      connection.setInstanceFollowRedirects(false);
      connection.setUseCaches(false);
      connection.setConnectTimeout(Math.min(CONNECT_MILLIS, deadline.remainingMillis()));
      connection.setReadTimeout(deadline.remainingMillis());
      headers.forEach(connection::setRequestProperty);
      if (length > 0) {
        // Without a fixed length, the JDK silently repeats a POST whose reply is lost.
        connection.setDoOutput(true);
        connection.setFixedLengthStreamingMode(length);
      }
      connection.connect();
      // If the caller has been told of a time-out by now, the message must not go after all.
      deadline.remainingMillis();
      return connection;
    } catch (IOException e) {
      throw new UpstreamFault(
          "unreachable", "is down or cannot be reached (" + e.getClass().getSimpleName() + ")");
    } catch (IllegalArgumentException e) {
      // The JDK's message would quote the header's value.
      throw new UpstreamFault("unauthorized", "has a secret that is not one line of text");
    }
  }

  private int status(HttpURLConnection connection) throws IOException {
    int status;
    try {
      status = connection.getResponseCode();
    } catch (HttpRetryException e) {
      status = e.responseCode();
    }
    if (status == 401 || status == 403) {
      if (credential != null) {
        // It may have been rotated: the next call reads it afresh.
        credential.forget();
      }
      throw UpstreamFault.unauthorized("HTTP " + status);
    }
    return status;
  }

  /** Gives the event stream if the body was one. */
  private static @Nullable EventStream read(HttpURLConnection connection, ResponseReader reader)
      throws IOException {
    String type = String.valueOf(connection.getContentType()).toLowerCase(Locale.ROOT);
    boolean failed = connection.getResponseCode() >= 400;
    try (InputStream body = failed ? connection.getErrorStream() : connection.getInputStream()) {
      if (body != null && type.startsWith("text/event-stream")) {
        return reader.readEvents(body);
      }
      if (body != null) {
        reader.read(body, false);
      }
      return null;
    }
  }

  private Map<String, String> headers(UpstreamRequest out) {
    Map<String, String> headers = headers(out.session(), out.identity());
    headers.put("Content-Type", "application/json");
    String method = out.message().path("method").textValue();
    if ("initialize".equals(method)) {
      headers.remove("MCP-Protocol-Version");
    }
    if (method != null && out.session().isNewest()) {
      headers.putAll(out.parameters());
      headers.put("Mcp-Method", method);
      String name = McpHeaders.name(method, out.message().path("params"));
      if (name != null) {
        headers.put("Mcp-Name", McpHeaders.encode(name));
      }
    }
    return headers;
  }

  private Map<String, String> headers(UpstreamSession session, CallerIdentity identity) {
    Map<String, String> headers = new LinkedHashMap<>();
    headers.put("Accept", "application/json, text/event-stream");
    headers.put("User-Agent", "gatehouse");
    headers.put("MCP-Protocol-Version", session.version());
    headers.put("X-Gatehouse-User-Id", McpHeaders.encode(identity.userId()));
    headers.put("X-Gatehouse-Email", McpHeaders.encode(identity.email()));
    headers.put("X-Gatehouse-Credential", McpHeaders.encode(identity.credential()));
    headers.put("X-Gatehouse-Scopes", McpHeaders.encode(identity.scopes()));
    if (session.id() != null) {
      headers.put("Mcp-Session-Id", session.id());
    }
    if (credential != null) {
      headers.put("Authorization", credential.current().reveal());
    }
    return headers;
  }

  private static UpstreamRequest replying(UpstreamRequest out, ObjectNode reply) {
    return new UpstreamRequest(reply, Map.of(), out.session(), out.identity(), out.deadline());
  }

  private static UpstreamFault abandon(
      @Nullable HttpURLConnection connection, Exception cause, Deadline deadline) {
    if (connection != null) {
      connection.disconnect();
    }
    if (cause instanceof UpstreamFault fault) {
      return fault;
    }
    return cause instanceof SocketTimeoutException ? deadline.passed() : lost();
  }

  private static UpstreamFault lost() {
    return new UpstreamFault("lost", "closed the connection before it answered");
  }
}
