package dev.gatehouse.e2e;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.account.Account;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.Headers;
import dev.gatehouse.local.http.LoopbackServer;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.testing.StoreReply;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * The loopback proxy through which a gateway's functions make every AWS call. It checks each
 * against the caller's role, records it, and lets a test interfere.
 */
public final class Aws implements AutoCloseable {
  /** Stands in a call's way. Throwing an IOException drops the connection. */
  public interface Interceptor {
    Answer intercept(AwsCall call, Service service) throws IOException;
  }

  /** The rest of the way to the service. */
  public interface Service {
    Answer call() throws IOException;
  }

  /** An interference, which lasts until it is closed. */
  public interface Interference extends AutoCloseable {
    @Override
    void close();
  }

  private final Stack stack;
  private final Account account;
  private final Roles roles;
  private final LoopbackServer server;
  private final List<Interceptor> interceptors = new CopyOnWriteArrayList<>();
  private final List<Predicate<AwsCall>> expectedDenials = new CopyOnWriteArrayList<>();
  private final Queue<AwsCall> calls = new ConcurrentLinkedQueue<>();
  private final Queue<String> denials = new ConcurrentLinkedQueue<>();
  private final Map<String, UnaryOperator<JsonNode>> lambdas = new ConcurrentHashMap<>();

  Aws(Stack stack, Account account) throws IOException {
    this.stack = stack;
    this.account = account;
    roles = new Roles(stack, account.apiKeys()::tagsOf);
    server = new LoopbackServer(0, this::handle);
  }

  public URI url() {
    return server.url();
  }

  public Interference intercept(Interceptor interceptor) {
    interceptors.add(interceptor);
    return () -> interceptors.remove(interceptor);
  }

  /** Answers 500 to the calls that match, such as {@code AwsCall::isStore}. */
  public Interference fail(Predicate<AwsCall> which) {
    return intercept(
        (call, service) ->
            which.test(call)
                ? Answer.awsError(500, "InternalServerError", "Down")
                : service.call());
  }

  /** Has IAM's refusal of these calls reach the function without failing the test. */
  public Interference expectDenial(Predicate<AwsCall> which) {
    expectedDenials.add(which);
    return () -> expectedDenials.remove(which);
  }

  /** Makes the indexes show the table as it is now, whatever is written later. */
  public Interference lagIndexes() {
    String copy = "lag-" + UUID.randomUUID();
    account.store().createTable(copy, stack.resource("AWS::DynamoDB::Table"));
    for (JsonNode item : items()) {
      account.store().call("PutItem", Json.object().put("TableName", copy).set("Item", item));
    }
    return intercept(
        (call, service) ->
            call.isStore() && call.body().has("IndexName")
                ? toStore(
                    call.http(), Json.bytes(((ObjectNode) call.body()).put("TableName", copy)))
                : service.call());
  }

  /** Serves a Lambda function. If it throws, the reply is a function error. */
  public void lambda(String arn, UnaryOperator<JsonNode> function) {
    lambdas.put(arn, function);
  }

  /** The calls made since this was last asked. */
  public List<AwsCall> takeCalls() {
    List<AwsCall> taken = new ArrayList<>();
    for (AwsCall call; (call = calls.poll()) != null; ) {
      taken.add(call);
    }
    return taken;
  }

  /** Every item in the table, in DynamoDB's JSON. */
  public List<JsonNode> items() {
    List<JsonNode> items = new ArrayList<>();
    ObjectNode scan = Json.object().put("TableName", Stack.TABLE);
    while (true) {
      JsonNode page = account.store().call("Scan", scan);
      page.required("Items").forEach(items::add);
      if (!page.has("LastEvaluatedKey")) {
        return items;
      }
      scan.set("ExclusiveStartKey", page.get("LastEvaluatedKey"));
    }
  }

  /** Fails the test if a function has made a call that its role does not allow. */
  void assertAllowed() {
    String denial = denials.poll();
    if (denial != null) {
      denials.clear();
      throw new AssertionError(denial);
    }
  }

  @Override
  public void close() {
    server.close();
  }

  private Answer handle(Call http) throws IOException {
    AwsCall call = AwsCall.of(http);
    calls.add(call);
    Optional<String> denial = roles.denial(call);
    if (denial.isPresent()) {
      if (expectedDenials.stream().noneMatch(expected -> expected.test(call))) {
        denials.add(denial.get());
      }
      return Answer.awsError(403, "AccessDeniedException", denial.get());
    }
    Service service = () -> serve(call);
    for (Interceptor interceptor : interceptors) {
      Service inner = service;
      service = () -> interceptor.intercept(call, inner);
    }
    return service.call();
  }

  private Answer serve(AwsCall call) throws IOException {
    if (call.isStore()) {
      return toStore(call.http(), call.http().body());
    }
    if (!call.service().equals("lambda") || !lambdas.containsKey(call.lambdaArn())) {
      return account.handle(call.http());
    }
    try {
      return Answer.json(200, lambdas.get(call.lambdaArn()).apply(call.body()));
    } catch (RuntimeException e) {
      return Answer.json(200, Json.object().put("errorMessage", e.getMessage()))
          .with("X-Amz-Function-Error", "Unhandled");
    }
  }

  private Answer toStore(Call call, byte[] body) {
    StoreReply reply =
        StoreReply.from(
            account.store().url(), name -> call.headers().first(name).orElseThrow(), body);
    Headers headers = Headers.NONE.plus("Content-Type", "application/x-amz-json-1.0");
    return new Answer(reply.status(), headers, reply.body());
  }
}
