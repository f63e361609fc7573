// A request with the planner's choices put in. Choices and plans go by name, so they outlast the request.

import { figure } from "./dom.js";

/**
 * @import {Json} from "./api.js"
 * @typedef {string | number} Label A name, or an index where there are none
 * @typedef {any} Layout As the routes take it
 * @typedef {{places: Map<Label, any>} & Json} Named Each facility's location, or each block's rectangle
 * @typedef {object} Choices
 * @property {Map<Label, any>} pins A place for each. Null frees one that the files have pinned
 * @property {Json} limits Fields of the request
 * @property {Named | null} today
 * @typedef {{facility: number, text: string, isOwn: boolean, isRemovable: boolean}} Pin
 */

export const SEARCH_FIELDS = [
  ...["dynamic", "time_budget_s", "max_iterations", "target_energy", "seed", "restarts", "threads"],
  ...["initial_permutation", "initial_rectangles", "trajectory_points", "alternatives", "bound"],
];

/** @param {Json} object @param {string[]} names */
export const without = (object, names) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));

/** The moves in their order. What a group saves stands at its last. @param {Json} evaluation @param {(place: any) => unknown} describe */
export function workList({ moves, move_groups: groups, current_energy: today }, describe) {
  const rows = moves.map((/** @type {Json} */ move, /** @type {number} */ k) => {
    const saving = Number(groups[move.group - 1]?.energy ?? today) - Number(groups[move.group].energy);
    const notes = [move.parked && "Set aside first", moves[k + 1]?.group !== move.group && `Saves ${figure(saving)}`];
    return [move.facility, describe(move.from), describe(move.to), move.group + 1, notes.filter(Boolean).join(". ")];
  });
  return { title: "Moves", headings: ["Facility", "From", "To", "Group", "Note"], rows };
}

/** Facilities, locations or blocks. */
export class Names {
  /** @param {string[] | undefined} names @param {number} count */
  constructor(names, count) {
    /** @type {Label[]} */
    this.labels = names ?? [...Array(count).keys()];
    this.indices = new Map(this.labels.map((label, index) => [label, index]));
  }

  get count() {
    return this.labels.length;
  }

  /** A request may give an index even where there are names. @param {Label} reference */
  indexOf(reference) {
    return typeof reference === "string" ? (this.indices.get(reference) ?? -1) : reference;
  }
}

export class Problem {
  routes = "";
  hasAlternatives = true;
  emptyCaption = "In the order listed";
  hint = "Drag a facility, or use the arrow keys, to try it elsewhere. Click it, or press Enter, to pin it.";

  /** @param {Json} read @param {Choices} choices */
  constructor(read, choices) {
    const names = read.facilities ?? (read.F ? undefined : mentioned(read));
    const count = (read.F ?? names)?.length ?? mentions(read).reduce((a, b) => Math.max(a, b)) + 1;
    this.facilities = new Names(names, count);
    this.locations = new Names(read.locations, (read.D ?? read.coordinates).length);
    this.choices = choices;
    /** @type {Json} */
    this.request = without(read, ["sources"]);
    /** @type {Layout} */
    this.today = read.current_permutation?.map((/** @type {Label | null} */ each) =>
      each === null ? each : this.locations.indexOf(each),
    );
    this.today = (choices.today && this.layoutOf(choices.today)) ?? this.today;
    const given = (read.fixed ?? []).filter((/** @type {Json} */ pin) => !choices.pins.has(this.labelIn(pin)));
    const own = [...choices.pins]
      .filter(([facility, location]) => this.facilities.indices.has(facility) && this.locations.indices.has(location))
      .map(([facility, location]) => ({ facility, location }));
    Object.assign(
      this.request,
      { fixed: [...given, ...own] },
      this.today && { current_permutation: this.today, ...choices.limits },
    );
    // A start that came with the request may break a new rule.
    if (choices.pins.size || choices.today || Object.keys(choices.limits).length)
      delete this.request.initial_permutation;
  }

  /** @param {Json} pin */
  labelIn(pin) {
    return this.facilities.labels[this.facilities.indexOf(pin.facility)];
  }

  get summary() {
    return `Facilities: ${this.facilities.count}. Locations: ${this.locations.count}.`;
  }

  /** Only `auto` solves pick tours, and they have no lower bound. */
  get hasDynamics() {
    return this.request.order_cost !== "tour";
  }

  /** In today's figures, what is new stands where a plan has it. */
  get hasTodaysPrice() {
    return !!this.today && !this.today.includes(null);
  }

  /** What is drawn while there is no plan. @returns {Layout} */
  get start() {
    return this.completed(this.today ?? this.facilities.labels.map(() => null));
  }

  /** The body for /evaluate and /draw. @param {Layout} layout */
  at(layout) {
    return { ...without(this.request, SEARCH_FIELDS), ...this.fieldsOf(layout) };
  }

  /** @param {Layout} permutation @returns {Json} */
  fieldsOf(permutation) {
    return { permutation };
  }

  /** @param {Json} answer @returns {Layout} */
  layoutIn(answer) {
    return answer.permutation;
  }

  /** @param {number[]} layout @returns {Named} */
  named(layout) {
    return { places: new Map(layout.map((place, k) => [this.facilities.labels[k], this.locations.labels[place]])) };
  }

  /** Null if it places under half of the facilities. @param {Named} named @returns {Layout} */
  layoutOf({ places }) {
    const layout = this.facilities.labels.map((label) => this.locations.indices.get(places.get(label)) ?? null);
    return 2 * layout.filter((each) => each !== null).length < layout.length ? null : this.completed(layout);
  }

  /** One with no place gets that of today if it is free, or else the first that is. @param {(number | null)[]} layout */
  completed(layout) {
    const taken = new Set(layout);
    let next = 0;
    return layout.map((place, facility) => {
      if (place !== null) return place;
      const home = this.today?.[facility] ?? null;
      while (taken.has(next)) next += 1;
      const isFree = home !== null && (this.request.location_capacities || !taken.has(home));
      taken.add(isFree ? home : next);
      return isFree ? home : next % this.locations.count;
    });
  }

  /** Unless locations are shared, whoever stands there takes the place that is left. @param {number[]} layout @param {number} facility @param {any} location @returns {Layout} */
  moved(layout, facility, location) {
    const left = this.request.location_capacities ? location : layout[facility];
    return layout.map((place, each) => (each === facility ? location : place === location ? left : place));
  }

  /** @returns {Pin[]} */
  get pins() {
    const depot = this.request.move_depot ? -1 : this.facilities.indexOf(this.request.depot ?? -1);
    return this.request.fixed.map((/** @type {Json} */ pin) => {
      const [who, facility] = [this.labelIn(pin), this.facilities.indexOf(pin.facility)];
      const text = `Pinned: ${who} at ${this.locations.labels[this.locations.indexOf(pin.location)]}`;
      return { facility, text, isOwn: this.choices.pins.has(who), isRemovable: facility !== depot };
    });
  }

  /** Do the files say where it stays? @param {number} facility */
  isHeld(facility) {
    const isDepot = !this.request.move_depot && facility === this.facilities.indexOf(this.request.depot ?? -1);
    return isDepot || this.pins.some((pin) => pin.facility === facility && !pin.isOwn);
  }

  /** The moves; without today's layout, the places. @param {Json} evaluation @param {Layout} _layout */
  table(evaluation, _layout) {
    if (evaluation.moves) {
      const list = workList(evaluation, (place) => place);
      /** @type {Json[]} */
      const fresh = evaluation.assignment.filter(
        (/** @type {Json} */ _, /** @type {number} */ k) => this.today[k] === null,
      );
      return { ...list, rows: [...list.rows, ...fresh.map((each) => [each.facility, "", each.location, "", "New"])] };
    }
    return { title: "Places", headings: ["Facility", "Location"], rows: evaluation.assignment.map(Object.values) };
  }
}

/** In the order in which the service takes them. @param {Record<string, Json[]>} request @returns {any[]} */
const mentions = ({ flows, routings, orders, relationships, depot }) => [
  ...(flows ?? []).flatMap((each) => [each.from, each.to]),
  ...(routings ?? []).flatMap((each) => each.steps),
  ...(orders ?? []).flatMap((each) => each.items),
  ...(relationships ?? []).flatMap((each) => [each.a, each.b]),
  ...(depot == null ? [] : [depot]),
];

/** @param {Json} request */
function mentioned(request) {
  const names = [...new Set(mentions(request))].filter((each) => typeof each === "string");
  return names.length ? names : undefined;
}
