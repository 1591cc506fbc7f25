/** Holds the tools that an upstream lists against their pins. */
@NullMarked
package dev.gatehouse.function.mcp.pin;

import org.jspecify.annotations.NullMarked;
