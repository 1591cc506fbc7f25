package dev.gatehouse.local.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.account.Account;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.settings.Host;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** The stack's functions in this process. Each handler is loaded at its first call. */
public final class Functions implements AutoCloseable {
  private final Map<String, LambdaFunction> functions = new HashMap<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  /** A function's variables are the template's, then the account's, then the host's. */
  public Functions(Stack stack, Account account, Host host) {
    stack
        .functions()
        .forEach(
            (id, properties) -> {
              Map<String, String> variables = new HashMap<>();
              properties
                  .at("/Environment/Variables")
                  .forEachEntry((name, value) -> variables.put(name, value.asText()));
              variables.put("AWS_LAMBDA_FUNCTION_NAME", id);
              variables.putAll(account.variablesFor(id));
              variables.putAll(host.variables());
              Host own = new Host(Map.copyOf(variables), host.clock(), host.log());
              functions.put(id, new LambdaFunction(id, properties, own, threads));
            });
  }

  /** Passes the event as bytes, as Lambda does. Throws {@link FunctionError} if the call fails. */
  public JsonNode invoke(String logicalId, JsonNode event) {
    LambdaFunction function = functions.get(logicalId);
    if (function == null) {
      throw new IllegalArgumentException("template.yaml has no function " + logicalId);
    }
    return Json.parse(function.invoke(Json.bytes(event)));
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
