// Downloads of the plan on show, and the request as a command.

import { apiKey, post, stringify } from "./api.js";
import { html } from "./dom.js";
import { partsOf } from "./sources.js";

/**
 * @import {Json} from "./api.js"
 * @import {View} from "./pricing.js"
 * @import {Sources} from "./sources.js"
 */

/** @type {Record<string, string>} */
export const FILE_TYPES = {
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  csv: "text/csv",
  json: "application/json",
  svg: "image/svg+xml",
  dxf: "image/vnd.dxf",
};

/** @param {View} view @param {string} kind */
async function contentOf({ problem, terms, after }, kind) {
  if (!after || kind === "svg") return after?.picture;
  const { found } = after.plan;
  const walk = found?.terms === terms ? found.answer.walk : undefined; // only a search knows what to expect
  if (kind !== "json")
    return (
      await post(`${problem.routes}evaluate`, { ...problem.at(after.layout), walk }, { accept: FILE_TYPES[kind] })
    ).blob();
  const fixed = problem.pins.flatMap(({ facility, isOwn }) => (isOwn ? problem.facilities.labels[facility] : []));
  return stringify({
    ...(found?.terms === terms && found.answer),
    ...problem.fieldsOf(after.layout),
    ...after.evaluation,
    ...(walk && { walk }),
    fixed,
  });
}

/** @param {View} view @param {string} kind */
export async function download(view, kind) {
  const content = await contentOf(view, kind);
  if (!content) return;
  const href = URL.createObjectURL(new Blob([content], { type: FILE_TYPES[kind] }));
  html("a", { href, download: `layout.${kind}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** One word for the shell, in printable ASCII, so that no name can act on a terminal. @param {string} text */
function quoted(text) {
  if (/^[ -~]*$/.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  const isPlain = (/** @type {number} */ byte) => /[\w ,.;=@]/.test(String.fromCharCode(byte));
  const bytes = [...new TextEncoder().encode(text)];
  return `"$(printf '${bytes.map((byte) => (isPlain(byte) ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, "0")}`)).join("")}')"`;
}

/** @param {string} route */
function curlTo(route) {
  const key = apiKey() ? ' -H "Authorization: Bearer $QAPNET_API_KEY"' : "";
  return `curl -sS ${quoted(new URL(route, location.href).href)}${key}`;
}

/** A quoted here-document of one ASCII line, in which the shell interprets nothing. @param {string} route @param {Json} request */
export function solveCommand(route, request) {
  const body = stringify(request).replace(
    /[^ -~]/g,
    (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return `${curlTo(route)} -H 'Content-Type: application/json' --data-binary @- <<'JSON'\n${body}\nJSON\n`;
}

/** To read the same files again, from the folder that has them, if columns or readings were chosen. @param {Sources} sources */
export async function importCommand(sources) {
  const parts = partsOf(sources);
  if (sources.example || !parts.some(([name]) => ["column", "assume"].includes(name))) return "";
  const words = parts.map(async ([name, value]) => {
    if (typeof value !== "string" && value.origin === "disk")
      return `-F ${quoted(`${name}=@"${value.file.name.replace(/["\\]/g, "\\$&")}"`)}`;
    return `--form-string ${quoted(`${name}=${typeof value === "string" ? value : await value.file.text()}`)}`;
  });
  return `${[curlTo("import"), ...(await Promise.all(words)), "-o imported.json"].join(" \\\n  ")}\n`;
}
