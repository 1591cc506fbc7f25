package dev.gatehouse.e2e.identity;

import static dev.gatehouse.e2e.Gateway.action;
import static dev.gatehouse.testing.SimulatedProvider.KEY;
import static dev.gatehouse.testing.SimulatedProvider.OTHER_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.PlainObject;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.jwk.RSAKey;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.panel.Browser;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.testing.SimulatedProvider;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

class CompanySignInTest {
  @AutoClose
  private static final Company company =
      new Company(setup -> setup.setting("OIDC_ALLOWED_DOMAINS", "example.com"));

  private static final Gateway gateway = company.gateway;
  private static final SimulatedProvider provider = company.provider;

  record Flaw(String told, Function<ObjectNode, String> idToken) {
    static Flaw in(String told, UnaryOperator<ObjectNode> change) {
      return new Flaw(told, claims -> SimulatedProvider.sign(change.apply(claims), KEY, "JWT"));
    }
  }

  static final List<Flaw> FLAWS =
      List.of(
          Flaw.in("issuer", claims -> claims.put("iss", "https://other.example")),
          Flaw.in("audience", claims -> claims.put("aud", "another-app")),
          Flaw.in("nonce", claims -> claims.put("nonce", "another")),
          Flaw.in("nonce", claims -> claims.without("nonce")),
          Flaw.in("Expired", claims -> claims.put("exp", 1000)),
          Flaw.in("not verified", claims -> claims.put("email_verified", false)),
          Flaw.in(
              "OIDC_ALLOWED_DOMAINS", claims -> claims.put("email", "eve@example.com.evil.test")),
          Flaw.in(
              "limit of 1000",
              claims ->
                  claims.set(
                      "groups",
                      Json.array(IntStream.range(0, 1001).mapToObj(n -> "g" + n).toList()))),
          Flaw.in("not a list", claims -> claims.put("groups", 7)),
          new Flaw(
              "signature",
              claims ->
                  SimulatedProvider.sign(
                      claims, new RSAKey.Builder(OTHER_KEY).keyID(KEY.getKeyID()).build(), "JWT")),
          new Flaw(
              "algorithm", claims -> new PlainObject(new Payload(Json.text(claims))).serialize()),
          new Flaw("algorithm", CompanySignInTest::withThePublicKeyAsASecret));

  private final String subject = Ids.random();
  private final String email = subject + "@example.com";

  @BeforeEach
  void reset() {
    gateway.clock().advance(Duration.ofMinutes(2));
    provider.key = KEY;
    provider.idToken = claims -> SimulatedProvider.sign(claims, provider.key, "JWT");
    provider.person(subject, email, "staff", "book-club");
  }

  @ParameterizedTest
  @FieldSource("FLAWS")
  void aFlawedTokenLetsNobodyInAndTheAdminLearnsWhy(Flaw flaw) {
    provider.idToken = flaw.idToken();
    Browser browser = new Browser(gateway);
    assertThat(browser.get(company.visit(browser, subject)).status()).isEqualTo(403);
    assertThat(browser.isSignedIn()).isFalse();
    assertThat(company.latest("signin.fail")).contains(flaw.told());
    assertThat(gateway.admin("UsersFunction", action("list")).toString()).doesNotContain(subject);
  }

  @Test
  void aStateWorksOnceAndOnlyInItsOwnBrowser() {
    Browser own = new Browser(gateway);
    Browser other = new Browser(gateway);
    String back = company.visit(own, subject);
    company.visit(other, subject);
    assertThat(other.get(back).status()).isEqualTo(400);
    assertThat(other.isSignedIn()).isFalse();
    assertThat(own.get(back).status()).isEqualTo(303);
    assertThat(own.get(back).status()).isEqualTo(400);
    assertThat(company.latest("signin.fail"))
        .contains("state is used, expired or from another browser");
  }

  @Test
  void aNewSigningKeyIsPickedUp() {
    company.signIn(subject);
    provider.key = OTHER_KEY;
    assertThat(company.signIn(subject).isSignedIn()).isTrue();
  }

  @Test
  void aUserFollowsTheirSubjectAndAnEmailTakesNoAccount() {
    company.signIn(subject);
    provider.person(subject, "renamed" + email);
    assertThat(company.signIn(subject).page("/cp/mcp/account").text())
        .contains("Signed in as " + email);
    provider.person("newcomer", email, "platform");
    assertThat(Browser.problem(company.attempt("newcomer")))
        .contains("Another account has this email");
  }

  @Test
  void aPasswordAccountIsTakenOnlyOnceItsOwnerOrAnAdminAllowsIt() {
    gateway.addUser(email);
    String token = gateway.addToken(email, "*");
    assertThat(company.attempt(subject).status()).isEqualTo(403);
    Browser owner = Browser.signedIn(gateway, email);
    owner.follow(
        owner.get(
            provider.authorize(owner.post("/cp/mcp/account/link").header("Location"), subject)));
    assertThat(company.scopesOf(token)).isEqualTo("system:read");
    assertThat(new Browser(gateway).signIn(email, Gateway.PASSWORD).status()).isEqualTo(400);

    provider.person("rehired", email);
    assertThat(company.attempt("rehired").status()).isEqualTo(403);
    gateway.admin("UsersFunction", action("link").put("email", email));
    company.signIn("rehired");
    assertThat(company.attempt(subject).status()).isEqualTo(403);
  }

  @Test
  void aDisabledUserStaysOut() {
    company.signIn(subject);
    gateway.admin("UsersFunction", action("disable").put("email", email));
    assertThat(Browser.problem(company.attempt(subject))).contains("disabled");
  }

  @Test
  void theSystemPageShowsTheRedirectUriAndTheGroupsAsText() {
    provider.person(subject, email, "platform", "<b>sales</b>");
    assertThat(company.signIn(subject).page("/cp/mcp/system").select("#sso code").eachText())
        .contains(gateway.url("/cp/login/sso/callback"), "platform", "<b>sales</b>");
  }

  @Test
  void withPasswordsOffIamStillLetsAnAdminIn() {
    gateway.admin(
        "UsersFunction",
        action("add").put("email", email).put("password", Gateway.PASSWORD).put("admin", true));
    Browser before = Browser.signedIn(gateway, email);
    try (Gateway strict = gateway.twin().setting("PASSWORD_SIGN_IN", "false").start()) {
      Browser browser = new Browser(strict);
      browser.cookies.putAll(before.cookies);
      assertThat(browser.page("/cp/login").select("[name=password]")).isEmpty();
      assertThat(
              strict
                  .toolCall("whoami", Json.object())
                  .basic(email, Gateway.PASSWORD)
                  .send()
                  .status())
          .isEqualTo(401);
      String path =
          strict
              .admin("UsersFunction", action("sign-in-link").put("email", email))
              .path("path")
              .asText();
      String code = browser.page(path).select("[name=code]").val();
      String csrf = browser.csrf();
      assertThat(browser.post("/cp/login", "email", email, "password", Gateway.PASSWORD).status())
          .isEqualTo(403);
      browser.follow(browser.postWith(csrf, "/cp/login/link", "code", code));
      assertThat(browser.get("/cp/mcp/system").status()).isEqualTo(200);
      assertThat(browser.postWith(csrf, "/cp/login/link", "code", code).status()).isEqualTo(400);
    }
  }

  private static String withThePublicKeyAsASecret(ObjectNode claims) {
    try {
      JWSObject token =
          new JWSObject(new JWSHeader(JWSAlgorithm.HS256), new Payload(Json.text(claims)));
      token.sign(new MACSigner(KEY.toPublicKey().getEncoded()));
      return token.serialize();
    } catch (JOSEException e) {
      throw new IllegalStateException(e);
    }
  }
}
