// A block problem, with the same face as a `Problem`. Its layouts are `{rectangles}`, and `aisles` if those were laid out.

import { figure } from "./dom.js";
import { Names, SEARCH_FIELDS, without, workList } from "./problem.js";

/**
 * @import {Json} from "./api.js"
 * @import {Choices, Layout, Named, Pin} from "./problem.js"
 */

const SIDES = ["x", "y", "width", "height"];
const SHAPE = ["area", "max_aspect", "min_side", "rotate", "front", "zone", "on_wall"];

export class BlockProblem {
  routes = "blocks/";
  hasDynamics = false;
  hasAlternatives = false;
  emptyCaption = "The floor";
  hint = "Drag a block, or use the arrow keys, to try it elsewhere. Click it, or press Enter, to fix it where it lies.";

  /** @param {Json} read @param {Choices} choices */
  constructor(read, choices) {
    /** @type {Json[]} */
    this.given = read.blocks;
    this.facilities = this.locations = new Names(
      this.given.map(({ name }) => name),
      0,
    );
    this.choices = choices;
    const blocks = this.given.map((block) => {
      const pin = block.x == null && choices.pins.get(block.name);
      return pin ? { ...without(block, SHAPE), ...Object.fromEntries(SIDES.map((side) => [side, pin[side]])) } : block;
    });
    /** @type {Json} */
    this.request = { ...without(read, ["sources"]), blocks };
    /** @type {Layout} */
    this.today = null;
    const today = choices.today ?? (read.current_rectangles && this.named({ rectangles: read.current_rectangles }));
    const rectangles = today
      ? this.given.flatMap(({ name }) => (today.places.has(name) ? { ...today.places.get(name), name } : []))
      : [];
    if (!rectangles.length) return;
    this.today = { rectangles };
    Object.assign(this.request, { current_rectangles: rectangles, ...choices.limits });
    if (today.aisles && read.aisle_width)
      this.request = { ...without(this.request, ["aisle_width"]), aisles: today.aisles };
  }

  get summary() {
    const { blocks, floor, unit, aisles, aisle_width } = this.request;
    const travel =
      aisles || aisle_width
        ? "along the aisles"
        : "from centre to centre. For aisles, give an aisle width, or a table of them";
    const size = `${figure(floor.width)} × ${figure(floor.height)}`;
    return `Blocks: ${blocks.length}. Floor: ${size}${unit ? ` ${unit}. Energies are flow × ${unit}` : ""}. Travel is ${travel}.`;
  }

  /** Only the fixed blocks are drawn from an empty list, and it has no cost. @returns {Layout} */
  get start() {
    return this.today ?? { rectangles: [] };
  }

  /** Today's layout can be priced only if it has all the blocks, and its aisles. */
  get hasTodaysPrice() {
    const placed = this.today && this.named(this.today).places;
    return !!placed && !this.request.aisle_width && this.given.every(({ name, x }) => x != null || placed.has(name));
  }

  /** @param {Layout} layout */
  at(layout) {
    return { ...without(this.request, [...SEARCH_FIELDS, ...(layout.aisles ? ["aisle_width"] : [])]), ...layout };
  }

  /** @param {Layout} layout @returns {Json} */
  fieldsOf(layout) {
    return layout;
  }

  /** @param {Json} answer @returns {Layout} */
  layoutIn({ rectangles, aisles }) {
    return { rectangles, ...(aisles && { aisles }) };
  }

  /** @param {{rectangles: Json[]}} layout @returns {Named} */
  named({ rectangles, ...rest }) {
    return { ...rest, places: new Map(rectangles.map((each, k) => [each.name ?? this.given[k].name, each])) };
  }

  /** Null if it places under half of the free blocks, or lacks its aisles. A new one is put in the corner. @param {Named} named @returns {Layout} */
  layoutOf({ places, aisles }) {
    const { aisle_width } = this.request;
    if (aisle_width && aisles?.[0].width !== aisle_width) return null;
    const { x = 0, y = 0 } = this.request.floor;
    const free = this.given.filter((block) => block.x == null);
    if (2 * free.filter(({ name }) => places.has(name)).length < free.length) return null;
    const rectangles = this.given.map(({ name, area = 0, width = Math.sqrt(area), height = width, ...block }) =>
      block.x == null
        ? { x, y, width, height, ...places.get(name), name }
        : { name, x: block.x, y: block.y, width, height, door: places.get(name)?.door },
    );
    return { rectangles, ...(aisle_width && { aisles }) };
  }

  /** @param {{rectangles: Json[]}} layout @param {number} block @param {any} shift @returns {Layout} */
  moved(layout, block, [dx, dy]) {
    // It loses its door, and so gets the nearest that is open.
    const shifted = (/** @type {Json} */ each) => ({ ...without(each, ["door"]), x: each.x + dx, y: each.y + dy });
    const { name } = this.given[block];
    return { ...layout, rectangles: layout.rectangles.map((each) => (each.name === name ? shifted(each) : each)) };
  }

  /** @returns {Pin[]} */
  get pins() {
    return this.given.flatMap((block, facility) =>
      this.request.blocks[facility] === block
        ? []
        : { facility, text: `Fixed: ${block.name}`, isOwn: true, isRemovable: true },
    );
  }

  /** @param {number} block */
  isHeld(block) {
    return this.given[block].x != null;
  }

  /** @param {Json} evaluation @param {{rectangles: Json[]}} layout */
  table(evaluation, { rectangles }) {
    const decimals = Math.max(3 - Math.floor(Math.log10(this.request.floor.width)), 0);
    if (evaluation.moves) return workList(evaluation, ({ x, y }) => `${x.toFixed(decimals)}, ${y.toFixed(decimals)}`);
    const rows = rectangles.map((each) => [each.name, ...SIDES.map((side) => each[side].toFixed(decimals))]);
    return { title: "Places", headings: ["Block", "x", "y", "Width", "Height"], rows };
  }
}
