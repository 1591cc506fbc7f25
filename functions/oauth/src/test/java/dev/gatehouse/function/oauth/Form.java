package dev.gatehouse.function.oauth;

import dev.gatehouse.auth.Credential;
import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.http.Params;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.Parameters;
import java.net.URI;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Parameters, built up step by step. */
public record Form(Map<String, List<String>> values) {
  public static final Form EMPTY = new Form(Map.of());

  /** The query of a redirect's location. */
  public static Form in(String location) {
    return new Form(Params.parseForm(URI.create(location).getRawQuery()).values());
  }

  /** Sets a parameter to these values; with none or null, leaves it out. */
  public Form with(String name, String... sent) {
    Map<String, List<String>> copy = new LinkedHashMap<>(values);
    List<String> kept = new ArrayList<>();
    for (String value : sent) {
      if (value != null) {
        kept.add(value);
      }
    }
    copy.put(name, kept);
    return new Form(copy);
  }

  public String get(String name) {
    return parameters().optional(name);
  }

  public Parameters parameters() {
    return new Parameters(values);
  }

  public ClientRequest request() {
    return request(World.ISSUER, new Credential.None());
  }

  public ClientRequest request(Issuer door, Credential credential) {
    return new ClientRequest(door, parameters(), credential, World.STRANGER);
  }
}
