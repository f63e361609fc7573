// A block problem, with the same face as a `Problem`. Its layouts are lists of rectangles.

import { Problem } from "./problem.js";

export class BlockProblem extends Problem {
  routes = "blocks/";
  key = "rectangles";
  hasDynamics = false;
  hasAlternatives = false;

  constructor(request) {
    super(request);
    this.given = request.blocks;
    this.today = request.initial_rectangles;
  }

  describe() {
    const { blocks, floor } = this.request;
    this.summary = `Blocks: ${blocks.length}. Floor: ${floor.width} × ${floor.height}.`;
    this.emptyCaption = "The floor";
    this.hint = "Drag a block, or use the arrow keys, to try it elsewhere. Click it, or press Enter, to fix it where it lies.";
  }

  /** Only the fixed blocks are drawn from an empty list, and it has no cost. */
  get start() {
    return this.today ?? [];
  }

  indexOf(_, reference) {
    return typeof reference === "string" ? this.given.findIndex(({ name }) => name === reference) : reference;
  }

  get pins() {
    const isPinned = (_, index) => this.request.blocks[index] !== this.given[index];
    const pin = ({ name }) => ({ facility: this.indexOf("blocks", name), who: name, text: `Fixed: ${name}` });
    return this.given.filter(isPinned).map(pin);
  }

  togglePin(block, layout) {
    const given = this.given[block];
    if (given.x != null) return;
    const isFree = this.request.blocks[block] === given;
    const toggled = isFree ? (layout.find(({ name }) => name === given.name) ?? layout[block]) : given;
    this.request.blocks = this.request.blocks.with(block, isFree ? { ...toggled, name: given.name, clearance: given.clearance } : given);
    // The layout on show keeps the new rule, so the next solve need be no worse.
    if (isFree) this.request.initial_rectangles = layout;
  }

  moved(layout, block, [dx, dy]) {
    const isIt = ({ name }, index) => this.indexOf("blocks", name ?? index) === block;
    return layout.map((each, index) => (isIt(each, index) ? { ...each, x: each.x + dx, y: each.y + dy } : each));
  }

  adopt(layout) {
    this.today = this.request.initial_rectangles = layout;
  }

  table(_, layout) {
    const decimals = Math.max(3 - Math.floor(Math.log10(this.request.floor.width)), 0);
    const rounded = (value) => (typeof value === "number" ? value.toFixed(decimals) : value);
    const rows = layout.map((each) => Object.values(each).map(rounded));
    return { title: "Places", headings: ["Block", "x", "y", "Width", "Height"], rows };
  }
}
