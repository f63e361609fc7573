import { apiKey, stringify } from "./api.js";
import { html } from "./dom.js";

export function download(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

function curlTo(route) {
  const key = apiKey() ? ' -H "Authorization: Bearer $QAPNET_API_KEY"' : "";
  return `curl -sS ${quoted(new URL(route, location.href).href)}${key}`;
}

/** A quoted here-document of one ASCII line, in which the shell interprets nothing. */
export function curlCommand(route, request) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const body = stringify(request).replace(/[^ -~]/g, escaped);
  return `${curlTo(route)} -H 'Content-Type: application/json' --data-binary @- <<'JSON'\n${body}\nJSON\n`;
}

/** To read the same files again, from the folder that has them, with the columns that were chosen. */
export function importCommand(form) {
  if (!form?.has("column") && !form?.has("assume")) return "";
  const part = ([name, value]) =>
    value.name ? `-F ${quoted(`${name}=@"${value.name.replace(/["\\]/g, "\\$&")}"`)}` : `--form-string ${quoted(`${name}=${value}`)}`;
  const parts = [...form].filter(([name]) => name !== "describe").map(part);
  return `${[curlTo("import"), ...parts, "-o imported.json"].join(" \\\n  ")}\n`;
}
