// Solving, and comparing the paper's dynamics.

import { ask, solveLive } from "./api.js";
import { drawChart } from "./chart.js";
import { byId, field } from "./dom.js";
import { newPlan } from "./editing.js";
import { showLive } from "./plans.js";
import { drawing, ranked } from "./pricing.js";
import { showProgress } from "./results.js";
import { act, commit, store, tell } from "./state.js";

/**
 * @import {Json} from "./api.js"
 * @import {View} from "./pricing.js"
 * @import {Plan} from "./state.js"
 */

const PAPER_DYNAMICS = ["potential", "pairwise", "best_partner", "steepest"];
/** @type {Record<string, string>} */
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

/** @param {View} view @returns {Json} */
export function solveRequest({ problem, after }) {
  const [time_budget_s, alternatives] = ["budget", "alternatives"].map((id) => field(id).valueAsNumber || undefined);
  const bound = problem.request.bound ?? problem.locations.count <= MOST_LOCATIONS_BOUNDED;
  const search = problem.hasDynamics && { dynamic: field("dynamic").value, bound };
  // Blocks take long to fit, so their search goes on from the plan on show.
  const start = after?.plan.price?.isValid &&
    !after.layout.aisles &&
    after.layout.rectangles && { initial_rectangles: after.layout.rectangles };
  return { ...problem.request, ...search, ...start, ...(problem.hasAlternatives && { alternatives }), time_budget_s };
}

/** It waits for the changes before it. @param {(view: View, signal: AbortSignal) => Promise<unknown>} run */
function begin(run) {
  if (store.search) return;
  let search = new AbortController();
  store.search = search;
  act("solve", async () => {
    search = store.search ?? new AbortController();
    store.search = search;
    try {
      if (store.state.draft)
        throw new Error("Your files are not ready. Settle what is said of them, or undo the change.");
      if (!store.view) throw new Error("Choose an example, or add files.");
      if (!field("budget").reportValidity()) throw new Error("Give the number of seconds to search for.");
      await run(store.view, search.signal);
    } catch (error) {
      if (/** @type {Error} */ (error).name !== "AbortError") throw error;
      tell("Stopped");
    } finally {
      store.search = null;
    }
  });
}

export const solve = () =>
  begin(async (view, signal) => {
    const request = solveRequest(view);
    /** @type {Json[]} */
    const trajectory = [];
    const live = { isOver: false, isDrawing: false };
    /** @type {Json | null} */
    let best = null;
    let failure = null;
    /** @type {HTMLDetailsElement} */ (byId("tables-card")).open = false;
    /** @type {HTMLDetailsElement} */ (byId("drawing-card")).open = false;
    try {
      for await (const { event, ...fields } of solveLive(`${view.problem.routes}solve`, request, signal)) {
        const { iteration, time_s, energy } = fields;
        if (event === "progress") trajectory.push({ iteration, time_s, energy });
        best =
          event === "progress"
            ? { ...view.problem.fieldsOf(view.problem.layoutIn(fields)), energy, trajectory, stop_reason: "shutdown" }
            : fields;
        showProgress(view, energy);
        drawChart([[request.dynamic ?? "auto", best.trajectory]], "time_s");
        if (event === "progress" && fields.rectangles) drawLive(view, fields, live);
      }
    } catch (error) {
      if (!best) throw error;
      failure = signal.aborted ? null : error; // the best layout so far is still worth having
    }
    live.isOver = true;
    const found = /** @type {Json} */ (best);
    const keep = () => keepPlans(view, found, failure ? "Cut off by the service" : STOP_REASONS[found.stop_reason]);
    await keep().catch((error) => Promise.reject(Object.assign(error, { retry: keep })));
    if (failure) throw failure;
  });

/** One picture is asked for at a time. @param {View} view @param {Json} progress @param {{isOver: boolean, isDrawing: boolean}} live */
async function drawLive({ problem }, progress, live) {
  if (live.isDrawing) return;
  live.isDrawing = true;
  const picture = await drawing(problem, problem.layoutIn(progress)).catch(() => null);
  live.isDrawing = false;
  if (picture && !live.isOver) showLive(picture);
}

/** Beside the earlier ones, of which the best may still be better. @param {View} view @param {Json} answer @param {string} news */
function keepPlans({ problem, terms }, answer, news) {
  /** @type {Plan[]} */
  const found = [answer, ...(answer.alternatives ?? [])].map((each, rank) => ({
    ...newPlan(problem.named(problem.layoutIn(each)), rank ? "alternative" : "search"),
    price: { terms, energy: each.energy, isValid: true },
    found: { terms, answer: rank ? { lower_bound: answer.lower_bound } : answer },
  }));
  const energies = new Set(found.map(({ price }) => price?.energy));
  // One that costs the same as a new plan is that plan, or its mirror image.
  const earlier = store.state.plans.filter(({ price }) => !(price?.isValid && energies.has(price.energy)));
  const kept = new Set(
    ranked(earlier).flatMap(({ id, origin }, rank) => (origin !== "alternative" || rank === 0 ? id : [])),
  );
  const plans = [...found, ...earlier.filter(({ id, price }) => !price || kept.has(id))];
  return commit({ plans, shown: null, news });
}

/** One seed gives all four the same start. */
export const compare = () =>
  begin(async (view, signal) => {
    const seed = Math.floor(Math.random() * 2 ** 31);
    const request = { seed, ...solveRequest(view), restarts: false, alternatives: null, bound: false };
    /** @type {[string, Json[]][]} */
    const series = [];
    for (const dynamic of PAPER_DYNAMICS) {
      series.push([dynamic, (await ask("solve", { ...request, dynamic }, signal)).trajectory]);
      drawChart(series, "iteration");
    }
    tell("Compared");
    byId("chart").scrollIntoView({ block: "nearest" });
  });
