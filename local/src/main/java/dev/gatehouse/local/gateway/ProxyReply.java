package dev.gatehouse.local.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Headers;
import dev.gatehouse.local.runtime.Prelude;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** Turns a function's reply into what API Gateway sends. */
final class ProxyReply {
  private static final Set<String> MEMBERS =
      Set.of("statusCode", "headers", "multiValueHeaders", "body", "isBase64Encoded");
  private static final Set<String> REMAPPED =
      Set.of(
          "authorization",
          "connection",
          "content-length",
          "content-md5",
          "date",
          "max-forwards",
          "server",
          "user-agent",
          "www-authenticate");

  private ProxyReply() {}

  /**
   * Empty if the reply is malformed. A Base64 body stays encoded, as the API has no binary media
   * types.
   */
  static Optional<Answer> read(JsonNode reply) {
    int status = reply.path("statusCode").asInt();
    if (status < 200
        || status > 599
        || reply.path("body").isContainerNode()
        || reply.path("headers").valueStream().anyMatch(JsonNode::isContainerNode)
        || !reply.propertyStream().allMatch(member -> MEMBERS.contains(member.getKey()))) {
      return Optional.empty();
    }
    Headers headers = Headers.NONE;
    for (var header : reply.path("multiValueHeaders").properties()) {
      for (JsonNode value : header.getValue()) {
        headers = headers.plus(sentName(header.getKey()), value.asText());
      }
    }
    for (var header : reply.path("headers").properties()) {
      String name = sentName(header.getKey());
      if (!headers.all(name).contains(header.getValue().asText())) {
        headers = headers.plus(name, header.getValue().asText());
      }
    }
    if (headers.first("Content-Type").isEmpty()) {
      headers = headers.plus("Content-Type", "application/json");
    }
    byte[] body = reply.path("body").asText("").getBytes(StandardCharsets.UTF_8);
    return Optional.of(new Answer(status, headers, body));
  }

  /** Empty if the function failed first, or its reply has no prelude or a malformed one. */
  static Optional<Answer> readStream(InputStream reply) {
    try {
      Optional<Answer> head =
          Prelude.read(reply)
              .filter(prelude -> !prelude.has("body") && !prelude.has("isBase64Encoded"))
              .flatMap(ProxyReply::read);
      if (head.isEmpty()) {
        reply.close();
        return head;
      }
      String lengthHeader = sentName("Content-Length");
      Headers headers = head.get().headers().without(lengthHeader);
      Optional<String> length = head.get().headers().first(lengthHeader);
      if (length.isEmpty()) {
        return Optional.of(new Answer(head.get().status(), headers, new byte[0], reply));
      }
      byte[] body = reply.readAllBytes();
      return Optional.of(new Answer(head.get().status(), headers, body))
          .filter(whole -> length.get().equals(Integer.toString(body.length)));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static String sentName(String name) {
    return REMAPPED.contains(name.toLowerCase(Locale.ROOT)) ? "x-amzn-Remapped-" + name : name;
  }
}
