package dev.gatehouse.local.deploy;

import dev.gatehouse.input.Names;
import java.util.LinkedHashSet;
import java.util.Set;

/** What a check found, as sentences that are safe to print. Only a problem fails it. */
final class Findings {
  private static final int LONGEST_QUOTE = 100;

  final Set<String> problems = new LinkedHashSet<>();
  final Set<String> warnings = new LinkedHashSet<>();

  void problem(String sentence) {
    problems.add(Names.printable(sentence));
  }

  void warning(String sentence) {
    warnings.add(Names.printable(sentence));
  }

  /** Someone's text in quotation marks, cut if it is long, and without any password in a URL. */
  static String quoted(String text) {
    String safe = Names.printable(text).replaceAll("://[^/@ ]{1,4096}@", "://...@");
    return '"'
        + (safe.length() > LONGEST_QUOTE ? safe.substring(0, LONGEST_QUOTE) + "..." : safe)
        + '"';
  }
}
