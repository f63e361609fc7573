import { byId } from "./dom.js";

// Whole numbers past 2^53 become BigInts, so that they go back to the service unchanged.
export function parse(text) {
  if (!/[:[,]\s*-?\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_, value, context) => {
    if (!Number.isInteger(value) || Number.isSafeInteger(value)) return value;
    if (!context) throw new Error("This browser cannot hold numbers this large exactly.");
    return /^-?\d+$/.test(context.source) ? BigInt(context.source) : value;
  });
}

export function stringify(value) {
  try {
    return JSON.stringify(value); // many times quicker, but it refuses a BigInt
  } catch {
    return JSON.stringify(value, (_, each) => (typeof each === "bigint" ? JSON.rawJSON(`${each}`) : each));
  }
}

export const apiKey = () => byId("key").value.trim();

export async function post(route, body, { headers = {}, signal } = {}) {
  const response = await fetch(route, {
    method: "POST",
    body: body instanceof FormData ? body : stringify(body),
    headers: apiKey() ? { ...headers, Authorization: `Bearer ${apiKey()}` } : headers,
    signal,
  });
  if (response.ok) return response;
  if (response.status === 401) {
    byId("key-field").hidden = false;
    byId("key").focus();
    throw new Error("This service needs a valid API key. Type it in, and press Enter.");
  }
  const problem = await response.json().catch(() => ({}));
  const error = new Error(problem.detail ?? `The service answered ${response.status}.`);
  throw Object.assign(error, { choices: problem.choices, readings: problem.readings, sources: problem.sources });
}

export const ask = async (route, body) => parse(await (await post(route, body)).text());

export async function* solveLive(route, request, signal) {
  const headers = { Accept: "application/x-ndjson" };
  const response = await post(route, request, { headers, signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (pending + chunk.value).split("\n");
    pending = lines.pop();
    for (const line of lines.map(parse)) {
      if (line.event === "error") throw new Error(line.detail);
      yield line;
    }
  }
}
