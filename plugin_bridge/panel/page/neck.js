// The fretboard, and the string by the plucking hand. As in tablature, the nut is on the left and
// the highest string on top.

import { box, cleared, colour, dot, label, line, tintOf } from "./paint.js";
import { NAMES } from "./words.js";

/** @import { Pair, Settings } from "./protocol.js" */

const INLAID_FRETS = [3, 5, 7, 9, 12, 15, 17, 19, 21, 24];
const USUAL_FRETS = 22;
const OPEN_ROOM = 34; // left of the nut, for the open strings
const FRET_TAPER = 24; // frets halve in width over this many, not 12, so that the last stay legible

/** @param {Settings} settings @returns The lowest first. */
export const openStrings = (settings) =>
  settings["instrument.tuning"].map(Number).sort((a, b) => a - b);

/**
 * @typedef {object} Fretboard
 * @property {number[]} tuning The open strings, lowest first.
 * @property {number} frets
 * @property {Pair<number> | null} place The string, of which 1 is the highest, and the fret.
 * @property {boolean} isSounding
 * @property {number[][]} splits The lowest and highest note of each.
 */

/** @param {HTMLCanvasElement} canvas @param {Fretboard} fretboard */
export function drawFretboard(canvas, { tuning, frets: ownFrets, place, isSounding, splits }) {
  const { pen, width, height } = cleared(canvas);
  const strings = tuning.toReversed();
  const frets = Math.max(12, ownFrets, place?.[1] ?? 0);
  const [depth, gap] = [height - 20, (height - 20) / strings.length];
  /** @param {number} fret */
  const along = (fret) => 1 - 2 ** (-fret / FRET_TAPER);
  /** @param {number} fret */
  const wire = (fret) =>
    fret < 0 ? 0 : OPEN_ROOM + (along(fret) / along(frets)) * (width - OPEN_ROOM - 6);
  /** @param {number} fret */
  const x = (fret) => (wire(fret - 1) + wire(fret)) / 2;
  /** @param {number} n */
  const y = (n) => (n + 0.5) * gap;

  box(pen, colour.wood, OPEN_ROOM, 0, width - OPEN_ROOM, depth, [0, 6, 6, 0]);
  for (const [number, [low, high]] of splits.entries())
    for (const [n, open] of strings.entries()) {
      const [from, to] = [Math.max(0, low - open), Math.min(frets, high - open)];
      const [left, tint] = [wire(from - 1), `${tintOf(number)}44`];
      if (from <= to) box(pen, tint, left, n * gap + 1, wire(to) - left, gap - 2, 3);
    }
  for (let fret = 1; fret <= frets; fret++) box(pen, colour.fret, wire(fret) - 1, 0, 2, depth);
  box(pen, colour.dim, OPEN_ROOM - 2, 0, 5, depth, 2);
  for (const fret of INLAID_FRETS.filter((own) => own <= frets)) {
    const offsets = fret % 12 ? [0] : [-gap, gap];
    for (const offset of offsets) dot(pen, colour.inlay, x(fret), depth / 2 + offset, 3.5);
    label(pen, `${fret}`, x(fret), height - 7, { size: 12 });
  }
  for (const [n, open] of strings.entries()) {
    const isPlayed = isSounding && place?.[0] === n + 1;
    const thickness = 1 + (2 * n) / strings.length;
    box(
      pen,
      isPlayed ? colour.text : colour.inlay,
      OPEN_ROOM,
      y(n) - thickness / 2,
      width,
      thickness,
    );
    label(pen, NAMES[open % 12], x(0) - 2, y(n));
  }
  if (!place || place[0] > strings.length || place[1] < 0) return;
  const [n, fret] = [place[0] - 1, place[1]];
  const centre = Math.min(width - 14, x(fret));
  dot(pen, isSounding ? colour.accent : colour.faded, centre, y(n), Math.min(14, gap / 2 + 2));
  label(pen, NAMES[(strings[n] + fret) % 12], centre, y(n) + 1, { fill: colour.back, size: 14 });
}

const SHOWN_SHARE = 0.62; // of the scale, from the bridge: the hand is never further up
const LABEL_ROOM = 38;
const BRIDGE_ROOM = 10;

/**
 * @typedef {object} PluckedString
 * @property {number | null} mm From the bridge.
 * @property {number[]} trail The places before it.
 * @property {number} swing From 1 at the pluck to 0.
 * @property {number} scaleMm
 * @property {Pair<number>} rangeMm
 * @property {Pair<number>[]} zones
 */

/** @param {HTMLCanvasElement} canvas @param {PluckedString} string */
export function drawString(canvas, { mm, trail, swing, scaleMm, rangeMm, zones }) {
  const { pen, width, height } = cleared(canvas);
  const [level, bridge] = [height / 2 - 4, width - BRIDGE_ROOM];
  /** @param {number} distance */
  const x = (distance) => bridge * (1 - distance / (SHOWN_SHARE * scaleMm));
  /** @param {number} number */
  const fret = (number) => x(scaleMm * 2 ** (-number / 12));
  box(pen, colour.wood, 0, level - 28, fret(USUAL_FRETS) + 10, 56, 6);
  for (let n = 1; n <= USUAL_FRETS; n++) box(pen, colour.fret, fret(n), level - 28, 2, 56);
  for (const n of INLAID_FRETS.filter((own) => own <= USUAL_FRETS))
    dot(pen, colour.inlay, fret(n - 0.5) + 1, level + 17, 4);
  for (const [n, ends] of zones.entries()) {
    const [left, right] = ends.map(x).sort((a, b) => a - b);
    const isInside = mm !== null && x(mm) >= left && x(mm) <= right;
    box(pen, `${tintOf(n)}${isInside ? "66" : "2a"}`, left, level - 28, right - left, 56, 4);
    box(pen, tintOf(n), left, level - 30, right - left, 3, 2);
    const name = right - left > 54 ? `Zone ${n + 1}` : `${n + 1}`;
    label(pen, name, (Math.max(0, left) + right) / 2, level - 39, { fill: tintOf(n), size: 12 });
  }
  const [near, far] = rangeMm.map(x);
  box(pen, `${colour.warm}55`, Math.min(near, far), level + 29, Math.abs(far - near), 4, 2);
  const every = [50, 100, 200].find((step) => x(0) - x(step) > LABEL_ROOM) ?? 400;
  for (let at = 0; x(at) > 20; at += every) label(pen, `${at}`, x(at), height - 14);
  box(pen, colour.dim, bridge - 4, level - 22, 9, 44, 3);
  for (const [n, past] of trail.entries())
    dot(pen, `${colour.warm}${20 + 10 * n}`, x(past), level, 5);
  const pulled = mm === null ? [] : [[x(mm), level - 26 * swing]];
  line(pen, colour.text, 3, [[bridge, level], ...pulled, [x(scaleMm), level]]);
  for (const [left, top] of pulled) {
    dot(pen, `${colour.warm}38`, left, top, 21);
    dot(pen, colour.warm, left, top, 13);
  }
}
