// What went wrong, in the page's own words and beside the control. It goes by code and pointer.

import { ServiceError } from "./api.js";
import { button, byId, fill, html } from "./dom.js";
import { remedies } from "./files.js";
import { has, ROLES } from "./sources.js";
import { interrupt, readAgain, store, travel } from "./state.js";

/** @import {State} from "./state.js" */

/** Those that no change to the request would mend. @type {Record<string, string>} */
const PASSING = {
  unreachable: "The service did not answer.",
  busy: "The service is busy.",
  upload_timeout: "The upload stalled.",
  unauthorized: "This service needs a valid API key. Type it in, and press Enter.",
  internal_error: "The service failed.",
};
/** By the field at fault: its control, and what to say. @type {Record<string, [string, string]>} */
const FIELDS = {
  time_budget_s: ["budget", "This service does not allow so long a search."],
  alternatives: ["alternatives", "Give a whole number of alternatives, up to 100."],
  dynamic: ["dynamic", "This dynamic cannot solve this problem. Choose auto."],
  max_moves: ["max_moves", "Give a whole number of moves, 0 or more."],
  move_costs: ["move_costs", "Give a cost of 0 or more."],
  min_gap: ["min_gap", "Give a gap of 0 or more."],
  aisle_width: ["aisle_width", "Give a width that fits the floor, or none where the files have their own aisles."],
  grid: ["grid", "Give the places across and deep, such as 4x3, with one for each facility."],
  encoding: ["encoding", "Name a code page, such as cp1250."],
};
/** For these, the service's own sentence names the cause. @type {Record<string, [string, string]>} */
const SUBJECTS = {
  depot: ["depot", "Name the depot."],
  depot_at: ["depot_at", "Say where the depot is, or let it move."],
  order_cost: ["order_cost", "Check how orders are priced."],
  where: ["where", "Check which rows to keep."],
  floor: ["floor", "Check the floor."],
};
/** @type {Record<string, string>} */
const OUTCOMES = {
  infeasible: "No layout can keep these rules.",
  no_feasible_layout: "No layout that keeps every rule was found in the time. Allow more seconds, or loosen a rule.",
  too_large: "This is too large for the service.",
};

/** Is it only that flows or places have yet to be added? @param {State["draft"]} draft */
export const lacksTable = (draft) =>
  draft?.refusal.code === "invalid_request" &&
  ["flow", "distance"].includes(draft.refusal.part) &&
  !has(draft.sources.files, draft.refusal.part);

/** @param {ServiceError} error @param {string} control @returns {[string, string]} */
function explained({ code, part, message, problem }, control) {
  if (code in PASSING)
    return [code === "unauthorized" ? "key" : control, `${PASSING[code]} ${code === "internal_error" ? message : ""}`];
  if (code === "no_feasible_layout") return [control, OUTCOMES[code]];
  const [own, words] = FIELDS[part] ?? SUBJECTS[part] ?? [control, ""];
  if (code in OUTCOMES) return [own, `${OUTCOMES[code]} ${message}`];
  if (code !== "unreadable_file") return [own, part in FIELDS ? words : `${words} ${message}`];
  const isUnknown = problem.cause && !problem.readings && !problem.choices && part in ROLES;
  if (
    part === "floor" &&
    problem.cause &&
    !problem.readings?.some((/** @type {{part: string}} */ each) => each.part !== "inside")
  ) {
    return [control, `${message} Click the floor's rooms below, or change the layers.`];
  }
  return [control, `${message} ${isUnknown ? "Choose below what it holds, and which column is which." : ""}`];
}

/** The message follows the row of its control. Those about files head the main column. @param {string} control */
function anchorOf(control) {
  const row = document.getElementById(control)?.closest(".pair, .trio, .row, .actions, #plans, #key-field, details");
  return row?.checkVisibility() ? row : byId("error-place");
}

export function showError() {
  const { failure, state } = store;
  const { draft } = state;
  const error = failure?.error ?? (lacksTable(draft) && !store.view ? null : draft?.refusal);
  const node = byId("error");
  node.hidden = !error;
  for (const each of document.querySelectorAll("[aria-invalid]")) each.removeAttribute("aria-invalid");
  if (!error) return;
  const isRefusal = error instanceof ServiceError;
  const [control, text] = isRefusal
    ? explained(error, failure?.control ?? "")
    : [failure?.control ?? "", error.message];
  if (control === "key") byId("key-field").hidden = false;
  if (document.getElementById(control)?.matches("input, select")) byId(control).setAttribute("aria-invalid", "true");
  if (anchorOf(control).nextElementSibling !== node) anchorOf(control).after(node);
  fill("error", [error, store.view], () => [
    html("span", {}, (!failure && lacksTable(draft) ? "A table is missing." : text).trim()),
    ...(isRefusal && error.code in PASSING ? [button("Try again", retry)] : []),
    ...(!failure && draft ? remedies(draft.refusal) : []),
    ...(!failure && store.view
      ? [html("p", {}, "Until then, what you see is from before this change. ", button("Undo it", discard))]
      : []),
  ]);
  if (control === "key") byId("key").focus();
}

export function retry() {
  const { draft } = store.state;
  if (store.failure) store.failure.retry();
  else if (draft) interrupt("", () => readAgain(draft.sources));
}

const discard = () =>
  interrupt("", async () => {
    while (store.state.draft && store.past.length) await travel("past");
  });
