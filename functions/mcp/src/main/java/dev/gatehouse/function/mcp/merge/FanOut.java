package dev.gatehouse.function.mcp.merge;

import dev.gatehouse.audit.Log;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.CallSteps;
import dev.gatehouse.function.mcp.call.ClientChannel;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.policy.UpstreamEntry;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.upstream.Deadline;
import dev.gatehouse.upstream.Exchange;
import dev.gatehouse.upstream.UpstreamFault;
import dev.gatehouse.upstream.UpstreamResponse;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes a call to several upstreams side by side. One that fails costs only its own part. */
@Singleton
final class FanOut {
  /** How one upstream's part ended. {@code fault} is one word on why it has no response. */
  record Part(UpstreamEntry upstream, UpstreamResponse response, @Nullable String fault) {}

  private final List<CallStep> steps;
  private final Settings settings;
  private final Log log;

  FanOut(CallSteps.Parts steps, Settings settings, Log log) {
    this.steps = steps.inOrder();
    this.settings = settings;
    this.log = log;
  }

  /** In the order given. What the upstreams send ahead of their responses is dropped. */
  List<Part> ask(
      Call call, List<UpstreamEntry> upstreams, Function<UpstreamEntry, Message> message) {
    Deadline deadline = Deadline.after(settings.get(Setting.LIST_TIMEOUT));
    ClientChannel quiet =
        new ClientChannel() {
          @Override
          public boolean streams() {
            return call.client().streams();
          }

          @Override
          public void send(Call part, String ahead) {}

          @Override
          public List<String> remaining(String response) {
            return List.of();
          }
        };
    return upstreams.stream()
        .map(upstream -> start(call, upstream, message.apply(upstream), quiet, deadline))
        .toList()
        .stream()
        .map(CompletableFuture::join)
        .toList();
  }

  CompletableFuture<Part> start(
      Call call,
      UpstreamEntry upstream,
      Message message,
      ClientChannel channel,
      Deadline deadline) {
    Call part = call.part(upstream, message, channel, steps, deadline);
    return CompletableFuture.supplyAsync(() -> run(part, upstream), Exchange::inBackground);
  }

  private Part run(Call part, UpstreamEntry upstream) {
    String correlationId = part.sender().actor().correlationId();
    try {
      part.applySteps();
      return new Part(upstream, part.response(), null);
    } catch (UpstreamFault fault) {
      log.warn(correlationId, String.valueOf(fault.of(upstream.id()).getMessage()));
      return new Part(upstream, new UpstreamResponse(502, null, null), fault.reason());
    } catch (McpError refusal) {
      return new Part(upstream, new UpstreamResponse(400, null, null), "refused");
    } catch (RuntimeException e) {
      log.failure(correlationId, e);
      return new Part(upstream, new UpstreamResponse(503, null, null), "unavailable");
    }
  }
}
