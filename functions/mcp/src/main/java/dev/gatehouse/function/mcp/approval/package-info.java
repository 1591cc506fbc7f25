/** Calls that wait for a person to agree. */
@NullMarked
package dev.gatehouse.function.mcp.approval;

import org.jspecify.annotations.NullMarked;
