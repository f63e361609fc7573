// The controls, and drawing the page from the state.

import { openExample, watchFiles } from "./adding.js";
import { byId, field, say, showValue } from "./dom.js";
import { adoptAsToday, setLimit } from "./editing.js";
import { retry, showError } from "./errors.js";
import { download, FILE_TYPES, importCommand, solveCommand } from "./exports.js";
import { changeSources, showFiles } from "./files.js";
import { showPlans } from "./plans.js";
import { showResults } from "./results.js";
import { compare, solve, solveRequest } from "./search.js";
import { OPTIONS, withOption } from "./sources.js";
import { act, editedSources, hasWork, interrupt, store, travel } from "./state.js";

const LIMITS = ["max_moves", "move_costs"];

/** @param {unknown} isOn @param {string[]} ids */
function enable(isOn, ...ids) {
  for (const id of ids) field(id).disabled = !isOn;
}

function showControls() {
  const { view, search, pending } = store;
  const [problem, hadFocus] = [view?.problem, document.activeElement?.id];
  // Solve stays on while files are read: the click that ends typing in a field has to count.
  enable(!search, "solve");
  enable(problem?.hasDynamics && !search, "compare");
  enable(problem?.hasDynamics ?? true, "dynamic");
  enable(problem?.hasAlternatives ?? true, "alternatives");
  enable(view?.after && !search, "adopt", ...Object.keys(FILE_TYPES).map((kind) => `save-${kind}`));
  enable(problem?.today, ...LIMITS);
  enable(problem, "curl");
  enable(search, "stop");
  enable(store.past.length, "undo");
  enable(store.future.length, "redo");
  byId("stay-field").hidden = !(problem?.today && (problem.request.facility_zones || problem.request.location_sizes));
  showValue("may_stay", problem?.request.may_stay ? "true" : "");
  byId("save-dxf").hidden = !problem?.request.blocks;
  for (const id of LIMITS) showValue(id, typeof problem?.request[id] === "number" ? `${problem.request[id]}` : "");
  field("move_costs").placeholder = Array.isArray(problem?.request.move_costs) ? "As listed" : "0";
  field("min_gap").placeholder = `${problem?.request.min_gap ?? 0}`;
  field("aisle_width").placeholder =
    `${problem?.request.aisle_width ?? (problem?.request.aisles ? "As listed" : "No aisles")}`;
  document.body.setAttribute("aria-busy", `${pending > 0}`);
  if (hadFocus === "solve" && search) byId("stop").focus();
  if (hadFocus === "stop" && !search) byId("solve").focus();
}

/** Once it is on show, it follows every change. */
async function showCommand() {
  const { view, state } = store;
  byId("command").hidden ||= !view;
  if (!view || byId("command").hidden) return;
  const text = (await importCommand(state.sources)) + solveCommand(`${view.problem.routes}solve`, solveRequest(view));
  if (view === store.view && field("command").value !== text) field("command").value = text;
}

async function copyCommand() {
  byId("command").hidden = false;
  await showCommand();
  field("command").select();
  // The clipboard is closed to pages on plain HTTP; the text is then there to copy by hand.
  const isCopied = await navigator.clipboard?.writeText(field("command").value).then(
    () => true,
    () => false,
  );
  say("copied", isCopied ? "Copied" : "Press Ctrl-C");
  setTimeout(() => say("copied", ""), 4000);
}

store.render = () => {
  for (const show of [showFiles, showControls, showResults, showPlans, showError, showCommand]) show();
};

/** The control keeps what was typed until the service has answered. @param {string} id @param {(value: string) => Promise<void>} change */
function onChange(id, change) {
  const control = field(id);
  control.addEventListener("change", async () => {
    const { value } = control;
    control.dataset.pending = value;
    await change(value.trim());
    if (control.dataset.pending !== value) return;
    delete control.dataset.pending;
    store.render();
  });
}

const CLICKS = {
  solve,
  compare,
  stop: () => store.search?.abort(),
  undo: () => interrupt("undo", () => travel("past")),
  redo: () => interrupt("undo", () => travel("future")),
  curl: () => act("curl", copyCommand),
  adopt: adoptAsToday,
};
for (const [id, listener] of Object.entries(CLICKS)) {
  // The second click of a double click on Solve would land on a search that has just ended.
  byId(id).addEventListener("click", (event) => (id === "solve" && event.detail > 1) || listener());
}
for (const kind of Object.keys(FILE_TYPES)) {
  byId(`save-${kind}`).addEventListener("click", () =>
    act(`save-${kind}`, () => store.view && download(store.view, kind)),
  );
}
for (const id of LIMITS) onChange(id, (value) => setLimit(id, value ? Number(value) : null));
onChange("may_stay", (value) => setLimit("may_stay", !!value));
for (const id of Object.keys(OPTIONS))
  onChange(id, (value) => changeSources((sources) => withOption(sources, id, value), id));
for (const id of ["dynamic", "budget", "alternatives", "key"]) byId(id).addEventListener("input", showCommand);
byId("key").addEventListener("change", retry);
byId("example").addEventListener("change", openExample);
addEventListener("resize", showPlans);
addEventListener("beforeunload", (event) => {
  const hasFiles = editedSources().files.some(({ origin }) => origin !== "example");
  if (store.search || hasFiles || hasWork(store.state)) event.preventDefault();
});
watchFiles();
openExample();
