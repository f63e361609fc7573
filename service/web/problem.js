// A request, and the page's changes to it.

const SEARCH_FIELDS = [
  ...["dynamic", "time_budget_s", "max_iterations", "target_energy", "seed", "restarts", "threads"],
  ...["initial_permutation", "initial_rectangles", "trajectory_points", "alternatives", "bound"],
];

const without = (object, names) => Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));

export class Problem {
  routes = "";
  key = "permutation";
  hasAlternatives = true;
  indices = {};

  constructor(request) {
    this.request = without(request, ["sources"]);
    this.today = request.current_permutation?.map((place) => this.indexOf("locations", place));
    this.describe();
  }

  describe() {
    const { request } = this;
    request.facilities ??= request.F ? undefined : mentioned(request);
    this.locationCount = (request.D ?? request.coordinates).length;
    this.facilityCount = (request.F ?? request.facilities)?.length ?? mentions(request).reduce((a, b) => Math.max(a, b)) + 1;
    this.summary = `Facilities: ${this.facilityCount}. Locations: ${this.locationCount}.`;
    this.emptyCaption = "In the order listed";
    this.hint = "Drag a facility, or use the arrow keys, to try it elsewhere. Click it, or press Enter, to pin it.";
  }

  /** Only `auto` solves pick tours, and they have no lower bound. */
  get hasDynamics() {
    return this.request.order_cost !== "tour";
  }

  /** What is shown before any solve. */
  get start() {
    return this.today ?? [...Array(this.facilityCount).keys()].map((each) => each % this.locationCount);
  }

  /** The body for /evaluate and /draw. */
  at(layout) {
    return { ...without(this.request, SEARCH_FIELDS), [this.key]: layout };
  }

  labelOf(names, index) {
    return this.request[names]?.[index] ?? index;
  }

  indexOf(names, reference) {
    if (typeof reference !== "string") return reference;
    this.indices[names] ??= new Map(this.request[names]?.map((name, index) => [name, index]));
    return this.indices[names].get(reference) ?? -1;
  }

  change(fields) {
    // A start that came with the request may break the new rule.
    this.request = { ...without(this.request, ["initial_permutation"]), ...fields };
  }

  /** Unless locations are shared, whoever stands there takes the place that is left. */
  moved(permutation, facility, location) {
    const left = this.request.location_capacities ? location : permutation[facility];
    return permutation.map((place, each) => (each === facility ? location : place === location ? left : place));
  }

  get pins() {
    return (this.request.fixed ?? []).map((pin) => {
      const [facility, location] = [this.indexOf("facilities", pin.facility), this.indexOf("locations", pin.location)];
      const who = this.labelOf("facilities", facility);
      return { facility, who, text: `Pinned: ${who} at ${this.labelOf("locations", location)}` };
    });
  }

  togglePin(facility, layout) {
    const pins = this.request.fixed ?? [];
    const others = pins.filter((pin) => this.indexOf("facilities", pin.facility) !== facility);
    const pin = { facility: this.labelOf("facilities", facility), location: this.labelOf("locations", layout[facility]) };
    this.change({ fixed: others.length < pins.length ? others : [...pins, pin] });
  }

  adopt(layout) {
    this.today = layout;
    this.change({ current_permutation: layout });
  }

  /** The moves; without today's layout, the places. */
  table({ moves, assignment }) {
    const rows = (moves ?? assignment).map(Object.values);
    if (moves) return { title: "Moves", headings: ["Facility", "From", "To"], rows };
    return { title: "Places", headings: ["Facility", "Location"], rows };
  }
}

/** In the order in which the service takes them. */
const mentions = ({ flows, routings, orders, relationships, depot }) => [
  ...(flows ?? []).flatMap((each) => [each.from, each.to]),
  ...(routings ?? []).flatMap((each) => each.steps),
  ...(orders ?? []).flatMap((each) => each.items),
  ...(relationships ?? []).flatMap((each) => [each.a, each.b]),
  ...(depot == null ? [] : [depot]),
];

function mentioned(request) {
  const names = [...new Set(mentions(request))].filter((each) => typeof each === "string");
  return names.length ? names : undefined;
}
