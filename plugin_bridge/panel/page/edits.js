// The controls that choose and place a dropped recording's notes.

import { group, row } from "./dom.js";
import { asOptions, check, chooser, linear, numberEntry, slider } from "./fields.js";
import { NAMES, nameOf, percent } from "./words.js";

/** @import { Beat, Pair } from "./protocol.js" */

/** @type {[string, string]} */
const OFF = ["", "Off"];
/** @type {[string, string][]} */
const GRIDS = ["1/4", "1/8", "1/8t", "1/16", "1/16t", "1/32"].map((grid) => [
  grid,
  grid.replace("t", " triplets"),
]);
const SHARE = { scale: linear(0, 1, 0.01), text: percent };

const untouched = () => ({
  sensitivity: 0.5,
  shortest: 0,
  lowest: 0,
  highest: 127,
  root: "",
  scale: "major",
  finds: false,
  bpm: /** @type {number | null} */ (120),
  quantise: "",
  strength: 1,
});
/** @typedef {ReturnType<typeof untouched>} Values */

export class Edits {
  #values = untouched();
  #isTempoGiven = false;
  #range;
  #onChange;

  /** @param {Pair<number>} range The instrument's notes. @param {() => void} onChange */
  constructor(range, onChange) {
    this.#range = range;
    this.#onChange = onChange;
    [this.#values.lowest, this.#values.highest] = range;
  }

  /** @template {keyof Values} Name @param {Name} name @param {string} label */
  #field(name, label) {
    /** @param {Values[Name]} value */
    const onChange = (value) => {
      this.#values[name] = value;
      this.#reconcile(name);
      this.#onChange();
    };
    return { label, id: `file-${name}`, value: this.#values[name], onChange };
  }

  /** @param {keyof Values} changed */
  #reconcile(changed) {
    const values = this.#values;
    if (changed === "bpm") [values.finds, this.#isTempoGiven] = [false, true];
    if (changed === "quantise" && values.quantise && !this.#isTempoGiven) values.finds = true;
    if (changed === "lowest") values.highest = Math.max(values.lowest, values.highest);
    if (changed === "highest") values.lowest = Math.min(values.lowest, values.highest);
  }

  /** @param {string[]} scales */
  controls(scales) {
    const { root, quantise } = this.#values;
    const keys = { scale: linear(...this.#range, 1), text: nameOf };
    return [
      group(
        "Notes",
        slider({ ...this.#field("sensitivity", "Note sensitivity"), ...SHARE }),
        slider({
          ...this.#field("shortest", "Shortest note"),
          scale: linear(0, 500, 5),
          text: (ms) => `${ms} ms`,
        }),
        row(
          slider({ ...this.#field("lowest", "Lowest"), ...keys }),
          slider({ ...this.#field("highest", "Highest"), ...keys }),
        ),
        row(
          chooser({ ...this.#field("root", "Snap to key"), options: [OFF, ...asOptions(NAMES)] }),
          chooser({
            ...this.#field("scale", "Scale"),
            options: asOptions(scales),
            disabled: !root,
          }),
        ),
      ),
      group(
        "Time",
        row(
          numberEntry(this.#field("bpm", "Tempo"), { min: "20", max: "400" }),
          check(this.#field("finds", "Find the beat")),
        ),
        row(
          chooser({ ...this.#field("quantise", "Quantise"), options: [OFF, ...GRIDS] }),
          slider({ ...this.#field("strength", "Strength"), ...SHARE, disabled: !quantise }),
        ),
      ),
    ];
  }

  get hasBeat() {
    return Boolean(this.#values.finds || this.#isTempoGiven || this.#values.quantise);
  }

  /** @param {Beat | null} beat */
  takeBeat(beat) {
    if (beat && this.#values.finds) this.#values.bpm = beat.bpm;
  }

  get query() {
    const { root, scale, finds, bpm, ...plain } = this.#values;
    const all = { ...plain, tempo: finds ? "auto" : (bpm ?? ""), key: root && `${root} ${scale}` };
    return String(new URLSearchParams(Object.entries(all).map(([name, own]) => [name, `${own}`])));
  }
}
