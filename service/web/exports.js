import { apiKey, stringify } from "./api.js";
import { html } from "./dom.js";

export function download(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A quoted here-document of one ASCII line, in which the shell interprets nothing. */
export function curlCommand(route, request) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const body = stringify(request).replace(/[^ -~]/g, escaped);
  const url = new URL(route, location.href).href.replaceAll("'", "%27");
  const key = apiKey() ? ' -H "Authorization: Bearer $QAPNET_API_KEY"' : "";
  return `curl -sS '${url}' -H 'Content-Type: application/json'${key} --data-binary @- <<'JSON'\n${body}\nJSON\n`;
}
