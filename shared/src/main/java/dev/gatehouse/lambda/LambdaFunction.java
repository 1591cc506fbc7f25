package dev.gatehouse.lambda;

import java.io.IOException;
import java.io.OutputStream;

/** The bean that a handler passes each invocation to. */
public interface LambdaFunction {
  void invoke(byte[] event, OutputStream reply, String invocationId) throws IOException;

  /** Before a snapshot, exercises what priming's sample deployment has no copy of. */
  default void prime() {}
}
