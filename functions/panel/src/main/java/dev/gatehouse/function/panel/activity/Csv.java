package dev.gatehouse.function.panel.activity;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.audit.AuditEntry;
import dev.gatehouse.input.Names;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.Records;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Audit entries as RFC 4180 rows, in which a spreadsheet finds no formula. */
final class Csv {
  private static final List<String> COLUMNS =
      List.of(
          "time",
          "event",
          "status",
          "user",
          "actor",
          "token_id",
          "token_name",
          "client",
          "source",
          "ip",
          "tool",
          "action",
          "duration_ms",
          "correlation_id",
          "detail",
          "arguments",
          "skipped",
          "id",
          "upstream");

  /**
   * Where a formula could begin: at the start of a cell, or after a semicolon, which is where a
   * spreadsheet in much of Europe starts one. Full-width signs count in East Asian versions.
   */
  private static final Pattern FORMULA =
      Pattern.compile("(^|;)(?=[\\p{Z}\\p{Cf}\"]*+[-+=@\\uff0d\\uff0b\\uff1d\\uff20])");

  private Csv() {}

  /** With a byte order mark, without which Excel does not read UTF-8. */
  static String header() {
    return "\ufeff" + String.join(",", COLUMNS) + "\r\n";
  }

  static String row(AuditEntry entry) {
    JsonNode json = Records.tree(entry.summary());
    return row(
        column ->
            json.path(column).isContainerNode()
                ? Json.text(json.path(column))
                : json.path(column).asText(""));
  }

  /** A last row that says the export is incomplete, in a shape that parsers take. */
  static String cutShort(String rest) {
    return row(
        column ->
            switch (column) {
              case "event" -> "export.cut";
              case "detail" -> "Older entries may remain. The next part is at " + rest;
              default -> "";
            });
  }

  private static String row(Function<String, String> valueOf) {
    return COLUMNS.stream()
        .map(valueOf)
        .map(Csv::cell)
        .collect(Collectors.joining(",", "", "\r\n"));
  }

  private static String cell(String text) {
    String inert = FORMULA.matcher(Names.printable(text)).replaceAll("$1'");
    return '"' + inert.replace("\"", "\"\"") + '"';
  }
}
