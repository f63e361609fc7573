// The list of files, their options, and what was read from them.

import { preview } from "./columns.js";
import { button, byId, fill, html, removeButton, showValue } from "./dom.js";
import { showDrawing } from "./drawing.js";
import { takeAsPlan } from "./editing.js";
import { entryFor, has, OPTIONS, ROLES, withEntry, withOption, withoutFile } from "./sources.js";
import { editedSources, interrupt, readAgain, store } from "./state.js";

/**
 * @import {Json, ServiceError} from "./api.js"
 * @import {Entry, Reading, Sources} from "./sources.js"
 */

/** @param {(sources: Sources) => Sources} change */
export const changeSources = (change, control = "") => interrupt(control, () => readAgain(change(editedSources())));

/** @param {Entry} entry @param {(entry: Entry) => Partial<Entry>} change */
const changeEntry = ({ file }, change) => changeSources((sources) => withEntry(sources, file, change));

/** @param {Entry} entry @param {string} part @param {string} range */
const chooseRange = (entry, part, range) =>
  changeEntry(entry, ({ ranges }) => ({ ranges: { ...ranges, [part]: range } }));

export function showFiles() {
  const { files, options, example } = editedSources();
  const { draft, read } = store.state;
  /** @type {Json[]} */
  const tables = (draft ? draft.tables : read?.sources) ?? NONE;
  showValue("example", example);
  byId("files-card").hidden = files.length === 0;
  for (const [name, applies] of Object.entries(OPTIONS)) {
    showValue(name, options[name] ?? "");
    // A whole problem may hold anything, so what was read from it decides.
    const needs = byId(name).closest("[data-needs]");
    const needed = needs?.getAttribute("data-needs") ?? "";
    const isIn =
      !needed ||
      options[name] ||
      has(files, needed) ||
      tables.some(({ part }) => part === needed) ||
      (!draft && read?.[needed]);
    /** @type {HTMLElement} */ (byId(name).parentElement).hidden = !(applies(files) && isIn);
  }
  if (!options.grid && tables.some(({ part }) => ["distance", "coordinates", "blocks"].includes(part)))
    byId("grid-field").hidden = true;
  const site = tables.find(({ plan }) => plan);
  const drawn = site && files.find(({ file }) => file.name === site.file);
  showDrawing(site, drawn, (change) => drawn && changeEntry(drawn, change));
  byId("tables-card").hidden = tables.every((each) => each === site);
  fill("file-list", [files, tables], () => files.map((entry, index) => fileItem(entry, index, files, tables)));
  fill("answers", [files], () =>
    files.flatMap((entry) => entry.readings.map((reading) => readingItem(entry, reading))),
  );
  fill("tables", [files, tables], () => {
    if (draft) /** @type {HTMLDetailsElement} */ (byId("tables-card")).open = true;
    const refusedFirst = [...tables.entries()].sort(([, a], [, b]) => a.is_read - b.is_read);
    return refusedFirst.flatMap(([index, table]) => tableItem(table, index, entryFor(files, table.part, table.file)));
  });
}

/** @type {Json[]} */
const NONE = [];

/** @param {Json} table @param {number} index @param {Entry | undefined} entry */
function tableItem(table, index, entry) {
  if (!entry || table.plan) return [];
  const role = entry.role === "problem" ? ROLES[table.part] : roleChoice(entry, `Read ${table.file} as`);
  const summary = html("span", { class: "muted" }, `${table.range}: ${table.summary}`);
  const columns = preview(table, index, entry.columns[table.part] ?? {}, (change) =>
    changeEntry(entry, ({ columns }) => ({ columns: { ...columns, [table.part]: change(columns[table.part] ?? {}) } })),
  );
  return [html("li", {}, html("div", { class: "row" }, html("b", {}, table.file), role, summary), columns)];
}

/** @param {Entry} entry @param {string} label */
function roleChoice(entry, label) {
  const options = Object.entries(ROLES).map(([value, text]) => html("option", { value }, text));
  const select = html("select", { "aria-label": label }, ...options);
  select.value = entry.role;
  select.addEventListener("change", () => {
    const role = select.value;
    changeEntry(entry, () => ({ role, columns: {}, readings: [] }));
  });
  return select;
}

/** @param {Entry} entry @param {number} index @param {Entry[]} files @param {Json[]} tables */
function fileItem(entry, index, files, tables) {
  const { file, role } = entry;
  const remove = removeButton(`Remove ${file.name}`, () => changeSources((sources) => withoutFile(sources, file)));
  const inBook = new Set([...tables.map(({ part }) => part), ...Object.keys(entry.ranges)]);
  const parts =
    role === "problem"
      ? [...inBook].filter((part) => !has(files, part))
      : ["", "solution"].includes(role)
        ? []
        : [role];
  const ranges = parts.map((part) => {
    const isFirst = entryFor(files, part) === entry;
    const table = tables.find((each) => each.part === part && entryFor(files, part, each.file) === entry);
    return rangeField(entry, part, `range-${part}${isFirst ? "" : `-${index}`}`, table);
  });
  const asPlan = role === "solution" ? [button("Take it as a plan instead", () => takeAsPlan(file))] : [];
  const heading = html(
    "div",
    { class: "row" },
    html("strong", {}, file.name),
    roleChoice(entry, `What ${file.name} holds`),
    remove,
  );
  return html("li", {}, heading, ...ranges, ...asPlan);
}

/** @param {Entry} entry @param {string} part @param {string} id @param {Json | undefined} table */
function rangeField(entry, part, id, table) {
  const input = html("input", {
    id,
    list: `${id}-choices`,
    placeholder: part === "floor" ? "LAYER,LAYER" : (table?.range ?? "Sheet!B3:H9"),
  });
  input.value = entry.ranges[part] ?? "";
  input.addEventListener("change", () => input.isConnected && chooseRange(entry, part, input.value.trim()));
  const choices = (table?.choices ?? []).map((/** @type {string} */ value) => html("option", { value }));
  const label = html("label", { for: id }, ROLES[part], html("small", {}, table?.summary ?? ""));
  return html("div", { class: "source" }, label, input, html("datalist", { id: `${id}-choices` }, ...choices));
}

/** @param {Entry} entry @param {Reading} reading */
function readingItem(entry, reading) {
  const remove = removeButton(`Take back: ${reading.meaning}`, () =>
    changeEntry(entry, ({ readings }) => ({ readings: readings.filter((each) => each !== reading) })),
  );
  return html("li", { class: "row" }, html("span", {}, `${entry.file.name}: ${reading.meaning}`), remove);
}

/** A button for each table, and each reading, that a refusal offers. @param {ServiceError} refusal */
export function remedies({ part, problem }) {
  const { files } = editedSources();
  const entry =
    entryFor(files, part, problem.sources?.findLast((/** @type {Json} */ each) => each.part === part)?.file) ??
    files[0];
  /** @param {Reading} reading */
  const settle = (reading) =>
    reading.part in OPTIONS && reading.part !== "where"
      ? changeSources((sources) => withOption(sources, reading.part, reading.value))
      : changeEntry(entry, ({ readings }) => ({ readings: [...readings, reading] }));
  return [
    ...(problem.choices ?? []).map((/** @type {Json} */ each) =>
      button(`Use ${each.range}`, () => chooseRange(entry, each.part, each.range)),
    ),
    ...(problem.readings ?? [])
      .filter((/** @type {Reading} */ each) => each.part !== "inside")
      .map((/** @type {Reading} */ each) =>
        button(each.meaning[0].toUpperCase() + each.meaning.slice(1), () => settle(each)),
      ),
  ];
}
