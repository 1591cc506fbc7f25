package dev.gatehouse.upstream;

/** A way to reach an upstream. It sends a message at most once, or throws {@link UpstreamFault}. */
public interface Transport {
  /** Gives the listener each message that comes before the response, as it arrives. */
  UpstreamResponse post(UpstreamRequest request, MessageListener listener);

  /** Asks the upstream to end the session, and gives the HTTP status of its answer. */
  int end(UpstreamSession session, CallerIdentity identity, Deadline deadline);
}
