// The files that the user has brought, what each is taken to be, and what was read from it.

import { forgetColumns, isRefused, preview, statements } from "./columns.js";
import { button, byId, html, removeButton } from "./dom.js";

// For each part of /import: its title, and what the name of such a file looks like.
const ROLES = {
  solution: ["Today's layout", /\.sln$|current|today|layout\.(csv|xlsx|dxf)/],
  floor: ["Floor, as a drawing", /^(?!.*(block|machine)).*\.dxf$/],
  routings: ["Routings", /rout/],
  volumes: ["Volumes of parts", /^(volumes|demand)\./],
  orders: ["Orders", /order|pick/],
  relationships: ["REL chart", /^rel|relation/],
  unit_costs: ["Unit costs", /(unit|handling).?cost/],
  distance: ["Distances", /dist|^d\./],
  flow: ["Flows", /flow|from.?to|^f\.|\.mtx$/],
  cost: ["Placement costs", /cost|^c\./],
  blocks: ["Blocks", /block|department|\.dxf$/],
  aisles: ["Aisles", /aisle/],
  separations: ["Separations", /separat/],
  facilities: ["Facilities", /facilit/],
  settings: ["Settings", /settings/],
  coordinates: ["Locations", /coord|position|location|bays|slots?\b|xy/],
  problem: ["Whole problem", /\.(json|dat|xlsx?|ods)$/],
};
const FLOWS = ["flow", "routings", "orders", "relationships"];
const OPTIONS = ["decimal", "encoding", "where", "depot", "depot_at", "move_depot", "order_cost", "floor", "min_gap", "grid"];
const PLACES = ["distance", "coordinates", "blocks"];

let files = [];
let ranges = {};
let sources = [];
let answers = []; // the readings that the user has chosen among those of a refusal
let onChange;

const has = (role) => files.some((each) => each.role === role);
const isWorkbook = (file) => /\.(xlsx?|ods)$/i.test(file.name);

function roleOf(file) {
  const name = file.name.toLowerCase();
  if (/\.dat$/.test(name) || (/\.json$/.test(name) && !/^(flows?|routings?|orders?)\./.test(name))) return "problem";
  return Object.keys(ROLES).find((role) => ROLES[role][1].test(name)) ?? (FLOWS.some(has) ? "distance" : "flow");
}

export function addFiles(added) {
  for (const file of added) {
    const role = roleOf(file);
    // A workbook takes further tables beside it; any other whole problem stands alone.
    const isReplaced = (old) =>
      !added.includes(old.file) &&
      (old.role === role || role === "problem" || (old.role === "problem" && role !== "solution" && !isWorkbook(old.file)));
    files = [...files.filter((old) => !isReplaced(old)), { file, role }];
    forget(role);
  }
  changed();
}

/** What was said of one table does not hold for the next in its place. */
function forget(role) {
  if (role === "problem") ranges = {};
  delete ranges[role];
  answers = answers.filter(({ part, value }) => role !== "problem" && (part !== "column" || !value.startsWith(`${role}.`)));
  forgetColumns(role === "problem" ? null : role);
}

function changed() {
  sources = [];
  byId("tables-card").open = true;
  show();
  onChange();
}

export function chooseRange(role, range) {
  ranges[role] = range;
  show();
  onChange();
}

/** They stay on show while a new choice is refused, so that it can be corrected. */
export function showSources(found) {
  sources = found ?? sources;
  show();
}

function show() {
  byId("files-card").hidden = files.length === 0;
  byId("floor-fields").hidden = !has("blocks");
  byId("floor").parentNode.hidden = has("floor");
  byId("order-fields").hidden = !has("orders") && !has("problem");
  byId("grid-field").hidden = PLACES.some(has) || sources.some(({ part }) => PLACES.includes(part));
  byId("tables-card").hidden = sources.length === 0;
  const focused = document.activeElement?.id;
  byId("file-list").replaceChildren(...files.map(fileItem));
  byId("answers").replaceChildren(...answers.map(answerItem));
  const items = sources.map(tableItem);
  byId("tables").replaceChildren(...items);
  if (focused) byId(focused)?.focus({ preventScroll: true });
  const refused = items[sources.findIndex(isRefused)];
  if (refused) byId("tables-card").open = true;
  if (refused) byId("tables").scrollTop = refused.offsetTop;
}

function tableItem(source, index) {
  const entry = files.find(({ file, role }) => role === source.part && file.name === source.file);
  const role = entry ? roleChoice(entry, `Read ${source.file} as`) : ROLES[source.part][0];
  const title = html("div", { class: "row" }, html("b", {}, source.file), role, html("span", { class: "muted" }, `${source.range}: ${source.summary}`));
  return html("li", {}, title, preview(source, index, onChange));
}

function roleChoice(entry, label) {
  const options = Object.entries(ROLES).map(([value, [text]]) => html("option", { value }, text));
  const role = html("select", { "aria-label": label }, ...options);
  role.value = entry.role;
  role.addEventListener("change", () => {
    forget(entry.role);
    entry.role = role.value;
    changed();
  });
  return role;
}

function fileItem(entry) {
  const role = roleChoice(entry, `What ${entry.file.name} holds`);
  const remove = removeButton(`Remove ${entry.file.name}`, () => {
    files = files.filter((each) => each !== entry);
    ranges = {};
    forget(entry.role);
    changed();
  });
  const inBook = [...new Set([...sources.map(({ part }) => part), ...Object.keys(ranges)])].filter((part) => !has(part));
  const parts = entry.role === "problem" ? inBook : [entry.role];
  const heading = html("div", { class: "row" }, html("strong", {}, entry.file.name), role, remove);
  return html("li", {}, heading, ...parts.map(rangeField));
}

function rangeField(part) {
  const source = sources.find((each) => each.part === part);
  const id = `range-${part}`;
  const input = html("input", { id, list: `${id}-choices`, placeholder: part === "floor" ? "LAYER,LAYER" : (source?.range ?? "Sheet!B3:H9") });
  input.value = ranges[part] ?? "";
  input.addEventListener("change", () => setTimeout(() => chooseRange(part, input.value.trim())));
  const choices = (source?.choices ?? []).map((value) => html("option", { value }));
  const label = html("label", { for: id }, ROLES[part][0], html("small", {}, source?.summary ?? ""));
  return html("div", { class: "source" }, label, input, html("datalist", { id: `${id}-choices` }, ...choices));
}

function answer(reading) {
  const { part, value } = reading;
  if (part === "decimal" || part === "encoding") byId(part).value = value;
  else answers.push(reading);
  show();
  onChange();
}

function answerItem(reading) {
  const remove = removeButton(`Take back: ${reading.meaning}`, () => {
    answers = answers.filter((each) => each !== reading);
    show();
    onChange();
  });
  return html("li", { class: "row" }, `${reading.part} ${reading.value}`, remove);
}

export const choiceButtons = ({ choices = [], readings = [] }) => [
  ...choices.map(({ part, range }) => button(`Use ${range}`, () => chooseRange(part, range))),
  ...readings.map((each) => button(each.meaning[0].toUpperCase() + each.meaning.slice(1), () => answer(each))),
];

function pastedFile(text) {
  if (text.trimStart().startsWith("{")) return new File([text], "pasted.json");
  if (/^\s*\d+ *\r?\n/.test(text)) return new File([text], "pasted.dat");
  const isPoints = /(^|[\t,;])x[\t,;]y\b/im.test(text);
  return new File([text], isPoints ? "pasted coordinates" : "pasted table");
}

export function clearFiles(options) {
  for (const name of OPTIONS) byId(name).value = options[name] ?? "";
  [files, ranges, sources, answers] = [[], {}, [], []];
  forgetColumns();
  show();
}

export const lacksTables = () => !has("problem") && !(FLOWS.some(has) && (PLACES.some(has) || byId("grid").value));

/** The upload for /import, or null while there is no file. */
export function upload() {
  if (!files.length) return null;
  const form = new FormData();
  form.append("describe", "true");
  for (const { file, role } of files) form.append(role, file);
  for (const [role, range] of Object.entries(ranges)) if (range) form.append(`${role}_range`, range);
  for (const name of OPTIONS) if (byId(name).value && !byId(name).closest("div[hidden]")) form.append(name, byId(name).value);
  for (const each of statements()) form.append("column", each);
  for (const { part, value } of answers) form.append(part, value);
  return form;
}

export function watchFiles(listener) {
  onChange = listener;
  byId("files").addEventListener("change", ({ target }) => {
    addFiles([...target.files]);
    target.value = "";
  });
  for (const name of OPTIONS) byId(name).addEventListener("change", listener);
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      byId("drop").classList.toggle("over", type === "dragover");
      if (type === "drop" && event.dataTransfer.files.length) addFiles([...event.dataTransfer.files]);
    });
  }
  document.addEventListener("paste", ({ target, clipboardData }) => {
    if (target.matches?.("input:not([type=file]), textarea")) return;
    // Excel puts a picture of the cells on the clipboard beside their text.
    const pasted = [...clipboardData.files].filter((file) => !file.type.startsWith("image/"));
    const text = clipboardData.getData("text/plain");
    if (pasted.length || text.trim()) addFiles(pasted.length ? pasted : [pastedFile(text)]);
  });
}
