// Figures, lists and messages.

import { button, byId, figure, html } from "./dom.js";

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

/** The moves; without today's layout, the places. */
export function showPlaces({ moves, assignment }) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, `${text}`)));
  say("moves-title", moves ? "Moves" : "Places");
  byId("moves-head").replaceChildren(row("th", moves ? ["Facility", "From", "To"] : ["Facility", "Location"]));
  byId("moves").replaceChildren(...(moves ?? assignment).map((each) => row("td", Object.values(each))));
}

export function showAlternatives(layouts, shown, onChoose) {
  const choice = (layout, rank) => {
    const extra = figure(Number(layout.energy) - Number(layouts[0].energy));
    const chip = button(rank ? `Alternative ${rank}: +${extra}` : "Best found", () => onChoose(layout));
    chip.setAttribute("aria-pressed", `${layout.permutation}` === `${shown}`);
    return chip;
  };
  byId("others").replaceChildren(...layouts.map(choice));
}
