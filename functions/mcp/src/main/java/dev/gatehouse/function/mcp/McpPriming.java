package dev.gatehouse.function.mcp;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.assertion.Assertions;
import dev.gatehouse.auth.AuthResult;
import dev.gatehouse.auth.Authenticator;
import dev.gatehouse.auth.CallerSignature;
import dev.gatehouse.auth.Credential;
import dev.gatehouse.function.mcp.call.Message;
import dev.gatehouse.json.Json;
import dev.gatehouse.lambda.LambdaFunction;
import dev.gatehouse.lambda.SampleDeployment;
import dev.gatehouse.upstream.Protocol;
import dev.gatehouse.upstream.UpstreamHealth;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;

/** A call of a built-in tool in each revision. */
@Singleton
record McpPriming(
    McpFunction function,
    Authenticator authenticator,
    CallerSignature signature,
    Assertions assertions,
    SampleDeployment sample)
    implements Runnable {
  private static final String TOOL = "list-tokens";

  @Override
  public void run() {
    callTools(function);
  }

  void callTools(LambdaFunction target) {
    assertions
        .vouchFor(
            UpstreamHealth.NOBODY, SampleDeployment.HOST, SampleDeployment.HOST, Json.object())
        .addTo(new HashMap<>());
    AuthResult result =
        authenticator.authenticate(
            new Credential.Bearer(sample.token()), null, SampleDeployment.OPERATOR);
    String caller = signature.sign(((AuthResult.Allowed) result).caller());
    for (String revision : Protocol.ALL) {
      ObjectNode params = Json.object().put("name", TOOL);
      params.putObject("arguments").put("limit", 1);
      if (revision.equals(Protocol.NEWEST)) {
        Protocol.asNewest(params);
      }
      Map<String, String> headers =
          Map.of(
              "MCP-Protocol-Version", revision, "Mcp-Method", Message.TOOL_CALL, "Mcp-Name", TOOL);
      ObjectNode event = sample.event("POST", "/mcp", headers);
      event.put("body", Json.text(Protocol.request(Message.TOOL_CALL, params)));
      Protocol.member(Protocol.member(event, "requestContext"), "authorizer")
          .put(CallerSignature.FIELD, caller)
          .put("integrationLatency", 1);
      sample.invoke(target, event, "content");
    }
  }
}
