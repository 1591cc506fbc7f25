import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { launchBrowser, signIn } from "../support/browser.mjs";
import { startGatehouse } from "../support/gatehouse.mjs";
import { run } from "../support/process.mjs";
import { PHONE, WIDE, startTour } from "./tour.mjs";
import * as walks from "./walks.mjs";

const PLAIN = ["connect", "tokens", "activity", "adminPagesAreClosed", "account"];
const ADMIN = ["connect", "tokens", "activity", "everyonesTokens", "clients", "users", "system", "account"];

const BASE_URLS = [
  { name: "root", title: "at a host root, wide and light", screen: WIDE },
  { name: "stage", title: "under a stage prefix, on a phone and dark", stage: "prod", screen: PHONE },
];

for (const { name, title, stage, screen } of BASE_URLS) {
  describe(`the panel ${title}`, () => {
    let browser, gatehouse, admin, member;

    before(async () => {
      [browser, gatehouse] = await Promise.all([launchBrowser(), startGatehouse({ stage })]);
      admin = await gatehouse.addUser("ada@example.com", { admin: true });
      member = await gatehouse.addUser("sam@example.com");
      // Dev makes a first admin of its own, who would keep Ada from being the last.
      for (const { email } of await gatehouse.json(["users", "list"])) {
        if (![admin.email, member.email].includes(email)) await gatehouse.json(["users", "remove", email]);
      }
    });
    after(() => Promise.all([browser?.close(), gatehouse?.stop()]));

    async function walk(t, role, user, parts) {
      const tour = await startTour(browser, gatehouse, `${name}-${role}`, screen);
      t.after(tour.close);
      await tour.open("/cp");
      await tour.inspect("sign-in");
      await signIn(tour.page, user);
      for (const part of parts) {
        await t.test(part, () => walks[part]({ tour, browser, gatehouse, user, other: member }));
      }
    }

    test("works by keyboard alone and without JavaScript, and its curl command runs", async (t) => {
      const tour = await startTour(browser, gatehouse, name, { ...screen, javaScriptEnabled: false });
      t.after(tour.close);
      const { keyboard } = tour.page;
      await tour.open("/cp/mcp/tokens/new");
      await tour.page.locator("#email:focus").waitFor();
      await keyboard.type(member.email);
      await keyboard.press("Tab");
      await keyboard.type(member.password);
      await tour.key("Enter");
      // The skip link, the link back to the list, then the form's first field.
      for (const key of ["Tab", "Enter", "Tab", "Tab"]) await keyboard.press(key);
      await keyboard.type("Typed");
      await tour.key("Enter");
      const token = await tour.text("#secret pre");
      const address = tour.page.url();

      await tour.open("/cp/mcp/connect?client=curl");
      const env = { GATEHOUSE_TOKEN: token, no_proxy: "*" };
      const { stdout } = await run("sh", ["-c", await tour.text("#setup pre")], { env });
      assert.equal(JSON.parse(stdout).result.protocolVersion, "2025-11-25");

      await tour.page.goto(address);
      await tour.page.getByText("Revoke…").focus();
      for (const key of ["Enter", "Tab"]) await keyboard.press(key);
      await tour.key("Enter");
      await tour.says(/token is revoked/);
    });

    test("as a plain user", (t) => walk(t, "member", member, PLAIN));
    test("as an admin", (t) => walk(t, "admin", admin, ADMIN));
  });
}
