/** Approving and denying single calls. */
@NullMarked
package dev.gatehouse.function.panel.approvals;

import org.jspecify.annotations.NullMarked;
