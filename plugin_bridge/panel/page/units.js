// A plugin's parameter as the player reads it: its title, its slider's scale and its value.

import { capitalised, withUnit } from "./words.js";

/** @import { Scale } from "./fields.js" */
/** @import { Pair, Parameter, Plain } from "./protocol.js" */

const STEPS = 200;
const ENDLESS = 90; // "-inf" stands at the end of a slider that reaches -90
const WIDE_RATIO = 50; // from which a range, such as a frequency's, is spread by ear

/** @param {Pair<number | string>} range @param {number} ownSteps @returns {Scale<Plain>} */
export function scaleOf(range, ownSteps) {
  const [low, high] = range.map((end) =>
    typeof end === "number" ? end : end === "-inf" ? -ENDLESS : ENDLESS,
  );
  const isStepped = ownSteps > 0 && ownSteps <= STEPS;
  const isWide = !isStepped && low > 0 && high / low >= WIDE_RATIO;
  const [bend, unbend] = isWide ? [Math.log, Math.exp] : [Number, Number];
  const [span, steps] = [bend(high) - bend(low) || 1, isStepped ? ownSteps : STEPS];
  return {
    steps,
    from(position) {
      if (position <= 0 || position >= steps) return range[position > 0 ? 1 : 0];
      const value = Number(unbend(bend(low) + (position / steps) * span).toPrecision(4));
      return Math.min(high, Math.max(low, value));
    },
    to(value) {
      if (typeof value === "number") return (steps * (bend(value) - bend(low))) / span;
      return value === range[1] ? steps : 0;
    },
  };
}

/** @param {Parameter} parameter @returns {(value: Plain) => string} */
export const textOf =
  ({ unit }) =>
  (value) =>
    withUnit(typeof value === "number" ? Number(value.toPrecision(3)) : `${value}`, unit);

/** @param {Parameter} parameter */
export const titleOf = ({ name }) =>
  capitalised(
    name
      .replace(/_(hz|db|ms|seconds)$/, "")
      .replaceAll("_", " ")
      .replace("lfo", "LFO"),
  );

/** @param {Parameter} parameter @returns {Pair<Plain> | null} Its off and its on, if it is a switch. */
export function switchEnds({ range, steps, choices }) {
  if (range) return steps === 1 && range[0] === 0 && range[1] === 1 ? range : null;
  const isSwitch = /^(off,on|no,yes|false,true|disabled,enabled)$/i.test(choices.join());
  return isSwitch ? [choices[0], choices[1]] : null;
}
