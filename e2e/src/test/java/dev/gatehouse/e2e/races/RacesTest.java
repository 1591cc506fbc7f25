package dev.gatehouse.e2e.races;

import static dev.gatehouse.e2e.Gateway.action;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.e2e.Aws;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.panel.Browser;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tuple;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

/** Two gateways on one table behave as one that takes a request at a time. */
class RacesTest {
  private static final String ANN = "ann@example.com";
  private static final ExecutorService THREADS = Executors.newCachedThreadPool();

  private static Gateway one;
  private static Gateway other;
  private static Browser browser;

  @BeforeContainer
  static void start() {
    one = Gateway.setup().host("gatehouse.test").parameter("PublicThrottle", "100000").start();
    other = one.twin().host("gatehouse.test").start();
    one.addUser(ANN);
    browser = Browser.signedIn(one, ANN);
  }

  @AfterContainer
  static void stop() {
    THREADS.shutdown();
    other.close();
    one.close();
  }

  /** The seed fixes the steps and the delays, but not the threads, so a failure is not shrunk. */
  @Property(tries = 60, seed = "1", shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
  void someOrderOfTheStepsExplainsEveryAnswerAndEveryCredential(
      @ForAll("waves") List<List<Step>> waves, @ForAll long delays) {
    Holder holder = new Holder(one, signedIn(), ANN);
    Set<Model> possible = Set.of(new Model(holder.tokens.get(0), false, 0, false, false));
    Random random = new Random(delays);
    for (List<Step> wave : waves) {
      // Each use now notes itself in the token's item.
      one.clock().advance(Duration.ofMinutes(1));
      List<Model.Done> done = race(holder, wave, random);
      Set<Model> next = new HashSet<>();
      possible.forEach(model -> next.addAll(model.afterAnyOrderOf(done)));
      assertThat(next).as("%s after %s", done, possible).isNotEmpty();
      for (String token : holder.tokens) {
        int status = Holder.use(other, token);
        next.removeIf(model -> model.statusOfToken(token) != status);
      }
      holder.pairs.forEach(
          (generation, pair) -> {
            int status = Holder.use(one, pair.path("access_token").asText());
            next.removeIf(model -> model.statusOfAccessToken(generation) != status);
          });
      assertThat(next).as("what works after %s after %s", done, possible).isNotEmpty();
      possible = next;
    }
  }

  @Provide
  Arbitrary<List<List<Step>>> waves() {
    List<Tuple.Tuple2<Integer, Step>> weighted =
        Stream.of(Step.values()).map(step -> Tuple.of(step.weight, step)).toList();
    return Arbitraries.frequency(weighted).list().ofMinSize(2).ofMaxSize(5).list().ofSize(3);
  }

  @Property
  void aLateNoteBringsNoRevokedTokenBack(@ForAll Note note) {
    signedIn();
    JsonNode token = one.createToken(ANN, "*");
    String id = token.path("id").asText();
    AtomicBoolean revoked = new AtomicBoolean();
    try (Aws.Interference late =
        one.aws()
            .intercept(
                (call, service) -> {
                  if (call.body().path("UpdateExpression").asText().contains(note.attribute)
                      && call.body().at("/Key/pk/S").asText().endsWith(id)) {
                    other.admin("TokensFunction", action("revoke").put("id", id));
                    revoked.set(true);
                  }
                  return service.call();
                })) {
      Holder.use(one, token.path("token").asText());
      if (note == Note.PLAN_KEY) {
        one.invoke("HousekeepingFunction", action("sweep"));
      }
    }
    assertThat(revoked).isTrue();
    assertThat(Holder.use(one, token.path("token").asText())).isEqualTo(401);
    assertThat(one.aws().items())
        .filteredOn(item -> item.at("/pk/S").asText().equals("TOKEN#" + id))
        .singleElement()
        .matches(item -> item.has("tombstone") && !item.has(note.attribute));
  }

  /** What is written to a token outside its revision. */
  enum Note {
    LAST_USE("lastUsedAt"),
    USED_SCOPES("usedScopes"),
    PLAN_KEY("usageKey");

    final String attribute;

    Note(String attribute) {
      this.attribute = attribute;
    }
  }

  private static List<Model.Done> race(Holder holder, List<Step> wave, Random random) {
    Aws.Interceptor delay =
        (call, service) -> {
          LockSupport.parkNanos(random.nextInt(10_000_000));
          return service.call();
        };
    List<Supplier<Model.Done>> steps = new ArrayList<>();
    for (Step step : wave) {
      steps.add(holder.prepare(step, steps.size() % 2 == 0 ? one : other));
    }
    try (Aws.Interference here = one.aws().intercept(delay);
        Aws.Interference there = other.aws().intercept(delay)) {
      var running =
          steps.stream().map(step -> CompletableFuture.supplyAsync(step, THREADS)).toList();
      return running.stream().map(CompletableFuture::join).toList();
    }
  }

  /** Undoes whatever the last try did to the user. */
  private static Browser signedIn() {
    one.aws().takeCalls();
    other.aws().takeCalls();
    if (!browser.isSignedIn()) {
      one.invoke("UsersFunction", action("remove").put("email", ANN));
      one.addUser(ANN);
      browser = Browser.signedIn(one, ANN);
    }
    return browser;
  }
}
