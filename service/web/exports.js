import { apiKey, stringify } from "./api.js";
import { html } from "./dom.js";

export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function csvCell(value) {
  if (typeof value !== "string") return value;
  // A spreadsheet would run a cell that starts like this as a formula.
  const guard = /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(value) ? "'" : "";
  return `"${guard}${value.replaceAll('"', '""')}"`;
}

export function layoutCsv(assignment) {
  const rows = assignment.map(({ facility, location }) => `${csvCell(facility)},${csvCell(location)}\r\n`);
  return `\ufefffacility,location\r\n${rows.join("")}`;
}

/** A quoted here-document of one ASCII line, in which the shell interprets nothing. */
export function curlCommand(request) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const body = stringify(request).replace(/[^ -~]/g, escaped);
  const url = new URL("solve", location.href).href.replaceAll("'", "%27");
  const key = apiKey() ? ' -H "Authorization: Bearer $QAPNET_API_KEY"' : "";
  return `curl -sS '${url}' -H 'Content-Type: application/json'${key} --data-binary @- <<'JSON'\n${body}\nJSON\n`;
}
