package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * One exchange with the upstream, run on another thread. Socket time-outs bound one read, not a
 * name look-up or a reply that trickles; waiting on a thread bounds them all, so the function
 * always has time left to audit and answer. Messages are handed back, so listeners run on the
 * caller's thread.
 */
final class Exchange<T> {
  private static final ExecutorService WORKERS =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "upstream");
            thread.setDaemon(true);
            return thread;
          });

  /** Few, so that a slow client slows the upstream and fills no memory. */
  private static final int QUEUED = 4;

  /** What follows the last message. */
  private static final ObjectNode END = Json.object();

  private final BlockingQueue<ObjectNode> messages = new ArrayBlockingQueue<>(QUEUED);
  private final FutureTask<T> task;

  private Exchange(Function<MessageListener, T> work) {
    task =
        new FutureTask<>(() -> work.apply(Exchange.this::handOff)) {
          @Override
          protected void done() {
            if (!isCancelled()) {
              handOff(END);
            }
          }
        };
  }

  static <T> T run(Deadline deadline, MessageListener listener, Function<MessageListener, T> work) {
    deadline.remainingMillis();
    return new Exchange<>(work).await(deadline, listener);
  }

  @SuppressWarnings("ReferenceEquality") // END is told by its identity.
  private T await(Deadline deadline, MessageListener listener) {
    WORKERS.execute(task);
    try {
      while (true) {
        ObjectNode message = messages.poll(deadline.remainingMillis(), TimeUnit.MILLISECONDS);
        if (message == END) {
          return task.get();
        }
        if (message != null) {
          listener.onMessage(message);
        }
      }
    } catch (ExecutionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw deadline.passed();
    } finally {
      task.cancel(true);
      // Makes room, in case the worker has finished and waits to say so.
      messages.clear();
    }
  }

  private void handOff(ObjectNode message) {
    try {
      messages.put(message);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UpstreamFault("lost", "was no longer being listened to");
    }
  }
}
