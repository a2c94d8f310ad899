// The tuner's scale, the keyboard of pitch classes, and the string.

import { NAMES, box, cleared, colour, isBlack, label, line } from "./paint.js";

export const IN_TUNE_CENTS = 3;

export function drawTuner(canvas, cents) {
  const { pen, width, height } = cleared(canvas),
    middle = (height - 18) / 2;
  const x = (offset) => width / 2 + (offset / 50) * (width / 2 - 14);
  for (let offset = -50; offset <= 50; offset += 5) {
    const reach = offset === 0 ? middle : offset % 25 ? 9 : 16;
    box(pen, offset ? colour.line : colour.dim, x(offset) - 1.5, middle - reach, 3, 2 * reach, 2);
    if (offset % 25 === 0)
      label(pen, offset > 0 ? `+${offset}` : `${offset}`.replace("-", "−"), x(offset), height - 7);
  }
  if (cents === null) return;
  const fill = Math.abs(cents) <= IN_TUNE_CENTS ? colour.good : colour.warm;
  box(pen, `${fill}40`, Math.min(x(0), x(cents)), middle - 9, Math.abs(x(cents) - x(0)), 18);
  box(pen, fill, x(cents) - 6, 0, 12, 2 * middle, 6);
}

export function drawKeyboard(canvas, chroma) {
  const { pen, width, height } = cleared(canvas),
    step = width / 7;
  const classes = [...NAMES.keys()],
    whites = classes.filter((n) => !isBlack(n));
  for (const n of [...whites, ...classes.filter(isBlack)]) {
    const shape = isBlack(n)
      ? [(whites.indexOf(n + 1) - 0.32) * step, 0, 0.64 * step, 0.58 * height, [0, 0, 5, 5]]
      : [whites.indexOf(n) * step + 1.5, 0, step - 3, height, [3, 3, 7, 7]];
    box(pen, isBlack(n) ? colour.back : "#3b475b", ...shape);
    pen.globalAlpha = chroma[n] ? 0.45 + 0.55 * chroma[n] : 0;
    box(pen, colour.accent, ...shape);
    pen.globalAlpha = 1;
    const fill = chroma[n] ? colour.back : "#b7c2d2";
    if (!isBlack(n) || chroma[n])
      label(pen, NAMES[n], shape[0] + shape[2] / 2, shape[3] - 14, { fill, size: 16 });
  }
}

const SHOWN_SHARE = 0.62; // of the scale, from the bridge: the hand is never further up
const LABEL_ROOM = 38;
const MARKED_FRETS = [9, 12, 15, 17, 19, 21];

export function drawString(canvas, { mm, trail, swing, scaleMm, rangeMm }) {
  const { pen, width, height } = cleared(canvas),
    level = height / 2 - 4;
  const x = (distance) => 10 + (distance / (SHOWN_SHARE * scaleMm)) * (width - 10);
  const fret = (number) => x(scaleMm * 2 ** (-number / 12));
  box(pen, "#2a221e", fret(22) - 10, level - 28, width, 56, 6);
  for (let number = 1; number <= 22; number++) box(pen, "#6d655f", fret(number), level - 28, 2, 56);
  for (const number of MARKED_FRETS)
    box(pen, "#8f877f", fret(number - 0.5) - 3, level + 13, 8, 8, 4);
  const [near, far] = rangeMm.map(x);
  box(pen, `${colour.warm}55`, Math.min(near, far), level + 29, Math.abs(far - near), 4, 2);
  const every = [50, 100, 200].find((step) => x(step) - x(0) > LABEL_ROOM) ?? 400;
  for (let at = 0; x(at) < width - 20; at += every) label(pen, `${at}`, x(at), height - 16);
  box(pen, colour.dim, 5, level - 22, 9, 44, 3);
  trail.forEach((past, n) =>
    box(pen, `${colour.warm}${20 + 10 * n}`, x(past) - 5, level - 5, 10, 10, 5),
  );
  const pulled = mm === null ? [] : [[x(mm), level - 26 * swing]];
  line(pen, colour.text, 3, [[10, level], ...pulled, [x(scaleMm), level]]);
  for (const [left, top] of pulled) {
    box(pen, `${colour.warm}38`, left - 21, top - 21, 42, 42, 21);
    box(pen, colour.warm, left - 13, top - 13, 26, 26, 13);
  }
}
