package dev.gatehouse.function.mcp.audit;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.audit.Log;
import dev.gatehouse.audit.Redaction;
import dev.gatehouse.auth.Caller;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.RequiredScope;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.token.TokenStore;
import jakarta.inject.Singleton;
import java.util.List;

/**
 * Notes a call that is about to go upstream. A tool call is named in the log now, since Lambda may
 * end the function before the audit entry is written. Only a scope's first use costs a write.
 */
@Singleton
public final class CallLog implements CallStep {
  private final Log log;
  private final TokenStore tokens;
  private final Settings settings;

  CallLog(Log log, TokenStore tokens, Settings settings) {
    this.log = log;
    this.tokens = tokens;
    this.settings = settings;
  }

  @Override
  public void apply(Call call) {
    if (call.request().kind() == McpRequest.Kind.END_SESSION) {
      return;
    }
    Caller caller = call.sender().caller();
    ObjectNode about = Json.object();
    if (call.request().kind() == McpRequest.Kind.MESSAGE
        && call.message().is(Message.TOOL_CALL)
        && settings.get(Setting.AUDIT_LOGGING)) {
      about.put("userId", caller.userId()).put("tokenId", caller.tokenId());
      about.put("tool", Redaction.text(call.tool().orElse("")));
    }
    log.metric("Allowed", call.sender().actor().correlationId(), about);
    List<String> used = call.state(RequiredScope.class).orElseThrow().scopes();
    if (caller.tokenId() != null && !caller.usedScopes().names().containsAll(used)) {
      tokens.noteScopes(caller.tokenId(), Scopes.of(used));
    }
    call.reach(Call.Stage.ALLOWED);
  }
}
