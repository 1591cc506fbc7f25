/** Reviewing the changes of pinned tools. */
@NullMarked
package dev.gatehouse.function.panel.tools;

import org.jspecify.annotations.NullMarked;
