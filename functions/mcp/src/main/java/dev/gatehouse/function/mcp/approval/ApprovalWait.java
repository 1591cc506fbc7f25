package dev.gatehouse.function.mcp.approval;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.approval.ApprovalRequest;
import dev.gatehouse.approval.Approvals;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.session.UrlElicitation;
import dev.gatehouse.function.mcp.stream.RevocationCheck;
import dev.gatehouse.json.Json;
import dev.gatehouse.policy.Approver;
import dev.gatehouse.upstream.Protocol;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Gives the client the link to a pending request, and where its person can open that during the
 * call, waits for the decision.
 */
@Singleton
record ApprovalWait(Approvals approvals, RevocationCheck revocation, Clock clock) {
  /** The official clients give up on a call after a minute. */
  private static final Duration PATIENCE = Duration.ofSeconds(50);

  private static final int POLL_MILLIS = 500;

  /**
   * The request once it is no longer pending. Otherwise this throws the refusal that has the link.
   */
  ApprovalRequest untilDecided(Call call, ApprovalRequest pending) {
    String url = call.request().link(pending.path());
    String message =
        "This call of "
            + pending.tool()
            + " needs "
            + (pending.approver() == Approver.OWNER ? "your" : "an admin's")
            + " approval.";
    boolean canWait =
        UrlElicitation.isSupported(call)
            && (call.isNewest()
                ? call.client().streams() && UrlElicitation.wasAccepted(call)
                : call.client().isLive());
    if (!canWait) {
      throw UrlElicitation.refusal(call, url, message);
    }
    ObjectNode params = UrlElicitation.params(call, url, message);
    String elicitation = params.path("elicitationId").asText();
    if (!call.isNewest()) {
      call.client().open(call);
      call.client()
          .send(
              call,
              Json.text(
                  Protocol.notification("elicitation/create")
                      .put("id", ApprovalAnswers.requestId(pending, elicitation))
                      .set("params", params)));
    }
    ApprovalRequest decided =
        poll(call, pending, elicitation)
            .orElseThrow(() -> UrlElicitation.asToolError(call, url, message));
    if (!call.isNewest()) {
      call.client()
          .send(
              call,
              Json.text(
                  Protocol.notification("notifications/elicitation/complete")
                      .set("params", params.retain("elicitationId"))));
    }
    revocation.checkNow(call);
    return decided;
  }

  private Optional<ApprovalRequest> poll(Call call, ApprovalRequest pending, String elicitation) {
    long end = System.nanoTime() + PATIENCE.toNanos();
    while (System.nanoTime() - end < 0 && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(Duration.ofMillis(POLL_MILLIS).toNanos());
      call.waiting();
      ApprovalRequest now = approvals.find(pending.id()).orElse(pending);
      if (now.state(clock.instant()) != ApprovalRequest.State.PENDING) {
        return Optional.of(now);
      }
      if (!now.nonce().equals(pending.nonce())
          || elicitation.equals(now.item().optionalText(ApprovalAnswers.DISMISSED))) {
        break;
      }
    }
    return Optional.empty();
  }
}
