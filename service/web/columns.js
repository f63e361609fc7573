// The first rows of each table, with a choice of field above each column.

import { html } from "./dom.js";

const SEVERAL = ["route", "item"]; // fields that may take more than one column

// For each part of /import and each field that the user has touched, the columns that it has.
let chosen = {};

export const isRefused = (source) => source.summary === "not read";

export const forgetColumns = (part) => (part ? delete chosen[part] : (chosen = {}));

/** As the part `column` has them. A field that is left with no column says so. */
export const statements = () =>
  Object.entries(chosen).flatMap(([part, fields]) =>
    Object.entries(fields).flatMap(([field, names]) => (names.length ? names : [""]).map((name) => `${part}.${field}=${name}`)),
  );

const namesOf = ({ headings, letters }) =>
  headings.map((each, k) => (each && headings.indexOf(each) === headings.lastIndexOf(each) ? each : letters[k]));

function fieldsOf(source) {
  const own = chosen[source.part] ?? {};
  const guess = (k) => (source.fields[k] in own ? "" : source.fields[k]);
  return namesOf(source).map((name, k) => Object.keys(own).find((field) => own[field].includes(name)) ?? guess(k));
}

function choose(source, column, field) {
  const [names, shown, own] = [namesOf(source), fieldsOf(source), (chosen[source.part] ??= {})];
  for (const each of [shown[column], field].filter(Boolean)) {
    // The guesses for a table that was refused are not worth keeping.
    const keepsOthers = SEVERAL.includes(each) && (each in own || !isRefused(source));
    const others = names.filter((_, k) => k !== column && shown[k] === each && keepsOthers);
    const elsewhere = (own[each] ?? []).filter((name) => !names.includes(name));
    own[each] = [...elsewhere, ...names.filter((name, k) => others.includes(name) || (k === column && each === field))];
  }
}

export function preview(source, index, onChange) {
  const [names, fields] = [namesOf(source), fieldsOf(source)];
  const isChart = !isRefused(source) && !source.fields.some(Boolean);
  const selects = names.map((name, k) => {
    const options = source.known_fields.map((value) => html("option", { value }, value.replaceAll("_", " ")));
    const none = html("option", { value: "" }, isChart ? "In the chart" : "Not used");
    const select = html("select", { id: `column-${index}-${k}`, "aria-label": `Field of ${name} in ${source.file}` }, none, ...options);
    select.value = fields[k];
    select.classList.toggle("taken", !!fields[k]);
    select.addEventListener("change", () => {
      choose(source, k, select.value);
      onChange();
    });
    return select;
  });
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const headings = source.headings.map((each, k) => each || source.letters[k]);
  const head = html("thead", {}, ...(source.known_fields.length ? [row("td", selects)] : []), row("th", headings));
  return html("div", { class: "preview" }, html("table", {}, head, html("tbody", {}, ...source.rows.map((each) => row("td", each)))));
}
