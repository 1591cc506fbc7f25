package dev.gatehouse.function.admin;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/** What every admin function answers. */
@JsonInclude(JsonInclude.Include.NON_NULL)
record AdminReply(boolean ok, @Nullable Record result, @Nullable String error) {
  static AdminReply of(Record result) {
    return new AdminReply(true, result, null);
  }

  static AdminReply error(String message) {
    return new AdminReply(false, null, message);
  }
}
