import { USUAL_TUNINGS } from "./tunings.js";
// The Play tab: all that is not the rack or a device.

import { declaredIn, settingField } from "./declared.js";
import { button, group, hint, row } from "./dom.js";
import { asOptions, chooser, entry } from "./fields.js";
import { keptWithInstrument } from "./instruments.js";
import { learnable } from "./learn.js";
import { pedals, splits, zones } from "./lists.js";
import { changeSound, setSetting } from "./sound.js";
import { redraw } from "./view.js";
import { NAMES, spelled } from "./words.js";

/** @import { Declaration, State } from "./protocol.js" */
/** @import { Child } from "./view.js" */

const FIRST_GROUPS = ["Tracking", "MIDI", "Velocity", "Instrument", "Plucking point"];
const ELSEWHERE = ["Rack", "Looper"];
const OTHER = "";
/** @type {[string, string][]} */
const TUNINGS = [...USUAL_TUNINGS, [OTHER, "Other"]];
/** @type {string | null} The tuning that was in use when Other was chosen, until one is typed. */
let leftForOther = null;

/** @param {State} state @param {Declaration} declaration */
function tuning(state, { key, label }) {
  const notes = state.settings["instrument.tuning"].map(spelled).join(" ");
  const isOther = notes === leftForOther || !TUNINGS.some(([own]) => own === notes);
  /** @param {string} text */
  const set = (text) => setSetting(state, key, () => text.trim().split(/[\s,]+/));
  /** @param {string} chosen */
  const choose = (chosen) => {
    leftForOther = chosen === OTHER ? notes : null;
    if (chosen !== OTHER) return set(chosen);
    const typed = document.getElementById("field-strings");
    if (typed instanceof HTMLInputElement) typed.select();
    typed?.focus();
    return redraw();
  };
  return [
    chooser({ label, value: isOther ? OTHER : notes, options: TUNINGS, onChange: choose }),
    entry({ label: "Open strings", id: "strings", value: notes, onChange: set }),
    isOther && hint("Type the open strings from the lowest up, such as C2 G2 D3 G3 B3 D4."),
  ];
}

/** @param {State} state @param {Declaration} declaration */
const modeButtons = (state, { key, choices }) =>
  row(
    choices.map(([mode, text]) =>
      button(text, () => setSetting(state, key, () => mode), {
        className: "grow",
        "aria-pressed": state.settings[key] === mode,
        ...learnable({ target: key, range: [choices[0][0], choices[choices.length - 1][0]] }),
      }),
    ),
  );

/** @param {State} state @param {Declaration} declaration */
function scaleFilter(state, { key, label, unset }) {
  /** @param {{ root?: number, kind?: string } | null} part */
  const set = (part) =>
    changeSound(
      state,
      (now) => {
        now.scale = part && { root: 0, kind: now.scales[0], ...now.scale, ...part };
      },
      ({ scale }) => ({ do: "set", key, value: scale && `${NAMES[scale.root]} ${scale.kind}` }),
    );
  /** @type {[number | null, string][]} */
  const roots = [[null, `${unset}`], ...NAMES.entries()];
  return row(
    chooser({
      label,
      value: state.scale?.root ?? null,
      options: roots,
      onChange: (root) => set(root === null ? null : { root }),
    }),
    chooser({
      label: "Its scale",
      value: state.scale?.kind ?? state.scales[0],
      options: asOptions(state.scales),
      disabled: !state.scale,
      onChange: (kind) => set({ kind }),
    }),
  );
}

/** @param {State} state @param {Declaration} rate The Rack tab has no tempo until it has a plugin. */
const withTempo = (state, rate) => [
  settingField(state, rate),
  settingField(state, { ...state.declared.settings["rack.tempo_bpm"], group: "Arpeggiator" }),
];

/** @type {Record<string, (state: State, declaration: Declaration) => Child>} */
const LAID_OUT = {
  "instrument.tuning": tuning,
  "tracking.mode": modeButtons,
  "midi.scale": scaleFilter,
  "arpeggiator.rate": withTempo,
};

/** @param {State} state */
export function playTab(state) {
  const declared = Object.values(state.declared.settings).map((one) => one.group);
  const titles = [...new Set([...FIRST_GROUPS, ...declared])].filter(
    (title) => !ELSEWHERE.includes(title),
  );
  /** @param {Declaration} declaration */
  const control = (declaration) => (LAID_OUT[declaration.key] ?? settingField)(state, declaration);
  return [
    titles.map((title) =>
      group(
        title,
        title === "Instrument" && keptWithInstrument(state),
        declaredIn(state, title).map(control),
      ),
    ),
    zones(state),
    splits(state),
    pedals(state),
  ];
}
