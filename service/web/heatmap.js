// The heat map of a large floor, which the service draws and this makes zoom, name and find.

import { byId, figure, svg } from "./dom.js";
import { SHORTEST_DRAG } from "./plans.js";

const HINT = "Scroll to zoom, and drag to pan. Click a facility to pin it.";
const ZOOM_STEP = 1.6;
const TILES_ACROSS = { closest: 6, onFinding: 60 };

// The `problem` on show, its `panels`, the `size` of each, the usual `tileWidth`, and the `view` that they share.
let map = null;

export const isHeatMap = (picture) => /<svg [^>]* data-panel=/.test(picture);

/** `onPick(facility)` follows a click. */
export function showHeatMap(id, picture, problem, layout, onPick) {
  const plan = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  plan.classList.add("heat");
  plan.querySelector("title").remove(); // it would pop up over every slot
  byId(id).replaceChildren(plan);
  const nodes = [...plan.querySelectorAll("[data-panel]")];
  const panels = nodes.map((node) => panelOf(node, node.dataset.panel === "Today" ? problem.today : layout));
  const { width, height } = nodes[0].viewBox.baseVal;
  const view = map?.problem === problem ? map.view : { x: 0, y: 0, zoom: 1 };
  if (map?.problem !== problem) byId("find").value = "";
  const widths = Float64Array.from(panels[0].tiles, (tile) => tile.width).sort();
  map = { problem, panels, size: { width, height }, tileWidth: widths[widths.length >> 1], view };
  look(view);
  mark([]);
  for (const panel of panels) listen(panel, onPick);
}

function panelOf(node, layout) {
  const tiles = [];
  for (const path of node.querySelectorAll("[data-locations]")) {
    const [locations, amounts] = ["locations", "amounts"].map((name) => path.dataset[name].split(" ").map(Number));
    const shapes = path.getAttribute("d").matchAll(/M(\S+) ([^h]+)h([^v]+)v([^h]+)/g);
    [...shapes].forEach((shape, k) => {
      const [x, y, width, height] = shape.slice(1).map(Number);
      tiles[locations[k]] = { x, y, width, height, amount: amounts[k], occupants: [] };
    });
  }
  layout.forEach((location, facility) => tiles[location].occupants.push(facility));
  // The pointer meets this one rectangle, and not thousands of tiles.
  const glass = svg("rect", { width: node.getAttribute("width"), height: node.getAttribute("height"), fill: "transparent" });
  const marker = svg("path", { fill: "none", stroke: "#1f6bab", "stroke-width": 3, "vector-effect": "non-scaling-stroke" });
  for (const child of node.children) child.setAttribute("pointer-events", "none");
  node.append(marker, glass);
  return { node, layout, tiles, marker, glass };
}

function look({ x, y, zoom }) {
  const [width, height] = [map.size.width / zoom, map.size.height / zoom];
  const within = (value, most) => Math.min(Math.max(value, 0), most);
  map.view = { x: within(x, map.size.width - width), y: within(y, map.size.height - height), zoom };
  for (const { node } of map.panels) node.setAttribute("viewBox", `${map.view.x} ${map.view.y} ${width} ${height}`);
}

const zoomFor = (across) => Math.max(Math.max(map.size.width, map.size.height) / (across * map.tileWidth), 1);

/** The point keeps its place on the screen. */
function zoomBy(factor, point) {
  const { x, y, zoom: old } = map.view;
  point ??= { x: x + map.size.width / old / 2, y: y + map.size.height / old / 2 };
  const zoom = Math.min(Math.max(old * factor, 1), zoomFor(TILES_ACROSS.closest));
  look({ x: point.x - ((point.x - x) * old) / zoom, y: point.y - ((point.y - y) * old) / zoom, zoom });
}

/** Outline and name a location in each panel, or none. */
function mark(locations) {
  const { problem, panels } = map;
  const texts = panels.map(({ node, tiles, marker }, k) => {
    const tile = tiles[locations[k]];
    marker.setAttribute("d", tile ? `M${tile.x} ${tile.y}h${tile.width}v${tile.height}h${-tile.width}z` : "");
    if (!tile) return "";
    const who = tile.occupants.map((each) => problem.labelOf("facilities", each)).join(", ");
    const unit = tile.amount === 1 ? node.dataset.unit.replace("picks", "pick") : node.dataset.unit;
    const what = tile.occupants.length ? `${who}, ${figure(tile.amount)} ${unit}` : "vacant";
    return `${node.dataset.panel} at ${problem.labelOf("locations", locations[k])}: ${what}.`.replace(/^ at/, "At");
  });
  byId("slot").value = texts.join(" ").trim() || HINT;
}

function listen({ glass, tiles }, onPick) {
  const pointOf = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(glass.getScreenCTM().inverse());
  const locationAt = ({ x, y }) => tiles.findIndex((tile) => x >= tile.x && y >= tile.y && x <= tile.x + tile.width && y <= tile.y + tile.height);
  let grip = null;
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
    grip.isDragging ||= Math.hypot(event.clientX - grip.event.clientX, event.clientY - grip.event.clientY) >= SHORTEST_DRAG;
    if (grip.isDragging) look({ ...map.view, x: map.view.x + grip.point.x - x, y: map.view.y + grip.point.y - y });
  });
  glass.addEventListener("pointercancel", () => (grip = null));
  glass.addEventListener("pointerup", () => {
    const occupants = grip && !grip.isDragging ? tiles[locationAt(grip.point)]?.occupants : null;
    grip = null;
    if (occupants?.length === 1) onPick(occupants[0], map.panels.find((each) => each.glass === glass).layout);
  });
}

/** A whole name comes before a part of one, and a facility before a location. */
function find(text) {
  const { problem, panels, size } = map;
  const names = (field, count) => Array.from({ length: count }, (_, k) => `${problem.labelOf(field, k)}`.toLowerCase());
  const all = [...names("facilities", problem.facilityCount), ...names("locations", problem.locationCount)];
  const index = all.includes(text) ? all.indexOf(text) : all.findIndex((name) => name.includes(text));
  const locations = text && index >= 0 ? panels.map(({ layout }) => layout[index] ?? index - problem.facilityCount) : [];
  mark(locations);
  if (text && index < 0) byId("slot").value = "Nothing has that name.";
  if (!locations.length) return;
  // Near enough to see the tiles, and far enough to see it in both layouts.
  const [a, b] = [0, -1].map((k) => panels.at(k).tiles[locations.at(k)]);
  const fitting = 0.7 / Math.max(Math.abs(a.x - b.x) / size.width, Math.abs(a.y - b.y) / size.height);
  const zoom = Math.max(Math.min(zoomFor(TILES_ACROSS.onFinding), fitting), 1);
  look({ x: (a.x + b.x - size.width / zoom) / 2, y: (a.y + b.y - size.height / zoom) / 2, zoom });
}

byId("find").addEventListener("input", ({ target }) => find(target.value.trim().toLowerCase()));
for (const [id, factor] of [["zoom-in", ZOOM_STEP], ["zoom-out", 1 / ZOOM_STEP], ["zoom-all", 0]]) {
  byId(id).addEventListener("click", () => zoomBy(factor));
}
