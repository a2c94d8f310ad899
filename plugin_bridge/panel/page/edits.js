// The controls that choose and place a dropped recording's notes.

import { group, row } from "./dom.js";
import { check, chooser, entry, linear, slider } from "./fields.js";
import { nameOf, NAMES } from "./paint.js";

const GRIDS = ["1/4", "1/8", "1/8t", "1/16", "1/16t", "1/32"];
const SCALES = ["major", "minor", "harmonic minor", "dorian", "mixolydian"];
SCALES.push("major pentatonic", "minor pentatonic", "blues");
const percent = (share) => `${Math.round(100 * share)}%`;

export class Edits {
  #values;
  #fields = {};

  constructor([lowest, highest], onChange) {
    this.#values = { sensitivity: 0.5, shortest: 0, lowest, highest, root: "", scale: "major" };
    Object.assign(this.#values, { finds: false, bpm: 120, isGiven: false, quantise: "", strength: 1 });
    const field = (name, make, more) =>
      (this.#fields[name] = make({
        ...more,
        onChange: (value) => {
          this.#set(name, value);
          onChange();
        },
      }));
    const keys = { scale: linear(lowest, highest, 1), text: nameOf },
      share = { scale: linear(0, 1, 0.01), text: percent };
    const pairs = (names) => names.map((name) => [name, name.replace("t", " triplets")]);
    this.groups = [
      group(
        "Notes",
        field("sensitivity", slider, { label: "Note sensitivity", ...share }),
        field("shortest", slider, {
          label: "Shortest note",
          scale: linear(0, 500, 5),
          text: (ms) => `${ms} ms`,
        }),
        row(
          field("lowest", slider, { label: "Lowest", ...keys }),
          field("highest", slider, { label: "Highest", ...keys }),
        ),
        row(
          field("root", chooser, { label: "Snap to key", options: [["", "Off"], ...pairs(NAMES)] }),
          field("scale", chooser, { label: "Scale", options: SCALES.map((name) => [name, name]) }),
        ),
      ),
      group(
        "Time",
        row(
          field("bpm", entry, { label: "Tempo", type: "number", min: 20, max: 400, step: "any" }),
          field("finds", check, { label: "Find the beat" }),
        ),
        row(
          field("quantise", chooser, { label: "Quantise", options: [["", "Off"], ...pairs(GRIDS)] }),
          field("strength", slider, { label: "Strength", ...share }),
        ),
      ),
    ];
    this.#show();
  }

  #set(name, value) {
    const values = this.#values;
    values[name] = value;
    if (name === "bpm") [values.finds, values.isGiven] = [false, true];
    if (name === "quantise" && value && !values.isGiven) values.finds = true;
    if (name === "lowest") values.highest = Math.max(value, values.highest);
    if (name === "highest") values.lowest = Math.min(value, values.lowest);
    this.#show();
  }

  #show() {
    for (const [name, field] of Object.entries(this.#fields)) field.show(this.#values[name]);
    this.#fields.scale.querySelector("select").disabled = !this.#values.root;
    this.#fields.strength.querySelector("input").disabled = !this.#values.quantise;
  }

  get hasBeat() {
    return Boolean(this.#values.finds || this.#values.isGiven || this.#values.quantise);
  }

  showBeat(beat) {
    if (!beat || !this.#values.finds) return;
    this.#values.bpm = beat.bpm;
    this.#show();
  }

  get query() {
    const { sensitivity, shortest, lowest, highest, quantise, strength, ...rest } = this.#values;
    const tempo = rest.finds ? "auto" : rest.bpm,
      key = rest.root && `${rest.root} ${rest.scale}`;
    return new URLSearchParams({ sensitivity, shortest, lowest, highest, tempo, quantise, strength, key });
  }
}
