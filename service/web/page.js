import { ask, parse, solveLive, stringify } from "./api.js";
import { drawChart } from "./chart.js";
import { byId, figure, html, removeButton } from "./dom.js";
import { curlCommand, download, layoutCsv } from "./exports.js";
import { clearFiles, upload, watchFiles } from "./files.js";
import { drawing, showPlan } from "./plans.js";

const PAPER_DYNAMICS = ["potential", "pairwise", "best_partner", "steepest"];
const SEARCH_FIELDS = [
  ...["dynamic", "time_budget_s", "max_iterations", "target_energy", "seed", "restarts", "threads"],
  ...["initial_permutation", "trajectory_points", "alternatives", "bound"],
];
const STOP_REASONS = {
  converged: "Converged",
  time_budget: "Time used up",
  max_iterations: "Iteration limit reached",
  target_energy: "Target reached",
  optimal: "Proved optimal",
  shutdown: "Stopped early",
};

// `request` is the body for /solve; `before` a permutation; `after` the answer and its picture.
let state = {};
let running = null;
let lastAction = null;

const problemFields = () =>
  Object.fromEntries(Object.entries(state.request).filter(([name]) => !SEARCH_FIELDS.includes(name)));
const labelOf = (names, index) => state.request[names]?.[index] ?? index;
const indexOf = (names, reference) =>
  typeof reference === "string" ? state.request[names].indexOf(reference) : reference;
const say = (id, text) => (byId(id).textContent = text);

function solveRequest() {
  if (!byId("budget").reportValidity()) throw new Error("Give the number of seconds to search for.");
  return { ...state.request, dynamic: byId("dynamic").value, time_budget_s: byId("budget").valueAsNumber };
}

/** Actions run one after another, so that a slow answer never lands on a newer problem. */
let queue = Promise.resolve();
const act = (action) => () => {
  queue = queue.then(async () => {
    lastAction = action;
    byId("error").hidden = true;
    try {
      await action();
    } catch (error) {
      say("error", error.message);
      say("status", "–");
      byId("error").hidden = false;
    }
    running = null;
    showButtons();
  });
};

function showButtons() {
  const hadFocus = document.activeElement.id;
  for (const id of ["solve", "compare"]) byId(id).disabled = !state.before || running !== null;
  for (const id of ["save-csv", "save-json", "save-svg"]) byId(id).disabled = !state.after;
  byId("curl").disabled = !state.before;
  byId("stop").disabled = running === null;
  if (hadFocus === "solve" && running) byId("stop").focus();
  if (hadFocus === "stop" && !running) byId("solve").focus();
}

const showWarnings = (warnings) =>
  byId("warnings").replaceChildren(...(warnings ?? []).map(({ detail }) => html("li", {}, detail)));

function showEnergy(energy) {
  const saving = Number(state.beforeEnergy) - Number(energy);
  const share = state.beforeEnergy > 0 ? ` (${((100 * saving) / Number(state.beforeEnergy)).toFixed(1)}%)` : "";
  say("energy", figure(energy));
  say("saving", figure(saving) + share);
  byId("saving").classList.toggle("gain", saving > 0);
}

function clear() {
  state = {};
  for (const id of ["before-energy", "energy", "saving", "status"]) say(id, "–");
  for (const id of ["before", "after", "moves", "chart", "pins", "warnings", "summary"]) say(id, "");
  byId("command").hidden = true;
  showButtons();
}

async function open(request) {
  const n = (request.F ?? request.facilities).length;
  const m = (request.D ?? request.coordinates).length;
  const today = request.current_permutation;
  state = { request };
  const before = today?.map((place) => indexOf("locations", place)) ?? [...Array(n).keys()];
  const { energy } = await ask("evaluate", { ...problemFields(), permutation: before });
  Object.assign(state, { before, beforeEnergy: energy });
  if (request.dynamic) byId("dynamic").value = request.dynamic;
  if (request.time_budget_s) byId("budget").value = request.time_budget_s;
  say("summary", `Facilities: ${n}. Locations: ${m}.`);
  say("before-name", today ? "Today" : "In the order listed");
  say("before-caption", today ? "Before: today" : "Before: in the order listed");
  say("before-energy", figure(energy));
  showWarnings(request.warnings);
  await showPlans();
  say("status", "Ready");
}

async function openChosen() {
  clear();
  const [example, form] = [byId("example").value, upload()];
  if (example) await open(parse(await (await fetch(`examples/${example}.json`)).text()));
  else if (form) await open(await ask("import", form));
  else say("summary", "Add a flow table, and distances or coordinates.");
}

async function showPlans() {
  for (const [id, permutation] of [["before", state.before], ["after", state.after?.answer.permutation]]) {
    const picture = permutation && (await drawing({ ...problemFields(), current_permutation: state.before, permutation }));
    showPlan(id, picture, (facility) => act(() => togglePin(facility, permutation[facility]))());
    if (picture && id === "after") state.after.picture = picture;
  }
  byId("pins").replaceChildren(
    ...(state.request.fixed ?? []).map((pin) => {
      const [facility, location] = [indexOf("facilities", pin.facility), indexOf("locations", pin.location)];
      const name = labelOf("facilities", facility);
      const remove = removeButton(`Unpin ${name}`, act(() => togglePin(facility, location)));
      return html("li", {}, html("span", {}, `Pinned: ${name} at ${labelOf("locations", location)}`), remove);
    }),
  );
}

async function togglePin(facility, location) {
  const pins = state.request.fixed ?? [];
  const others = pins.filter((pin) => indexOf("facilities", pin.facility) !== facility);
  const pin = { facility: labelOf("facilities", facility), location: labelOf("locations", location) };
  state.request.fixed = others.length < pins.length ? others : [...pins, pin];
  // A start that came with the request may break the new pin.
  delete state.request.initial_permutation;
  await showPlans();
}

async function solve() {
  const request = solveRequest();
  const trajectory = [];
  let best = null;
  running = new AbortController();
  showButtons();
  say("status", "Searching…");
  try {
    for await (const { event, ...fields } of solveLive(request, running.signal)) {
      best = fields;
      if (event === "progress") trajectory.push({ iteration: best.iteration, time_s: best.time_s, energy: best.energy });
      showEnergy(best.energy);
      drawChart([[request.dynamic, best.trajectory ?? trajectory]], "time_s");
    }
  } catch (error) {
    // Stopped, or cut off: the best layout so far is still worth having.
    if (!best && running.signal.aborted) return say("status", "Stopped");
    if (!best) throw error;
  }
  const { permutation, energy } = best;
  const evaluation = await ask("evaluate", { ...problemFields(), current_permutation: state.before, permutation });
  const { assignment, moves } = evaluation;
  const answer = best.stop_reason ? best : { permutation, energy, assignment, trajectory, stop_reason: "shutdown" };
  state.after = { answer, assignment };
  const cells = (move) => [move.facility, move.from, move.to].map((text) => html("td", {}, `${text}`));
  byId("moves").replaceChildren(...moves.map((move) => html("tr", {}, ...cells(move))));
  showWarnings(answer.warnings ?? request.warnings);
  await showPlans();
  say("status", STOP_REASONS[answer.stop_reason]);
}

/** One seed gives all four the same start. */
async function compare() {
  const request = { seed: Math.floor(Math.random() * 2 ** 31), ...solveRequest(), restarts: false };
  const series = [];
  say("status", "Comparing…");
  for (const dynamic of PAPER_DYNAMICS) {
    series.push([dynamic, (await ask("solve", { ...request, dynamic })).trajectory]);
    drawChart(series, "iteration");
  }
  say("status", "Compared");
  byId("chart").scrollIntoView({ block: "nearest" });
}

async function copyCurl() {
  const command = byId("command");
  command.value = curlCommand(solveRequest());
  command.hidden = false;
  command.select();
  // The clipboard is closed to pages on plain HTTP; the text is then there to copy by hand.
  const copied = navigator.clipboard?.writeText(command.value).then(() => true, () => false);
  say("status", (await copied) ? "Copied" : "Selected: press Ctrl-C");
}

function openAnew() {
  running?.abort();
  act(openChosen)();
}

const CLICKS = {
  solve: act(solve),
  stop: () => running?.abort(),
  compare: act(compare),
  curl: act(copyCurl),
  "save-csv": () => download("layout.csv", "text/csv", layoutCsv(state.after.assignment)),
  "save-json": () => download("layout.json", "application/json", stringify(state.after.answer)),
  "save-svg": () => download("layout.svg", "image/svg+xml", state.after.picture),
};
for (const [id, listener] of Object.entries(CLICKS)) byId(id).addEventListener("click", listener);
byId("key").addEventListener("change", () => byId("error").hidden || act(lastAction)());
byId("example").addEventListener("change", () => {
  clearFiles();
  openAnew();
});
watchFiles(() => {
  byId("example").value = "";
  openAnew();
});
openAnew();
