import { join } from "node:path";
import { root } from "../../e2e/js/support/process.mjs";
import { admin, callTool, connect } from "./calls.mjs";
import { Instance, stopAll, unpackZips } from "./instance.mjs";
import { startAws, startUpstream } from "./neighbours.mjs";
import { REDIRECT, requestTokens, signIn } from "./oauth.mjs";
import { startStore, TABLE } from "./store.mjs";

export const USER = { email: "ada@example.com", password: "correct horse battery staple" };
const SPARE_TOKENS = 40;

/** The template's variables and Lambda's own. Only the rate limit is not the default. */
function variables(type, store, aws, upstream) {
  return {
    ...(type === "snap-start" && { AWS_CONTAINER_CREDENTIALS_FULL_URI: `${aws.origin}/credentials` }),
    AWS_ACCESS_KEY_ID: "bench",
    AWS_SECRET_ACCESS_KEY: "bench",
    AWS_SESSION_TOKEN: "bench",
    AWS_LAMBDA_INITIALIZATION_TYPE: type,
    AWS_REGION: "us-east-1",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_ENDPOINT_URL: aws.origin,
    AWS_ENDPOINT_URL_DYNAMODB: store.url,
    GATEHOUSE_TABLE: TABLE,
    GATEHOUSE_SIGNING_SECRET: "signing",
    GATEHOUSE_ORIGIN_SECRET: "origin",
    GATEHOUSE_SHARED_USAGE_KEY: "sharedUsageKeyOfTheStack",
    GATEHOUSE_POLICY: join(root, "policy.yaml"),
    GATEHOUSE_UPSTREAM: `${upstream.origin}/mcp`,
    GATEHOUSE_RATE_LIMIT_MAX: "1000000000",
  };
}

/** Starts the store and its neighbours, and makes a user's credentials through the real functions. */
export async function deploy(jdk, scratch) {
  const [store, aws, upstream] = await Promise.all([startStore(), startAws(), startUpstream(), unpackZips(scratch)]);
  const stack = { jdk, scratch, store, upstream: `${upstream.origin}/mcp`, variables: (type) => variables(type, store, aws, upstream) };
  stack.start = (name, { type = "on-demand", on = store, env, flags } = {}) =>
    new Instance(stack, name, { ...variables(type, on, aws, upstream), ...env }, flags);

  const names = ["users", "tokens", "clients", "panel", "token", "authorizer", "mcp"];
  const functions = Object.fromEntries(names.map((name) => [name, stack.start(name)]));
  await admin(functions.users, { action: "add", ...USER });
  await admin(functions.users, { action: "add", email: "bob@example.com" });
  const create = { action: "create", user: USER.email, name: "Laptop", scopes: ["tools:read"] };
  const tokens = [];
  while (tokens.length <= SPARE_TOKENS) tokens.push((await admin(functions.tokens, create)).result);
  const app = { action: "add", name: "App", redirect_uris: [REDIRECT], public: true };
  const { client_id } = (await admin(functions.clients, app)).result;
  const approve = await signIn(functions.panel, USER, client_id);
  const grant = () => approve().then((form) => requestTokens(functions.token, form));

  const [own, ...spare] = tokens;
  stack.bearer = `Bearer ${own.token}`;
  stack.fullBearer = `Bearer ${(await admin(functions.tokens, { ...create, scopes: ["*"] })).result.token}`;
  stack.unusedBearers = spare.map(({ token }) => `Bearer ${token}`);
  stack.oauthBearer = `Bearer ${(await grant()).access_token}`;
  stack.basic = `Basic ${btoa(`${USER.email}:${USER.password}`)}`;
  stack.codeRequest = await approve();
  stack.refreshRequest = { grant_type: "refresh_token", client_id, refresh_token: (await grant()).refresh_token };
  stack.client = await connect(functions, stack.bearer);
  await callTool(functions, stack.client);
  await stopAll(Object.values(functions));

  const items = await store.scan();
  const userOf = (email) => items.find((item) => item.sk.S === "USER" && item.email.S === email);
  stack.items = items;
  stack.samples = {
    token: items.find((item) => item.id?.S === own.id),
    user: userOf(USER.email),
    otherUser: userOf("bob@example.com"),
    counter: items.find((item) => item.hits && item.pk.S.endsWith(own.id)),
    entry: items.find((item) => item.event?.S === "tool.call"),
  };
  /** A baseline, which is told the keys that the functions work out. */
  stack.startBare = (name, type, { on, client = stack.floorClient } = {}) => {
    const key = (sample) => `${stack.samples[sample].pk.S} ${stack.samples[sample].sk.S}`;
    const keys = ["token", "user", "counter", "entry"].map((sample) => [`BENCH_${sample.toUpperCase()}`, key(sample)]);
    return stack.start(name, { type, on, env: { ...Object.fromEntries(keys), BENCH_CLIENT: client } });
  };
  // Until the warm part has found the fastest.
  stack.floorClient = "apache5";
  return stack;
}
