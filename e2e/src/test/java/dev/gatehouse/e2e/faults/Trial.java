package dev.gatehouse.e2e.faults;

import dev.gatehouse.e2e.Response;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One request, made ready, and what must hold once it has been answered.
 *
 * @param status its answer when nothing fails
 * @param event what it must leave in the audit trail, or null
 * @param statusIfDone what a repeat gets if the first try took effect unseen
 */
record Trial(
    Supplier<Response> request,
    int status,
    String event,
    int statusIfDone,
    Consumer<Response> afterwards,
    Runnable lastly) {

  static Trial of(int status, Supplier<Response> request) {
    return new Trial(request, status, null, status, reply -> {}, () -> {});
  }

  Trial audited(String kind) {
    return new Trial(request, status, kind, statusIfDone, afterwards, lastly);
  }

  Trial orIfDone(int other) {
    return new Trial(request, status, event, other, afterwards, lastly);
  }

  Trial then(Consumer<Response> check) {
    return new Trial(request, status, event, statusIfDone, check, lastly);
  }

  /**
   * For a last step of making ready, which would not outlast the time that passes before each
   * request.
   */
  Trial lastly(Runnable step) {
    return new Trial(request, status, event, statusIfDone, afterwards, step);
  }
}
