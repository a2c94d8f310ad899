// What is drawn around a take's notes: the ruler of bars, the waveform, the chords and the frets.

import { fretOf } from "./correcting.js";
import { box, cleared, colour, label } from "./paint.js";
import { KEYS_WIDTH } from "./roll.js";
import { stringName } from "./words.js";

/** @import { Beat, Neck, Note, Pair } from "./protocol.js" */
/** @import { Axes, Axis } from "./roll.js" */

const MARKS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600];
const LEAST_BAR_WIDTH = 34;
const LEAST_BEAT_WIDTH = 12;
const LOOP_TINT = "#ffb45426";

/** @param {number} at */
export function clockText(at, digits = 1) {
  const rounded = Number(at.toFixed(digits));
  return `${Math.floor(rounded / 60)}:${(rounded % 60).toFixed(digits).padStart(3 + digits, "0")}`;
}

/** As many as there is room for. @param {Beat | null} beat @param {Axis} x */
export function barLines(beat, x) {
  if (!beat) return [];
  const { times_s, beats, first_bar } = beat;
  const width = x(times_s[beats]) - x(times_s[0]);
  const every = 2 ** Math.max(0, Math.ceil(Math.log2(LEAST_BAR_WIDTH / width)));
  return times_s
    .filter((_, n) => n % beats === 0)
    .map((at, n) => ({ at, number: first_bar + n }))
    .filter(({ number }) => (number - 1) % every === 0);
}

/** @param {HTMLCanvasElement} canvas @param {Beat | null} beat @param {Axis} x */
export function drawRuler(canvas, beat, x) {
  const { pen, width, height } = cleared(canvas);
  box(pen, colour.raised, 0, 0, width, height);
  for (const { at, number } of barLines(beat, x)) {
    if (x(at) < KEYS_WIDTH - 1 || x(at) > width) continue;
    box(pen, colour.faded, x(at) - 2, 5, 5, height - 5, [3, 3, 0, 0]);
    if (number > 0) label(pen, `${number}`, x(at) + 7, height / 2 + 2, { align: "left" });
  }
  label(pen, "Bar", KEYS_WIDTH / 2 - 2, height / 2 + 2);
}

/**
 * @param {HTMLCanvasElement} canvas @param {Uint8Array} sizes @param {number} columnS
 * @param {Pair<number>} times @param {Axis} x @param {Pair<number> | null} loop
 */
export function drawWave(canvas, sizes, columnS, [from, to], x, loop) {
  const { pen, width, height } = cleared(canvas);
  const across = width - KEYS_WIDTH;
  /** @param {number} n */
  const columnAt = (n) => Math.floor((from + (n / across) * (to - from)) / columnS);
  if (loop) box(pen, "#ffb45450", x(loop[0]), 0, x(loop[1]) - x(loop[0]), height);
  pen.fillStyle = colour.dim;
  for (let n = 0; n < across; n++) {
    const own = sizes.subarray(columnAt(n), columnAt(n + 1) + 1);
    const size = Math.max(1, (own.reduce((a, b) => Math.max(a, b), 0) / 255) * (height - 22));
    pen.fillRect(KEYS_WIDTH + n, (height - 16 - size) / 2, 1, size);
  }
  const every = MARKS_S.find((step) => x(step) - x(0) >= 70) ?? 600;
  for (let n = Math.ceil(from / every); n * every < to; n++) {
    const text = clockText(n * every);
    box(pen, colour.line, x(n * every), height - 14, 1, 14);
    label(pen, every < 1 ? text : text.slice(0, -2), x(n * every) + 4, height - 7, {
      align: "left",
      size: 11,
    });
  }
  box(pen, colour.raised, 0, 0, KEYS_WIDTH, height);
}

/** @param {HTMLCanvasElement} canvas @param {[number, string][]} chords @param {Axis} x */
export function drawChords(canvas, chords, x) {
  const { pen, width, height } = cleared(canvas);
  const sounding = chords.findLastIndex(([at]) => x(at) <= KEYS_WIDTH);
  let freeFrom = 0;
  for (const [at, name] of chords.slice(Math.max(0, sounding))) {
    const left = Math.max(KEYS_WIDTH + 2, x(at));
    if (left < freeFrom || left > width) continue;
    label(pen, name, left, height / 2 + 1, { fill: colour.text, size: 15, align: "left" });
    freeFrom = left + pen.measureText(name).width + 6;
  }
  box(pen, colour.raised, 0, 0, KEYS_WIDTH, height);
}

/**
 * @param {Axes} axes @param {Pair<number>} times
 * @param {Beat | null} beat @param {Pair<number> | null} loop
 */
export function drawBeats({ pen, x, height }, [from, to], beat, loop) {
  if (loop) box(pen, LOOP_TINT, x(loop[0]), 0, x(loop[1]) - x(loop[0]), height);
  const times = beat?.times_s ?? [];
  if (x(times[1]) - x(times[0]) >= LEAST_BEAT_WIDTH)
    for (const at of times) if (at >= from && at < to) box(pen, colour.raised, x(at), 0, 1, height);
  for (const { at } of barLines(beat, x))
    if (at >= from && at < to) box(pen, "#4a5870", x(at), 0, 1, height);
}

/** @param {Neck} neck @param {number} string */
export const nameOfString = ({ tuning }, string) =>
  stringName(tuning.toReversed(), tuning.length - string);

/** @param {Axes} axes @param {Note[]} notes @param {Neck} neck @param {Set<string>} selected */
export function drawFrets({ pen, x, y, rowHeight }, notes, neck, selected) {
  const [thickness, size] = [Math.max(6, rowHeight - 1), Math.min(13, Math.round(rowHeight + 1))];
  for (const { id, key, start, end, string } of notes) {
    const [left, width] = [x(start), x(end) - x(start)];
    if (selected.has(id)) {
      [pen.strokeStyle, pen.lineWidth] = ["#fff", 2];
      pen.strokeRect(
        left - 1,
        y(key) - thickness / 2 - 1,
        Math.max(3, width - 1) + 2,
        thickness + 2,
      );
    }
    const fret = fretOf(neck, key, string);
    if (!(fret >= 0) || size < 9 || width < (fret > 9 ? 17 : 11)) continue;
    const text = width > 78 ? `${fret} on ${nameOfString(neck, string)}` : `${fret}`;
    label(pen, text, left + 2, y(key) + 0.5, { fill: colour.back, size, align: "left" });
  }
}
