package dev.gatehouse.function.mcp.call;

import java.util.List;

/** The steps of every call, in order. */
public record CallSteps(List<CallStep> inOrder) {}
