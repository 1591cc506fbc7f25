package dev.gatehouse.local.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.input.Names;
import dev.gatehouse.json.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Rows of JSON as aligned columns. Cells stay text: control characters are replaced. */
final class TextTable {
  private final String whenEmpty;
  private final Map<String, Function<JsonNode, String>> columns = new LinkedHashMap<>();

  TextTable(String whenEmpty) {
    this.whenEmpty = whenEmpty;
  }

  TextTable column(String heading, String field) {
    return column(heading, row -> cell(row.path(field), "-"));
  }

  TextTable column(String heading, Function<JsonNode, String> cell) {
    columns.put(heading, cell);
    return this;
  }

  /** A value on one line, with commas between the parts of an array. */
  static String cell(JsonNode value, String whenAbsent) {
    if (value.isBoolean()) {
      return value.booleanValue() ? "yes" : "no";
    }
    return Names.printable(
        value.isArray() ? String.join(",", Json.strings(value)) : value.asText(whenAbsent));
  }

  String render(JsonNode rows) {
    if (rows.isEmpty()) {
      return whenEmpty;
    }
    List<List<String>> lines = new ArrayList<>(List.of(List.copyOf(columns.keySet())));
    for (JsonNode row : rows) {
      lines.add(columns.values().stream().map(cell -> Names.printable(cell.apply(row))).toList());
    }
    StringJoiner format = new StringJoiner("  ");
    for (int column = 0; column < columns.size(); column++) {
      int width = 1;
      for (List<String> line : lines) {
        width = Math.max(width, line.get(column).length());
      }
      format.add("%-" + width + "s");
    }
    return lines.stream()
        .map(line -> format.toString().formatted(line.toArray()).stripTrailing())
        .collect(Collectors.joining(System.lineSeparator()));
  }
}
