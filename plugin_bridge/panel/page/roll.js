// The piano roll, for live notes and for a file's.

import { box, cleared, colour, isBlack, label, line, tintOf } from "./paint.js";
import { nameOf } from "./words.js";

/** @import { Pen } from "./paint.js" */
/** @import { Frame, Pair } from "./protocol.js" */

/**
 * @typedef {object} RollNote
 * @property {number} key
 * @property {number} start
 * @property {number | null} end It has none while it sounds.
 * @property {number} velocity
 * @property {Pair<number>[]} bends
 * @property {number} [hue]
 */
/** @typedef {(value: number) => number} Axis From seconds or keys to pixels. */
/** @typedef {{ pen: Pen, x: Axis, y: Axis, height: number, rowHeight: number }} Axes */
/** @typedef {(axes: Axes, times: Pair<number>) => void} Layer */
/** @typedef {{ keys: Pair<number>, name: string }} Band The keys that a split sends. */

export const KEYS_WIDTH = 46;
const FEWEST_ROWS = 24;
const MARGIN_ROWS = 4;
export const SHOWN_S = 7;

/** @param {RollNote[]} notes @param {Pair<number>} range @returns {Pair<number>} */
export function rowsFor(notes, [low, high]) {
  if (notes.length) {
    low = notes.reduce((least, note) => Math.min(least, note.key), 127);
    high = notes.reduce((most, note) => Math.max(most, note.key), 0);
  }
  const spare = Math.max(MARGIN_ROWS, (FEWEST_ROWS - (high - low)) / 2);
  return [low - spare, high + spare];
}

/**
 * @param {Pen} pen @param {RollNote} note @param {Axis} x @param {Axis} y
 * @param {number} rowHeight @param {number} now
 */
function drawNote(pen, note, x, y, rowHeight, now) {
  const [left, right] = [x(note.start), x(note.end ?? now)];
  const thickness = Math.max(6, rowHeight - 1);
  const fill =
    note.end === null ? colour.text : `hsl(${note.hue ?? 174} 62% ${30 + note.velocity / 4}%)`;
  box(pen, fill, left, y(note.key) - thickness / 2, Math.max(3, right - left - 1), thickness, 3);
  if (note.bends.length) {
    const points = note.bends.map(([at, bend]) => [x(at), y(note.key + bend)]);
    line(pen, colour.warm, 3, [
      [points[0][0], y(note.key)],
      ...points,
      [right, points[points.length - 1][1]],
    ]);
  }
}

/** @param {Pen} pen @param {Band[]} bands @param {Axis} y @param {number} width @param {number} height */
function drawBands(pen, bands, y, width, height) {
  for (const [n, { keys, name }] of bands.entries()) {
    const [top, bottom] = [Math.max(0, y(keys[1] + 0.5)), Math.min(height, y(keys[0] - 0.5))];
    if (bottom <= top) continue;
    box(pen, `${tintOf(n)}1c`, KEYS_WIDTH, top, width, bottom - top);
    box(pen, tintOf(n), KEYS_WIDTH, top, 4, bottom - top);
    label(pen, name, KEYS_WIDTH + 12, (top + bottom) / 2, { fill: tintOf(n), align: "left" });
  }
}

/** @param {Axes} axes @param {Pair<number>} times */
function drawSeconds({ pen, x, height }, [from, to]) {
  for (let second = Math.ceil(from); second < to; second++)
    box(pen, colour.raised, x(second), 0, 1, height);
}

/**
 * `behind` and `over` draw more, under and on the notes. `shift` transposes the keyboard.
 * @param {HTMLCanvasElement} canvas @param {RollNote[]} notes
 * @param {Pair<number>} times @param {Pair<number>} rows
 * @param {{ now?: number, bands?: Band[], shift?: number, behind?: Layer, over?: Layer }} extras
 */
export function drawRoll(
  canvas,
  notes,
  [from, to],
  [low, high],
  { now = to, bands = [], shift = 0, behind = drawSeconds, over } = {},
) {
  const { pen, width, height } = cleared(canvas);
  const rowHeight = height / (high - low + 1);
  /** @type {Axis} */
  const x = (at) => KEYS_WIDTH + ((at - from) / (to - from)) * (width - KEYS_WIDTH);
  /** @type {Axis} */
  const y = (key) => height - (key - low + 0.5) * rowHeight;
  const keys = Array.from({ length: 128 }, (_, key) => key).filter(
    (key) => key - shift > low - 2 && key - shift < high + 2,
  );
  for (const key of keys.filter(isBlack))
    box(pen, "#00000038", 0, y(key - shift) - rowHeight / 2, width, rowHeight);
  behind({ pen, x, y, height, rowHeight }, [from, to]);
  drawBands(pen, bands, y, width, height);
  for (const note of notes) drawNote(pen, note, x, y, rowHeight, now);
  over?.({ pen, x, y, height, rowHeight }, [from, to]);
  box(pen, colour.raised, 0, 0, KEYS_WIDTH, height);
  const sounding = new Set(notes.filter((note) => note.end === null).map((note) => note.key));
  for (const key of keys) {
    const fill = sounding.has(key) ? colour.accent : isBlack(key) ? colour.back : "#566379";
    const middle = y(key - shift);
    box(pen, fill, KEYS_WIDTH - 12, middle - rowHeight / 2, 12, Math.max(1, rowHeight - 1));
    const nameY = Math.max(12, Math.min(height - 14, middle));
    if (key % 12 === 0) label(pen, nameOf(key), 19, nameY, { size: 15 });
  }
}

export class LiveNotes {
  /** @type {(RollNote & { channel: number })[]} */
  notes = [];

  /** @param {number} channel */
  #sounding(channel) {
    return this.notes.filter((note) => note.end === null && note.channel === channel);
  }

  /** @param {Frame} frame */
  take({ events, time, sounding }) {
    for (const [at, kind, channel, value, velocity = 0] of events) {
      if (kind === "on")
        this.notes.push({ key: value, start: at, end: null, channel, velocity, bends: [] });
      for (const note of this.#sounding(channel)) {
        if (kind === "off" && note.key === value) note.end = Math.max(at, note.start);
        if (kind === "bend") note.bends.push([at, value]);
      }
    }
    if (!sounding) for (const note of this.notes) note.end ??= time; // a slow page may have missed its end
    this.notes = this.notes.filter(
      (note) => note.start <= time && (note.end ?? time) > time - SHOWN_S,
    );
  }
}
