package dev.gatehouse.upstream.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.aws.CachedSecret;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.MalformedJson;
import dev.gatehouse.upstream.CallerIdentity;
import dev.gatehouse.upstream.McpHeaders;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamRequest;
import dev.gatehouse.upstream.UpstreamSession;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The headers of a request to the upstream. Every one is written here: none of the caller's passes
 * by itself.
 */
final class RequestHeaders {
  private static final int MAX_SECRET_HEADERS = 20;

  /** What HTTP, MCP or Gatehouse gives a meaning that a secret must not change. */
  private static final Pattern RESERVED =
      Pattern.compile(
          "(?i)host|connection|upgrade|te|trailer|transfer-encoding|expect|accept(-encoding)?|last-event-id|(content|mcp|x-gatehouse)-.*");

  private static final Pattern NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]{1,100}");
  private static final Pattern VALUE = Pattern.compile("[\\t -~\\x80-\\xff]*");

  private final @Nullable CachedSecret secret;

  RequestHeaders(@Nullable CachedSecret secret) {
    this.secret = secret;
  }

  /** For a POST of the request's message. */
  Map<String, String> of(UpstreamRequest request) {
    Map<String, String> headers = of(request.session(), request.identity());
    headers.put("Content-Type", "application/json");
    String method = request.message().path("method").textValue();
    if ("initialize".equals(method)) {
      headers.remove("MCP-Protocol-Version");
    }
    if (method != null && request.session().isNewest()) {
      headers.putAll(request.parameters());
      headers.put("Mcp-Method", method);
      String name = McpHeaders.name(method, request.message().path("params"));
      if (name != null) {
        headers.put("Mcp-Name", McpHeaders.encode(name));
      }
    }
    return headers;
  }

  Map<String, String> of(UpstreamSession session, CallerIdentity identity) {
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    headers.put("Accept", "application/json, text/event-stream");
    // Compression would hold a stream's events back. A reply that is compressed anyway is decoded.
    headers.put("Accept-Encoding", "identity");
    headers.put("User-Agent", "gatehouse");
    headers.put("MCP-Protocol-Version", session.version());
    headers.put("X-Gatehouse-User-Id", McpHeaders.encode(identity.userId()));
    headers.put("X-Gatehouse-Email", McpHeaders.encode(identity.email()));
    headers.put("X-Gatehouse-Credential", McpHeaders.encode(identity.credential()));
    headers.put("X-Gatehouse-Scopes", McpHeaders.encode(identity.scopes()));
    if (session.id() != null) {
      headers.put("Mcp-Session-Id", session.id());
    }
    if (secret != null) {
      headers.putAll(secretHeaders(secret.current().reveal()));
    }
    if (session.cookies() != null) {
      headers.merge("Cookie", session.cookies().reveal(), (fixed, set) -> fixed + "; " + set);
    }
    return headers;
  }

  /**
   * The reply, unless it refuses these headers. Then the secret, which may have been rotated, is
   * read afresh.
   */
  HttpReply accepted(HttpReply reply) {
    if (reply.status() == 401 || reply.status() == 403) {
      reply.close();
      if (secret != null) {
        secret.forget();
      }
      throw UpstreamFault.unauthorized("HTTP " + reply.status());
    }
    return reply;
  }

  /** The value of {@code Authorization}, or a JSON object of headers. No error quotes any of it. */
  private static Map<String, String> secretHeaders(String text) {
    JsonNode given;
    try {
      given = text.startsWith("{") ? Json.parse(text) : Json.object().put("Authorization", text);
    } catch (MalformedJson e) {
      throw badSecret("starts like JSON, but " + e.getMessage());
    }
    if (given.isEmpty() || given.size() > MAX_SECRET_HEADERS) {
      throw badSecret("does not name from 1 to " + MAX_SECRET_HEADERS + " headers");
    }
    Map<String, String> headers = new HashMap<>();
    for (Map.Entry<String, JsonNode> header : given.properties()) {
      if (!NAME.matcher(header.getKey()).matches()) {
        throw badSecret("has a key that is not a header's name");
      }
      if (RESERVED.matcher(header.getKey()).matches()) {
        throw badSecret("sets " + header.getKey() + ", which only Gatehouse may");
      }
      if (!header.getValue().isTextual() || !VALUE.matcher(header.getValue().asText()).matches()) {
        throw badSecret("is not one line of text for each header");
      }
      headers.put(header.getKey(), header.getValue().asText().strip());
    }
    return headers;
  }

  private static UpstreamFault badSecret(String problem) {
    return new UpstreamFault(
        "unauthorized",
        "has a secret that "
            + problem
            + ". The administrator must mend the secret that UPSTREAM_SECRET names");
  }
}
