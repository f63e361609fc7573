// Files that are chosen, dropped or pasted, and the examples.

import { ask, example } from "./api.js";
import { BlockProblem } from "./blocks.js";
import { byId, field } from "./dom.js";
import { Problem } from "./problem.js";
import { entryOf, newProblem, roleAmong, withFiles } from "./sources.js";
import { editedSources, hasWork, interrupt, readAgain, store } from "./state.js";

/**
 * @import {Json} from "./api.js"
 * @import {Choices} from "./problem.js"
 * @import {Entry} from "./sources.js"
 */

// Enough to tell a long table's kind. Other formats are sent whole.
const SAMPLED_BYTES = 2 ** 18;

/** @param {File[]} files @param {Entry["origin"]} origin @param {Entry[]} beside */
async function identified(files, origin, beside) {
  const form = new FormData();
  for (const file of files)
    form.append("file", /\.(csv|tsv)$/i.test(file.name) ? await firstLines(file) : file, file.name);
  /** @type {Json[]} */
  const kinds = (await ask("identify", form)).files;
  /** @type {Entry[]} */
  const entries = [];
  // Those that are plain come first, since they show what the others are there for.
  for (const [k, { parts }] of [...kinds.entries()].sort(
    ([, a], [, b]) => Number(b.parts.length === 1) - Number(a.parts.length === 1),
  )) {
    const known = [...(files.length > 1 ? [] : beside), ...entries.filter(Boolean)];
    entries[k] = entryOf(files[k], roleAmong(parts, known), origin);
  }
  return { entries, fixed: kinds.flatMap((each) => each.fixed) };
}

/** @param {File} file */
async function firstLines(file) {
  const bytes = new Uint8Array(await file.slice(0, SAMPLED_BYTES).arrayBuffer());
  const end = bytes.lastIndexOf(10) + 1;
  return file.size > SAMPLED_BYTES && end && !bytes.includes(0) ? file.slice(0, end) : file;
}

/** What a saved layout had fixed is fixed again. @param {string[]} fixed @returns {(choices: Choices, read: Json) => Choices} */
const withPins = (fixed) => (choices, read) => {
  if (!fixed.length) return choices;
  const problem = new (read.blocks ? BlockProblem : Problem)(read, { ...choices, pins: new Map() });
  const { places } = problem.named(problem.start);
  const free = fixed.filter((name) => places.has(name) && !problem.isHeld(problem.facilities.indexOf(name)));
  return {
    ...choices,
    pins: new Map([...choices.pins, ...free.map((name) => /** @type {const} */ ([name, places.get(name)]))]),
  };
};

/** A request may say how to search. */
function showItsSettings() {
  const { dynamic, time_budget_s: budget, alternatives } = store.state.read ?? {};
  for (const [id, value] of Object.entries({ dynamic, budget, alternatives })) if (value) field(id).value = value;
}

/** @param {File[]} files @param {Entry["origin"]} origin */
const add = (files, origin) =>
  interrupt("", async () => {
    const sources = editedSources();
    // An example that has not been worked on gives way to whatever is brought.
    const { entries, fixed } = await identified(
      files,
      origin,
      sources.example && !hasWork(store.state) ? [] : sources.files,
    );
    const next = withFiles(sources, entries);
    await readAgain(next, withPins(fixed));
    if (next.problem !== sources.problem) showItsSettings();
  });

export function openExample() {
  const { value, dataset } = /** @type {HTMLSelectElement} */ (byId("example")).selectedOptions[0];
  const { files = "", ...options } = /** @type {Record<string, string>} */ ({ ...dataset });
  byId("example").dataset.pending = "";
  interrupt("", async () => {
    delete byId("example").dataset.pending;
    const named = files
      .split(" ")
      .filter(Boolean)
      .map((each) => each.split("="));
    const entries = await Promise.all(named.map(async ([role, name]) => entryOf(await example(name), role, "example")));
    await readAgain(newProblem(entries, options, value));
    showItsSettings();
  });
}

let pastes = 0;

export function watchFiles() {
  field("files").addEventListener("change", () => {
    add([...(field("files").files ?? [])], "disk");
    field("files").value = "";
  });
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      byId("drop").classList.toggle("over", type === "dragover");
      if (type === "drop" && event.dataTransfer?.files.length) add([...event.dataTransfer.files], "disk");
    });
  }
  document.addEventListener("paste", ({ target, clipboardData }) => {
    if (!clipboardData || (target instanceof Element && target.matches("input:not([type=file]), textarea"))) return;
    // Excel puts a picture of the cells on the clipboard beside their text.
    const files = [...clipboardData.files].filter((file) => !file.type.startsWith("image/"));
    const text = clipboardData.getData("text/plain");
    if (files.length) add(files, "disk");
    else if (text.trim()) add([new File([text], `pasted ${++pastes}`)], "pasted");
  });
}
