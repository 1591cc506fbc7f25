package dev.gatehouse.function.panel.consent;

import dev.gatehouse.oauth.client.Client;
import dev.gatehouse.oauth.client.RedirectUri;
import dev.gatehouse.policy.Domain;
import dev.gatehouse.policy.Scopes;
import dev.gatehouse.policy.UpstreamEntry;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the consent screen shows.
 *
 * @param query the authorization request, which the form sends back beside its signature
 */
record ConsentView(
    Client client,
    RedirectUri redirect,
    Scopes ticked,
    Scopes ceiling,
    @Nullable String upstream,
    List<Domain> domains,
    List<UpstreamEntry> unlinked,
    String query,
    String signature) {

  /** The host that publishes the client's metadata document. */
  String publisher() {
    return URI.create(client.id()).getRawAuthority();
  }

  boolean isTicked(String scope) {
    return ticked.names().contains(scope)
        || (ticked.allows(scope) && !ceiling.allows(Scopes.WILDCARD));
  }
}
