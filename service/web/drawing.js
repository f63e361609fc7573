// A floor's drawing, on which the planner clicks the rooms and ticks the layers.

import { byId, figure, fill, html, svg } from "./dom.js";

/**
 * @import {Json} from "./api.js"
 * @import {Entry} from "./sources.js"
 */

/** The drawing's y runs upwards. @param {number[][]} lines */
const pathOf = (lines) => lines.map((line) => `M${line.map((each, k) => (k % 2 ? -each : each)).join(" ")}`).join("");

/** @param {Json} region @param {string} unit */
const nameOf = ({ names, area }, unit) => [...names, `${figure(area)} ${unit}²`].join(", ");

/**
 * @param {Json | undefined} table @param {Entry | undefined} entry
 * @param {(change: (entry: Entry) => Partial<Entry>) => void} onChange
 */
export function showDrawing(table, entry, onChange) {
  byId("drawing-card").hidden = !(table && entry);
  if (!(table && entry)) return;
  const { lines, regions, layers, unit } = table.plan;
  fill("drawing", [table], () => {
    const [xs, ys] = [0, 1].map((axis) =>
      Float64Array.from(
        lines.flat().filter((/** @type {number} */ _, /** @type {number} */ k) => k % 2 === axis),
      ).sort(),
    );
    if (!xs.length) return [];
    const [width, height] = [xs[xs.length - 1] - xs[0], ys[ys.length - 1] - ys[0]];
    const margin = Math.max(width, height) / 50;
    const viewBox = [xs[0] - margin, -ys[ys.length - 1] - margin, width + 2 * margin, height + 2 * margin].join(" ");
    const rooms = regions.map((/** @type {Json} */ region) => room(region, regions, unit, onChange));
    return [
      svg(
        "svg",
        { viewBox, role: "group", "aria-label": "The rooms" },
        ...rooms,
        svg("path", { d: pathOf(lines), class: "lines" }),
      ),
    ];
  });
  fill("layers", [table], () =>
    layers.map((/** @type {Json} */ layer) => {
      const box = html("input", { type: "checkbox" });
      box.checked = layer.is_shown;
      box.addEventListener("change", () => {
        const ticked = layers.filter((/** @type {Json} */ each) => (each === layer ? box.checked : each.is_shown));
        const floor = ticked.map((/** @type {Json} */ each) => each.name).join(",");
        onChange(({ ranges }) => ({ ranges: { ...ranges, floor } }));
      });
      return html("label", {}, box, ` ${layer.name} (${layer.count})`);
    }),
  );
}

/** @param {Json} region @param {Json[]} regions @param {string} unit @param {(change: (entry: Entry) => Partial<Entry>) => void} onChange */
function room(region, regions, unit, onChange) {
  const attributes = {
    d: pathOf(region.rings),
    class: "room",
    tabindex: 0,
    role: "button",
    "aria-pressed": region.is_floor,
  };
  const node = svg("path", attributes, svg("title", {}, nameOf(region, unit)));
  const chosen = regions.filter((each) => each.is_floor !== (each === region));
  const points = chosen.map((each) => ({
    part: "inside",
    value: each.inside,
    meaning: `the floor has ${nameOf(each, unit)}`,
  }));
  const toggle = () =>
    onChange(({ readings }) => ({ readings: [...readings.filter(({ part }) => part !== "inside"), ...points] }));
  node.addEventListener("click", toggle);
  node.addEventListener("keydown", ({ key }) => key === "Enter" && toggle());
  return node;
}
