package dev.gatehouse.e2e.faults;

import static dev.gatehouse.e2e.Gateway.PASSWORD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.gatehouse.e2e.Aws;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.secret.TokenText;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Fails each call that each flow makes to the store or to Secrets Manager, in each way. The caller
 * gets the usual answer, or is told to try again and gets it then; nothing else passes.
 */
class FaultSweepTest {
  private static final String STORE = "dynamodb";
  private static final String SECRETS = "secretsmanager";

  /** Much of a run is the SDK's wait between attempts, so flows run side by side. */
  private static final int WORLDS = 3;

  private static final ExecutorService THREADS = Executors.newFixedThreadPool(WORLDS);
  private static final AtomicInteger STORE_RUNS = new AtomicInteger();
  private static final AtomicInteger SECRET_RUNS = new AtomicInteger();

  @TestFactory
  List<DynamicTest> noFaultChangesAnAnswerToAnythingButTryAgain() {
    List<DynamicTest> tests = new ArrayList<>();
    for (Flow flow : Flow.all()) {
      Future<?> sweep = THREADS.submit(() -> sweep(flow));
      tests.add(dynamicTest(flow.name(), sweep::get));
    }
    return tests;
  }

  @AfterAll
  static void report() {
    THREADS.shutdown();
    System.out.printf(
        "Fault sweep: %d flows, %d runs with a store fault, %d with a Secrets Manager fault%n",
        Flow.all().size(), STORE_RUNS.get(), SECRET_RUNS.get());
    assertThat(SECRET_RUNS).hasPositiveValue();
  }

  private static Void sweep(Flow flow) throws IOException {
    try (World world = new World()) {
      int storeRuns = sweep(world, flow, STORE);
      assertThat(storeRuns).as(flow.name()).isPositive();
      STORE_RUNS.addAndGet(storeRuns);
      SECRET_RUNS.addAndGet(sweep(world, flow, SECRETS));
      assertThat(world.logs())
          .noneMatch(line -> line.contains(PASSWORD) || TokenText.SHAPE.matcher(line).find());
    }
    return null;
  }

  private static int sweep(World world, Flow flow, String service) {
    int runs = 0;
    for (int target = 0; ; target++) {
      for (Fault fault : Fault.forCall(target + flow.name().length())) {
        Fault.Injection injection = fault.at(service, target);
        try {
          Trial trial = flow.prepare().apply(world);
          // Past every counter's window; for secrets, past the time that a cached one is used.
          world.pass(Duration.ofMinutes(service.equals(SECRETS) ? 61 : 6));
          trial.lastly().run();
          run(world, trial, fault, injection);
        } catch (AssertionError e) {
          String where = "%s, %s call %d, %s".formatted(flow.name(), service, target, fault);
          throw new AssertionError(where + ": " + e.getMessage(), e);
        }
        if (!injection.struck()) {
          return runs;
        }
        runs++;
      }
    }
  }

  private static void run(World world, Trial trial, Fault fault, Fault.Injection injection) {
    long audited = world.audited(trial.event());
    Response reply;
    try (Aws.Interference interference = world.intercept(injection)) {
      reply = trial.request().get();
    }
    boolean again = reply.status() == 503 && injection.struck() && !injection.outlasted();
    if (again) {
      reply = trial.request().get();
    }
    boolean unseen = again && fault.hidesAWrite();
    assertThat(reply.status())
        .as(reply.body())
        .isIn(trial.status(), unseen ? trial.statusIfDone() : trial.status());
    if (trial.event() != null && !unseen) {
      assertThat(world.audited(trial.event())).as(trial.event()).isGreaterThan(audited);
    }
    trial.afterwards().accept(reply);
  }
}
