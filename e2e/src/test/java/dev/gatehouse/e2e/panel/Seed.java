package dev.gatehouse.e2e.panel;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.audit.AuditTrail;
import dev.gatehouse.audit.Event;
import dev.gatehouse.audit.Status;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.Clients;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.secret.TokenText;
import dev.gatehouse.settings.Host;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.testing.Instance;
import dev.gatehouse.token.Grant;
import dev.gatehouse.token.Token;
import dev.gatehouse.token.TokenStore;
import dev.gatehouse.token.Tokens;
import dev.gatehouse.token.Usage;
import dev.gatehouse.user.Email;
import dev.gatehouse.user.User;
import dev.gatehouse.user.Users;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Puts records into a gateway's table through the real rules, for the panel to show. */
final class Seed {
  final Instance beans;
  private final Gateway gateway;

  Seed(Gateway gateway) {
    this.gateway = gateway;
    Map<String, String> variables = new HashMap<>(gateway.account().variablesFor("PanelFunction"));
    variables.put("GATEHOUSE_TABLE", Stack.TABLE);
    beans = new Instance(new Host(variables, gateway.clock(), System.err::println));
  }

  User user() {
    return user(Ids.random() + "@example.com", false);
  }

  User user(String email, boolean admin) {
    return beans
        .get(Users.class)
        .add(Fixture.OPERATOR, Email.of(email), new Secret(Gateway.PASSWORD), admin, true);
  }

  Browser browser(User user) {
    return Browser.signedIn(gateway, user.email().address());
  }

  Tokens.Issued token(User owner, String name, String scopes, String expires) {
    return beans
        .get(Tokens.class)
        .create(Fixture.OPERATOR, owner, name, Scopes.parse(scopes), expires);
  }

  /** What consent and a code exchange leave behind, for a new client of this name. */
  Tokens.Issued grant(User owner, String clientName, String scopes) {
    Client client =
        beans
            .get(Clients.class)
            .add(Fixture.OPERATOR, clientName, List.of("https://app.example/cb"), true)
            .client();
    String id = Ids.random();
    Secret text = TokenText.mint(TokenText.ACCESS, owner.id(), id, client.ref()).whole();
    Instant now = gateway.clock().instant();
    Instant end = now.plus(Duration.ofDays(30));
    Grant grant =
        new Grant(client.ref(), client.id(), clientName, gateway.url("/mcp"), owner.epoch(), end);
    Token token =
        new Token(
            id,
            owner.id(),
            owner.email().address(),
            clientName,
            Scopes.parse(scopes),
            text.hash(),
            now,
            end,
            grant,
            Usage.NONE);
    beans.get(TokenStore.class).add(token);
    return new Tokens.Issued(token, text, null);
  }

  void calls(User user, int count, String tool, Status status) {
    Actor actor = Fixture.as(user);
    for (int i = 0; i < count; i++) {
      beans.get(AuditTrail.class).record(Event.of(Event.TOOL_CALL, status, actor).tool(tool, null));
    }
  }

  Token stored(String id) {
    return beans.get(Tokens.class).get(Fixture.OPERATOR, id);
  }

  Response call(Secret token, String tool) {
    return call(token, tool, Json.object());
  }

  Response call(Secret token, String tool, ObjectNode arguments) {
    ObjectNode message =
        Json.object().put("jsonrpc", "2.0").put("id", 1).put("method", "tools/call");
    message.putObject("params").put("name", tool).set("arguments", arguments);
    return gateway.post("/mcp").bearer(token.reveal()).json(message).send();
  }
}
