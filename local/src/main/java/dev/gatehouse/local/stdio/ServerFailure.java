package dev.gatehouse.local.stdio;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.upstream.Protocol;

/** The server cannot answer. {@code reason} is one of those that an upstream fault has. */
final class ServerFailure extends RuntimeException {
  private final String reason;

  /** {@code what} finishes the sentence "The stdio server …". */
  ServerFailure(String reason, String what) {
    super("The stdio server " + what + ".");
    this.reason = reason;
  }

  ObjectNode answerTo(JsonNode id) {
    ObjectNode answer = Protocol.error(id, Protocol.INTERNAL_ERROR, String.valueOf(getMessage()));
    Protocol.member(answer, "error").putObject("data").put("upstream", reason);
    return answer;
  }
}
