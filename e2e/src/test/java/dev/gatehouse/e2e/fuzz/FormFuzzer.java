package dev.gatehouse.e2e.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.gatehouse.http.Params;
import dev.gatehouse.input.Refusal;
import java.util.regex.Pattern;

/** A form is refused for a bad escape or too many fields, and otherwise survives a round trip. */
public final class FormFuzzer {
  private static final Pattern BAD_ESCAPE = Pattern.compile("%(?![0-9a-fA-F]{2})");

  private FormFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String text = new String(input, UTF_8);
    assertThat(Params.parseForm("a=" + Params.encode(text)).one("a")).isEqualTo(text);
    if (BAD_ESCAPE.matcher(text).find() || text.split("&", -1).length > Params.MAX_FIELDS) {
      assertThatThrownBy(() -> Params.parseForm(text)).isInstanceOf(Refusal.class);
    } else {
      Params form = Params.parseForm(text);
      assertThat(Params.parseForm(form.encoded()).values()).isEqualTo(form.values());
    }
  }
}
