package dev.gatehouse.local.deploy;

import dev.gatehouse.input.Refusal;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads {@code parameter_overrides} in each form that the SAM CLI takes. Text that the SAM CLI
 * would pass over in silence is a problem here.
 */
final class ParameterOverrides {
  private static final int MAX_DEPTH = 10;
  private static final int MAX_ENTRIES = 1000;
  private static final int MAX_TEXT = 64 * 1024;
  private static final String FILE = "file://";
  private static final Pattern PAIR =
      Pattern.compile(
          "\\s*+(?:ParameterKey=(?<key>[^,\\s]++),ParameterValue=|(?<name>[^\\s=]++)=)"
              + "(?<value>\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)*+'|(?:[^ \"\\\\]|\\\\.)*+)"
              + "(?=\\s* |$)");

  private final Map<String, String> values = new LinkedHashMap<>();
  private final Findings findings;
  private int entries;

  private ParameterOverrides(Findings findings) {
    this.findings = findings;
  }

  static Map<String, String> read(@Nullable Object overrides, Findings findings) {
    ParameterOverrides reader = new ParameterOverrides(findings);
    reader.add(overrides, Path.of(""), 0);
    return reader.values;
  }

  /** A file that another includes is found beside it, so {@code folder} follows each. */
  private void add(@Nullable Object given, Path folder, int depth) {
    if (depth > MAX_DEPTH) {
      throw new Refusal("The parameter overrides are nested more than " + MAX_DEPTH + " deep.");
    }
    count();
    if (given instanceof List<?> list) {
      list.forEach(element -> add(element, folder, depth + 1));
    } else if (given instanceof Map<?, ?> map) {
      map.forEach((name, value) -> addMember(name, value, folder, depth));
    } else if (given instanceof String text && text.startsWith(FILE)) {
      Path file = folder.resolve(text.substring(FILE.length()).replace('\0', '?'));
      add(SamConfig.parse(file), file.resolveSibling(""), depth + 1);
    } else if (given != null) {
      addPairs(given.toString().strip());
    }
  }

  private void addMember(@Nullable Object name, @Nullable Object value, Path folder, int depth) {
    if ("$include".equals(name)) {
      add(value, folder, depth + 1);
    } else if (value instanceof List<?> list) {
      put(
          plain(name),
          list.stream()
              .map(element -> plain(element).strip())
              .filter(element -> !element.isEmpty())
              .collect(Collectors.joining(",")));
    } else {
      put(plain(name), plain(value));
    }
  }

  private void addPairs(String text) {
    if (text.length() > MAX_TEXT) {
      throw new Refusal("A parameter override is longer than the limit of 64 KiB.");
    }
    boolean longForm = text.contains("ParameterKey=");
    Matcher pair = PAIR.matcher(text);
    for (int at = 0; at < text.length(); at = pair.end()) {
      String name =
          pair.region(at, text.length()).lookingAt() ? pair.group(longForm ? "key" : "name") : null;
      if (name == null) {
        findings.problem(
            "The SAM CLI would not read %s as a parameter. Write Name=value, with a space before each name and with quotation marks around a value that has spaces."
                .formatted(Findings.quoted(text.substring(at).strip())));
        return;
      }
      if (pair.group("value").isEmpty()) {
        findings.problem(
            "The SAM CLI takes no bare empty value. Write %s=\"\", and in a shell '%1$s=\"\"'."
                .formatted(name));
      } else {
        put(name, pair.group("value"));
      }
    }
  }

  private void put(String name, String value) {
    count();
    values.put(unquoted(name), unquoted(value));
  }

  private void count() {
    if (++entries > MAX_ENTRIES) {
      throw new Refusal("The parameter overrides have more than " + MAX_ENTRIES + " entries.");
    }
  }

  /** The SAM CLI is written in Python, which spells a boolean with a capital. */
  private static String plain(@Nullable Object value) {
    if (value instanceof List || value instanceof Map) {
      throw new Refusal("A parameter's value must be text, a number or a list of those.");
    }
    return value instanceof Boolean flag ? (flag ? "True" : "False") : Objects.toString(value, "");
  }

  private static String unquoted(String text) {
    return text.replaceFirst("(?s)^([\"'])(.*)\\1\\z", "$2").replaceAll("\\\\([ \"'])", "$1");
  }
}
