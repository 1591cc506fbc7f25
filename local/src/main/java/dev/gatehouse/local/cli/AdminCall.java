package dev.gatehouse.local.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.input.Names;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.json.Json;
import java.util.function.Function;
import picocli.CommandLine.Model.CommandSpec;

/** Calls one admin function, and prints its result as JSON or for people. */
final class AdminCall {
  private static final int PAGE = 500;

  private final Target target;
  private final String function;

  AdminCall(Target target, String function) {
    this.target = target;
    this.function = function;
  }

  static ObjectNode action(String name) {
    return Json.object().put("action", name);
  }

  /** The result in an admin function's reply, or its error as a {@link Refusal}. */
  static JsonNode ask(Invoker gatehouse, String function, JsonNode event) {
    JsonNode reply = gatehouse.invoke(function, event);
    if (!reply.path("ok").asBoolean()) {
      throw new Refusal(Names.printable(reply.path("error").asText()));
    }
    return reply.required("result");
  }

  void change(JsonNode event, Function<JsonNode, String> describe) {
    try (Invoker gatehouse = target.open()) {
      JsonNode result = ask(gatehouse, function, event);
      print(target.json() ? json(result) : describe.apply(result));
    }
  }

  /** Follows the pages up to a limit, and says so if it stops short of the end. */
  void list(ObjectNode event, int limit, TextTable table) {
    list(event, limit, table::render);
  }

  void list(ObjectNode event, int limit, Function<JsonNode, String> describe) {
    ArrayNode items = Json.array();
    String cursor = null;
    try (Invoker gatehouse = target.open()) {
      do {
        event.put("limit", Math.min(PAGE, limit - items.size())).put("cursor", cursor);
        JsonNode page = ask(gatehouse, function, event);
        page.required("items").forEach(items::add);
        cursor = Json.string(page, "next");
      } while (cursor != null && items.size() < limit);
    }
    print(target.json() ? json(items) : describe.apply(items));
    if (cursor != null) {
      command().commandLine().getErr().println("Stopped at " + limit + "; raise --limit for more.");
    }
  }

  private void print(String text) {
    command().commandLine().getOut().println(text);
  }

  private CommandSpec command() {
    return target.command;
  }

  /** All ASCII, so that nothing in it can steer a terminal. */
  private static String json(JsonNode value) {
    StringBuilder ascii = new StringBuilder();
    Json.text(value)
        .chars()
        .forEach(c -> ascii.append(c > '~' ? "\\u%04x".formatted(c) : Character.toString(c)));
    return ascii.toString();
  }
}
