// Figures, lists and the status.

import { drawChart } from "./chart.js";
import { button, byId, figure, fill, html, removeButton, say } from "./dom.js";
import { showPlan, unpin } from "./editing.js";
import { lacksTable } from "./errors.js";
import { ranked } from "./pricing.js";
import { store } from "./state.js";

/**
 * @import {Json} from "./api.js"
 * @import {View} from "./pricing.js"
 */

const MOST_ROWS = 500;
const WHAT_TO_ADD = "Add flows, routings or orders, and distances, locations, a grid or blocks.";
const ORIGINS = {
  search: "An earlier plan",
  alternative: "An alternative",
  hand: "Changed by hand",
  file: "From a file",
};

/** A new facility stands at its proposed place in today's figures, so they come with the plan's. @param {View} view */
const todaysEnergy = ({ before, after }) => after?.evaluation.current_energy ?? before.evaluation?.energy;

/** What a search said of the plan on show, if the problem is still the one that it solved. @param {View | null} view @returns {Json} */
export const answerOf = (view) =>
  (view?.after?.plan.found?.terms === view?.terms && view?.after?.plan.found?.answer) || {};

/** A saving is claimed only against a layout that somebody has. @param {number | undefined} energy @param {number | undefined} today */
function showEnergy(energy, today) {
  const saving = energy === undefined || today === undefined ? undefined : Number(today) - Number(energy);
  const share = saving !== undefined && Number(today) > 0 ? ` (${((100 * saving) / Number(today)).toFixed(1)}%)` : "";
  say("energy", energy === undefined ? "–" : figure(energy));
  say("saving", saving === undefined ? "–" : figure(saving) + share);
  byId("saving").classList.toggle("gain", Number(saving) > 0);
  say("fitted", "");
}

/** What was measured on unseen orders goes before what was fitted. @param {Json | undefined} walk */
function showExpected(walk) {
  if (walk?.expected_saving === undefined) return;
  const [saving, noise] = [walk.expected_saving, walk.expected_saving_noise].map(
    (each) => `${(100 * each).toFixed(1)}%`,
  );
  const isWorthwhile = walk.expected_saving > walk.expected_saving_noise;
  const verdict = isWorthwhile ? "" : "The moves are not worth making. ";
  say("fitted", `${verdict}Expected on other orders, ± ${noise}. On these: ${byId("saving").textContent}`);
  say("saving", `${saving} of the walk`);
  byId("saving").classList.toggle("gain", isWorthwhile);
}

/** @param {View} view @param {number} energy */
export function showProgress(view, energy) {
  showEnergy(energy, todaysEnergy(view));
  for (const id of ["walk", "quality"]) say(id, "");
}

/** @param {View | null} view */
function quality(view) {
  const { lower_bound, stop_reason, walk } = answerOf(view);
  const energy = Number(view?.after?.evaluation.energy);
  const gap = energy - Number(lower_bound);
  if (stop_reason === "optimal" || gap <= 0) return "No layout costs less";
  if (lower_bound === undefined)
    return walk && walk.expected_saving === undefined ? "Fitted to these orders. Add others to check it" : "";
  return `No layout is over ${energy > 0 ? `${Math.ceil((1000 * gap) / energy) / 10}%` : figure(gap)} lower`;
}

function status() {
  const { state, view, search, pending } = store;
  if (search) return "Searching…";
  if (pending) return "Working…";
  if (state.draft) return lacksTable(state.draft) ? "A table is missing" : "Not read";
  if (!view) return "–";
  if (state.news || !view.after) return state.news || "Ready";
  const { origin, found } = view.after.plan;
  if (answerOf(view).stop_reason === "optimal") return "Proved best";
  if (origin === "search" && found?.terms === view.terms && ranked(state.plans)[0].id === state.shown)
    return "Best found";
  return found && found.terms !== view.terms ? "Priced afresh" : ORIGINS[origin];
}

/** @param {string} id @param {string[]} texts */
const showList = (id, texts) => fill(id, [texts.join()], () => texts.map((text) => html("li", {}, text)));

/** @param {View | null} view */
function showChoiceOfPlans(view) {
  fill("others", [view], () => {
    const plans = ranked(store.state.plans);
    return plans.map(({ id, price, origin }, rank) => {
      const extra = Number(price.energy) - Number(plans[0].price.energy);
      const name = ["hand", "file"].includes(origin) ? ORIGINS[origin] : rank ? `Alternative ${rank}` : "Last plan";
      const text =
        rank === 0 && price.isValid ? "Best found" : name + (rank ? `: ${extra < 0 ? "" : "+"}${figure(extra)}` : "");
      const pressed = { "aria-pressed": id === view?.after?.plan.id };
      return button(text + (price.isValid ? "" : ", breaks a rule"), () => showPlan(id), pressed);
    });
  });
}

/** @param {View | null} view */
function showTable(view) {
  const {
    title = "Moves",
    headings = [],
    rows = [],
  } = view?.after ? view.problem.table(view.after.evaluation, view.after.layout) : {};
  /** @param {"td" | "th"} tag @param {unknown[]} cells */
  const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, `${text}`)));
  say("moves-title", rows.length > MOST_ROWS ? `${title}: the first ${MOST_ROWS} of ${figure(rows.length)}` : title);
  fill("moves-head", [view], () => [row("th", headings)]);
  fill("moves", [view], () => rows.slice(0, MOST_ROWS).map((/** @type {unknown[]} */ cells) => row("td", cells)));
}

/** @type {unknown} */
let charted;

export function showResults() {
  const { view, state, search } = store;
  say("status", status());
  if (search && view) return; // its progress has these places
  const today = view ? todaysEnergy(view) : undefined;
  const evaluation = view?.after?.evaluation ?? view?.before.evaluation;
  say("summary", view?.problem.summary ?? WHAT_TO_ADD);
  say("hint", view?.problem.hint ?? "");
  say("before-energy", today === undefined ? (view ? "Not given" : "–") : figure(today));
  showEnergy(view?.after?.evaluation.energy, today);
  showExpected(answerOf(view).walk);
  const walks = { "before-walk": evaluation?.walk?.current_per_order, walk: view?.after?.evaluation.walk?.per_order };
  for (const [id, length] of Object.entries(walks))
    say(id, length === undefined ? "" : `Walk: ${figure(length)} an order`);
  say("quality", quality(view));
  showList(
    "warnings",
    (answerOf(view).warnings ?? state.read?.warnings ?? []).map((/** @type {Json} */ each) => each.detail),
  );
  showList(
    "broken",
    (evaluation?.violations ?? [])
      .map((/** @type {Json} */ each) => `Broken rule: ${each.detail}.`)
      .slice(0, MOST_ROWS),
  );
  showList(
    "tolerated",
    (evaluation?.tolerated ?? []).slice(0, MOST_ROWS).map((/** @type {Json} */ each) => `May stay: ${each.detail}.`),
  );
  fill("pins", [view?.problem], () =>
    (view?.problem.pins ?? []).slice(0, MOST_ROWS).map(({ facility, text, isRemovable }) => {
      const remove = removeButton(`Unpin ${view?.problem.facilities.labels[facility]}`, () => unpin(facility));
      return html("li", { class: "row" }, html("span", {}, text), ...(isRemovable ? [remove] : []));
    }),
  );
  showChoiceOfPlans(view);
  showTable(view);
  const { dynamic = "auto", trajectory = [] } = answerOf(view);
  if (charted !== view) drawChart([[dynamic, trajectory]], "time_s");
  charted = view;
}
