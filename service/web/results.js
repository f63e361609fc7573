// Figures, lists and messages.

import { button, byId, figure, html } from "./dom.js";

const MOST_ROWS = 500;

export const say = (id, text) => (byId(id).textContent = text);

export const showList = (id, notices) =>
  byId(id).replaceChildren(...(notices ?? []).map(({ detail }) => html("li", {}, detail)));

/** A saving is claimed only against a layout that somebody has. */
export function showEnergy(energy, today) {
  say("energy", figure(energy));
  const saving = today === undefined ? 0 : Number(today) - Number(energy);
  const share = today > 0 ? ` (${((100 * saving) / Number(today)).toFixed(1)}%)` : "";
  say("saving", today === undefined ? "–" : figure(saving) + share);
  byId("saving").classList.toggle("gain", saving > 0);
}

export function showWalks(today, proposed) {
  for (const [id, length] of [["before-walk", today], ["walk", proposed]]) {
    say(id, length === undefined ? "" : `Walk: ${figure(length)} an order`);
  }
}

export function showQuality({ energy, lower_bound, stop_reason, walk } = {}) {
  const gap = Number(energy) - Number(lower_bound);
  const share = energy > 0 ? `${Math.ceil((1000 * gap) / Number(energy)) / 10}%` : figure(gap);
  const isBest = stop_reason === "optimal" || gap <= 0;
  const caution = walk ? "Fitted to these orders. Expect less on others" : "";
  say("quality", lower_bound === undefined ? caution : isBest ? "No layout costs less" : `No layout is over ${share} lower`);
}

export function showTable({ title, headings, rows }) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, `${text}`)));
  say("moves-title", rows.length > MOST_ROWS ? `${title}: the first ${MOST_ROWS} of ${figure(rows.length)}` : title);
  byId("moves-head").replaceChildren(row("th", headings));
  byId("moves").replaceChildren(...rows.slice(0, MOST_ROWS).map((cells) => row("td", cells)));
}

export function showAlternatives(layouts, shown, onChoose) {
  const choice = (layout, rank) => {
    const extra = figure(Number(layout.energy) - Number(layouts[0].energy));
    const chip = button(rank ? `Alternative ${rank}: +${extra}` : "Best found", () => onChoose(layout));
    chip.setAttribute("aria-pressed", JSON.stringify(layout.layout) === JSON.stringify(shown));
    return chip;
  };
  byId("others").replaceChildren(...layouts.map(choice));
}
