package dev.gatehouse.function.mcp.argument;

import dev.gatehouse.auth.Caller;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.Verdict;
import jakarta.inject.Singleton;

/** Refuses a tool call that does not meet a {@code when} of its rules. */
@Singleton
public record ArgumentCheck(ArgumentRules rules) implements CallStep {
  @Override
  public void apply(Call call) {
    call.tool()
        .ifPresent(
            tool -> {
              if (rules.anyFor(tool)) {
                Caller caller = call.sender().caller();
                call.keep(Verdict.OnArguments.class, new Verdict.OnArguments());
                String refusal =
                    rules
                        .judge(
                            tool,
                            new ArgumentRules.Input(
                                call.message().arguments(),
                                caller.userId(),
                                caller.email(),
                                caller.roles(),
                                call.held(),
                                caller.clientId(),
                                caller.clientName()),
                            value -> false)
                        .refusal();
                if (refusal != null) {
                  throw call.toolError(refusal);
                }
              }
              call.keep(Verdict.class, Verdict.ALLOW);
            });
  }
}
