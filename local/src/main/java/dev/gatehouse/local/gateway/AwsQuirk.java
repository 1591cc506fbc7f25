package dev.gatehouse.local.gateway;

import java.util.Locale;

/** Ways in which AWS may differ from what Gatehouse assumes. The local gateway can act each out. */
public enum AwsQuirk {
  /** A gateway response takes no header from the authorizer's context. */
  NO_CONTEXT_HEADERS,

  /** CloudFront's viewer-response function changes nothing in a reply. */
  NO_STATUS_REWRITE;

  /** As the command line spells it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
