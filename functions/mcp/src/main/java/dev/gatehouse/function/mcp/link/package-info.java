/** Acting at an upstream with each user's own account there. */
@NullMarked
package dev.gatehouse.function.mcp.link;

import org.jspecify.annotations.NullMarked;
