// Splits, zones and pedals: lists of small forms, each sent whole when it changes.

import { labelOfTarget } from "./declared.js";
import { group, hint, row, singleButton } from "./dom.js";
import { check, chooser, entry, numberEntry } from "./fields.js";
import { tintOf } from "./paint.js";
import { changeList } from "./sound.js";
import { h } from "./view.js";
import { noteIn, spelled } from "./words.js";

/** @import { Lists, Pedal, Split, State, Zone } from "./protocol.js" */
/** @import { Children } from "./view.js" */

const OCTAVE = 11; // semitones from a split's first note to its last

/** @param {State} state @param {keyof Lists} name @param {number} n @param {Children} fields */
function item(state, name, n, ...fields) {
  const title = `${name.slice(0, -1)} ${n + 1}`;
  const remove = () => changeList(state, name, (items) => items.splice(n, 1));
  const tint = name === "pedals" ? "var(--line)" : tintOf(n);
  return h(
    "div",
    { className: "item", role: "group", "aria-label": title, style: { "--tint": tint } },
    fields,
    singleButton("✕", remove, { className: "small", "aria-label": `Remove ${title}` }),
  );
}

/** @param {State} state @param {Split} split @param {number} n */
function splitItem(state, split, n) {
  /** @param {Partial<Split>} part */
  const change = (part) =>
    changeList(state, "splits", (all) => {
      const own = Object.assign(all[n] ?? {}, part);
      // The first note is typed first, so the last one makes way for it.
      if (Number(part.lowest) > Number(own.highest)) own.highest = Number(part.lowest) + OCTAVE;
    });
  /** @param {"lowest" | "highest"} end @param {string} label */
  const note = (end, label) =>
    entry({
      label,
      id: `split-${n}-${end}`,
      value: spelled(split[end]),
      onChange: (text) => change({ [end]: noteIn(text) }),
    });
  return item(
    state,
    "splits",
    n,
    h("b", {}, `Split ${n + 1}`),
    row(note("lowest", "From note"), note("highest", "To note")),
    row(
      numberEntry(
        {
          label: "On channel",
          id: `split-${n}-channel`,
          value: split.channel,
          onChange: (channel) => change({ channel }),
        },
        { placeholder: "The same" },
      ),
      numberEntry({
        label: "Shift",
        about: "In semitones",
        id: `split-${n}-shift`,
        value: split.transpose,
        onChange: (by) => change({ transpose: by ?? 0 }),
      }),
    ),
  );
}

/** @param {State} state */
export function splits(state) {
  const lowest = state.settings["instrument.lowest"];
  const fresh = { lowest, highest: lowest + OCTAVE, channel: null, transpose: 0 };
  return group(
    "Splits",
    hint(
      "A split sends a range of notes to another channel or octave. It cannot go by the string or the fret, since those are known only just after a note has been sent.",
    ),
    state.splits.map((split, n) => splitItem(state, split, n)),
    singleButton("Add a split", () => changeList(state, "splits", (all) => all.push({ ...fresh }))),
  );
}

/** @param {State} state @param {Zone} zone @param {number} n */
function zoneItem(state, zone, n) {
  /** @param {(own: Zone) => Partial<Zone>} partOf */
  const change = (partOf) =>
    changeList(state, "zones", (all) => all[n] && Object.assign(all[n], partOf(all[n])));
  /** @type {[number | null, string][]} */
  const slots = [[null, "Nothing"], ...state.rack.map(({ name }) => name).entries()];
  const ends = ["From mm", "To mm"].map((label, end) =>
    numberEntry({
      label,
      id: `zone-${n}-${end}`,
      value: zone.range_mm[end],
      onChange: (mm) =>
        change(({ range_mm: [from, to] }) => ({ range_mm: end ? [from, mm ?? 0] : [mm ?? 0, to] })),
    }),
  );
  return item(
    state,
    "zones",
    n,
    h("b", {}, `Zone ${n + 1}`),
    row(ends),
    row(
      chooser({
        label: "Switches on",
        id: `zone-${n}-slot`,
        value: zone.number ?? null,
        options: slots,
        onChange: (number) =>
          change(() => ({ number, effect: number === null ? null : `${number + 1}` })),
      }),
      numberEntry(
        {
          label: "Sends program",
          id: `zone-${n}-program`,
          value: zone.program,
          onChange: (program) => change(() => ({ program })),
        },
        { placeholder: "None" },
      ),
    ),
  );
}

/** @param {State} state */
export function zones(state) {
  const add = () =>
    changeList(state, "zones", (all) =>
      all.push({ range_mm: [0, 100], program: null, effect: null }),
    );
  return group(
    "Zones",
    hint(
      "A zone is a stretch of the string. Plucking there switches a plugin on, or sends a program.",
    ),
    state.zones.map((zone, n) => zoneItem(state, zone, n)),
    singleButton("Add a zone", add),
  );
}

/** @param {State} state @param {Pedal} pedal @param {number} n */
function pedalItem(state, { controller, target, number, range, toggles }, n) {
  const owner = typeof number === "number" ? `${state.rack[number]?.name}: ` : "";
  const isSwitch =
    typeof range[0] !== "number" && !/preset|tap|record|panic|^loop(_|$)/.test(target);
  /** @param {boolean} isOn */
  const onChange = (isOn) =>
    changeList(state, "pedals", (all) => Object.assign(all[n] ?? {}, { toggles: isOn }));
  return item(
    state,
    "pedals",
    n,
    h("p", {}, h("b", {}, `CC ${controller} `), owner, labelOfTarget(state, target)),
    isSwitch && check({ label: "Each press toggles", value: toggles, onChange }),
  );
}

/** @param {State} state */
export const pedals = (state) =>
  group(
    "Pedals",
    hint("Press Learn, choose a slider, a switch or a button, and move the pedal."),
    state.pedals.map((pedal, n) => pedalItem(state, pedal, n)),
  );
