// The tuner's scale, and the keyboard of pitch classes.

import { box, cleared, colour, isBlack, label } from "./paint.js";
import { NAMES, signed } from "./words.js";

export const IN_TUNE_CENTS = 3;
const NARROW = 200; // pixels, under which five labels would touch

/** @param {HTMLCanvasElement} canvas @param {number | null} cents */
export function drawTuner(canvas, cents) {
  const { pen, width, height } = cleared(canvas);
  const middle = (height - 18) / 2;
  /** @param {number} offset */
  const x = (offset) => width / 2 + (offset / 50) * (width / 2 - 14);
  for (let offset = -50; offset <= 50; offset += 5) {
    const reach = offset === 0 ? middle : offset % 25 ? 9 : 16;
    box(pen, offset ? colour.line : colour.dim, x(offset) - 1.5, middle - reach, 3, 2 * reach, 2);
    if (offset % (width < NARROW ? 50 : 25) === 0)
      label(pen, signed(offset), x(offset), height - 7);
  }
  if (cents === null) return;
  const fill = Math.abs(cents) <= IN_TUNE_CENTS ? colour.good : colour.warm;
  box(pen, `${fill}40`, Math.min(x(0), x(cents)), middle - 9, Math.abs(x(cents) - x(0)), 18);
  box(pen, fill, x(cents) - 6, 0, 12, 2 * middle, 6);
}

/** @param {HTMLCanvasElement} canvas @param {number[]} chroma */
export function drawKeyboard(canvas, chroma) {
  const { pen, width, height } = cleared(canvas);
  const step = width / 7;
  const classes = [...NAMES.keys()];
  const whites = classes.filter((n) => !isBlack(n));
  for (const n of [...whites, ...classes.filter(isBlack)]) {
    /** @type {[number, number, number, number, number[]]} */
    const shape = isBlack(n)
      ? [(whites.indexOf(n + 1) - 0.32) * step, 0, 0.64 * step, 0.58 * height, [0, 0, 5, 5]]
      : [whites.indexOf(n) * step + 1.5, 0, step - 3, height, [3, 3, 7, 7]];
    box(pen, isBlack(n) ? colour.back : "#3b475b", ...shape);
    pen.globalAlpha = chroma[n] ? 0.45 + 0.55 * chroma[n] : 0;
    box(pen, colour.accent, ...shape);
    pen.globalAlpha = 1;
    const fill = chroma[n] ? colour.back : colour.faded;
    if (!isBlack(n) || chroma[n])
      label(pen, NAMES[n], shape[0] + shape[2] / 2, shape[3] - 14, { fill, size: 16 });
  }
}
