package dev.gatehouse.function.mcp.forward;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.McpRequest;
import dev.gatehouse.function.mcp.session.EventIds;
import dev.gatehouse.function.mcp.upstream.UpstreamConnection;
import dev.gatehouse.upstream.MessageListener;
import dev.gatehouse.upstream.Protocol;
import org.jspecify.annotations.Nullable;

/** Takes what the upstream sends ahead of its response to the client, as it arrives. */
final class Relay implements MessageListener {
  private final Call call;
  private final Mode mode;
  private final EventIds eventIds;
  private @Nullable String lastEventId;
  private int retryMillis;
  private boolean opened;
  private boolean declined;

  Relay(Call call, UpstreamConnection upstream, EventIds eventIds, boolean mayResume) {
    this.call = call;
    this.eventIds = eventIds;
    this.mode = modeFor(call, upstream, mayResume);
  }

  private static Mode modeFor(Call call, UpstreamConnection upstream, boolean mayResume) {
    if (!call.client().streams()) {
      return Mode.BUFFERED;
    }
    // A session that Gatehouse keeps is in one instance's memory, and an answer may reach another.
    boolean answerable = upstream.hasClientSession() || upstream.session().id() == null;
    if (!call.client().isLive()
        || call.isNewest()
        || upstream.session().isNewest()
        || !upstream.isInteractive()
        || !answerable) {
      return Mode.STREAMED;
    }
    // Earlier clients take an event with no data for a broken message.
    boolean resumes =
        mayResume
            && upstream.hasClientSession()
            && call.revision().equals(Protocol.LATEST_OLD)
            && EventIds.fit(call);
    return resumes ? Mode.RESUMABLE : Mode.INTERACTIVE;
  }

  @Override
  public Mode mode() {
    return mode;
  }

  @Override
  public void onOpen() {
    opened = true;
    call.client().open(call);
  }

  @Override
  public void onMessage(ObjectNode message) {
    if (call.isStandalone()) {
      onOpen();
    }
    call.relay(message);
  }

  @Override
  public void onEventId(String id, int retry) {
    lastEventId = id;
    retryMillis = retry;
    call.waiting();
    call.client().sendEventId(call, eventIds.issue(call, id, false), retry);
  }

  @Override
  public void onDeclined() {
    declined = true;
  }

  @Override
  public void onWait() {
    call.waiting();
  }

  /** Whether the upstream agreed to a standalone or resumed stream. */
  boolean wasOpened() {
    return opened;
  }

  boolean declinedARequest() {
    return declined;
  }

  /** Leaves the response to a stream that the client will resume. False if it could not. */
  boolean leaveToClient() {
    if (lastEventId != null) {
      call.client()
          .sendEventId(
              call,
              eventIds.issue(call, lastEventId, call.request().kind() == McpRequest.Kind.MESSAGE),
              retryMillis);
    }
    return lastEventId != null;
  }
}
