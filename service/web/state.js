// The page's one state. It changes only here, and only once the service has accepted the change.

import { ask, ServiceError } from "./api.js";
import { priced } from "./pricing.js";
import { has, newProblem, partsOf } from "./sources.js";

/**
 * @import {Json} from "./api.js"
 * @import {Choices, Named} from "./problem.js"
 * @import {Sources} from "./sources.js"
 * @import {View} from "./pricing.js"
 * @typedef {object} Plan
 * @property {symbol} id
 * @property {Named} named
 * @property {"search" | "alternative" | "hand" | "file"} origin
 * @property {{terms: symbol, energy: number, isValid: boolean} | null} price Null if it does not fit the problem
 * @property {{terms: symbol, answer: Json}} [found] What the search said, which holds only under those terms
 * @typedef {object} State
 * @property {Sources} sources
 * @property {Json | null} read The request that they make
 * @property {{sources: Sources, tables: Json[], refusal: ServiceError} | null} draft Sources that make none yet
 * @property {Choices} choices
 * @property {symbol} terms New with each change of the sources or the choices
 * @property {Plan[]} plans
 * @property {symbol | null} shown The plan on show. Null for the best
 * @property {string} news What has just been done, for the status
 */

/** @type {State} */
const EMPTY = {
  sources: newProblem(),
  read: null,
  draft: null,
  choices: { pins: new Map(), limits: {}, today: null },
  terms: Symbol(),
  plans: [],
  shown: null,
  news: "",
};
const MOST_UNDONE = 50;

export const store = {
  state: EMPTY,
  /** The state, as the service has priced and drawn it. @type {View | null} */
  view: null,
  /** @type {State[]} */
  past: [],
  /** @type {State[]} */
  future: [],
  /** The last action's failure, and the control that began it. @type {{error: Error, control: string, retry: () => unknown} | null} */
  failure: null,
  /** Actions that are under way, or waiting. */
  pending: 0,
  /** Set from the click on Solve or Compare until its end. @type {AbortController | null} */
  search: null,
  render: () => {},
};

/** @param {State} state */
export const hasWork = ({ plans, choices }) =>
  plans.length > 0 || choices.pins.size > 0 || !!choices.today || Object.keys(choices.limits).length > 0;

/** Those that the planner sees and edits. */
export const editedSources = () => store.state.draft?.sources ?? store.state.sources;

let queue = Promise.resolve();

/**
 * Actions run one after another, each on the state that the last one left.
 * @param {string} control @param {() => unknown} action
 */
export function act(control, action) {
  store.pending += 1;
  queue = queue.then(async () => {
    store.failure = null;
    try {
      await action();
    } catch (error) {
      const again = /** @type {{retry?: () => unknown}} */ (error).retry ?? action;
      store.failure = { error: /** @type {Error} */ (error), control, retry: () => act(control, again) };
    }
    store.pending -= 1;
    store.render();
  });
  store.render();
  return queue;
}

/** A search under way is stopped first, and keeps its best. @param {string} control @param {() => unknown} action */
export function interrupt(control, action) {
  store.search?.abort();
  return act(control, action);
}

/** @param {State} state */
async function adopt(state) {
  [store.state, store.view] = await priced(state, store.view);
}

/** @param {Partial<State>} change */
export async function commit(change) {
  const before = store.state;
  await adopt({ ...before, news: "", ...change });
  store.past = before === EMPTY ? [] : [...store.past, before].slice(-MOST_UNDONE);
  store.future = [];
}

/** For what leaves the plans as they are. @param {string} news */
export function tell(news) {
  store.state = { ...store.state, news };
}

/** @param {"past" | "future"} from */
export async function travel(from) {
  const [before, to] = [store.state, from === "past" ? "future" : "past"];
  const state = store[from].at(-1);
  if (!state) return;
  await adopt(state);
  Object.assign(store, { [from]: store[from].slice(0, -1), [to]: [...store[/** @type {typeof from} */ (to)], before] });
}

/** @param {Partial<Choices>} change */
export const choose = (change) => commit({ choices: { ...store.state.choices, ...change }, terms: Symbol() });

/** @param {Sources} sources */
function formOf(sources) {
  const form = new FormData();
  form.append("describe", "true");
  for (const [name, value] of partsOf(sources)) form.append(name, typeof value === "string" ? value : value.file);
  return form;
}

/**
 * Sources that are refused become the draft, so that they can be corrected. The plan stays meanwhile.
 * @param {Sources} sources @param {(choices: Choices, read: Json) => Choices} rechosen
 */
export async function readAgain(sources, rechosen = (choices) => choices) {
  const { state } = store;
  const base = sources.problem === state.sources.problem ? state : EMPTY;
  if (!sources.files.length) return commit({ ...EMPTY, sources });
  try {
    const read = await ask("import", formOf(sources));
    // A layout that is given as a file replaces one that was adopted before it.
    const isNewLayout = sources.files.some(
      (each) =>
        each.role === "solution" &&
        !has(
          state.sources.files.filter(({ file }) => file === each.file),
          "solution",
        ),
    );
    const choices = rechosen(isNewLayout ? { ...base.choices, today: null } : base.choices, read);
    await commit({ ...base, sources, read, choices, draft: null, terms: Symbol(), news: "" });
  } catch (refusal) {
    if (!(refusal instanceof ServiceError)) throw refusal;
    const tables = refusal.problem.sources ?? state.draft?.tables ?? state.read?.sources ?? [];
    await commit({ ...(hasWork(state) ? state : base), draft: { sources, tables, refusal }, news: "" });
  }
}
