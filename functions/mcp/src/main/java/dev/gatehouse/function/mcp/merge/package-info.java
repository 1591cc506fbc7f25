/** Several upstreams as one server: routing a call to one, and asking all of them side by side. */
@NullMarked
package dev.gatehouse.function.mcp.merge;

import org.jspecify.annotations.NullMarked;
