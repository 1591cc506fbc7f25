package dev.gatehouse.local;

import dev.gatehouse.input.Refusal;
import java.nio.file.Path;

/** The checkout or unpacked release that this program runs from. */
public final class Installation {
  private Installation() {}

  public static Path file(String relativePath) {
    String root = System.getProperty("gatehouse.root");
    if (root == null) {
      throw new Refusal("Run this through ./gatehouse, or set the property gatehouse.root.");
    }
    return Path.of(root, relativePath);
  }
}
