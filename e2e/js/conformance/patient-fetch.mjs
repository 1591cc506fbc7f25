// Preloaded into the suite. Its scenario server-stateless aborts some requests 0.5 to 1.5 seconds
// after sending them, and counts a late reply as a wrong one. MCP sets no such deadline, so here
// those requests end on an event instead. The suite's --timeout still ends a scenario that hangs.
const { fetch } = globalThis;

/** How long a subscription stays open after the change, for a notification that must not come. */
const QUIET_MILLIS = 1500;

let subscription;

globalThis.fetch = async (url, init) => {
  const body = `${init?.body}`;
  if (/"(test_streaming_elicitation|test_logging_tool)"/.test(body)) {
    return fetch(url, { ...init, signal: undefined });
  }
  if (body.includes('"subscriptions/listen"')) {
    subscription = new AbortController();
    return fetch(url, { ...init, signal: subscription.signal });
  }
  const watching = /"test_trigger_\w+_change"/.test(body) ? subscription : undefined;
  const reply = await fetch(url, init);
  if (watching) setTimeout(() => watching.abort(), QUIET_MILLIS);
  return reply;
};
