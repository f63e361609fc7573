// The floor plans, which the service draws and this makes clickable.

import { post } from "./api.js";
import { byId } from "./dom.js";

// Below this scale names become hard to read, and the plan scrolls instead.
const SMALLEST_SCALE = 0.62;
const WIDEST_SIDE_BY_SIDE = 860;

export const drawing = async (request) => (await post("draw", request)).text();

export function showPlan(id, picture, onPick) {
  if (!picture) return byId(id).replaceChildren();
  const plan = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  const width = Number(plan.getAttribute("width"));
  const focused = byId(id).querySelector(":focus")?.dataset.facility;
  for (const group of plan.querySelectorAll("[data-facility]")) {
    const pick = () => onPick(Number(group.dataset.facility));
    group.setAttribute("tabindex", 0);
    group.setAttribute("role", "button");
    group.setAttribute("aria-pressed", group.dataset.state === "pinned");
    group.addEventListener("click", pick);
    group.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      pick();
    });
  }
  byId(id).replaceChildren(plan);
  Object.assign(plan.style, { minWidth: `${SMALLEST_SCALE * width}px`, maxWidth: `${1.3 * width}px` });
  byId("plans").classList.toggle("large", width > WIDEST_SIDE_BY_SIDE);
  if (focused) plan.querySelector(`[data-facility="${focused}"]`).focus();
}
