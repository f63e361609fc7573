// Text only ever enters the page as text nodes or attribute values, never as markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** An input, a select or a button. @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} id @param {string} text */
export function say(id, text) {
  byId(id).textContent = text;
}

/** @template {Element} T @param {T} node @param {Attributes} attributes @param {(Node | string)[]} children */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.append(...children);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {(Node | string)[]} children
 */
export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

/** @param {string} tag @param {Attributes} attributes @param {(Node | string)[]} children */
export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} picture */
export const parsedSvg = (picture) =>
  /** @type {SVGSVGElement} */ (new DOMParser().parseFromString(picture, "image/svg+xml").querySelector("svg"));

/** @param {Element} root @param {string} selector */
export const within = (root, selector) => /** @type {SVGGraphicsElement[]} */ ([...root.querySelectorAll(selector)]);

/** @param {string} text @param {() => unknown} onClick @param {Attributes} attributes */
export function button(text, onClick, attributes = {}) {
  const node = html("button", { type: "button", ...attributes }, text);
  node.addEventListener("click", () => onClick());
  return node;
}

/** @param {string} label @param {() => unknown} onClick */
export const removeButton = (label, onClick) => button("×", onClick, { "aria-label": label });

/** @type {WeakMap<Element, unknown[]>} */
const lastInputs = new WeakMap();

/**
 * Builds a part of the page again only if what it shows has changed, or a click under way would be lost.
 * @param {string} id @param {unknown[]} inputs @param {() => (Node | string)[]} build
 */
export function fill(id, inputs, build) {
  const [node, focused] = [byId(id), document.activeElement?.id];
  if (lastInputs.get(node)?.every((each, k) => each === inputs[k])) return;
  lastInputs.set(node, inputs);
  node.replaceChildren(...build());
  if (focused && document.activeElement === document.body)
    document.getElementById(focused)?.focus({ preventScroll: true });
}

/**
 * Sets a control when the state's value changes, and so leaves alone what is being typed.
 * @param {string} id @param {string} value
 */
export function showValue(id, value) {
  const control = field(id);
  const isTyped = control.dataset.shown === value && control === document.activeElement;
  if (!isTyped && control.dataset.pending === undefined) control.value = value;
  control.dataset.shown = value;
}

/** @param {number | bigint} value */
export const figure = (value) =>
  value.toLocaleString(
    "en",
    Math.abs(Number(value)) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 },
  );
