// A block problem, with the same face as a `Problem`. Its layouts are `{rectangles}`, in the blocks' order.

import { figure } from "./dom.js";
import { Names, SEARCH_FIELDS, without } from "./problem.js";

/**
 * @import {Json} from "./api.js"
 * @import {Choices, Layout, Named, Pin} from "./problem.js"
 */

const SIDES = ["x", "y", "width", "height"];
const SHAPE = ["area", "max_aspect", "min_side", "rotate"];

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
    this.today = read.initial_rectangles && this.layoutOf(this.named({ rectangles: read.initial_rectangles }));
    this.today = (choices.today && this.layoutOf(choices.today)) ?? this.today;
  }

  get summary() {
    const { blocks, floor, unit } = this.request;
    const size = `${figure(floor.width)} × ${figure(floor.height)}`;
    return `Blocks: ${blocks.length}. Floor: ${size}${unit ? ` ${unit}. Energies are flow × ${unit}` : ""}.`;
  }

  /** Only the fixed blocks are drawn from an empty list, and it has no cost. @returns {Layout} */
  get start() {
    return this.today ?? { rectangles: [] };
  }

  /** @param {Layout} layout */
  at(layout) {
    return { ...without(this.request, SEARCH_FIELDS), ...layout };
  }

  /** @param {Layout} layout @returns {Json} */
  fieldsOf(layout) {
    return layout;
  }

  /** @param {Json} answer @returns {Layout} */
  layoutIn({ rectangles }) {
    return { rectangles };
  }

  /** @param {{rectangles: Json[]}} layout @returns {Named} */
  named({ rectangles, ...rest }) {
    return { ...rest, places: new Map(rectangles.map((each, k) => [each.name ?? this.given[k].name, each])) };
  }

  /** Null if it places under half of the free blocks. A new one is put in the corner. @param {Named} named @returns {Layout} */
  layoutOf({ places, ...rest }) {
    const { x = 0, y = 0 } = this.request.floor;
    const free = this.given.filter((block) => block.x == null);
    if (2 * free.filter(({ name }) => places.has(name)).length < free.length) return null;
    const rectangles = this.given.map(({ name, area = 0, width = Math.sqrt(area), height = width, ...block }) =>
      block.x == null
        ? { x, y, width, height, ...places.get(name), name }
        : { name, x: block.x, y: block.y, width, height },
    );
    return { ...rest, rectangles };
  }

  /** @param {{rectangles: Json[]}} layout @param {number} block @param {any} shift @returns {Layout} */
  moved(layout, block, [dx, dy]) {
    const { x, y, ...rest } = layout.rectangles[block];
    return { ...layout, rectangles: layout.rectangles.with(block, { ...rest, x: x + dx, y: y + dy }) };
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

  /** @param {Json} _evaluation @param {{rectangles: Json[]}} layout */
  table(_evaluation, { rectangles }) {
    const decimals = Math.max(3 - Math.floor(Math.log10(this.request.floor.width)), 0);
    const rows = rectangles.map((each) => [each.name, ...SIDES.map((side) => each[side].toFixed(decimals))]);
    return { title: "Places", headings: ["Block", "x", "y", "Width", "Height"], rows };
  }
}
