package dev.gatehouse.function.mcp.pin;

import dev.gatehouse.audit.Actor;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.function.mcp.upstream.ToolDefinition;
import dev.gatehouse.function.mcp.upstream.ToolList;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.pin.PinStore;
import dev.gatehouse.pin.Pins;
import dev.gatehouse.pin.ToolVersion;
import dev.gatehouse.policy.Namespace;
import dev.gatehouse.policy.Policy;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.store.ExpiringCache;
import dev.gatehouse.upstream.UpstreamFault;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.List;

/**
 * With {@code pin_tools}, refuses a call of a tool that is new or changed since an admin accepted
 * it.
 */
@Singleton
public final class PinCheck implements CallStep {
  /** Only an acceptance is taken from memory. Every refusal and every list reads the store. */
  private static final Duration LIFE = Duration.ofMinutes(1);

  private final boolean on;
  private final PinStore store;
  private final ToolList tools;
  private final ExpiringCache<Pins> known;

  PinCheck(Policy policy, Settings settings, PinStore store, ToolList tools, Clock clock) {
    // The built-in tools change only with Gatehouse itself.
    this.on =
        policy.guardrails().pinsTools()
            && (settings.get(Setting.UPSTREAM).isPresent() || !policy.upstreams().isEmpty());
    this.store = store;
    this.tools = tools;
    this.known = new ExpiringCache<>(clock);
  }

  boolean isOn() {
    return on;
  }

  @Override
  public void apply(Call call) {
    if (!on || call.tool().isEmpty()) {
      return;
    }
    String name = Message.required(call.message().params(), "name");
    boolean judgedAsRead =
        call.state(ToolDefinition.class).filter(ToolDefinition::readOnly).isPresent();
    Pins pins = known.get(call.route().id());
    if (pins != null
        && pins.accepts(name, tools.called(call).digest())
        && !pins.pending().containsKey(name)) {
      return;
    }
    String digest = tools.calledAfresh(call).digest();
    if (!review(call, tools.versions(call)).accepts(name, digest)) {
      throw call.toolError(
          digest.isEmpty()
              ? "The server does not list this tool."
              : "This tool is new or has changed, and cannot be used until an admin accepts it in Gatehouse.");
    }
    if (judgedAsRead && !tools.called(call).readOnly()) {
      // Its scope was checked against a version that nobody accepted.
      throw call.toolError("The tool has just changed, so this call has not run. Call it again.");
    }
  }

  /** The upstream's pins as they are now, once what differs from them has been recorded. */
  Pins review(Call call, List<ToolVersion> seen) {
    Namespace upstream = call.route().namespace();
    Actor actor = call.sender().actor();
    try {
      Pins pins =
          store.note(
              upstream,
              store
                  .find(upstream)
                  .orElseGet(() -> store.pinFirst(upstream, tools.versions(call), actor)),
              seen,
              actor);
      known.put(upstream.id(), pins, LIFE);
      return pins;
    } catch (Refusal tooMany) {
      throw new UpstreamFault("too_large", "cannot be pinned")
          .withAdvice(String.valueOf(tooMany.getMessage()));
    }
  }
}
