package dev.gatehouse.function.admin;

import dev.gatehouse.input.Refusal;
import org.jspecify.annotations.Nullable;

/** The size of a page that an event asks for. */
final class Paging {
  static final String RULE = "a number from 1 to 500";

  private static final int DEFAULT_LIMIT = 100;
  private static final int MAX_LIMIT = 500;

  /** The event of a list that has no filter. */
  record Request(@Nullable Integer limit, @Nullable String cursor) {}

  private Paging() {}

  static int limit(@Nullable Integer asked) {
    if (asked != null && (asked < 1 || asked > MAX_LIMIT)) {
      throw new Refusal("The field limit must be " + RULE + ".");
    }
    return asked == null ? DEFAULT_LIMIT : asked;
  }
}
