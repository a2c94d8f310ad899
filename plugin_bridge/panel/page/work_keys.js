// The editor's keys. They work wherever the focus is, but for those that its control needs.

import { isDialogOpen } from "./dialogs.js";
import { IS_APPLE } from "./dom.js";

/** @import { Work } from "./work.js" */

const [CTRL, ALT] = IS_APPLE ? ["⌘", "Option"] : ["Ctrl", "Alt"];

/** @type {[string, string][]} */
export const KEYS = [
  ["Space", "Play or pause"],
  ["← →", "Select the note before or after. Shift adds it"],
  ["↑ ↓", "Move by a semitone. Shift makes it an octave"],
  [`${ALT} ← →`, "Move earlier or later. Shift changes the length instead"],
  ["1 to 9", "Put on that string. 1 is the highest, and 0 lets the program choose"],
  ["N, Delete", "Add a note at the cursor, or delete"],
  ["S, J", "Split or join"],
  ["H, B", "Slur, as a hammer-on does, or take the bends out"],
  ["L", "Loop the selected notes, or stop looping"],
  ["+ −", "Zoom"],
  [`${CTRL} A, Esc`, "Select all or none"],
  [`${CTRL} Z, ${CTRL} Y`, "Undo and redo"],
];

/** @param {KeyboardEvent} event As in Cyrillic, a letter may be known only by its place. */
function nameOf({ key, code }) {
  if (/^[a-z]$/i.test(key)) return key.toUpperCase();
  return /^Digit/.test(code) || (key > "\x7f" && /^Key/.test(code)) ? code.slice(-1) : key;
}

/** @param {Work} work @param {KeyboardEvent} event @returns {Record<string, () => unknown>} */
function withControl({ edits, correcting }, { shiftKey }) {
  return {
    Z: () => edits.retrace(shiftKey ? "redo" : "undo"),
    Y: () => edits.retrace("redo"),
    A: () => correcting.select(correcting.notes),
  };
}

/** @param {Work} work @param {KeyboardEvent} event @returns {Record<string, () => unknown>} */
function alone(work, { shiftKey, altKey }) {
  const { correcting, tracks } = work;
  /** @param {1 | -1} way */
  const sideways = (way) => () => {
    if (!altKey) correcting.selectNext(way, shiftKey, work.cursor);
    else if (shiftKey) correcting.resize("end", way * correcting.stepS);
    else correcting.move(way * correcting.stepS, 0);
  };
  const arrows = { ArrowLeft: sideways(-1), ArrowRight: sideways(1) };
  if (altKey) return arrows;
  return {
    ...arrows,
    ...Object.fromEntries([...Array(10).keys()].map((n) => [n, () => work.putOn(n || null)])),
    ArrowUp: () => correcting.move(0, shiftKey ? 12 : 1),
    ArrowDown: () => correcting.move(0, shiftKey ? -12 : -1),
    Delete: () => correcting.remove(),
    Backspace: () => correcting.remove(),
    Escape: () => correcting.select([]),
    Home: () => work.seek(0),
    N: () => work.add(),
    S: () => work.split(work.cursor),
    J: () => work.join(),
    H: () => correcting.toggleSlur(),
    B: () => correcting.toggleStraight(),
    L: () => work.toggleLoop(),
    "+": () => tracks.zoom(2),
    "=": () => tracks.zoom(2),
    "-": () => tracks.zoom(0.5),
  };
}

/** @param {Work} work @param {KeyboardEvent} event */
function actionFor(work, event) {
  const { target, ctrlKey, metaKey, altKey } = event;
  /** @param {string} selector */
  const isIn = (selector) => target instanceof Element && target.closest(selector) !== null;
  if (isDialogOpen() || isIn("[type=text], [type=number], [type=search]")) return undefined;
  const name = nameOf(event);
  if (ctrlKey || metaKey) return altKey ? undefined : withControl(work, event)[name];
  if (name === " ")
    return isIn("[type=checkbox], summary") ? undefined : () => work.listening.toggle();
  const isBusy = isIn("input, select, [role=tab], .scroller") || work.showsChart;
  return isBusy ? undefined : alone(work, event)[name];
}

/** @param {() => Work | null} shown */
export function startKeys(shown) {
  // Before the page's own keys, whose Undo is the preset's.
  for (const type of /** @type {const} */ (["keydown", "keyup"]))
    addEventListener(
      type,
      (event) => {
        const work = shown();
        const action = work && event.key && actionFor(work, event);
        if (!action) return;
        event.preventDefault();
        event.stopImmediatePropagation();
        if (type === "keydown" && !(event.repeat && event.key === " ")) action();
      },
      true,
    );
}
