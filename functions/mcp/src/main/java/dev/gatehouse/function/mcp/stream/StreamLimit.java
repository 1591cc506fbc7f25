package dev.gatehouse.function.mcp.stream;

import dev.gatehouse.auth.Caller;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.call.McpError;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;
import java.time.Duration;

/**
 * Caps each credential's open streams. A function never learns that its client left, so without
 * this one token could keep hundreds running. Standalone streams count apart, and cannot crowd out
 * calls.
 */
@Singleton
public final class StreamLimit implements CallStep {
  /** For auditing and answering, once the time for the call is up. */
  private static final Duration MARGIN = Duration.ofSeconds(30);

  private final StreamLeases leases;
  private final Settings settings;

  StreamLimit(StreamLeases leases, Settings settings) {
    this.leases = leases;
    this.settings = settings;
  }

  @Override
  public void beforeStream(Call call) {
    Caller caller = call.sender().caller();
    String subject = (call.isStandalone() ? "standalone#" : "call#") + caller.credentialId();
    int max = settings.get(Setting.MAX_STREAMS);
    call.keep(
        StreamLeases.Lease.class,
        leases
            .acquire(subject, max, settings.upstreamTimeout(true).plus(MARGIN))
            .orElseThrow(() -> McpError.tooManyStreams(max)));
  }

  @Override
  public void end(Call call) {
    call.state(StreamLeases.Lease.class).ifPresent(leases::release);
  }
}
