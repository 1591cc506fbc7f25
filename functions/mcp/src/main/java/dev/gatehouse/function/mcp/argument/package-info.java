/** Argument rules: the policy's CEL expressions over a call's arguments, user and client. */
@NullMarked
package dev.gatehouse.function.mcp.argument;

import org.jspecify.annotations.NullMarked;
