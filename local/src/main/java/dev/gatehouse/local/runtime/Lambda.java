package dev.gatehouse.local.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.InputStream;

/**
 * Lambda's two ways to invoke a function, by its logical id. A failure is a {@link FunctionError}.
 */
public interface Lambda {
  JsonNode invoke(String logicalId, JsonNode event);

  /** What the function writes, as it flushes it. Closing this tells the function nothing. */
  InputStream invokeWithResponseStream(String logicalId, JsonNode event);
}
