// Energy against time or iterations, on a logarithmic axis: most of the fall comes early.

import { byId, html, svg } from "./dom.js";

/** @import {Json} from "./api.js" */

const COLOURS = ["#1f6bab", "#d9772b", "#2c9358", "#8a4fb5"];
const DASHES = ["none", "7 3", "2 3", "10 3 2 3"];
const [LEFT, TOP, BOTTOM, HEIGHT] = [58, 10, 38, 220];
const AXES = {
  time_s: { title: "Seconds", least: 1e-4 },
  iteration: { title: "Iterations", least: 0.5 },
};

/** @param {number} value */
const short = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 4 });

/** @param {string} text @param {Record<string, string | number>} attributes */
const label = (text, attributes) => svg("text", { fill: "#5b6875", ...attributes }, text);

/** @param {number} index */
const styleOf = (index) => ({
  fill: "none",
  stroke: COLOURS[index],
  "stroke-width": 2,
  "stroke-dasharray": DASHES[index],
});

/** @param {[string, Json[]][]} series Each is a name and a trajectory @param {keyof typeof AXES} axis */
export function drawChart(series, axis) {
  const points = series.flatMap(([, trajectory]) => trajectory);
  if (points.length === 0) return byId("chart").replaceChildren();
  const width = Math.max(byId("chart").clientWidth, 280);
  const { title, least } = AXES[axis];
  const along = (/** @type {Json} */ point) => Math.log10(Math.max(point[axis], least));
  const first = Math.log10(least);
  const last = Math.max(first + 1, ...points.map(along));
  const energies = points.map((point) => Number(point.energy));
  const [low, high] = [Math.min(...energies), Math.max(...energies)];
  const x = (/** @type {number} */ value) => LEFT + ((value - first) / (last - first)) * (width - LEFT - 16);
  const y = (/** @type {number} */ energy) =>
    TOP + ((high - Number(energy)) / (high - low || 1)) * (HEIGHT - TOP - BOTTOM);

  const parts = [label(title, { x: (LEFT + width) / 2, y: HEIGHT - 2, "text-anchor": "middle" })];
  for (const energy of new Set([0, 1, 2, 3].map((step) => low + ((high - low) * step) / 3))) {
    parts.push(
      svg("path", { d: `M${LEFT} ${y(energy)}H${width - 16}`, stroke: "#e3e8ec" }),
      label(short(energy), { x: LEFT - 6, y: y(energy) + 4, "text-anchor": "end" }),
    );
  }
  for (let power = Math.ceil(first); power <= last; power++) {
    parts.push(label(short(10 ** power), { x: x(power), y: HEIGHT - 20, "text-anchor": "middle" }));
  }
  const keys = series.map(([name, trajectory], index) => {
    const steps = trajectory.map((point) => `H${x(along(point))}V${y(point.energy)}`).join("");
    parts.push(svg("path", { d: `M${LEFT} ${y(trajectory[0].energy)}${steps}`, class: "curve", ...styleOf(index) }));
    const sample = svg("svg", { width: 28, height: 8 }, svg("path", { d: "M0 4h28", ...styleOf(index) }));
    return html("li", {}, sample, ` ${name}: ${short(trajectory[trajectory.length - 1].energy)}`);
  });
  const attributes = { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": `Energy by ${title}` };
  byId("chart").replaceChildren(svg("svg", attributes, ...parts), html("ul", { class: "keys" }, ...keys));
}
