package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Map;

/** One message on its way upstream. {@code parameters} are its {@code Mcp-Param-*} headers. */
public record UpstreamRequest(
    ObjectNode message,
    Map<String, String> parameters,
    UpstreamSession session,
    CallerIdentity identity,
    Deadline deadline) {}
