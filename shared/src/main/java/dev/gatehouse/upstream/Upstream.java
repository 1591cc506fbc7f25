package dev.gatehouse.upstream;

import dev.gatehouse.aws.CachedSecret;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The MCP server behind the gate. */
public final class Upstream {

  private final Transport transport;
  private final Duration timeout;

  public Upstream(Transport transport, Duration timeout) {
    this.transport = transport;
    this.timeout = timeout;
  }

  /** {@code credential} holds the value of the upstream's {@code Authorization} header. */
  public static Upstream at(URI url, @Nullable CachedSecret credential, Duration timeout) {
    return new Upstream(new HttpTransport(url, credential), timeout);
  }

  /** Starts the clock on one caller's request. */
  public UpstreamClient clientFor(CallerIdentity identity) {
    return clientFor(identity, timeout);
  }

  UpstreamClient clientFor(CallerIdentity identity, Duration allowed) {
    return new UpstreamClient(transport, identity, Deadline.after(allowed));
  }
}
