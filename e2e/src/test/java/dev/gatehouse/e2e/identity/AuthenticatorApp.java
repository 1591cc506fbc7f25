package dev.gatehouse.e2e.identity;

import static org.assertj.core.api.Assertions.assertThat;

import com.eatthepath.otp.TimeBasedOneTimePasswordGenerator;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.e2e.panel.Browser;
import java.security.GeneralSecurityException;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.util.encoders.Base32;

/** A phone that has been shown a seed. */
public record AuthenticatorApp(Gateway gateway, String seed) {
  public static final String PAGE = "/cp/mcp/account/second-factor";

  public static AuthenticatorApp scan(Gateway gateway, Browser browser) {
    return new AuthenticatorApp(gateway, browser.page(PAGE).select("#seed code").text());
  }

  public String code() {
    try {
      return new TimeBasedOneTimePasswordGenerator()
          .generateOneTimePasswordString(
              new SecretKeySpec(Base32.decode(seed), "HmacSHA1"), gateway.clock().instant());
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  public Response enrol(Browser browser) {
    return browser.post(PAGE, "code", code(), "current", Gateway.PASSWORD);
  }

  /** A browser that has given the right password. */
  public static Browser askedForCode(Gateway gateway, String email) {
    Browser browser = new Browser(gateway);
    assertThat(browser.follow(browser.signIn(email, Gateway.PASSWORD)).select("[name=code]"))
        .isNotEmpty();
    return browser;
  }
}
