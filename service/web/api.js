// Talking to the service.

import { field } from "./dom.js";

/** @typedef {Record<string, any>} Json A body, as openapi.yaml describes it */

/** A refusal, or a request that got no answer. */
export class ServiceError extends Error {
  /** @param {Json} problem */
  constructor(problem) {
    super(problem.cause ?? problem.detail ?? "");
    /** @type {string} */
    this.code = problem.code ?? "unreachable";
    /** The field or the part that is at fault. @type {string} */
    this.part = problem.errors?.[0]?.pointer.split("/")[1] ?? "";
    this.problem = problem;
  }
}

/** Whole numbers past 2^53 become BigInts, so that they go back to the service unchanged. @param {string} text @returns {Json} */
export function parse(text) {
  if (!/[:[,]\s*-?\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_, value, /** @type {{source: string} | undefined} */ context = undefined) => {
    if (!Number.isInteger(value) || Number.isSafeInteger(value)) return value;
    if (!context) throw new Error("This browser cannot hold numbers this large exactly.");
    return /^-?\d+$/.test(context.source) ? BigInt(context.source) : value;
  });
}

/** @param {unknown} value */
export function stringify(value) {
  try {
    return JSON.stringify(value); // many times quicker, but it refuses a BigInt
  } catch {
    const { rawJSON } = /** @type {Json} */ (JSON);
    return JSON.stringify(value, (_, each) => (typeof each === "bigint" ? rawJSON(`${each}`) : each));
  }
}

export const apiKey = () => field("key").value.trim();

/** @template T @param {Promise<T>} transfer */
const orUnreachable = (transfer) =>
  transfer.catch((error) => Promise.reject(error.name === "AbortError" ? error : new ServiceError({})));

/** @param {string} route @param {Json | FormData} body @param {{accept?: string, signal?: AbortSignal}} options */
export async function post(route, body, { accept = "*/*", signal } = {}) {
  const headers = { Accept: accept, ...(apiKey() && { Authorization: `Bearer ${apiKey()}` }) };
  const sent = body instanceof FormData ? body : stringify(body);
  const response = await orUnreachable(fetch(route, { method: "POST", body: sent, headers, signal }));
  if (!response.ok) throw new ServiceError(await response.json().catch(() => ({})));
  return response;
}

/** @param {string} route @param {Json | FormData} body @param {AbortSignal} [signal] */
export const askText = async (route, body, signal) => orUnreachable((await post(route, body, { signal })).text());

/** @param {string} route @param {Json | FormData} body @param {AbortSignal} [signal] */
export const ask = async (route, body, signal) => parse(await askText(route, body, signal));

/** @param {string} name */
export async function example(name) {
  const response = await orUnreachable(fetch(`examples/${name}`));
  if (!response.ok) throw new ServiceError({});
  return new File([await response.blob()], name);
}

/** Its events, up to the result. @param {string} route @param {Json} request @param {AbortSignal} signal */
export async function* solveLive(route, request, signal) {
  const response = await post(route, request, { accept: "application/x-ndjson", signal });
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  for (let pending = ""; ; ) {
    const chunk = await orUnreachable(reader.read());
    if (chunk.done) throw new ServiceError({});
    const lines = (pending + chunk.value).split("\n");
    pending = lines.pop() ?? "";
    for (const line of lines.filter(Boolean).map(parse)) {
      if (line.event === "error") throw new ServiceError(line);
      yield line;
      if (line.event === "result") return;
    }
  }
}
