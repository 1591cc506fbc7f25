package dev.gatehouse.local.deploy;

import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import dev.gatehouse.input.Names;
import dev.gatehouse.input.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;

/** The options that the SAM CLI's configuration file gives {@code sam deploy}. */
record SamConfig(Map<Object, Object> options) {
  static final SamConfig NONE = new SamConfig(Map.of());

  private static final int MAX_BYTES = 64 * 1024;

  /** The file that the SAM CLI would use in the current folder. */
  static Optional<Path> find() {
    return Stream.of("toml", "yaml", "yml")
        .map(extension -> Path.of("samconfig." + extension))
        .filter(Files::exists)
        .findFirst();
  }

  /** The command's own options replace the global ones, each as a whole. */
  static SamConfig read(Path file, String environment) {
    Map<?, ?> commands = table(parse(file), environment);
    if (commands.isEmpty()) {
      throw new Refusal(
          "%s has no environment %s. Name another with --config-env."
              .formatted(file, Findings.quoted(environment)));
    }
    Map<Object, Object> options = new HashMap<>(table(commands.get("global"), "parameters"));
    options.putAll(table(commands.get("deploy"), "parameters"));
    return new SamConfig(options);
  }

  @Nullable Object parameterOverrides() {
    return options.get("parameter_overrides");
  }

  Optional<String> text(String option) {
    return options.get(option) instanceof String text ? Optional.of(text) : Optional.empty();
  }

  /** A TOML or YAML file as maps, lists and plain values. */
  static @Nullable Object parse(Path file) {
    boolean toml = file.toString().endsWith(".toml");
    if (!toml && !file.toString().matches("(?s).*\\.ya?ml")) {
      throw new Refusal(file + " must end in .toml, .yaml or .yml.");
    }
    String text = text(file);
    try {
      return toml
          ? new TomlMapper().readValue(text, Map.class)
          : new Load(LoadSettings.builder().setLabel(file.toString()).build()).loadFromString(text);
    } catch (IOException | YamlEngineException e) {
      throw new Refusal(
          "%s is not valid %s: %s"
              .formatted(
                  file,
                  toml ? "TOML" : "YAML",
                  Names.printable(String.valueOf(e.getMessage()).replaceAll("\\s+", " "))));
    } catch (StackOverflowError e) {
      throw new Refusal(file + " is nested too deeply.");
    }
  }

  private static String text(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new Refusal(file + " is larger than the limit of 64 KiB.");
      }
      return new String(bytes, StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new Refusal(file + (Files.exists(file) ? " cannot be read." : " does not exist."));
    }
  }

  private static Map<?, ?> table(@Nullable Object parent, String name) {
    return parent instanceof Map<?, ?> tables && tables.get(name) instanceof Map<?, ?> table
        ? table
        : Map.of();
  }
}
