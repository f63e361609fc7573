// The floor plans, which the service draws and this makes clickable and draggable.

import { byId, fill, parsedSvg, say, within } from "./dom.js";
import { move, togglePin } from "./editing.js";
import { heatMap, isHeatMap, SHORTEST_DRAG } from "./heatmap.js";
import { store } from "./state.js";

/**
 * @import {Json} from "./api.js"
 * @import {Panel} from "./editing.js"
 * @import {View} from "./pricing.js"
 */

// Below this scale names become hard to read, and the plan scrolls instead.
const SMALLEST_SCALE = 0.8;
const ARROW_STEP = 8; // pixels
const RULES_ON_CROWDS = ["max_moves", "location_capacities"];
/** @type {Record<string, [number, number]>} */
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

let liveCount = 0;

/** A layout that the search has just found. @param {string} picture */
export function showLive(picture) {
  liveCount += 1;
  byId("plans").classList.toggle("single", !store.view?.problem.today);
  byId("after").replaceChildren(sized(parsedSvg(picture)));
}

export function showPlans() {
  const { view, search } = store;
  byId("plans").classList.toggle("searching", !!search);
  if (search) return;
  const focus = document.activeElement?.closest(".plan [data-facility]");
  const isMapped = !!view && isHeatMap(view.before.picture);
  // A heat map has today's layout in it.
  byId("plans").classList.toggle("single", !!view?.after && (!view.problem.today || isMapped));
  say("before-caption", !view || view.problem.today ? "Today" : view.problem.emptyCaption);
  let panel = /** @type {Panel} */ (focus?.closest(".plan")?.id);
  for (const id of /** @type {const} */ (["before", "after"])) {
    fill(id, [view?.[id]?.picture, view?.terms, id === "after" ? liveCount : !view?.after], () => {
      if (!view?.[id] || (isMapped && id === "before" && view.after)) return [];
      if (id === "after" && view.after?.plan.origin === "hand") panel = "after"; // so that further keys go on from it
      return [isMapped ? heatMap(view, togglePin) : interactive(view, id)];
    });
  }
  if (focus) groupIn(panel, Number(focus.getAttribute("data-facility")))?.focus({ preventScroll: true });
  const widths = within(byId("plans"), ".plan > svg").map((each) => Number(each.getAttribute("width")));
  byId("plans").classList.toggle("large", 2 * SMALLEST_SCALE * Math.max(...widths) > byId("plans").clientWidth - 14);
}

/** @param {Panel} panel @param {number} facility */
const groupIn = (panel, facility) => within(byId(panel), `[data-facility="${facility}"]`).at(0);

/** @param {SVGSVGElement} plan */
function sized(plan) {
  const { proposal } = plan.dataset; // today's layout is beside it in the file, and has its own panel here
  if (proposal) {
    plan.querySelector("[data-today]")?.remove();
    plan.setAttribute("viewBox", proposal);
    plan.setAttribute("width", proposal.split(" ")[2]);
  }
  const width = Number(plan.getAttribute("width"));
  Object.assign(plan.style, { minWidth: `${SMALLEST_SCALE * width}px`, maxWidth: `${1.15 * width}px` });
  return plan;
}

/** @param {View} view @param {Panel} panel */
function interactive(view, panel) {
  const { picture, evaluation } = view[panel] ?? view.before;
  const plan = sized(parsedSvg(picture));
  /** @type {Json[]} */
  const violations = (panel === "after" || !view.after) && evaluation ? evaluation.violations : [];
  const blamed = violations.flatMap(({ rule, facilities }) => (RULES_ON_CROWDS.includes(rule) ? [] : facilities));
  const broken = new Set(blamed.map((each) => view.problem.facilities.indexOf(each)));
  // A block goes anywhere, by so many pixels; a facility goes to a location.
  const scale = Number(plan.dataset.scale);
  /** @param {SVGElement | undefined} place @param {number} dx @param {number} dy */
  const targetOf = (place, dx, dy) => (scale ? [dx / scale, -dy / scale] : place && Number(place.dataset.location));
  for (const group of within(plan, "[data-facility]")) {
    const [facility, isPinned] = [Number(group.dataset.facility), group.dataset.state === "pinned"];
    const canMove = !(scale && isPinned);
    for (const [name, value] of Object.entries({ tabindex: 0, role: "button", "aria-pressed": isPinned }))
      group.setAttribute(name, `${value}`);
    group.classList.toggle("broken", broken.has(facility));
    const onClick = () => togglePin(panel, facility);
    /** @type {typeof targetOf} */
    const onDrop = (...to) => void (targetOf(...to) === undefined || move(facility, () => [panel, targetOf(...to)]));
    if (canMove) group.addEventListener("pointerdown", (event) => drag(group, event, onClick, onDrop));
    else group.addEventListener("click", onClick);
    group.addEventListener("keydown", (event) => {
      const direction = canMove && DIRECTIONS[event.key];
      if (event.key === "Enter" || event.key === " ") onClick();
      else if (!direction) return;
      else {
        move(facility, () => {
          const own = /** @type {Panel} */ (document.activeElement?.closest(".plan")?.id ?? panel);
          const from = groupIn(own, facility);
          const target =
            from &&
            targetOf(scale ? from : neighbour(from, direction), direction[0] * ARROW_STEP, direction[1] * ARROW_STEP);
          return target === undefined ? null : [own, target];
        });
      }
      event.preventDefault();
    });
  }
  return plan;
}

/** @param {SVGGraphicsElement} group */
const planOf = (group) => /** @type {SVGSVGElement} */ (group.ownerSVGElement);

/** @param {SVGGraphicsElement} group */
const otherPlaces = (group) =>
  within(planOf(group), "[data-location]").filter((each) => each.dataset.location !== group.dataset.location);

/**
 * @param {SVGGraphicsElement} group @param {PointerEvent} start @param {() => void} onClick
 * @param {(place: SVGElement | undefined, dx: number, dy: number) => unknown} onDrop
 */
function drag(group, start, onClick, onDrop) {
  if (start.button !== 0 || store.search) return;
  // In the plan's own pixels, since the page may scroll under the pointer.
  const pointOf = (/** @type {PointerEvent} */ { clientX, clientY }) =>
    new DOMPoint(clientX, clientY).matrixTransform(planOf(group).getScreenCTM()?.inverse());
  const from = pointOf(start);
  const shiftOf = (/** @type {PointerEvent} */ event) => [pointOf(event).x - from.x, pointOf(event).y - from.y];
  const ending = new AbortController();
  let isDragging = false;
  /** @type {SVGElement | undefined} */
  let target;
  /** @param {"pointermove" | "pointerup" | "pointercancel"} type @param {(event: PointerEvent) => void} listener */
  const on = (type, listener) => document.addEventListener(type, listener, { signal: ending.signal });
  function end() {
    ending.abort();
    group.removeAttribute("transform");
    group.classList.remove("lifted");
    target?.classList.remove("target");
  }
  on("pointermove", (event) => {
    const [dx, dy] = shiftOf(event);
    if (!isDragging && Math.hypot(dx, dy) < SHORTEST_DRAG) return;
    if (!isDragging) group.parentNode?.append(group); // on top of the others
    isDragging = true;
    group.classList.add("lifted");
    group.setAttribute("transform", `translate(${dx} ${dy})`);
    target?.classList.remove("target");
    const under = document
      .elementsFromPoint(event.clientX, event.clientY)
      .map((each) => /** @type {SVGGraphicsElement} */ (each.closest("[data-location]")));
    // In a shared location, the last is the location itself and not one of its occupants.
    const others = otherPlaces(group);
    target = under.findLast((each) => others.includes(each));
    target?.classList.add("target");
  });
  on("pointercancel", end);
  on("pointerup", (event) => {
    const [dx, dy] = shiftOf(event);
    end();
    if (isDragging) onDrop(target, dx, dy);
    else onClick();
  });
}

/** The nearest place that lies more in this direction than across it. @param {SVGGraphicsElement} group @param {[number, number]} direction */
function neighbour(group, [right, down]) {
  /** @param {SVGElement} place */
  const boxOf = ({ dataset }) => within(planOf(group), `[data-location="${dataset.location}"] rect`)[0].getBBox();
  const from = boxOf(group);
  const costs = otherPlaces(group).flatMap((place) => {
    const { x, y } = boxOf(place);
    const [dx, dy] = [x - from.x, y - from.y];
    const [along, across] = [dx * right + dy * down, Math.abs(dx * down + dy * right)];
    return along > across ? { place, cost: along + 2 * across } : [];
  });
  return costs.sort((a, b) => a.cost - b.cost).at(0)?.place;
}
