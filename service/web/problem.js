// A request, and the page's changes to it.

const SEARCH_FIELDS = [
  ...["dynamic", "time_budget_s", "max_iterations", "target_energy", "seed", "restarts", "threads"],
  ...["initial_permutation", "trajectory_points", "alternatives", "bound"],
];

const without = (object, names) => Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));

export class Problem {
  constructor(request) {
    this.request = without(request, ["sources"]);
    this.request.facilities ??= request.F ? undefined : mentioned(request);
    this.locationCount = (request.D ?? request.coordinates).length;
    this.facilityCount = (request.F ?? this.request.facilities)?.length ?? Math.max(...mentions(request)) + 1;
  }

  /** Today's layout, or undefined. */
  get today() {
    return this.request.current_permutation?.map((place) => this.indexOf("locations", place));
  }

  /** The body for /evaluate and /draw. */
  at(permutation) {
    return { ...without(this.request, SEARCH_FIELDS), permutation };
  }

  labelOf(names, index) {
    return this.request[names]?.[index] ?? index;
  }

  indexOf(names, reference) {
    return typeof reference === "string" ? this.request[names].indexOf(reference) : reference;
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

  togglePin(facility, location) {
    const pins = this.request.fixed ?? [];
    const others = pins.filter((pin) => this.indexOf("facilities", pin.facility) !== facility);
    const pin = { facility: this.labelOf("facilities", facility), location: this.labelOf("locations", location) };
    this.change({ fixed: others.length < pins.length ? others : [...pins, pin] });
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
