package dev.gatehouse.local.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.MalformedJson;
import dev.gatehouse.upstream.Protocol;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Calls one tool by direct invocation. */
@Command(
    name = "call",
    description = "Call a tool and print its result.",
    footer = "%nExample:%n  gatehouse call echo '{\"message\": \"hello\"}'")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class CallTool implements Callable<Integer> {
  @Spec CommandSpec command;
  @Mixin Target target;
  @Mixin McpOptions options;

  @Parameters(index = "0", paramLabel = "TOOL", description = "The tool's name.")
  String tool;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "JSON",
      description = "Its arguments as a JSON object, or - to read them from standard input.")
  String arguments = "{}";

  @Override
  public Integer call() throws IOException {
    ObjectNode params = Json.object().put("name", tool).set("arguments", readArguments());
    ObjectNode envelope = options.envelope().put("revision", Protocol.LATEST_OLD);
    envelope.set("message", Protocol.request("tools/call", params));
    List<String> messages;
    try (Invoker gatehouse = target.open()) {
      messages = McpOptions.deliver(gatehouse, envelope).messages();
    }
    JsonNode response = Json.parse(messages.get(messages.size() - 1));
    if (response.has("error")) {
      throw new Refusal(printable(response.path("error").path("message").asText()));
    }
    JsonNode result = response.path("result");
    boolean failed = result.path("isError").asBoolean();
    if (target.json()) {
      command.commandLine().getOut().println(Json.text(result));
    } else {
      print(result, failed ? command.commandLine().getErr() : command.commandLine().getOut());
    }
    return failed ? 1 : 0;
  }

  private JsonNode readArguments() throws IOException {
    String problem = "it is another kind of value";
    try {
      JsonNode parsed =
          arguments.equals("-") ? Json.parse(System.in.readAllBytes()) : Json.parse(arguments);
      if (parsed.isObject()) {
        return parsed;
      }
    } catch (MalformedJson e) {
      problem = e.getMessage();
    }
    throw new ParameterException(
        command.commandLine(), "The arguments must be a JSON object, but " + problem + ".");
  }

  private static void print(JsonNode result, PrintWriter out) {
    if (result.path("content").isEmpty() && result.has("structuredContent")) {
      out.println(printable(Json.text(result.path("structuredContent"))));
    }
    for (JsonNode part : result.path("content")) {
      String text =
          part.has("text") ? Json.string(part, "text") : part.at("/resource/text").textValue();
      String other = "[" + part.path("type").asText() + " content: use --json to get it]";
      out.println(printable(text == null ? other : text));
    }
  }

  /** A tool's text keeps its lines and tabs, but cannot drive the terminal. */
  private static String printable(String text) {
    return text.replace("\r\n", "\n").replaceAll("[\\p{Cc}&&[^\\n\\t]]", "\uFFFD");
  }
}
