package dev.gatehouse.local.runtime;

import com.amazonaws.services.lambda.runtime.RequestStreamHandler;
import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.runtime.FunctionError.Kind;
import dev.gatehouse.settings.Host;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One function under Lambda's rules: bytes in and out, a size limit, a time limit. */
final class LambdaFunction {
  private static final int MAX_PAYLOAD = 6 * 1024 * 1024;

  private final String id;
  private final JsonNode properties;
  private final Host host;
  private final ExecutorService threads;

  /** On AWS each call has its own memory. Here they share a heap, so the rest wait their turn. */
  private final Semaphore slots = new Semaphore(16, true);

  private @Nullable RequestStreamHandler handler;

  LambdaFunction(String id, JsonNode properties, Host host, ExecutorService threads) {
    this.id = id;
    this.properties = properties;
    this.host = host;
    this.threads = threads;
  }

  byte[] invoke(byte[] event) {
    if (event.length > MAX_PAYLOAD) {
      throw new FunctionError(Kind.EVENT_TOO_LARGE, "The event is over Lambda's limit of 6 MB.");
    }
    slots.acquireUninterruptibly();
    try {
      return run(handler(), event);
    } catch (FunctionError e) {
      host.log()
          .accept(
              Json.text(
                  Json.object()
                      .put("level", "ERROR")
                      .put("function", id)
                      .put(
                          "errorMessage",
                          String.valueOf(e.getCause() == null ? e : e.getCause()))));
      throw e;
    } finally {
      slots.release();
    }
  }

  private byte[] run(RequestStreamHandler loaded, byte[] event) {
    long timeout = TimeUnit.SECONDS.toNanos(properties.required("Timeout").asLong());
    int memory = properties.required("MemorySize").asInt();
    Invocation context =
        new Invocation(
            id, UUID.randomUUID().toString(), memory, System.nanoTime() + timeout, host.log());
    Future<byte[]> running = threads.submit(() -> call(loaded, event, context));
    try {
      byte[] reply = running.get(timeout, TimeUnit.NANOSECONDS);
      if (reply.length > MAX_PAYLOAD) {
        throw new FunctionError(Kind.REPLY_TOO_LARGE, "The reply is over Lambda's limit of 6 MB.");
      }
      return reply;
    } catch (ExecutionException e) {
      throw new FunctionError(e.getCause() == null ? e : e.getCause());
    } catch (TimeoutException e) {
      running.cancel(true);
      throw new FunctionError(Kind.TIMED_OUT, id + " timed out.");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FunctionError(e);
    }
  }

  private static byte[] call(RequestStreamHandler loaded, byte[] event, Invocation context)
      throws IOException {
    ByteArrayOutputStream reply = new ByteArrayOutputStream();
    loaded.handleRequest(new ByteArrayInputStream(event), reply, context);
    return reply.toByteArray();
  }

  private synchronized RequestStreamHandler handler() {
    if (handler == null) {
      try {
        handler =
            Class.forName(properties.required("Handler").asText())
                .asSubclass(RequestStreamHandler.class)
                .getConstructor(Host.class)
                .newInstance(host);
      } catch (InvocationTargetException e) {
        throw new FunctionError(e.getTargetException());
      } catch (ReflectiveOperationException e) {
        throw new FunctionError(e);
      }
    }
    return handler;
  }
}
