import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";

import { ClientCredentialsProvider, CrossAppAccessProvider, PrivateKeyJwtProvider } from "@modelcontextprotocol/client";
import jsQR from "jsqr";
import { URI } from "otpauth";

import { PHONE, startTour } from "../panel/tour.mjs";
import { launchBrowser, signIn } from "../support/browser.mjs";
import { startGatehouse } from "../support/gatehouse.mjs";
import { connectWith } from "../support/oauth-app.mjs";
import { root, run } from "../support/process.mjs";
import { CLIENT, eachGetsTheToolsOfTheirGroup } from "./company.mjs";
import { startProvider } from "./provider.mjs";

test("the official client signs in at oidc-provider, and gets the tools of its group until it leaves", { timeout: 300_000 }, async (t) => {
  const provider = await startProvider();
  t.after(provider.stop);
  await eachGetsTheToolsOfTheirGroup(t, provider);
});

describe("a gateway with a provider, roles and machines", () => {
  let provider, gatehouse, browser, data, editor;

  before(async () => {
    [provider, browser, data] = await Promise.all([startProvider(), launchBrowser(), mkdtemp(join(tmpdir(), "gatehouse-"))]);
    const added = await run(join(root, "gatehouse"), ["clients", "add", "--name", "Editor", "--redirect-uri", "app:/cb", "--json", "--data", data]);
    editor = JSON.parse(added.stdout);
    gatehouse = await startGatehouse({
      data,
      policyText: `roles:\n  owners: { groups: [platform], scopes: ["*"], admin: true }\n  readers: { scopes: ["system:read"] }\ndefault_role: readers\n`,
      secrets: { oidc: CLIENT.secret },
      settings: { OIDC_ISSUER: provider.issuer, OIDC_CLIENT_ID: CLIENT.id, OIDC_CLIENT_SECRET: "oidc", ID_JAG_CLIENTS: editor.client_id },
    });
    provider.allow(`${gatehouse.base}/cp/login/sso/callback`);
  });
  after(async () => {
    await Promise.all([browser?.close(), gatehouse?.stop(), provider?.stop()]);
    await rm(data, { recursive: true, force: true, maxRetries: 5 });
  });

  test("the official TypeScript and Python providers for machines each get a token and call a tool", async () => {
    const machine = (...flags) => gatehouse.json(["clients", "add", "--name", "Job", "--grant", "client_credentials", "--user", "bot@example.com", "--scopes", "system:read", ...flags]);
    await gatehouse.json(["users", "add", "bot@example.com", "--no-cp-access", "--role", "readers"]);
    const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    const pem = privateKey.export({ type: "pkcs8", format: "pem" });
    await writeFile(join(data, "jwks.json"), JSON.stringify({ keys: [publicKey.export({ format: "jwk" })] }));
    const [secret, keyed] = await Promise.all([machine(), machine("--jwks", join(data, "jwks.json"))]);
    assert.equal(keyed.client_secret, undefined);
    const assertion = (aud, resource) => provider.assertion({ sub: "ann", email: "ann@example.com", client_id: editor.client_id, aud, resource });

    const expectedIssuer = gatehouse.base;
    const callers = [];
    for (const auth of [
      new ClientCredentialsProvider({ clientId: secret.client_id, clientSecret: secret.client_secret, expectedIssuer }),
      new PrivateKeyJwtProvider({ clientId: keyed.client_id, privateKey: pem, algorithm: "ES256", expectedIssuer }),
      new CrossAppAccessProvider({
        clientId: editor.client_id,
        clientSecret: editor.client_secret,
        expectedIssuer,
        assertion: (context) => assertion(context.authorizationServerUrl, context.resourceUrl),
      }),
    ]) {
      const client = await connectWith(gatehouse.url, auth);
      callers.push((await client.callTool({ name: "whoami", arguments: {} })).content[0].text.match(/\w+@example\.com/)[0]);
      await client.close();
    }
    assert.deepEqual(callers, ["bot@example.com", "bot@example.com", "ann@example.com"]);

    const input = JSON.stringify({ base: gatehouse.base, secret, keyed, pem, editor, assertion: await assertion(gatehouse.base, gatehouse.url) });
    const python = await run(join(root, ".tools/py/bin/python"), [join(root, "e2e/py/machine_clients.py")], { input });
    assert.deepEqual(python.stdout.match(/\w+@example\.com/g), callers, python.stderr);
  });

  test("a second factor is set up from its QR code, on a phone, and each page passes axe", async (t) => {
    const user = await gatehouse.addUser("sam@example.com");
    const tour = await startTour(browser, gatehouse, "second-factor", PHONE);
    t.after(tour.close);
    await tour.open("/cp/mcp/account");
    await tour.inspect("sign-in");
    await signIn(tour.page, user);
    await tour.inspect("account");
    await tour.follow("Set up");
    await tour.inspect("enrol");
    const app = URI.parse(await scan(browser, await tour.page.locator("#qr").screenshot()));
    await tour.page.fill("#code", app.generate());
    await tour.page.fill("#current", user.password);
    await tour.press("Turn on");
    await tour.inspect("recovery-codes");
    await tour.press("Sign out");
    await signIn(tour.page, user);
    await tour.inspect("code");
    await tour.page.fill("#code", app.generate({ timestamp: Date.now() + 30_000 }));
    await tour.press("Sign in");
    await tour.says(/Connect/);
  });

  test("the admin's pages for sign-in, roles and machines pass axe", async (t) => {
    const tour = await startTour(browser, gatehouse, "company", PHONE);
    t.after(tour.close);
    const away = await tour.page.context().newPage();
    await away.goto(`${gatehouse.base}/cp/login/sso`);
    await provider.signIn(away, "cy");
    await away.waitForURL("**/cp/mcp/connect");
    await tour.open("/cp/mcp/system");
    assert.match(await tour.text("#sso"), /Let in[^]*platform/);
    await tour.inspect("system");
    for (const email of ["cy@example.com", "bot@example.com"]) {
      await tour.open("/cp/mcp/users");
      await tour.follow(email);
      await tour.inspect(email);
    }
    const link = await gatehouse.json(["users", "sign-in-link", "cy@example.com"]);
    for (const path of ["/cp/mcp/clients", "/cp/mcp/clients/machine", "/cp/login/sso/callback", link.path]) {
      await tour.open(path);
      await tour.inspect(path.replaceAll(/\?.*|\//g, ""));
    }
  });
});

/** The text of the QR code in a PNG. */
async function scan(browser, png) {
  const page = await browser.newPage();
  const { pixels, width, height } = await page.evaluate(async (bytes) => {
    const image = await window.createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const canvas = new window.OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    return { pixels: [...canvas.getImageData(0, 0, image.width, image.height).data], width: image.width, height: image.height };
  }, [...png]);
  await page.close();
  return jsQR(new Uint8ClampedArray(pixels), width, height).data;
}
