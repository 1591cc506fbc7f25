package dev.gatehouse.function.mcp.approval;

import dev.gatehouse.approval.ApprovalRequest;
import dev.gatehouse.approval.Approvals;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.store.Item;
import dev.gatehouse.store.Table;
import dev.gatehouse.store.Update;
import dev.gatehouse.upstream.UpstreamResponse;
import jakarta.inject.Singleton;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Takes a client's answer to the link of an approval. It decides nothing: if the person would not
 * open the link, the call stops waiting.
 */
@Singleton
public record ApprovalAnswers(Table table) implements CallStep {
  static final String DISMISSED = "dismissed";
  private static final String PREFIX = "gatehouse-approval.";
  private static final Pattern ID =
      Pattern.compile(Pattern.quote(PREFIX) + "([0-9a-f]{64})\\.([0-9a-f]{20})");

  static String requestId(ApprovalRequest request, String elicitation) {
    return PREFIX + request.id() + "." + elicitation;
  }

  @Override
  public void apply(Call call) {
    Matcher own = call.message().isResponse() ? ID.matcher(call.message().id().asText()) : null;
    if (own == null || !own.matches()) {
      return;
    }
    if (!call.body().path("result").path("action").asText().equals("accept")) {
      table.update(
          Approvals.key(own.group(1)),
          new Update(
              "SET #" + DISMISSED + " = :elicitation",
              "#userId = :user",
              Item.values()
                  .with("elicitation", own.group(2))
                  .with("user", call.sender().caller().userId())));
    }
    call.answerNow(new UpstreamResponse(202, null, null));
  }
}
