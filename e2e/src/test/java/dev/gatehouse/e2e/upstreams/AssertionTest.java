package dev.gatehouse.e2e.upstreams;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jwt.SignedJWT;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.mcp.Client;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.testing.TestUpstream;
import java.text.ParseException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AssertionTest {
  @AutoClose
  private final TestUpstream upstream = new TestUpstream(TestUpstream.Style.STATELESS_JSON);

  @AutoClose
  private final Gateway gateway =
      Gateway.setup()
          .upstream(upstream.url() + "?key=private")
          .policy("roles: { readers: { scopes: ['tools:read'] } }\ndefault_role: readers")
          .start();

  private final Client client = Client.of(gateway, "tools:read");

  @Test
  void itSaysWhoCallsIsForThatUpstreamAndOpensNothingHere() throws Exception {
    JWKSet keys = published(gateway);
    assertThat(keys.getKeys()).singleElement().matches(key -> !key.isPrivate());
    SignedJWT jwt = sent(client);
    assertThat(verifies(jwt, keys)).isTrue();
    JsonNode claims = Json.parse(jwt.getPayload().toString());
    assertThat(List.of("iss", "aud", "email", "scope", "credential"))
        .map(name -> claims.path(name).asText())
        .containsExactly(
            gateway.base(), upstream.url().toString(), client.email, "tools:read", "token");
    assertThat(Json.strings(claims.path("roles"))).containsExactly("readers");
    assertThat(claims.path("exp").asLong() - claims.path("iat").asLong()).isEqualTo(300);
    assertThat(upstream.seen()).allMatch(seen -> seen.header("X-Gatehouse-Assertion") != null);

    assertThat(new Client(gateway, "", jwt.serialize()).call("look").status()).isEqualTo(401);
    assertThat(
            gateway
                .post("/mcp")
                .header("X-Gatehouse-Assertion", jwt.serialize())
                .json("{}")
                .send()
                .status())
        .isEqualTo(401);
    client
        .prepare("tools/call", "{'name': 'look'}")
        .header("X-Gatehouse-Assertion", "forged")
        .send();
    assertThat(upstream.seen())
        .noneMatch(seen -> seen.headers().get("X-Gatehouse-Assertion").contains("forged"));
    assertThat(gateway.aws().items().toString() + gateway.logs())
        .doesNotContain(jwt.serialize(), keys.getKeys().get(0).toECKey().getX().toString());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aVerifierThatCachesTheKeysForHalfAnHourNeverMissesOne(boolean secretIsRotated)
      throws Exception {
    try (Gateway twin = gateway.twin().start()) {
      Set<String> signers = new LinkedHashSet<>(List.of(sent(client).getHeader().getKeyID()));
      if (secretIsRotated) {
        gateway.account().secrets().put("SigningSecret", Ids.secret().reveal());
      } else {
        gateway.clock().advance(Duration.ofDays(30).minusMinutes(20));
      }
      JWKSet cached = null;
      for (int minute = 0; minute < 180; minute += 6) {
        cached = minute % 30 == 0 ? published(gateway) : cached;
        SignedJWT jwt = sent(client.at(minute % 12 == 0 ? twin : gateway));
        assertThat(verifies(jwt, cached)).as("minute %d", minute).isTrue();
        signers.add(jwt.getHeader().getKeyID());
        gateway.clock().advance(Duration.ofMinutes(6));
      }
      assertThat(signers).hasSize(2);
      assertThat(published(twin).getKeys())
          .singleElement()
          .matches(key -> key.getKeyID().equals(List.copyOf(signers).get(1)));
    }
  }

  private SignedJWT sent(Client caller) throws ParseException {
    upstream.reset();
    Client.resultOf(caller.call("look"));
    return SignedJWT.parse(upstream.seen("tools/call").get(0).header("X-Gatehouse-Assertion"));
  }

  private static JWKSet published(Gateway at) throws ParseException {
    return JWKSet.parse(
        at.get(
                at.get("/.well-known/oauth-authorization-server")
                    .send()
                    .json()
                    .path("jwks_uri")
                    .asText())
            .send()
            .body());
  }

  private static boolean verifies(SignedJWT jwt, JWKSet keys) throws JOSEException {
    return keys.getKeyByKeyId(jwt.getHeader().getKeyID()) instanceof ECKey key
        && jwt.verify(new ECDSAVerifier(key));
  }
}
