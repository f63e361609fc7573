// The floor plans, which the service draws and this makes clickable and draggable.

import { post } from "./api.js";
import { byId } from "./dom.js";

// Below this scale names become hard to read, and the plan scrolls instead.
const SMALLEST_SCALE = 0.62;
const WIDEST_SIDE_BY_SIDE = 860;
// In pixels. Less is a click.
export const SHORTEST_DRAG = 5;
const ARROW_STEP = 8;

export const drawing = async (problem, layout) => (await post(`${problem.routes}draw`, problem.at(layout))).text();

/** `onPick(facility)` follows a click, and `onMove(facility, location or shift)` a drop. */
export function showPlan(id, picture, { onPick, onMove, broken = [] } = {}) {
  if (!picture) return byId(id).replaceChildren();
  const plan = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  const width = Number(plan.getAttribute("width"));
  const focused = byId(id).querySelector(":focus")?.dataset.facility;
  for (const group of plan.querySelectorAll("[data-facility]")) {
    const facility = Number(group.dataset.facility);
    group.setAttribute("tabindex", 0);
    group.setAttribute("role", "button");
    group.setAttribute("aria-pressed", group.dataset.state === "pinned");
    group.classList.toggle("broken", broken.includes(facility));
    const isBlock = "scale" in plan.dataset;
    // A block goes anywhere, by so many pixels; a facility goes to a location.
    const move = (target, dx, dy) => {
      if (isBlock) onMove(facility, [dx / plan.dataset.scale, -dy / plan.dataset.scale]);
      else if (target) onMove(facility, Number(target.dataset.location));
    };
    const canMove = onMove && (!isBlock || group.dataset.state !== "pinned");
    if (canMove) group.addEventListener("pointerdown", (event) => drag(group, event, () => onPick(facility), move));
    else group.addEventListener("click", () => onPick(facility));
    group.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === " ") onPick(facility);
      else if (canMove && event.key in DIRECTIONS) move(isBlock || neighbour(group, DIRECTIONS[event.key]), ...DIRECTIONS[event.key].map((each) => each * ARROW_STEP));
      else return;
      event.preventDefault();
    });
  }
  byId(id).replaceChildren(plan);
  Object.assign(plan.style, { minWidth: `${SMALLEST_SCALE * width}px`, maxWidth: `${1.3 * width}px` });
  byId("plans").classList.toggle("large", width > WIDEST_SIDE_BY_SIDE);
  if (focused) plan.querySelector(`[data-facility="${focused}"]`).focus();
}

const otherPlaces = (group) =>
  [...group.ownerSVGElement.querySelectorAll("[data-location]")].filter(
    (each) => each.dataset.location !== group.dataset.location,
  );

function drag(group, start, onClick, onDrop) {
  if (start.button !== 0) return;
  const scale = group.ownerSVGElement.getScreenCTM().a;
  const ending = new AbortController();
  let [isDragging, target] = [false, null];
  const on = (type, listener) => document.addEventListener(type, listener, { signal: ending.signal });
  function end() {
    ending.abort();
    group.removeAttribute("transform");
    group.classList.remove("lifted");
    target?.classList.remove("target");
  }
  on("pointermove", ({ clientX, clientY }) => {
    const [dx, dy] = [clientX - start.clientX, clientY - start.clientY];
    if (!isDragging && Math.hypot(dx, dy) < SHORTEST_DRAG) return;
    if (!isDragging) group.parentNode.append(group); // on top of the others
    isDragging = true;
    group.classList.add("lifted");
    group.setAttribute("transform", `translate(${dx / scale} ${dy / scale})`);
    target?.classList.remove("target");
    const under = document.elementsFromPoint(clientX, clientY).map((each) => each.closest("[data-location]"));
    // In a shared location, the last is the location itself and not one of its occupants.
    const others = otherPlaces(group);
    target = under.findLast((each) => others.includes(each));
    target?.classList.add("target");
  });
  on("pointercancel", end);
  on("pointerup", ({ clientX, clientY }) => {
    end();
    if (isDragging) onDrop(target, (clientX - start.clientX) / scale, (clientY - start.clientY) / scale);
    else onClick();
  });
}

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** The nearest place that lies more in this direction than across it. */
function neighbour(group, [right, down]) {
  const boxOf = ({ dataset }) => group.ownerSVGElement.querySelector(`[data-location="${dataset.location}"] rect`).getBBox();
  const from = boxOf(group);
  let [nearest, least] = [null, Infinity];
  for (const place of otherPlaces(group)) {
    const { x, y } = boxOf(place);
    const [dx, dy] = [x - from.x, y - from.y];
    const [along, across] = [dx * right + dy * down, Math.abs(dx * down + dy * right)];
    if (along > across && along + 2 * across < least) [nearest, least] = [place, along + 2 * across];
  }
  return nearest;
}
