package dev.gatehouse.local.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.input.Refusal;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code gatehouse users}. */
@Command(
    name = "users",
    description = "Add, list, change and remove users.",
    footer = "%nExample:%n  gatehouse users add ada@example.com --admin")
final class UsersCommand {
  private static final String STDIN =
      "Read the password from standard input. Otherwise one is made and shown once.";

  @Command(
      name = "add",
      description = "Add a user.",
      footer = "%nExample:%n  gatehouse users add ada@example.com --password-stdin < password.txt")
  void add(
      @Mixin Target target,
      @Parameters(paramLabel = "EMAIL") String email,
      @Option(names = "--password-stdin", description = STDIN) boolean stdin,
      @Option(names = "--admin", description = "May manage everyone in the panel.") boolean admin,
      @Option(
              names = "--no-cp-access",
              description = "No panel, consent or Basic: only tokens made for them.")
          boolean noAccess)
      throws IOException {
    change(
        target,
        on("add", email)
            .put("admin", admin)
            .put("cp_access", !noAccess)
            .put("password", stdin ? readPassword() : null),
        "Added");
  }

  @Command(
      name = "list",
      description = "List users.",
      footer = "%nExample:%n  gatehouse users list --json")
  void list(@Mixin Target target) {
    TextTable table =
        new TextTable("No users. Add one with: gatehouse users add EMAIL --admin")
            .column("EMAIL", "email")
            .column("ADMIN", "admin")
            .column("PANEL", "cp_access")
            .column("DISABLED", "disabled")
            .column("CREATED", "created_at");
    users(target).list(AdminCall.action("list"), Integer.MAX_VALUE, table);
  }

  @Command(
      name = "set-password",
      description = "Set a user's password, and end their sign-ins.",
      footer = "%nExample:%n  gatehouse users set-password ada@example.com")
  void setPassword(
      @Mixin Target target,
      @Parameters(paramLabel = "EMAIL") String email,
      @Option(names = "--password-stdin", description = STDIN) boolean stdin)
      throws IOException {
    change(
        target,
        on("set-password", email).put("password", stdin ? readPassword() : null),
        "Set the password of");
  }

  @Command(
      name = "set-access",
      description = "Give or take the admin role or panel access.",
      footer = "%nExample:%n  gatehouse users set-access ada@example.com --no-admin")
  void setAccess(
      @Mixin Target target,
      @Parameters(paramLabel = "EMAIL") String email,
      @Option(names = "--admin", negatable = true, description = "The admin role.")
          @Nullable Boolean admin,
      @Option(
              names = "--cp-access",
              negatable = true,
              description = "The panel, consent and Basic.")
          @Nullable Boolean access) {
    change(
        target,
        on("set-access", email).put("admin", admin).put("cp_access", access),
        "Set the access of");
  }

  @Command(
      name = "disable",
      description = "Pause a user's tokens, and end their OAuth grants and sign-ins.",
      footer = "%nExample:%n  gatehouse users disable ada@example.com")
  void disable(@Mixin Target target, @Parameters(paramLabel = "EMAIL") String email) {
    change(target, on("disable", email), "Disabled");
  }

  @Command(
      name = "enable",
      description = "Let a disabled user back in.",
      footer = "%nExample:%n  gatehouse users enable ada@example.com")
  void enable(@Mixin Target target, @Parameters(paramLabel = "EMAIL") String email) {
    change(target, on("enable", email), "Enabled");
  }

  @Command(
      name = "remove",
      description = "Remove a user and all their credentials.",
      footer = "%nExample:%n  gatehouse users remove ada@example.com")
  void remove(@Mixin Target target, @Parameters(paramLabel = "EMAIL") String email) {
    change(target, on("remove", email), "Removed");
  }

  private static void change(Target target, JsonNode event, String done) {
    users(target)
        .change(
            event,
            user -> {
              String sentence = done + " " + user.path("email").asText() + ".";
              return user.has("password")
                  ? "%s%nPassword, shown only now: %s"
                      .formatted(sentence, user.get("password").asText())
                  : sentence;
            });
  }

  private static AdminCall users(Target target) {
    return new AdminCall(target, "UsersFunction");
  }

  private static ObjectNode on(String action, String email) {
    return AdminCall.action(action).put("email", email);
  }

  /** One line, without the byte order mark or line ending that an editor or a shell adds. */
  private static String readPassword() throws IOException {
    String line;
    try {
      line =
          new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8.newDecoder()))
              .readLine();
    } catch (CharacterCodingException e) {
      throw new Refusal("The password on standard input is not UTF-8.");
    }
    if (line == null) {
      throw new Refusal("There is no password on standard input.");
    }
    return line.startsWith("\ufeff") ? line.substring(1) : line;
  }
}
