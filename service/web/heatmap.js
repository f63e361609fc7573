// The heat map of a large floor, which the service draws and this makes zoom, name and find.

import { byId, field, figure, parsedSvg, say, svg, within } from "./dom.js";

/**
 * @import {Panel as PanelId} from "./editing.js"
 * @import {View} from "./pricing.js"
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {width: number, height: number, amount: number, occupants: number[]}} Tile
 * @typedef {{id: PanelId, node: SVGGraphicsElement, layout: number[], tiles: Tile[], marker: SVGElement, glass: SVGGraphicsElement}} Panel
 */

const HINT = "Scroll to zoom, and drag to pan. Click a facility to pin it.";
const ZOOM_STEP = 1.6;
const TILES_ACROSS = { closest: 6, onFinding: 60 };
// In pixels. Less is a click.
export const SHORTEST_DRAG = 5;

/**
 * The map on show: the `size` of each panel, the usual `tileWidth`, and the `window` that all panels share.
 * @type {{problem: View["problem"], panels: Panel[], size: {width: number, height: number}, tileWidth: number, window: Point & {zoom: number}}}
 */
let map;

/** @param {string} picture */
export const isHeatMap = (picture) => /<svg [^>]* data-panel=/.test(picture);

/** @param {View} view @param {(panel: PanelId, facility: number) => void} onPick */
export function heatMap(view, onPick) {
  const plan = parsedSvg((view.after ?? view.before).picture);
  plan.classList.add("heat");
  plan.querySelector("title")?.remove(); // it would pop up over every slot
  const panels = within(plan, "[data-panel]").map((node) => {
    const id = node.dataset.panel === "Today" || !view.after ? "before" : "after";
    /** @type {(number | null)[]} */
    const layout = (id === "before" && view.problem.today) || (view[id] ?? view.before).layout;
    // In today's panel, a new facility stands where the plan has it.
    return panelOf(
      id,
      node,
      layout.map((each, k) => each ?? (view.after ?? view.before).layout[k]),
    );
  });
  const [width, height] = ["width", "height"].map((name) => Number(panels[0].node.getAttribute(name)));
  const isSameFloor = map?.size.width === width && map.size.height === height;
  const widths = Float64Array.from(panels[0].tiles, (tile) => tile.width).sort();
  const window = isSameFloor ? map.window : { x: 0, y: 0, zoom: 1 };
  map = { problem: view.problem, panels, size: { width, height }, tileWidth: widths[widths.length >> 1], window };
  if (!isSameFloor) field("find").value = "";
  look(window);
  mark([]);
  for (const panel of panels) listen(panel, onPick);
  return plan;
}

/** @param {PanelId} id @param {SVGGraphicsElement} node @param {number[]} layout @returns {Panel} */
function panelOf(id, node, layout) {
  /** @type {Tile[]} */
  const tiles = [];
  for (const path of within(node, "[data-locations]")) {
    const [locations, amounts] = ["locations", "amounts"].map((name) => `${path.dataset[name]}`.split(" ").map(Number));
    for (const [k, shape] of [...`${path.getAttribute("d")}`.matchAll(/M(\S+) ([^h]+)h([^v]+)v([^h]+)/g)].entries()) {
      const [x, y, width, height] = shape.slice(1).map(Number);
      tiles[locations[k]] = { x, y, width, height, amount: amounts[k], occupants: [] };
    }
  }
  for (const [facility, location] of layout.entries()) tiles[location].occupants.push(facility);
  // The pointer meets this one rectangle, and not thousands of tiles.
  const size = Object.fromEntries(["width", "height"].map((name) => [name, `${node.getAttribute(name)}`]));
  const glass = /** @type {SVGGraphicsElement} */ (svg("rect", { ...size, fill: "transparent" }));
  const marker = svg("path", {
    fill: "none",
    stroke: "#1f6bab",
    "stroke-width": 3,
    "vector-effect": "non-scaling-stroke",
  });
  for (const child of node.children) child.setAttribute("pointer-events", "none");
  node.append(marker, glass);
  return { id, node, layout, tiles, marker, glass };
}

/** @param {Point & {zoom: number}} window */
function look({ x, y, zoom }) {
  const [width, height] = [map.size.width / zoom, map.size.height / zoom];
  const clipped = (/** @type {number} */ value, /** @type {number} */ most) => Math.min(Math.max(value, 0), most);
  map.window = { x: clipped(x, map.size.width - width), y: clipped(y, map.size.height - height), zoom };
  for (const { node } of map.panels) node.setAttribute("viewBox", `${map.window.x} ${map.window.y} ${width} ${height}`);
}

/** @param {number} across */
const zoomFor = (across) => Math.max(Math.max(map.size.width, map.size.height) / (across * map.tileWidth), 1);

/** The point keeps its place on the screen. @param {number} factor @param {Point} [point] */
function zoomBy(factor, point) {
  const { x, y, zoom: old } = map.window;
  const fixed = point ?? { x: x + map.size.width / old / 2, y: y + map.size.height / old / 2 };
  const zoom = Math.min(Math.max(old * factor, 1), zoomFor(TILES_ACROSS.closest));
  look({ x: fixed.x - ((fixed.x - x) * old) / zoom, y: fixed.y - ((fixed.y - y) * old) / zoom, zoom });
}

/** Outline and name a location in each panel, or none. @param {number[]} locations */
function mark(locations) {
  const { problem, panels } = map;
  const texts = panels.map(({ node, tiles, marker }, k) => {
    const tile = tiles[locations[k]];
    marker.setAttribute("d", tile ? `M${tile.x} ${tile.y}h${tile.width}v${tile.height}h${-tile.width}z` : "");
    if (!tile) return "";
    const who = tile.occupants.map((each) => problem.facilities.labels[each]).join(", ");
    const unit = tile.amount === 1 ? node.dataset.unit?.replace("picks", "pick") : node.dataset.unit;
    const what = tile.occupants.length ? `${who}, ${figure(tile.amount)} ${unit}` : "vacant";
    return `${node.dataset.panel} at ${problem.locations.labels[locations[k]]}: ${what}.`.replace(/^ at/, "At");
  });
  say("slot", texts.join(" ").trim() || HINT);
}

/** @param {Panel} panel @param {(panel: PanelId, facility: number) => void} onPick */
function listen({ id, glass, tiles }, onPick) {
  /** @param {MouseEvent} event */
  const pointOf = ({ clientX, clientY }) =>
    new DOMPoint(clientX, clientY).matrixTransform(glass.getScreenCTM()?.inverse());
  /** @param {Point} point */
  const locationAt = ({ x, y }) =>
    tiles.findIndex((tile) => x >= tile.x && y >= tile.y && x <= tile.x + tile.width && y <= tile.y + tile.height);
  /** @type {{point: Point, event: PointerEvent, isDragging: boolean} | null} */
  let grip = null;
  /** @param {WheelEvent} event */
  const onWheel = (event) => {
    event.preventDefault();
    zoomBy(ZOOM_STEP ** -Math.max(Math.min(event.deltaY / 100, 1), -1), pointOf(event));
  };
  glass.addEventListener("wheel", onWheel, { passive: false });
  glass.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    grip = { point: pointOf(event), event, isDragging: false };
    glass.setPointerCapture(event.pointerId);
  });
  glass.addEventListener("pointermove", (event) => {
    const { x, y } = pointOf(event);
    if (!grip) return mark(map.panels.map(() => locationAt({ x, y })));
    grip.isDragging ||=
      Math.hypot(event.clientX - grip.event.clientX, event.clientY - grip.event.clientY) >= SHORTEST_DRAG;
    if (grip.isDragging)
      look({ ...map.window, x: map.window.x + grip.point.x - x, y: map.window.y + grip.point.y - y });
  });
  glass.addEventListener("pointercancel", () => {
    grip = null;
  });
  glass.addEventListener("pointerup", () => {
    const occupants = grip && !grip.isDragging ? tiles[locationAt(grip.point)]?.occupants : null;
    grip = null;
    if (occupants?.length === 1) onPick(id, occupants[0]);
  });
}

/** A whole name comes before a part of one, and a facility before a location. @param {string} text */
function find(text) {
  const { problem, panels, size } = map;
  const all = [...problem.facilities.labels, ...problem.locations.labels].map((each) => `${each}`.toLowerCase());
  const index = all.includes(text) ? all.indexOf(text) : all.findIndex((name) => name.includes(text));
  const locations =
    text && index >= 0 ? panels.map(({ layout }) => layout[index] ?? index - problem.facilities.count) : [];
  mark(locations);
  if (text && index < 0) say("slot", "Nothing has that name.");
  if (!locations.length) return;
  // Near enough to see the tiles, and far enough to see it in both layouts.
  const [a, b] = [0, panels.length - 1].map((k) => panels[k].tiles[locations[k]]);
  const fitting = 0.7 / Math.max(Math.abs(a.x - b.x) / size.width, Math.abs(a.y - b.y) / size.height);
  const zoom = Math.max(Math.min(zoomFor(TILES_ACROSS.onFinding), fitting), 1);
  look({ x: (a.x + b.x - size.width / zoom) / 2, y: (a.y + b.y - size.height / zoom) / 2, zoom });
}

byId("find").addEventListener("input", () => find(field("find").value.trim().toLowerCase()));
for (const [id, factor] of Object.entries({ "zoom-in": ZOOM_STEP, "zoom-out": 1 / ZOOM_STEP, "zoom-all": 0 })) {
  byId(id).addEventListener("click", () => zoomBy(factor));
}
