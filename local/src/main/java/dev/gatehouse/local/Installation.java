package dev.gatehouse.local;

import dev.gatehouse.input.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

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

  /**
   * A warning, if the default policy is in use while the caller's folder has another, which they
   * may take for it.
   */
  public static Optional<String> ignoredPolicy(Path inUse) {
    Path here = Path.of("policy.yaml");
    try {
      return inUse.equals(file("policy.yaml"))
              && Files.exists(here)
              && !Files.isSameFile(here, inUse)
          ? Optional.of(
              "The policy is "
                  + inUse
                  + ", and not the policy.yaml in this folder. For that one, give --policy policy.yaml.")
          : Optional.empty();
    } catch (IOException reportedWhenItIsLoaded) {
      return Optional.empty();
    }
  }
}
