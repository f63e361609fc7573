// What the planner does to a plan by hand: pins, moves, limits and today's layout.

import { withoutFile } from "./sources.js";
import { act, choose, commit, interrupt, readAgain, store } from "./state.js";

/**
 * @import {Named} from "./problem.js"
 * @import {View} from "./pricing.js"
 * @import {Plan} from "./state.js"
 * @typedef {"before" | "after"} Panel
 */

/** @param {Named} named @param {Plan["origin"]} origin @returns {Plan} */
export const newPlan = (named, origin) => ({ id: Symbol(), named, origin, price: null });

/** The plans on show are about to be replaced while a search runs, so they then take no change. @param {(view: View) => unknown} action */
function edit(action) {
  if (!store.search) act("plans", () => store.view && action(store.view));
}

/** @param {View} view @param {number} facility */
function unpinned({ problem }, facility) {
  const [pins, label] = [new Map(store.state.choices.pins), problem.facilities.labels[facility]];
  if (!pins.delete(label)) pins.set(label, null);
  return choose({ pins });
}

/** @param {number} facility */
export const unpin = (facility) => edit((view) => unpinned(view, facility));

/** A click never frees what the files hold in place. @param {Panel} panel @param {number} facility */
export const togglePin = (panel, facility) =>
  edit((view) => {
    const { problem } = view;
    const label = problem.facilities.labels[facility];
    if (problem.isHeld(facility)) throw new Error(`${label} stays where your files have it.`);
    if (problem.pins.some((pin) => pin.facility === facility)) return unpinned(view, facility);
    const place = problem.named((view[panel] ?? view.before).layout).places.get(label);
    return choose({ pins: new Map(store.state.choices.pins).set(label, place) });
  });

/**
 * `aim` gives the panel and the target. It is asked when the move's turn comes, so quick moves add up.
 * @param {number} facility @param {() => [Panel, unknown] | null} aim
 */
export const move = (facility, aim) =>
  edit((view) => {
    const [panel, target] = aim() ?? [];
    if (!panel) return;
    const layout = view.problem.moved((view[panel] ?? view.before).layout, facility, target);
    const plan = newPlan(view.problem.named(layout), "hand");
    const continued = panel === "after" && view.after?.plan.origin === "hand" ? view.after.plan.id : null;
    return commit({ plans: [...store.state.plans.filter(({ id }) => id !== continued), plan], shown: plan.id });
  });

/** @param {symbol} id */
export const showPlan = (id) => edit(() => commit({ shown: id }));

export const adoptAsToday = () => edit(({ problem, after }) => after && choose({ today: problem.named(after.layout) }));

/** Null leaves it to the files. @param {string} name @param {unknown} value */
export const setLimit = (name, value) =>
  interrupt(name, () => {
    const limits = { ...store.state.choices.limits, [name]: value };
    if (value === null && Array.isArray(store.state.read?.[name])) delete limits[name];
    return choose({ limits });
  });

/** A layout that was read as today's becomes a plan, to be priced against the other files. @param {File} file */
export const takeAsPlan = (file) =>
  edit(async ({ problem }) => {
    const plan = newPlan(problem.named(problem.start), "file");
    await commit({ plans: [...store.state.plans, plan], shown: plan.id });
    await readAgain(withoutFile(store.state.sources, file));
  });
