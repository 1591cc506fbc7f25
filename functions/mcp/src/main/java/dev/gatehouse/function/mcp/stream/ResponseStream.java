package dev.gatehouse.function.mcp.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.amazonaws.services.lambda.runtime.events.APIGatewayProxyResponseEvent;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.TreeMap;

/** A reply in API Gateway's streamed format: a prelude of JSON, eight null bytes, and the body. */
public final class ResponseStream {
  private static final byte[] DELIMITER = new byte[8];

  private final OutputStream out;
  private long written;
  private boolean broken;

  public ResponseStream(OutputStream out) {
    this.out = out;
  }

  /** With its length, since a stream with no body at all has been seen to hang. */
  void sendWhole(APIGatewayProxyResponseEvent reply) {
    byte[] body = reply.getBody().getBytes(UTF_8);
    Map<String, String> headers = headersOf(reply);
    headers.put("Content-Length", Integer.toString(body.length));
    send(prelude(reply, headers), DELIMITER, body);
  }

  void begin(APIGatewayProxyResponseEvent head, String text) {
    send(prelude(head, headersOf(head)), DELIMITER, text.getBytes(UTF_8));
  }

  void send(String text) {
    send(text.getBytes(UTF_8));
  }

  long written() {
    return written;
  }

  /** A write that fails ends nothing: the call runs on, and its true outcome is audited. */
  private void send(byte[]... parts) {
    try {
      for (byte[] part : parts) {
        written += part.length;
        if (!broken) {
          out.write(part);
        }
      }
      if (!broken) {
        out.flush();
      }
    } catch (IOException e) {
      broken = true;
    }
  }

  private static Map<String, String> headersOf(APIGatewayProxyResponseEvent reply) {
    Map<String, String> headers = new TreeMap<>();
    reply
        .getMultiValueHeaders()
        .forEach((name, values) -> headers.put(name, String.join(", ", values)));
    return headers;
  }

  private static byte[] prelude(APIGatewayProxyResponseEvent reply, Map<String, String> headers) {
    ObjectNode prelude = Json.object().put("statusCode", reply.getStatusCode());
    headers.forEach(prelude.putObject("headers")::put);
    return Json.bytes(prelude);
  }
}
