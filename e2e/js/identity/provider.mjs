import { generateKeyPairSync, randomUUID } from "node:crypto";

import { SignJWT } from "jose";
import Provider from "oidc-provider";

import { serve } from "../support/loopback.mjs";
import { CLIENT } from "./company.mjs";

/** A real oidc-provider, with its own sign-in pages. */
export async function startProvider() {
  const groups = new Map([["ann", ["support"]], ["bob", ["finance"]], ["cy", ["platform"]]]);
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  let handle;
  const { origin, stop } = await serve((request, response) => handle(request, response));
  return {
    issuer: origin,
    stop,
    disable: (name) => groups.delete(name),
    allow(redirectUri) {
      handle = new Provider(origin, {
        clients: [{ client_id: CLIENT.id, client_secret: CLIENT.secret, redirect_uris: [redirectUri], grant_types: ["authorization_code", "refresh_token"] }],
        claims: { openid: ["sub"], email: ["email", "email_verified"], profile: ["groups"] },
        jwks: { keys: [{ ...privateKey.export({ format: "jwk" }), kid: "one" }] },
        cookies: { keys: [randomUUID()] },
        rotateRefreshToken: true,
        findAccount: (_context, sub) =>
          groups.has(sub) ? { accountId: sub, claims: () => ({ sub, email: `${sub}@example.com`, email_verified: true, groups: groups.get(sub) }) } : undefined,
      }).callback();
    },
    async signIn(page, name) {
      await page.fill("[name=login]", name);
      await page.fill("[name=password]", "any");
      await page.getByRole("button", { name: "Sign-in" }).click();
      await page.getByRole("button", { name: "Continue" }).click();
    },
    /** An identity assertion (ID-JAG) under the provider's key. The library issues none itself. */
    assertion: (claims) =>
      new SignJWT({ iss: origin, jti: randomUUID(), ...claims })
        .setProtectedHeader({ alg: "RS256", kid: "one", typ: "oauth-id-jag+jwt" })
        .setIssuedAt()
        .setExpirationTime("5m")
        .sign(privateKey),
  };
}
