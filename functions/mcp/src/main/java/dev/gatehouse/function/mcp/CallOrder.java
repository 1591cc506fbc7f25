package dev.gatehouse.function.mcp;

import dev.gatehouse.function.mcp.approval.ApprovalAnswers;
import dev.gatehouse.function.mcp.approval.ApprovalCheck;
import dev.gatehouse.function.mcp.argument.ArgumentCheck;
import dev.gatehouse.function.mcp.audit.AuditRecorder;
import dev.gatehouse.function.mcp.audit.CallLog;
import dev.gatehouse.function.mcp.call.CallSteps;
import dev.gatehouse.function.mcp.filter.ListFilter;
import dev.gatehouse.function.mcp.filter.NotificationFilter;
import dev.gatehouse.function.mcp.forward.Forwarder;
import dev.gatehouse.function.mcp.limit.CallLimit;
import dev.gatehouse.function.mcp.link.LinkCheck;
import dev.gatehouse.function.mcp.merge.Merger;
import dev.gatehouse.function.mcp.merge.PrefixNames;
import dev.gatehouse.function.mcp.merge.Routing;
import dev.gatehouse.function.mcp.parse.BodyParser;
import dev.gatehouse.function.mcp.parse.MessageCheck;
import dev.gatehouse.function.mcp.pin.PinCheck;
import dev.gatehouse.function.mcp.pin.PinFilter;
import dev.gatehouse.function.mcp.scope.ScopeCheck;
import dev.gatehouse.function.mcp.session.EventIds;
import dev.gatehouse.function.mcp.session.RequestIds;
import dev.gatehouse.function.mcp.session.SessionId;
import dev.gatehouse.function.mcp.session.TaskIdSigner;
import dev.gatehouse.function.mcp.session.TaskIds;
import dev.gatehouse.function.mcp.session.UrlElicitation;
import dev.gatehouse.function.mcp.stream.RevocationCheck;
import dev.gatehouse.function.mcp.stream.StreamLimit;
import dev.gatehouse.function.mcp.stream.StreamProbe;
import io.micronaut.context.annotation.Factory;
import jakarta.inject.Singleton;
import java.util.List;

/**
 * The order of a call. A new feature is one more {@link CallStep}, in a package of its own, named
 * here.
 */
@Factory
final class CallOrder {
  @Singleton
  CallSteps steps(
      BodyParser parse,
      CallLimit limit,
      MessageCheck checkMessage,
      UrlElicitation takeInput,
      ApprovalAnswers takeAnswer,
      Routing route,
      SessionId checkSession,
      LinkCheck checkLink,
      ScopeCheck checkScope,
      ArgumentCheck checkArguments,
      PinCheck checkPin,
      TaskIds checkTask,
      RequestIds checkAnswer,
      EventIds checkResumption,
      StreamLimit limitStreams,
      RevocationCheck watchRevocation,
      ApprovalCheck checkApproval,
      CallLog logAllowed,
      StreamProbe probeStream,
      Merger forwardToAll,
      Forwarder forward,
      PinFilter filterPins,
      NotificationFilter filterNotifications,
      ListFilter filterLists,
      TaskIdSigner signTasks,
      PrefixNames prefixNames,
      AuditRecorder audit) {
    return new CallSteps(
        List.of(
            parse,
            limit,
            checkMessage,
            takeInput,
            takeAnswer,
            route,
            checkSession,
            checkLink,
            checkScope,
            checkArguments,
            checkPin,
            checkTask,
            checkAnswer,
            checkResumption,
            limitStreams,
            watchRevocation,
            checkApproval,
            logAllowed,
            probeStream,
            forwardToAll,
            forward,
            filterPins,
            filterNotifications,
            filterLists,
            signTasks,
            prefixNames,
            audit));
  }

  @Singleton
  CallSteps.Parts parts(
      LinkCheck checkLink,
      RequestIds signRequests,
      Forwarder forward,
      PinFilter filterPins,
      NotificationFilter filterNotifications,
      ListFilter filterLists,
      TaskIdSigner signTasks,
      PrefixNames prefixNames) {
    return new CallSteps.Parts(
        List.of(
            checkLink,
            signRequests,
            forward,
            filterPins,
            filterNotifications,
            filterLists,
            signTasks,
            prefixNames));
  }
}
