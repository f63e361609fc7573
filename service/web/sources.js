// The planner's files, and what has been said about reading them. Nothing here changes its argument.

/**
 * @typedef {{part: string, value: string, meaning: string}} Reading What settles a doubt
 * @typedef {object} Entry
 * @property {File} file
 * @property {string} role Its part of /import. Empty while it is not used
 * @property {"disk" | "pasted" | "example"} origin
 * @property {Record<string, string>} ranges By part, since a workbook has several
 * @property {Record<string, Record<string, string[]>>} columns By part, and then by field
 * @property {Reading[]} readings
 * @typedef {object} Sources
 * @property {symbol} problem Choices and plans last for as long as this stays the same
 * @property {string} example
 * @property {Entry[]} files
 * @property {Record<string, string>} options
 */

/** @type {Record<string, string>} */
export const ROLES = {
  problem: "Whole problem",
  flow: "Flows",
  routings: "Routings",
  volumes: "Volumes of parts",
  orders: "Orders",
  relationships: "REL chart",
  unit_costs: "Unit costs",
  coordinates: "Locations",
  distance: "Distances",
  aisles: "Aisles",
  cost: "Placement costs",
  facilities: "Facilities",
  blocks: "Blocks",
  zones: "Zones",
  floor: "Floor, as a drawing",
  separations: "Separations",
  settings: "Settings",
  solution: "Today's layout",
  "": "Not used",
};
const FLOWS = ["flow", "routings", "orders", "relationships"];
const PLACES = ["distance", "coordinates", "blocks"];
// Other orders are more likely another period than more of the same one.
const ADDED_UP = ["flow", "routings"];

/** @param {Entry[]} files @param {string[]} roles */
export const has = (files, ...roles) => files.some(({ role }) => roles.includes(role));

/** @param {Entry[]} files */
const isWhole = (files) => has(files, "problem") || (has(files, ...FLOWS) && has(files, ...PLACES));

/** @param {Entry} entry */
const isWorkbook = ({ file, role }) => role === "problem" && /\.(xlsx?|xlsm|ods)$/i.test(file.name);

/** @param {Entry[]} files */
const hasOrders = (files) => has(files, "orders", "problem");

/** Each option, and the files that it goes with. @type {Record<string, (files: Entry[]) => boolean>} */
export const OPTIONS = {
  decimal: () => true,
  encoding: () => true,
  where: () => true,
  grid: (files) => !has(files, ...PLACES),
  depot: hasOrders,
  depot_at: hasOrders,
  move_depot: hasOrders,
  order_cost: hasOrders,
  pitch: hasOrders,
  slot_code: hasOrders,
  floor: (files) => has(files, "blocks", "problem") && !has(files, "floor"),
  unit: (files) => has(files, "blocks", "floor", "problem"),
  drawing_unit: (files) => files.some(({ file }) => /\.dxf$/i.test(file.name)),
  min_gap: (files) => has(files, "blocks", "problem"),
  aisle_width: (files) => has(files, "blocks", "problem"),
};

/** @param {Entry[]} files @param {Record<string, string>} options @returns {Sources} */
export const newProblem = (files = [], options = {}, example = "") => ({ problem: Symbol(), example, files, options });

/** @param {File} file @param {string} role @param {Entry["origin"]} origin @returns {Entry} */
export const entryOf = (file, role, origin) => ({ file, role, origin, ranges: {}, columns: {}, readings: [] });

/**
 * Where the service cannot tell, a table is whatever the problem still lacks.
 * @param {string[]} parts @param {Entry[]} files
 */
export function roleAmong(parts, files) {
  const lacking = has(files, ...FLOWS, "problem") ? (isWhole(files) ? "" : "distance") : "flow";
  return parts.length === 0 || parts.includes(lacking) ? lacking : parts[0];
}

/** No file of the planner's is taken off the list, but by a new version or a whole new problem. @param {Sources} sources @param {Entry[]} added */
export function withFiles(sources, added) {
  const own = sources.files.filter(({ origin }) => origin !== "example");
  /** @param {Entry} entry */
  const earlier = (entry) => own.find(({ file }) => entry.origin === "disk" && file.name === entry.file.name);
  const fresh = added.filter((each) => !earlier(each));
  const versions = new Map(added.map((each) => [earlier(each), each.file]));
  // Tables may complete a drawing or a layout that came first.
  const isAwaited = !has(fresh, "problem") && !has(own, ...FLOWS, ...PLACES, "problem");
  if (isWhole(fresh) && !isAwaited) return newProblem(added);
  const kept = sources.files.map((each) => ({ ...each, file: versions.get(each) ?? each.file }));
  const tables = fresh.filter(
    ({ role }) => !["", "solution"].includes(role) && !(role === "orders" && has(kept, role)),
  );
  // An example takes a layout or other orders. Beside JSON or QAPLIB there is no room for a table.
  if (tables.length && sources.example) return newProblem([...own, ...fresh]);
  if (tables.length && kept.some((each) => each.role === "problem" && !isWorkbook(each))) {
    return newProblem([...kept.map((each) => ({ ...each, role: "" })), ...fresh]);
  }
  const rivals = fresh.flatMap(({ role }) => (ADDED_UP.includes(role) ? [] : role));
  return {
    ...sources,
    files: [...kept.map((each) => (rivals.includes(each.role) ? { ...each, role: "" } : each)), ...fresh],
  };
}

/** @param {Sources} sources @param {File} file @param {(entry: Entry) => Partial<Entry>} change @returns {Sources} */
export const withEntry = (sources, file, change) => ({
  ...sources,
  files: sources.files.map((each) => (each.file === file ? { ...each, ...change(each) } : each)),
});

/** @param {Sources} sources @param {File} file */
export function withoutFile(sources, file) {
  const files = sources.files.filter((each) => each.file !== file);
  return files.length ? { ...sources, files } : newProblem();
}

/** @param {Sources} sources @param {string} name @param {string} value @returns {Sources} */
export const withOption = (sources, name, value) => ({ ...sources, options: { ...sources.options, [name]: value } });

/** The file that a part is read from: its own, or else the whole problem. @param {Entry[]} files @param {string} part @param {string} [name] */
export const entryFor = (files, part, name) =>
  files.find(({ role, file }) => role === part && file.name === name) ??
  files.find(({ role }) => role === part) ??
  files.find(({ role }) => role === "problem");

/** The parts of /import, in their order. @param {Sources} sources @returns {[string, string | Entry][]} */
export function partsOf({ files, options }) {
  /** @type {[string, string | Entry][]} */
  const parts = [];
  for (const entry of files.filter(({ role }) => role)) {
    parts.push([entry.role, entry]);
    // Ranges go with the files of their part by their order, so each file sends one.
    const inBook =
      entry.role === "problem" && Object.entries(entry.ranges).filter(([part, range]) => range && !has(files, part));
    for (const [part, range] of inBook || [[entry.role, entry.ranges[entry.role] ?? ""]])
      parts.push([`${part}_range`, range]);
    for (const [part, fields] of Object.entries(entry.columns)) {
      for (const [name, headings] of Object.entries(fields)) {
        for (const heading of headings.length ? headings : [""]) parts.push(["column", `${part}.${name}=${heading}`]);
      }
    }
    if (entry.role === "blocks" && entry.ranges.floor && !has(files, "floor"))
      parts.push(["floor", entry], ["floor_range", entry.ranges.floor]);
    for (const { part, value } of entry.readings) parts.push([part, value]);
  }
  for (const [name, value] of Object.entries(options)) if (value && OPTIONS[name](files)) parts.push([name, value]);
  return parts;
}
