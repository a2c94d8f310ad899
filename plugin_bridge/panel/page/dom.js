// The page's fixed elements, and its plainest parts.

import { h } from "./view.js";

/** @import { Children, Properties } from "./view.js" */

export const IS_APPLE = /Mac|iP/.test(navigator.platform);

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}

/** @param {string} id */
export const canvasById = (id) => /** @type {HTMLCanvasElement} */ (byId(id));

/** @param {Event} event From an `input`. */
export const inputOf = (event) => /** @type {HTMLInputElement} */ (event.target);

/** @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {string} text */
export const hint = (text) => h("p", { className: "hint" }, text);

/** @param {string} text */
export const warning = (text) => h("p", { className: "warn" }, text);

/** @param {Children} children */
export const row = (...children) => h("div", { className: "row" }, children);

/** @param {string} text @param {() => unknown} onClick @param {Properties<"button">} more */
export const button = (text, onClick, more = {}) =>
  h("button", { type: "button", onclick: () => void onClick(), ...more }, text);

/**
 * For what would do harm twice: a double click presses it once.
 * @param {string} text @param {() => unknown} onClick @param {Properties<"button">} more
 */
export const singleButton = (text, onClick, more = {}) =>
  button(text, onClick, { onclick: ({ detail }) => void (detail > 1 || onClick()), ...more });

/**
 * @param {string} icon @param {string} meaning @param {() => unknown} onClick
 * @param {Properties<"button">} more
 */
export const iconButton = (icon, meaning, onClick, more = {}) =>
  button("", onClick, {
    className: `icon ${icon}`,
    title: meaning,
    "aria-label": meaning,
    ...more,
  });

/** @param {string} title @param {Children} children */
export const group = (title, ...children) =>
  h(
    "div",
    { key: title, className: "group", role: "group", "aria-label": title },
    h("h2", {}, title),
    children,
  );

/** When a double click's first half moves or closes something, its second must hit nothing else. */
export function guardDoubleClicks() {
  /** @type {Element | null} */
  let first = null;
  /** @param {MouseEvent} event */
  const guard = (event) => {
    if (!(event.target instanceof Element)) return;
    const control = event.target.closest("button, label, input, select");
    if (event.type === "mousedown" && event.detail === 1) first = control;
    if (event.detail < 2 || !control || first?.contains(control)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  addEventListener("mousedown", guard, true);
  addEventListener("click", guard, true);
}
