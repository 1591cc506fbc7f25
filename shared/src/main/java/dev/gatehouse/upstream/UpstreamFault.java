package dev.gatehouse.upstream;

/** The upstream gave no usable answer. The message is safe to show: it quotes nothing. */
public final class UpstreamFault extends RuntimeException {
  private final String reason;

  /** {@code what} finishes the sentence "The upstream MCP server …". */
  public UpstreamFault(String reason, String what) {
    super("The upstream MCP server " + what + ".");
    this.reason = reason;
  }

  private UpstreamFault(UpstreamFault fault, String advice) {
    super(fault.getMessage() + " " + advice);
    this.reason = fault.reason;
  }

  public UpstreamFault withAdvice(String sentence) {
    return new UpstreamFault(this, sentence);
  }

  public boolean isTimeout() {
    return reason.equals("timeout");
  }

  public static UpstreamFault tooLarge() {
    return new UpstreamFault(
        "too_large", "sent a reply that is too large: the limit is 5 MiB, and 6 MB once escaped");
  }

  public static UpstreamFault lost() {
    return new UpstreamFault("lost", "closed the connection before it answered");
  }

  public static UpstreamFault unauthorized(String evidence) {
    return new UpstreamFault(
        "unauthorized",
        "refused Gatehouse's own credential (%s). Yours is fine: tell the administrator"
            .formatted(evidence));
  }

  /**
   * One word for programs: timeout, unreachable, unauthorized, throttled, too_large, lost or
   * bad_reply.
   */
  public String reason() {
    return reason;
  }
}
