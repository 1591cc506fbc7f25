package dev.gatehouse.function.mcp.builtin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.audit.Activity;
import dev.gatehouse.audit.ActivityFilter;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.AuditEntry;
import dev.gatehouse.audit.Status;
import dev.gatehouse.auth.Caller;
import dev.gatehouse.function.mcp.call.Sender;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.Records;
import dev.gatehouse.store.Page;
import dev.gatehouse.token.Token;
import dev.gatehouse.token.Tokens;
import jakarta.inject.Singleton;
import org.jspecify.annotations.Nullable;

/** Gatehouse's own tools. Each reaches only the caller's records, and none makes a token. */
@Singleton
final class BuiltInTools {
  private static final int DEFAULT_LIMIT = 25;
  private static final int MAX_LIMIT = 100;

  private final Tokens tokens;
  private final Activity activity;

  BuiltInTools(Tokens tokens, Activity activity) {
    this.tokens = tokens;
    this.activity = activity;
  }

  ObjectNode whoami(Sender sender) {
    Caller caller = sender.caller();
    Actor actor = sender.actor();
    return Json.object()
        .put("user_id", actor.userId())
        .put("email", actor.email())
        .put("credential", caller.credential())
        .put("token_id", caller.tokenId())
        .put("token_name", caller.tokenName())
        .put("client", caller.clientName())
        .put("source", actor.source())
        .set("scopes", Json.array(caller.scopes().names()));
  }

  ObjectNode listTokens(Sender sender, JsonNode arguments) {
    Page<Token> page =
        tokens.list(
            user(sender), sender.caller().userId(), limit(arguments), text(arguments, "cursor"));
    return listing("tokens", page.map(Token::summary));
  }

  ObjectNode listActivity(Sender sender, JsonNode arguments) {
    String status = text(arguments, "status");
    ActivityFilter filter =
        new ActivityFilter(
            null,
            null,
            text(arguments, "tool"),
            status == null ? null : Status.parse(status),
            null,
            null,
            null);
    Page<AuditEntry> page =
        activity.list(user(sender), filter, limit(arguments), text(arguments, "cursor"));
    return listing("activity", page.map(AuditEntry::summary));
  }

  ObjectNode revokeToken(Sender sender, JsonNode arguments) {
    String id = text(arguments, "id");
    if (id == null) {
      throw new Refusal("\"id\" is needed: the token's id, as list-tokens gives it.");
    }
    return Json.object().set("revoked", Records.tree(tokens.revoke(user(sender), id).summary()));
  }

  /** The operator is an admin, and would reach everyone's records. */
  private static Actor user(Sender sender) {
    Actor actor = sender.actor();
    if (actor.isOperator()) {
      throw new Refusal(
          "This tool works on a user's own records, so give --token. For everyone's, use"
              + " gatehouse tokens and gatehouse activity.");
    }
    return actor;
  }

  private static int limit(JsonNode arguments) {
    if (!arguments.hasNonNull("limit")) {
      return DEFAULT_LIMIT;
    }
    double limit = arguments.path("limit").asDouble();
    if (limit < 1 || limit > MAX_LIMIT || limit != Math.rint(limit)) {
      throw new Refusal("\"limit\" must be a whole number from 1 to " + MAX_LIMIT + ".");
    }
    return (int) limit;
  }

  /** Models often send an empty string for an argument that they mean to leave out. */
  private static @Nullable String text(JsonNode arguments, String name) {
    if (arguments.hasNonNull(name) && !arguments.path(name).isTextual()) {
      throw new Refusal("\"" + name + "\" must be a string.");
    }
    String text = Json.string(arguments, name);
    return text == null || text.isBlank() ? null : text.strip();
  }

  private static ObjectNode listing(String name, Page<? extends Record> page) {
    ObjectNode listing = Json.object();
    listing.putArray(name).addAll(page.map(Records::tree).items());
    return listing.put("next_cursor", page.next());
  }
}
