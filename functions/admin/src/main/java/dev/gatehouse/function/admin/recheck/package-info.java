/** Checks that users still stand at the company's provider. */
@NullMarked
package dev.gatehouse.function.admin.recheck;

import org.jspecify.annotations.NullMarked;
