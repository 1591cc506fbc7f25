/** A second factor for password accounts. */
@NullMarked
package dev.gatehouse.function.panel.totp;

import org.jspecify.annotations.NullMarked;
