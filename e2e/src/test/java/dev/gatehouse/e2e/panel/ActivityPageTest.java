package dev.gatehouse.e2e.panel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.audit.AuditTrail;
import dev.gatehouse.audit.Event;
import dev.gatehouse.audit.Status;
import dev.gatehouse.e2e.AwsCall;
import dev.gatehouse.e2e.Gateway;
import dev.gatehouse.e2e.Response;
import dev.gatehouse.json.Json;
import dev.gatehouse.secret.Secret;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.token.Tokens;
import dev.gatehouse.user.User;
import java.time.Duration;
import java.util.List;
import org.jsoup.nodes.Document;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ActivityPageTest {
  private static final String ACTIVITY = "/cp/mcp/activity";

  @AutoClose private static final Gateway gateway = Gateway.start();
  private static final Seed seed = new Seed(gateway);

  private final User user = seed.user();
  private final Browser browser = seed.browser(user);

  @Test
  void showsRealCallsDenialsAndSignInsWithTheirDetail() {
    Tokens.Issued token = seed.token(user, "laptop", "system:read", null);
    seed.call(token.text(), "list-tokens");
    seed.call(
        token.text(), "revoke-token", Json.object().put("id", "abc").put("password", "hunter2"));
    new Browser(gateway).signIn(user.email().address(), "wrong");

    Document page = browser.page(ACTIVITY);
    Document detail = browser.page(page.select("tbody a:contains(revoke-token)").attr("href"));

    assertThat(titles(page))
        .contains("list-tokens", "revoke-token", "Sign-in failed", "Signed in", "Token created");
    assertThat(page.select(".totals dd").eachText()).containsExactly("1", "2");
    assertThat(page.select("#cut")).isEmpty();
    assertThat(detail.select("main").text())
        .contains("denied", "laptop", "system:write", "\"id\":\"abc\"", "[redacted]")
        .doesNotContain("hunter2");
    assertThat(titles(browser.page(ACTIVITY + "?token=laptop&status=denied")))
        .containsExactly("revoke-token");
    assertThat(titles(browser.page(ACTIVITY + "?event=signin")))
        .containsExactlyInAnyOrder("Sign-in failed", "Signed in");
  }

  @Test
  void filtersHoldAcrossPagesAndIntoTheExport() {
    seed.calls(user, 5, "a&b", Status.ERROR);
    gateway.clock().advance(Duration.ofHours(2));
    seed.calls(user, 5, "other", Status.ERROR);
    seed.calls(user, 5, "a&b", Status.SUCCESS);
    seed.calls(seed.user(), 5, "a&b", Status.ERROR);
    seed.calls(user, 60, "a&b", Status.ERROR);
    Browser admin = seed.browser(seed.user("root@example.com", true));

    Document first =
        admin.page(
            ACTIVITY
                + "?tool=a%26b&status=error&period=1h&user="
                + user.email().address().toUpperCase());
    Document second = admin.page(first.select("[rel=next]").attr("href"));

    assertThat(titles(first)).hasSize(50);
    assertThat(titles(second)).hasSize(10);
    assertThat(second.select("[rel=next]")).isEmpty();
    assertThat(second.select("#tool, [selected]").eachAttr("value"))
        .containsExactly("a&b", "error", "1h");
    assertThat(admin.get(second.select("a:contains(Export)").attr("href")).body().lines())
        .hasSize(1 + 60);
  }

  @Test
  void readsABoundedAmountAndSaysWhenTheChartIsCutShort() {
    seed.calls(user, 450, "busy", Status.SUCCESS);
    gateway.aws().takeCalls();

    Document page = browser.page(ACTIVITY + "?event=tool");
    List<AwsCall> queries =
        gateway.aws().takeCalls().stream()
            .filter(call -> call.operation().equals("Query"))
            .toList();
    Document deeper = browser.page(page.select("#cut a").attr("href"));

    assertThat(queries)
        .isNotEmpty()
        .allMatch(query -> query.body().required("Limit").asInt() < 200);
    assertThat(page.select("#cut").text()).contains("cut short", "newest 400");
    assertThat(page.select(".totals dd").eachText()).containsExactly("400", "0");
    assertThat(deeper.select(".totals dd").eachText()).containsExactly("450", "0");
    assertThat(deeper.select("#cut")).isEmpty();
  }

  @Test
  void anExportTooLargeForOneReplyEndsWithWhereTheRestIs() {
    String wide = "\ud83d\ude00".repeat(99);
    var arguments = Json.object();
    "abcdefg".chars().forEach(key -> arguments.put(Character.toString(key), wide));
    Event large =
        Event.success(Event.TOOL_CALL, Fixture.as(user))
            .tool(wide, wide)
            .detail(wide)
            .client(wide)
            .arguments(arguments);
    for (int i = 0; i < 400; i++) {
      seed.beans.get(AuditTrail.class).record(large);
    }

    Response first = browser.get(ACTIVITY + "/export?event=tool");
    List<String> rows = first.body().lines().toList();
    Response rest =
        browser.get(
            rows.get(rows.size() - 1).replaceFirst(".*\"export.cut\".* is at ([^\"]+).*", "$1"));

    assertThat(first.header("Content-Disposition")).contains("-part.csv");
    assertThat(rest.header("Content-Disposition")).doesNotContain("-part");
    assertThat((first.body() + rest.body()).lines().filter(row -> row.contains("tool.call")))
        .hasSize(400)
        .doesNotHaveDuplicates();
  }

  @Test
  void aFilterThatCannotBeReadSaysWhy() {
    assertThat(Browser.problem(browser.get(ACTIVITY + "?since=01/02/2027"))).contains("year first");
    assertThat(Browser.problem(browser.get(ACTIVITY + "?status=odd")))
        .contains("success, error or denied");
    assertThat(Browser.problem(browser.get(ACTIVITY + "?cursor=odd")))
        .contains("not a page cursor");
    assertThat(browser.page(ACTIVITY + "?since=2199-01-01&until=0001-01-01").text())
        .contains("Nothing matches");
    assertThat(
            browser.page(ACTIVITY + "?since=0001-01-01&until=9999-01-01").select(".chart g").size())
        .isBetween(30, 100);
  }

  @Test
  void aFloodOfRefusedRequestsIsNoFloodOfWrites() {
    gateway.clock().advance(Duration.ofMinutes(1));
    gateway.aws().takeCalls();

    for (int i = 0; i < 40; i++) {
      assertThat(seed.call(new Secret("bad" + i), "whoami").status()).isEqualTo(401);
      assertThat(browser.postWith("bad", "/cp/login").status()).isEqualTo(403);
    }

    assertThat(gateway.aws().takeCalls()).filteredOn(AwsCall::isStoreWrite).hasSizeBetween(1, 5);
  }

  @Test
  void entriesPastTheRetentionAreGone() {
    seed.calls(user, 1, "old", Status.SUCCESS);
    String entry = browser.page(ACTIVITY + "?tool=old").select("tbody a").attr("href");

    gateway.clock().advance(Duration.ofDays(91));
    Browser later = seed.browser(user);

    assertThat(titles(later.page(ACTIVITY))).containsExactly("Signed in");
    assertThat(later.get(entry).status()).isEqualTo(404);
  }

  @Test
  void withLoggingOffNothingIsRecordedAndThePageSaysSo() {
    List<String> before = titles(browser.page(ACTIVITY));
    try (Gateway silent = gateway.twin().setting("AUDIT_LOGGING", "false").start()) {
      Document page = Browser.signedIn(silent, user.email().address()).page(ACTIVITY);

      assertThat(page.select(".notice").text()).contains("switched off");
      assertThat(titles(page)).isEqualTo(before);
    }
  }

  private static List<String> titles(Document page) {
    return page.select("tbody th a").eachText();
  }
}
