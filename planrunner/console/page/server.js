// Requests to the console. Each one carries the secret of the page's own address.

import { problems } from "dom";

const key = new URLSearchParams(location.search).get("key");
const tab = crypto.randomUUID();
const PATIENCE = 3000; // ms after which the page says that it is out of date

export function address(path, pairs = []) {
  return `/${path}?${new URLSearchParams([["key", key], ["tab", tab], ...pairs])}`;
}

async function ask(path, pairs, options) {
  const response = await fetch(address(path, pairs), options);
  if (!response.ok) throw new Error(await response.text());
  const reply = await response.json();
  if (reply.refused) problems("refused", reply.refused);
  return reply.refused ? null : reply;
}

export const get = (path) => ask(path);
export const look = (query) => ask("state", Object.entries(query), { signal: AbortSignal.timeout(PATIENCE) });

export async function post(path, body = {}) {
  try {
    return await ask(path, [], { method: "POST", body: JSON.stringify(body), keepalive: true });
  } catch (error) {
    problems("refused", [{ severity: "error", text: `The console did not take that: ${error.message}` }]);
    return null;
  }
}

export function order(what, details = {}) {
  problems("refused", []);
  return post("order", { do: what, ...details });
}
