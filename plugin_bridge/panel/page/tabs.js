// Which of the tabs is open. It is remembered through a reload.

import { button } from "./dom.js";
import { redraw } from "./view.js";
import { capitalised } from "./words.js";

export const TABS = /** @type {const} */ (["play", "rack", "gig", "devices", "calibrate", "file"]);
/** @typedef {(typeof TABS)[number]} Tab */

/** @type {Tab} */
let shown = TABS.find((tab) => tab === sessionStorage.getItem("tab")) ?? "play";

export const shownTab = () => shown;

/** @param {Tab} tab */
export function openTab(tab) {
  shown = tab;
  sessionStorage.setItem("tab", tab);
  redraw();
}

/** @param {number} n @param {KeyboardEvent} event */
function step(n, event) {
  const next = { ArrowRight: n + 1, ArrowLeft: n - 1, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  openTab(TABS[(next + TABS.length) % TABS.length]);
  document.getElementById(`${shown}-tab`)?.focus();
}

export const tabButtons = () =>
  TABS.map((tab, n) =>
    button(capitalised(tab), () => openTab(tab), {
      id: `${tab}-tab`,
      role: "tab",
      tabIndex: tab === shown ? 0 : -1,
      "aria-controls": tab,
      "aria-selected": tab === shown,
      onkeydown: (event) => step(n, event),
    }),
  );
