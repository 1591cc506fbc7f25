package dev.gatehouse.local.gateway;

import dev.gatehouse.input.Uris;
import dev.gatehouse.local.account.Account;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import dev.gatehouse.local.http.LoopbackServer;
import dev.gatehouse.local.runtime.Lambda;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.settings.Host;
import dev.gatehouse.settings.Settings;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The local gateway: what AWS's edge refuses, then the front door or, given a stage, the API. */
public final class Edge implements LoopbackServer.Handler {
  private final boolean allowsPlainHttp;
  private final RestApi api;
  private final Optional<FrontDoor> frontDoor;

  public Edge(
      Stack stack,
      Account account,
      Lambda functions,
      Host host,
      Optional<String> stage,
      Set<AwsQuirk> quirks) {
    allowsPlainHttp = new Settings(host.variables()).allowsPlainHttp();
    api = new RestApi(stack, stage, account, functions, host.clock(), quirks);
    String secret = account.secrets().current("OriginSecret").orElseThrow();
    boolean rewrites =
        !quirks.contains(AwsQuirk.NO_STATUS_REWRITE) && FrontDoor.hasResponseFunction(stack);
    frontDoor =
        stage.isPresent() ? Optional.empty() : Optional.of(new FrontDoor(api, secret, rewrites));
  }

  /** What comes before every route in a URL. */
  public String prefix() {
    return frontDoor.isPresent() ? "" : "/" + api.stage();
  }

  @Override
  public Answer handle(Call call) {
    // A page that has pointed its own name at 127.0.0.1 still sends that name (DNS rebinding).
    List<String> hosts = call.headers().all("Host");
    if (hosts.size() != 1 || !hosts.get(0).matches("(?i)(127\\.0\\.0\\.1|localhost)(:\\d{1,5})?")) {
      return Answer.message(403, "The local gateway answers only to 127.0.0.1 and localhost.");
    }
    if (call.scheme().equals("http") && !allowsPlainHttp) {
      return Answer.message(403, "HTTPS is required.");
    }
    if (!isWellFormed(call.target())) {
      return Answer.message(400, "The URL has a character that must be percent-encoded.");
    }
    return frontDoor.map(door -> door.handle(call)).orElseGet(() -> api.handle(call));
  }

  private static boolean isWellFormed(String target) {
    URI url = Uris.parse("http://host" + target);
    return target.startsWith("/") && url != null && url.getRawFragment() == null;
  }
}
