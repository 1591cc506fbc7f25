package dev.gatehouse.function.mcp.parse;

import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;

/** Refuses a body that is not one JSON-RPC message, or whose headers disagree with it. */
@Singleton
public final class MessageCheck implements CallStep {
  private final Settings settings;

  MessageCheck(Settings settings) {
    this.settings = settings;
  }

  @Override
  public void apply(Call call) {
    call.state(BodyParser.Unreadable.class)
        .ifPresent(
            body -> {
              throw body.error();
            });
    McpRequest.Kind kind = call.request().kind();
    if (kind != McpRequest.Kind.END_SESSION) {
      Message message = kind == McpRequest.Kind.LISTEN ? Message.NONE : Message.of(call.body());
      call.checked(
          message,
          call.request().headers().revision(message, settings.get(Setting.OFFER_NEWEST_REVISION)));
    }
  }
}
