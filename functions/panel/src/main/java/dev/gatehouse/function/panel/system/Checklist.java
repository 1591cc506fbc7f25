package dev.gatehouse.function.panel.system;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The production checklist, judged against this deployment.
 *
 * @param cut whether there are more tokens than the {@link #TOKENS} that were read
 */
record Checklist(List<Check> checks, boolean cut) {
  static final int TOKENS = 500;

  /** {@code link} is the page on which to look into it. */
  record Check(String title, boolean met, String finding, @Nullable String link) {}

  long met() {
    return checks.stream().filter(Check::met).count();
  }
}
