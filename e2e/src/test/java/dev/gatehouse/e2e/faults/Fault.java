package dev.gatehouse.e2e.faults;

import dev.gatehouse.e2e.Aws;
import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.local.http.Answer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** One way for an AWS call to fail. */
record Fault(Way way, Extent extent) {
  /** What the SDK meets. */
  enum Way {
    REFUSED,
    THROTTLED,
    /** No reply comes. The connection is dropped, which spares the wait for the time-out. */
    TIMED_OUT,
    APPLIED_WITH_THE_REPLY_LOST
  }

  /** How long it lasts. */
  enum Extent {
    FIRST_ATTEMPT,
    EVERY_ATTEMPT,
    /** After the first attempt, the service refuses everything until the request is over. */
    THEN_AN_OUTAGE
  }

  /**
   * The three ways in which a call is not applied look alike to a flow, so each call meets them in
   * turn.
   */
  static List<Fault> forCall(int number) {
    List<Fault> all = new ArrayList<>();
    for (Way way : List.of(Way.values()[number % 3], Way.APPLIED_WITH_THE_REPLY_LOST)) {
      all.add(new Fault(way, Extent.FIRST_ATTEMPT));
      all.add(new Fault(way, Extent.EVERY_ATTEMPT));
    }
    all.add(new Fault(Way.REFUSED, Extent.THEN_AN_OUTAGE));
    all.add(new Fault(Way.APPLIED_WITH_THE_REPLY_LOST, Extent.THEN_AN_OUTAGE));
    return all;
  }

  /** Whether a write may be made with no way left for the function to learn of it. */
  boolean hidesAWrite() {
    return way == Way.APPLIED_WITH_THE_REPLY_LOST && extent == Extent.THEN_AN_OUTAGE;
  }

  /** Fails a service's call of this number, counted from zero. */
  Injection at(String service, int target) {
    return new Injection(this, service, target);
  }

  /** The fault, in place for one request. */
  static final class Injection implements Aws.Interceptor {
    private final Fault fault;
    private final String service;
    private final int target;
    private final CopyOnWriteArrayList<String> calls = new CopyOnWriteArrayList<>();
    private volatile boolean repeated;

    private Injection(Fault fault, String service, int target) {
      this.fault = fault;
      this.service = service;
      this.target = target;
    }

    boolean struck() {
      return calls.size() > target;
    }

    /** Whether the SDK's own repeat got through. After many failures it stops repeating. */
    boolean outlasted() {
      return repeated && fault.extent == Extent.FIRST_ATTEMPT;
    }

    @Override
    public Answer intercept(AwsCall call, Aws.Service rest) throws IOException {
      if (!call.service().equals(service)) {
        return rest.call();
      }
      String id = call.http().headers().first("amz-sdk-invocation-id").orElseThrow();
      calls.addIfAbsent(id);
      int number = calls.indexOf(id);
      boolean first =
          call.http().headers().first("amz-sdk-request").orElseThrow().contains("attempt=1;");
      if (number == target && !first) {
        repeated = true;
      }
      if (number == target && (first || fault.extent == Extent.EVERY_ATTEMPT)) {
        return strike(rest);
      }
      return number >= target && fault.extent == Extent.THEN_AN_OUTAGE
          ? Answer.awsError(400, "AccessDeniedException", "Down")
          : rest.call();
    }

    private Answer strike(Aws.Service rest) throws IOException {
      return switch (fault.way) {
        case REFUSED -> Answer.awsError(503, "ServiceUnavailable", "Refused");
        case THROTTLED -> Answer.awsError(400, "ThrottlingException", "Slow down");
        case TIMED_OUT -> throw new IOException("Dropped");
        case APPLIED_WITH_THE_REPLY_LOST -> {
          rest.call();
          throw new IOException("Dropped");
        }
      };
    }
  }
}
