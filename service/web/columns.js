// The first rows of each table, with a choice of field above each column.

import { html } from "./dom.js";

/**
 * @import {Json} from "./api.js"
 * @typedef {Record<string, string[]>} Chosen For each field that the planner has touched, its columns
 */

const SEVERAL = ["route", "item"]; // fields that may take more than one column

/** @param {Json} table @returns {string[]} */
const namesOf = ({ headings, letters }) =>
  headings.map((/** @type {string} */ each, /** @type {number} */ k) =>
    each && headings.indexOf(each) === headings.lastIndexOf(each) ? each : letters[k],
  );

/** @param {Json} table @param {Chosen} chosen @returns {string[]} */
function fieldsOf(table, chosen) {
  const guess = (/** @type {number} */ k) => (table.fields[k] in chosen ? "" : table.fields[k]);
  return namesOf(table).map((name, k) => Object.keys(chosen).find((field) => chosen[field].includes(name)) ?? guess(k));
}

/** @param {Json} table @param {Chosen} before @param {number} column @param {string} field */
function withChoice(table, before, column, field) {
  const [names, shown, chosen] = [namesOf(table), fieldsOf(table, before), { ...before }];
  for (const each of [shown[column], field].filter(Boolean)) {
    // The guesses for a table that was refused are not worth keeping.
    const keepsOthers = SEVERAL.includes(each) && (each in before || table.is_read);
    chosen[each] = names.filter((_, k) => (k === column ? each === field : keepsOthers && shown[k] === each));
  }
  return chosen;
}

/** @param {Json} table @param {number} index @param {Chosen} chosen @param {(change: (chosen: Chosen) => Chosen) => void} onChange */
export function preview(table, index, chosen, onChange) {
  const fields = fieldsOf(table, chosen);
  const isChart = table.is_read && !table.fields.some(Boolean);
  const selects = namesOf(table).map((name, k) => {
    const options = table.known_fields.map((/** @type {string} */ value) =>
      html("option", { value }, value.replaceAll("_", " ")),
    );
    const none = html("option", { value: "" }, isChart ? "In the chart" : "Not used");
    const select = html(
      "select",
      { id: `column-${index}-${k}`, "aria-label": `Field of ${name} in ${table.file}` },
      none,
      ...options,
    );
    select.value = fields[k];
    select.classList.toggle("taken", !!fields[k]);
    select.addEventListener("change", () => {
      const field = select.value;
      onChange((before) => withChoice(table, before, k, field));
    });
    return select;
  });
  /** @param {"td" | "th"} tag @param {(Node | string)[]} cells */
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const headings = table.headings.map(
    (/** @type {string} */ each, /** @type {number} */ k) => each || table.letters[k],
  );
  const head = html("thead", {}, ...(table.known_fields.length ? [row("td", selects)] : []), row("th", headings));
  const body = html("tbody", {}, ...table.rows.map((/** @type {string[]} */ each) => row("td", each)));
  return html("div", { class: "preview" }, html("table", {}, head, body));
}
