import { ask, parse, post, solveLive, stringify } from "./api.js";
import { BlockProblem } from "./blocks.js";
import { drawChart } from "./chart.js";
import { isRefused } from "./columns.js";
import { byId, figure, html, removeButton } from "./dom.js";
import { curlCommand, download, importCommand } from "./exports.js";
import { addFiles, choiceButtons, clearFiles, lacksTables, showSources, upload, watchFiles } from "./files.js";
import { isHeatMap, showHeatMap } from "./heatmap.js";
import { drawing, showPlan } from "./plans.js";
import { Problem } from "./problem.js";
import { say, showAlternatives, showEnergy, showList, showQuality, showTable, showWalks } from "./results.js";

const PAPER_DYNAMICS = ["potential", "pairwise", "best_partner", "steepest"];
const WHAT_TO_ADD = "Add flows, routings or orders, and distances, locations, a grid or blocks.";
const STOP_REASONS = {
  converged: "Converged",
  time_budget: "Time used up",
  max_iterations: "Iteration limit reached",
  target_energy: "Target reached",
  optimal: "Proved best",
  shutdown: "Stopped early",
};
// Past this, a bound would take much of the search's time.
const MOST_LOCATIONS_BOUNDED = 400;
const RULES_ON_CROWDS = ["max_moves", "location_capacities"];
const FILE_TYPES = {
  csv: "text/csv",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  dxf: "image/vnd.dxf",
};

let problem = null;
// The `layout` on show, with its `picture` and the `answer` to save; and those of the last solve.
let proposal = null;
let found = [];
let todaysEnergy;
let running = null;
let lastAction = null;

const route = (name) => problem.routes + name;

function solveRequest() {
  if (!byId("budget").reportValidity()) throw new Error("Give the number of seconds to search for.");
  const [time_budget_s, alternatives] = ["budget", "alternatives"].map((id) => byId(id).valueAsNumber || undefined);
  const bound = problem.request.bound ?? problem.locationCount <= MOST_LOCATIONS_BOUNDED;
  const search = problem.hasDynamics ? { dynamic: byId("dynamic").value, bound } : {};
  return { ...problem.request, ...search, ...(problem.hasAlternatives && { alternatives }), time_budget_s };
}

/** Actions run one after another, so that a slow answer never lands on a newer problem. */
let queue = Promise.resolve();
const act = (action) => (...given) => {
  queue = queue.then(async () => {
    lastAction = () => action(...given);
    byId("error").hidden = true;
    try {
      await lastAction();
    } catch (error) {
      byId("error").replaceChildren(error.message, ...choiceButtons(error));
      say("status", "–");
      byId("error").hidden = false;
    }
    running = null;
    showButtons();
  });
};

function showButtons() {
  const hadFocus = document.activeElement.id;
  const enable = (isOn, ...ids) => ids.forEach((id) => (byId(id).disabled = !isOn));
  enable(problem && !running, "solve");
  enable(problem?.hasDynamics && !running, "compare");
  enable(problem?.hasDynamics ?? true, "dynamic");
  enable(problem?.hasAlternatives ?? true, "alternatives");
  byId("save-dxf").hidden = !(problem instanceof BlockProblem);
  enable(proposal, "save-csv", "save-xlsx", "save-json", "save-svg", "save-dxf", "adopt");
  enable(problem?.request.current_permutation, "max_moves", "move_costs");
  enable(problem, "curl");
  enable(running, "stop");
  if (hadFocus === "solve" && running) byId("stop").focus();
  if (hadFocus === "stop" && !running) byId("solve").focus();
}

function clear() {
  [problem, proposal, found, todaysEnergy] = [null, null, [], undefined];
  for (const id of ["before-energy", "energy", "saving", "status"]) say(id, "–");
  for (const id of ["before", "after", "moves", "chart", "pins", "warnings", "broken", "others", "summary", "quality"]) say(id, "");
  showWalks();
  byId("command").hidden = true;
  byId("plans").classList.remove("single");
  showButtons();
}

async function open(request) {
  problem = new (request.blocks ? BlockProblem : Problem)(request);
  if (request.dynamic || !problem.hasDynamics) byId("dynamic").value = request.dynamic ?? "auto";
  if (request.time_budget_s) byId("budget").value = request.time_budget_s;
  if (request.alternatives) byId("alternatives").value = request.alternatives;
  byId("max_moves").value = request.max_moves ?? "";
  byId("move_costs").value = typeof request.move_costs === "number" ? request.move_costs : "";
  byId("move_costs").placeholder = Array.isArray(request.move_costs) ? "As listed" : "0";
  byId("move_costs").listed = Array.isArray(request.move_costs) ? request.move_costs : undefined;
  say("summary", problem.summary);
  say("hint", problem.hint);
  showList("warnings", request.warnings);
  await refresh();
  say("status", "Ready");
}

async function openChosen() {
  clear();
  const [example, form] = [byId("example").value, upload()];
  if (example && !form) await open(parse(await (await fetch(`examples/${example}.json`)).text()));
  else if (form) {
    say("status", "Reading…");
    try {
      const request = await ask("import", form);
      showSources(request.sources ?? []);
      await open(request);
    } catch (error) {
      showSources(error.sources);
      // The command's way to name columns is of no use here.
      error.message = error.message.replace(/Its columns are .* with --column .*/, "Choose below what it holds, and which column is which.");
      if (!lacksTables() || !error.sources || error.sources.some(isRefused)) throw error;
      say("status", "A table is missing");
      say("summary", WHAT_TO_ADD);
    }
  } else say("summary", WHAT_TO_ADD);
}

/** Cost and draw both layouts, under the rules as they now stand. */
async function refresh() {
  const [today, before, after] = [problem.today, problem.start, proposal?.layout];
  const evaluated = (layout) => (layout?.length ? ask(route("evaluate"), problem.at(layout)) : null);
  const [evaluation, picture] = await Promise.all([evaluated(after ?? before), drawing(problem, after ?? before)]);
  // A heat map has today's layout in it.
  const pictures = after ? [isHeatMap(picture) ? null : await drawing(problem, before), picture] : [picture];
  todaysEnergy = evaluation?.current_energy ?? (await evaluated(today))?.energy;
  say("before-energy", today ? figure(todaysEnergy) : "Not given");
  say("before-caption", today ? "Today" : problem.emptyCaption);
  byId("plans").classList.toggle("single", (!today || !pictures[0]) && !!after);
  const walk = evaluation?.walk;
  showWalks(walk?.current_per_order, after && walk?.per_order);
  const violations = after || today ? evaluation.violations : [];
  const broken = violations.flatMap(({ rule, facilities }) => (RULES_ON_CROWDS.includes(rule) ? [] : facilities));
  const blame = { broken: broken.map((each) => problem.indexOf("facilities", each)) };
  showList("broken", violations.map(({ detail }) => ({ detail: `Broken rule: ${detail}.` })));
  if (isHeatMap(picture)) {
    showPlan(after ? "before" : "after", null);
    showHeatMap(after ? "after" : "before", picture, problem, after ?? before, act(togglePin));
  } else {
    showPlan("before", pictures[0], { ...handlers(before), ...(after ? {} : blame) });
    showPlan("after", pictures[1], { ...handlers(after), ...blame });
  }
  showPins();
  showAlternatives(found, after, act(propose));
  if (!after) return;
  Object.assign(proposal, { picture: pictures[1], evaluation });
  showEnergy(evaluation.energy, todaysEnergy);
  showQuality(proposal.answer);
  showTable(problem.table(evaluation, after));
}

const handlers = (layout) => ({
  onPick: act((facility) => togglePin(facility, layout)),
  onMove: act(async (facility, location) => {
    await propose({ layout: problem.moved(layout, facility, location) });
    say("status", "Changed by hand");
  }),
});

function propose({ layout, answer }) {
  proposal = { layout, answer };
  return refresh();
}

function showPins() {
  const item = ({ facility, who, text }) => {
    const remove = removeButton(`Unpin ${who}`, act(() => togglePin(facility, problem.start)));
    return html("li", { class: "row" }, html("span", {}, text), remove);
  };
  byId("pins").replaceChildren(...problem.pins.map(item));
}

function togglePin(facility, layout) {
  problem.togglePin(facility, layout);
  // What was proved held for the old rules.
  for (const each of [proposal, ...found]) if (each?.answer) each.answer = { ...each.answer, lower_bound: undefined };
  return refresh();
}

/** The last solve's layouts, and their costs, no longer hold. */
function changeTerms(change) {
  change();
  found = [];
  if (proposal) proposal.answer = undefined;
  return refresh();
}

/** One picture is asked for at a time, and one that comes after the search has ended is dropped. */
let isDrawing = false;
async function showLive(layout) {
  if (isDrawing) return;
  const search = running;
  isDrawing = true;
  const picture = await drawing(problem, layout).catch(() => null);
  isDrawing = false;
  if (!picture || search !== running || search.hasEnded) return;
  byId("plans").classList.toggle("single", !problem.today);
  showPlan("after", picture, { onPick: () => {} });
}

async function solve() {
  const request = solveRequest();
  const trajectory = [];
  let best = null;
  byId("tables-card").open = false;
  running = new AbortController();
  showButtons();
  say("status", "Searching…");
  for (const id of ["quality", "chart"]) say(id, "");
  try {
    for await (const { event, ...fields } of solveLive(route("solve"), request, running.signal)) {
      best = fields;
      if (event === "progress") trajectory.push({ iteration: best.iteration, time_s: best.time_s, energy: best.energy });
      showEnergy(best.energy, todaysEnergy);
      drawChart([[request.dynamic ?? "auto", best.trajectory ?? trajectory]], "time_s");
      if (event === "progress" && best.rectangles) showLive(best.rectangles);
    }
  } catch (error) {
    // Stopped, or cut off: the best layout so far is still worth having.
    if (!best && running.signal.aborted) return say("status", "Stopped");
    if (!best) throw error;
  }
  running.hasEnded = true;
  const { [problem.key]: layout, energy } = best;
  const answer = best.stop_reason ? best : { [problem.key]: layout, energy, trajectory, stop_reason: "shutdown" };
  const others = (answer.alternatives ?? []).map(({ permutation, energy }) => ({ layout: permutation, energy }));
  found = [{ layout, energy, answer }, ...others];
  showList("warnings", answer.warnings ?? request.warnings);
  await propose(found[0]);
  say("status", best.stop_reason || running.signal.aborted ? STOP_REASONS[answer.stop_reason] : "Cut off by the service");
}

/** One seed gives all four the same start. */
async function compare() {
  const request = { seed: Math.floor(Math.random() * 2 ** 31), ...solveRequest(), restarts: false, alternatives: null, bound: false };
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
  command.value = importCommand(upload()) + curlCommand(route("solve"), solveRequest());
  command.hidden = false;
  command.select();
  // The clipboard is closed to pages on plain HTTP; the text is then there to copy by hand.
  const copied = navigator.clipboard?.writeText(command.value).then(() => true, () => false);
  say("status", (await copied) ? "Copied" : "Selected: press Ctrl-C");
}

async function saveFile(kind) {
  const table = await post(route("evaluate"), problem.at(proposal.layout), { headers: { Accept: FILE_TYPES[kind] } });
  download(`layout.${kind}`, FILE_TYPES[kind], await table.blob());
}

function saveJson() {
  const { answer, layout, evaluation } = proposal;
  download("layout.json", "application/json", stringify(answer ?? { [problem.key]: layout, ...evaluation }));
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
  adopt: act(() => changeTerms(() => problem.adopt(proposal.layout))),
  "save-csv": act(() => saveFile("csv")),
  "save-xlsx": act(() => saveFile("xlsx")),
  "save-dxf": act(() => saveFile("dxf")),
  "save-json": saveJson,
  "save-svg": () => download("layout.svg", "image/svg+xml", proposal.picture),
};
for (const [id, listener] of Object.entries(CLICKS)) byId(id).addEventListener("click", listener);
for (const id of ["max_moves", "move_costs"]) {
  const field = byId(id);
  const change = () => problem.change({ [id]: field.value ? field.valueAsNumber : field.listed });
  field.addEventListener("change", act(() => changeTerms(change)));
}
byId("key").addEventListener("change", () => byId("error").hidden || act(lastAction)());
byId("example").addEventListener("change", async ({ target: { value, selectedOptions } }) => {
  clearFiles(selectedOptions[0].dataset);
  const fetched = async (name) => new File([await (await fetch(`examples/${name}`)).blob()], name);
  if (value.includes(".")) addFiles(await Promise.all(value.split(" ").map(fetched)));
  else openAnew();
});
watchFiles(() => {
  const names = [...(upload()?.values() ?? [])].flatMap((each) => each.name ?? []);
  if (names.join(" ") !== byId("example").value) byId("example").value = "";
  openAnew();
});
openAnew();
