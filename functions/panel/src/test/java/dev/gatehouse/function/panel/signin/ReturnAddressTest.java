package dev.gatehouse.function.panel.signin;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullAndEmptySource;
import org.junit.jupiter.params.provider.ValueSource;

class ReturnAddressTest {
  @ParameterizedTest
  @CsvSource({
    "/cp/mcp/tokens/0123abcd, false",
    "/cp/mcp/activity?tool=a%20b&since=2027-01-31, false",
    "/cp/mcp/oauth/authorize?redirect_uri=https%3A%2F%2Fapp.example%2F&state=a.b_c*, true",
    "/authorize?client_id=x, true"
  })
  void keepsARouteOfThePanel(String path, boolean consent) {
    assertThat(ReturnAddress.of(path).path()).isEqualTo(path);
    assertThat(ReturnAddress.of(path).leadsToConsent()).isEqualTo(consent);
  }

  @ParameterizedTest
  @NullAndEmptySource
  @ValueSource(
      strings = {
        "https://evil.example/cp/mcp/tokens",
        "//evil.example/cp/mcp/tokens",
        "/\\evil.example",
        "/\t/evil.example",
        "javascript:alert(1)",
        "@evil.example",
        "/authorize@evil.example",
        "/cp/mcp/a/../../../other-stage",
        "/cp/mcp/a/%2e%2e/%2e%2e/",
        "/cp/mcp/tokens\n",
        "/cp/mcp/tokens?a=\r\nSet-Cookie: b=c",
        "/cp/login",
        "/cp/logout"
      })
  void turnsAnythingElseIntoHome(String path) {
    assertThat(ReturnAddress.of(path).path()).isEqualTo(ReturnAddress.HOME);
  }

  @Property(seed = "6", tries = 2000)
  void neverLeavesTheSiteOrTheStage(@ForAll("pieces") List<String> pieces) {
    String path = ReturnAddress.of(String.join("", pieces)).path().split("\\?", 2)[0];

    assertThat(URI.create("https://site.example/").resolve("/prod" + path).normalize().toString())
        .matches("https://site\\.example/prod/(authorize|cp/mcp/.+)");
  }

  @Provide
  Arbitrary<List<String>> pieces() {
    return Arbitraries.of(
            "/cp/mcp/a",
            "/authorize",
            "/",
            "\\",
            "..",
            "%2e",
            "?",
            "#",
            "@",
            ":",
            "evil.example",
            "\t")
        .list()
        .ofMaxSize(6);
  }
}
