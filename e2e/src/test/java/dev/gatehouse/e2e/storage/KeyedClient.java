package dev.gatehouse.e2e.storage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.gatehouse.audit.Actor;
import dev.gatehouse.auth.Credential;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.oauth.OAuthClient;
import dev.gatehouse.function.oauth.clientauth.ClientRequest;
import dev.gatehouse.function.oauth.token.TokenEndpoint;
import dev.gatehouse.function.panel.consent.AuthorizationEndpoint;
import dev.gatehouse.function.panel.consent.AuthorizationRequest;
import dev.gatehouse.function.panel.consent.Consent;
import dev.gatehouse.http.Params;
import dev.gatehouse.json.Json;
import dev.gatehouse.json.Records;
import dev.gatehouse.local.Installation;
import dev.gatehouse.local.template.Stack;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.oauth.Parameters;
import dev.gatehouse.oauth.fetch.Fetcher;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.settings.Host;
import dev.gatehouse.testing.Instance;
import dev.gatehouse.user.Email;
import dev.gatehouse.user.User;
import dev.gatehouse.user.UserStore;
import java.net.URI;
import java.time.Duration;
import java.util.Date;
import java.util.HashMap;
import java.util.Map;

/**
 * A client with a metadata document and a key. The handlers fetch only from public addresses, so
 * this drives the rules behind them, on the gateway's table.
 */
final class KeyedClient {
  private static final String ID = "https://app.example/client.json";
  private static final Issuer ISSUER = new Issuer("http://" + Specimens.HOST);
  private static final Actor ACTOR = Actor.anonymous("192.0.2.1", "fixture");
  private static final String VERIFIER = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";

  private final Instance beans;

  KeyedClient(Gateway gateway, JsonNode document) {
    Map<String, String> variables = new HashMap<>(gateway.account().variablesFor("Token"));
    variables.put("GATEHOUSE_TABLE", Stack.TABLE);
    variables.put("GATEHOUSE_POLICY", Installation.file("policy.yaml").toString());
    Fetcher documents = url -> new Fetcher.Fetched(Json.text(document), Duration.ZERO);
    beans = new Instance(new Host(variables, gateway.clock(), line -> {}), documents);
  }

  /** Makes a key and a grant. Gives the document, the tokens, a spent assertion and a fresh one. */
  static JsonNode connect(Gateway gateway, String email) throws JOSEException {
    ECKey key = new ECKeyGenerator(Curve.P_256).generate();
    ObjectNode document = OAuthClient.metadata("https://app.example/cb").put("client_id", ID);
    document.put("token_endpoint_auth_method", "private_key_jwt");
    document.set("jwks", Json.parse(new JWKSet(key).toString()));
    KeyedClient client = new KeyedClient(gateway, document);
    String spent = assertion(key, gateway);
    ObjectNode held = Json.object().put("spent", spent).put("fresh", assertion(key, gateway));
    String grant = "grant_type=authorization_code&code_verifier=" + VERIFIER;
    held.set("tokens", client.ask(grant + "&code=" + client.approve(email), spent));
    return held.set("document", document);
  }

  JsonNode ask(String form, String assertion) {
    String proof = "&client_assertion_type=urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
    Parameters fields = parameters(form + proof + "&client_assertion=" + assertion);
    return Records.tree(
        beans
            .get(TokenEndpoint.class)
            .answer(new ClientRequest(ISSUER, fields, new Credential.None(), ACTOR)));
  }

  private String approve(String email) {
    String query =
        "response_type=code&code_challenge_method=S256"
            + "&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM&client_id=";
    var request =
        (AuthorizationRequest)
            beans.get(AuthorizationEndpoint.class).check(ACTOR, ISSUER, parameters(query + ID));
    User user = beans.get(UserStore.class).find(Email.of(email)).orElseThrow();
    String location = beans.get(Consent.class).approve(ACTOR, user, request, request.ticked());
    return Params.parseForm(URI.create(location).getRawQuery()).one("code");
  }

  private static String assertion(ECKey key, Gateway gateway) throws JOSEException {
    JWTClaimsSet claims =
        new JWTClaimsSet.Builder()
            .issuer(ID)
            .subject(ID)
            .audience(ISSUER.url())
            .jwtID(Ids.random())
            .expirationTime(Date.from(gateway.clock().instant().plusSeconds(300)))
            .build();
    SignedJWT jwt = new SignedJWT(new JWSHeader(JWSAlgorithm.ES256), claims);
    jwt.sign(new ECDSASigner(key));
    return jwt.serialize();
  }

  private static Parameters parameters(String form) {
    return new Parameters(Params.parseForm(form).values());
  }
}
