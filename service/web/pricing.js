// From a state to all that is shown of it: every figure and picture comes from the service.

import { ask, askText } from "./api.js";
import { BlockProblem } from "./blocks.js";
import { Problem } from "./problem.js";

/**
 * @import {Json} from "./api.js"
 * @import {Layout} from "./problem.js"
 * @import {Plan, State} from "./state.js"
 * @typedef {{layout: Layout, evaluation: Json | null, picture: string}} Drawn
 * @typedef {object} View
 * @property {symbol} terms
 * @property {Problem | BlockProblem} problem
 * @property {Drawn} before Today's layout, or else the floor
 * @property {(Drawn & {plan: Plan, evaluation: Json}) | null} after
 */

// Each is priced again after every change.
const MOST_KEPT = 6;

/** @param {Problem | BlockProblem} problem @param {Layout} layout */
export const drawing = (problem, layout) => askText(`${problem.routes}draw`, problem.at(layout));

/** @param {Problem | BlockProblem} problem @param {Layout} layout */
const evaluated = (problem, layout) => ask(`${problem.routes}evaluate`, problem.at(layout));

/** Those that fit the problem: the valid ones first, and then the cheapest. @param {Plan[]} plans */
export const ranked = (plans) =>
  plans
    .flatMap((plan) => (plan.price ? [{ ...plan, price: plan.price }] : []))
    .sort(
      ({ price: a }, { price: b }) =>
        Number(b.isValid) - Number(a.isValid) || Number(a.energy > b.energy) - Number(a.energy < b.energy),
    );

/** @param {State} state @param {View | null} last @returns {Promise<[State, View | null]>} */
export async function priced(state, last) {
  const { read, choices, terms } = state;
  if (!read) return [state, null];
  const { problem, before } =
    last?.terms === terms ? last : await afresh(new (read.blocks ? BlockProblem : Problem)(read, choices));
  /** @type {Map<symbol, Json>} */
  const evaluations = new Map(last?.terms === terms && last.after ? [[last.after.plan.id, last.after.evaluation]] : []);
  const dropped = new Set(
    ranked(state.plans).flatMap(({ id }, rank) => (rank < MOST_KEPT || id === state.shown ? [] : [id])),
  );
  const plans = [];
  for (const plan of state.plans) {
    if (plan.price?.terms === terms) plans.push(plan);
    else if (!dropped.has(plan.id)) {
      const layout = problem.layoutOf(plan.named);
      const evaluation = layout && (await evaluated(problem, layout));
      evaluations.set(plan.id, evaluation);
      plans.push({
        ...plan,
        price: evaluation && { terms, energy: evaluation.energy, isValid: !evaluation.violations.length },
      });
    }
  }
  const plan = plans.find(({ id, price }) => price && id === state.shown) ?? ranked(plans).at(0);
  if (!plan)
    return [
      { ...state, plans },
      { terms, problem, before, after: null },
    ];
  const layout = problem.layoutOf(plan.named);
  const isOnShow = last?.terms === terms && last.after?.plan.id === plan.id;
  const [evaluation, picture] = await Promise.all([
    evaluations.get(plan.id) ?? evaluated(problem, layout),
    isOnShow && last.after ? last.after.picture : drawing(problem, layout),
  ]);
  return [
    { ...state, plans, shown: plan.id },
    { terms, problem, before, after: { plan, layout, evaluation, picture } },
  ];
}

/** @param {Problem | BlockProblem} problem */
async function afresh(problem) {
  const layout = problem.start;
  const [evaluation, picture] = await Promise.all([
    problem.hasTodaysPrice ? evaluated(problem, layout) : null,
    drawing(problem, layout),
  ]);
  return { problem, before: { layout, evaluation, picture } };
}
