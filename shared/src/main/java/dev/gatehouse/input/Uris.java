package dev.gatehouse.input;

import java.net.URI;
import java.net.URISyntaxException;
import org.jspecify.annotations.Nullable;

/** Reads URIs that come from outside. */
public final class Uris {
  private Uris() {}

  /** Null for text that is no URI. */
  public static @Nullable URI parse(String text) {
    try {
      return new URI(text);
    } catch (URISyntaxException | NumberFormatException malformed) {
      // Java 17 throws the second for an overlong number in an IPv6 literal.
      return null;
    }
  }
}
