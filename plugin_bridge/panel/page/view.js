// The page is described afresh from the engine's state, and `render` changes only what differs.
// So elements last, and with them the focus, the selection and whatever is half typed.
// Strings only ever become text, since plugins and devices choose their own names.

/** @typedef {Description | Element | string | false | null | undefined} Leaf */
/** @typedef {Leaf | Children} Child */
/** @typedef {Child[]} Children */

/**
 * An element's properties and attributes. `key` tells it from its siblings when their order changes.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @typedef {Partial<Omit<HTMLElementTagNameMap[Tag], "style">>
 *   & { key?: string | number, style?: Record<string, string> }
 *   & { [name: `${"aria" | "data"}-${string}`]: string | number | boolean | undefined }} Properties
 */

/**
 * @typedef {object} Description
 * @property {string} tag
 * @property {Record<string, unknown>} properties
 * @property {Children} children
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Properties<Tag>} properties
 * @param {Children} children
 * @returns {Description}
 */
export const h = (tag, properties = {}, ...children) => ({ tag, properties, children });

const PLAYERS_OWN = ["value", "checked", "selectedIndex"]; // these change with no render
/** @type {WeakMap<Node, Map<string, ChildNode>>} */
const childrenOf = new WeakMap();
/** @type {WeakMap<Node, Record<string, unknown>>} */
const propertiesOf = new WeakMap();
/** @type {EventTarget | null} The control that is half typed or half dragged. */
let inHand = null;

/**
 * A child is known by its key, or else by its place, in which those that are left out count too.
 * @param {Children} children
 * @returns {[string, Description | Element | string][]}
 */
function keyed(children, path = "") {
  return children.flatMap((child, n) => {
    if (Array.isArray(child)) return keyed(child, `${path}${n}.`);
    if (!child) return [];
    if (typeof child === "string" || child instanceof Element) return [[`${path}${n}`, child]];
    const { key } = child.properties;
    return [[`${path}${key === undefined ? n : `=${key}`} ${child.tag}`, child]];
  });
}

/** @param {HTMLElement} element @param {string} name @param {unknown} value */
function assign(element, name, value) {
  if (name === "style") {
    for (const [own, text] of Object.entries(value ?? {})) element.style.setProperty(own, text);
  } else if (name.includes("-")) {
    if (value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  } else if (name !== "key") Reflect.set(element, name, value ?? "");
}

/** @param {HTMLElement} element @param {Description} description */
function update(element, { properties, children }) {
  render(element, children);
  if (element === inHand) return; // it keeps its handlers too, and so the preset that it began on
  const old = propertiesOf.get(element) ?? {};
  propertiesOf.set(element, properties);
  for (const name of Object.keys({ ...old, ...properties })) {
    const present = PLAYERS_OWN.includes(name) ? Reflect.get(element, name) : old[name];
    if (present === properties[name]) continue;
    assign(element, name, properties[name]);
    // Tab selects a field's text, and new text must be selected too, or typing would add to it.
    const hasFocus = element === document.activeElement;
    if (name === "value" && hasFocus && element instanceof HTMLInputElement) element.select();
  }
}

/** @param {ChildNode | undefined} old @param {Description | Element | string} child */
function nodeFor(old, child) {
  if (child instanceof Element) return child;
  if (typeof child === "string") {
    const text = old instanceof Text ? old : new Text();
    if (text.data !== child) text.data = child;
    return text;
  }
  const element = old instanceof HTMLElement ? old : document.createElement(child.tag);
  update(element, child);
  return element;
}

/** @param {Element} parent @param {Children} children */
export function render(parent, children) {
  const [old, focused] = [childrenOf.get(parent), document.activeElement];
  const fresh = new Map(keyed(children).map(([key, one]) => [key, nodeFor(old?.get(key), one)]));
  childrenOf.set(parent, fresh);
  for (const [key, node] of old ?? []) if (fresh.get(key) !== node) node.remove();
  let next = parent.firstChild;
  for (const node of fresh.values()) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
  if (focused !== document.activeElement && focused instanceof HTMLElement) focused.focus();
}

/**
 * A lasting element, for what is painted and not described.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Properties<Tag>} properties
 * @param {Children} children
 */
export function create(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  update(element, h(tag, properties, ...children));
  return element;
}

let renderAll = () => {};
let isDue = false;

/** @param {() => void} renderPage */
export function onRedraw(renderPage) {
  renderAll = renderPage;
}

export function redraw() {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    renderAll();
  });
}

/** @param {EventTarget | null} control */
export const isInHand = (control) => control === inHand;

function letGo() {
  inHand = null;
  redraw();
}

addEventListener(
  "input",
  ({ target }) => {
    inHand = target;
  },
  true,
);
addEventListener("change", letGo);
// A control that is put back as it was sends no "change".
addEventListener("focusout", ({ target }) => target === inHand && letGo());
addEventListener("pointerup", () => {
  if (inHand instanceof HTMLInputElement && inHand.type === "range") letGo();
});
