package dev.gatehouse.function.mcp;

import dev.gatehouse.function.mcp.audit.AuditRecorder;
import dev.gatehouse.function.mcp.audit.CallLog;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.CallSteps;
import dev.gatehouse.function.mcp.filter.ListFilter;
import dev.gatehouse.function.mcp.filter.NotificationFilter;
import dev.gatehouse.function.mcp.forward.Forwarder;
import dev.gatehouse.function.mcp.limit.CallLimit;
import dev.gatehouse.function.mcp.parse.BodyParser;
import dev.gatehouse.function.mcp.parse.MessageCheck;
import dev.gatehouse.function.mcp.scope.ScopeCheck;
import dev.gatehouse.function.mcp.session.EventIds;
import dev.gatehouse.function.mcp.session.RequestIds;
import dev.gatehouse.function.mcp.session.SessionId;
import dev.gatehouse.function.mcp.session.TaskIdSigner;
import dev.gatehouse.function.mcp.session.TaskIds;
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
      SessionId checkSession,
      ScopeCheck checkScope,
      TaskIds checkTask,
      RequestIds checkAnswer,
      EventIds checkResumption,
      StreamLimit limitStreams,
      RevocationCheck watchRevocation,
      CallLog logAllowed,
      StreamProbe probeStream,
      Forwarder forward,
      NotificationFilter filterNotifications,
      ListFilter filterLists,
      TaskIdSigner signTasks,
      AuditRecorder audit) {
    return new CallSteps(
        List.of(
            parse,
            limit,
            checkMessage,
            checkSession,
            checkScope,
            checkTask,
            checkAnswer,
            checkResumption,
            limitStreams,
            watchRevocation,
            logAllowed,
            probeStream,
            forward,
            filterNotifications,
            filterLists,
            signTasks,
            audit));
  }
}
