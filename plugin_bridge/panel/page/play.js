// The Play tab: all that is not the rack or a device.

import { button, byId, group, row, setText } from "./dom.js";
import { engine } from "./engine.js";
import { check, chooser, entry, linear, slider } from "./fields.js";
import { learnable } from "./learn.js";
import { pedals, splits, zones } from "./lists.js";
import { NAMES, nameOf } from "./paint.js";

const TUNINGS = {
  Guitar: "E2 A2 D3 G3 B3 E4",
  "Guitar, drop D": "D2 A2 D3 G3 B3 E4",
  "Guitar, E flat": "D#2 G#2 C#3 F#3 A#3 D#4",
  "Guitar, DADGAD": "D2 A2 D3 G3 A3 D4",
  "Guitar, open G": "D2 G2 D3 G3 B3 D4",
  "Seven strings": "B1 E2 A2 D3 G3 B3 E4",
  Bass: "E1 A1 D2 G2",
  "Bass, drop D": "D1 A1 D2 G2",
  "Five-string bass": "B0 E1 A1 D2 G2",
};
const SLURS = [
  ["notes", "New notes"],
  ["legato", "Legato"],
  ["bend", "Bends"],
];
const PICKUPS = ["Magnetic", "Saddle", "Microphone"].map((name) => [name.toLowerCase(), name]);
const percent = (share) => `${Math.round(100 * share)}%`;
const signed = (unit) => (value) => `${value > 0 ? "+" : ""}${value} ${unit}`.replace("-", "−");
const spelled = (tuning) => tuning.map(nameOf).join(" ").replaceAll("♯", "#");
const level = (low, high) => ({ scale: linear(low, high, 1), text: signed("dB") });
const length = (...steps) => ({ scale: linear(...steps), text: (mm) => `${mm} mm` });
const numberOrNull = (text) => (text === "" ? null : Number(text));
const updates = [];

// `read` gives the control's value from the setting, and `write` the setting from the control's.
function bound(key, make, options, read = (value) => value, write = (value) => value) {
  const aim = make === entry ? undefined : { target: key },
    onChange = (value) => engine.set(key, write(value));
  const field = make({ ...(aim && { aim }), ...options, onChange });
  updates.push((settings) => field.show(read(settings[key])));
  return field;
}

function modeButton(text, mode) {
  const element = button(text, () => engine.set("tracking.mode", mode), { className: "grow" });
  updates.push((settings) =>
    element.setAttribute("aria-pressed", settings["tracking.mode"] === mode),
  );
  return learnable(element, { target: "tracking.mode", range: ["mono", "poly"] });
}

function pairEnd(key, end, options) {
  const write = (value) => engine.state.settings[key].with(end, value),
    aim = { target: `${key}.${end + 1}` };
  return bound(key, slider, { ...options, aim }, (pair) => pair[end], write);
}

function pickup() {
  const distance = { label: "Distance, mm", type: "number", placeholder: "Learned" };
  let learned = null;
  const keep = button("", () => engine.set("pickup.distance_mm", learned), { hidden: true });
  engine.on("frame", (frame) => {
    learned = frame.pickup && Math.round(frame.pickup);
    keep.hidden = !learned || engine.state?.settings["pickup.distance_mm"] !== null;
    setText(keep, `Keep the learned distance, ${learned} mm`);
  });
  return [
    row(
      bound("pickup.kind", chooser, { label: "Pickup", options: PICKUPS }),
      bound("pickup.distance_mm", entry, distance, undefined, numberOrNull),
    ),
    keep,
  ];
}

function scaleFilter() {
  const holder = row(),
    roots = NAMES.map((name, n) => [n, name]);
  let kinds = null;
  const set = (changes) => {
    const { root, kind } = { root: 0, kind: "major", ...engine.state.scale, ...changes };
    engine.set("midi.scale", root === null ? null : `${NAMES[root]} ${kind}`);
  };
  const options = [[null, "Off"], ...roots];
  const root = chooser({ label: "Keep to key", options, onChange: (own) => set({ root: own }) });
  engine.on("state", ({ scales, scale }) => {
    if (!kinds) {
      const named = scales.map((name) => [name, name]);
      kinds = chooser({ label: "Its scale", options: named, onChange: (kind) => set({ kind }) });
      holder.append(root, kinds);
    }
    root.show(scale?.root ?? null);
    kinds.show(scale?.kind ?? "major");
  });
  const silence = {
    label: "Silence notes outside it",
    aim: { target: "midi.off_scale", range: ["nearest", "silent"] },
  };
  const [read, write] = [(how) => how === "silent", (isOn) => (isOn ? "silent" : "nearest")];
  return [holder, bound("midi.off_scale", check, silence, read, write)];
}

function tuning() {
  const strings = (text) => text.trim().split(/[\s,]+/),
    named = Object.entries(TUNINGS).map(([name, notes]) => [notes, name]);
  const known = (notes) => (named.some(([own]) => own === spelled(notes)) ? spelled(notes) : null);
  const typed = (text) =>
    text === null ? engine.state.settings["instrument.tuning"] : strings(text);
  return [
    bound(
      "instrument.tuning",
      chooser,
      { label: "Tuning", options: [...named, [null, "Other"]] },
      known,
      typed,
    ),
    bound("instrument.tuning", entry, { label: "Open strings" }, spelled, strings),
  ];
}

export function startPlay() {
  const share = { scale: linear(0, 1, 0.01), text: percent };
  const bends = {
    label: "Bend range",
    scale: linear(0, 48, 1),
    text: (n) => (n ? `± ${n} semitones` : "Chromatic"),
  };
  const channels = Array.from({ length: 16 }, (_, n) => [n + 1, `${n + 1}`]);
  const controller = {
    label: "Send as controller",
    type: "number",
    min: 0,
    max: 119,
    placeholder: "Off",
  };
  byId("play").append(
    group(
      "Tracking",
      row(modeButton("Mono", "mono"), modeButton("Poly", "poly")),
      bound("tracking.sensitivity", slider, { label: "Sensitivity", ...share }),
      bound("tracking.sureness", slider, {
        label: "Sureness",
        ...share,
        ends: ["Fastest", "Surest"],
      }),
      bound("input.gain_db", slider, {
        label: "Input gain",
        scale: linear(-24, 48, 0.5),
        text: signed("dB"),
      }),
    ),
    group(
      "MIDI",
      bound("midi.bend_range", slider, bends),
      bound("midi.transpose", slider, {
        label: "Transpose",
        scale: linear(-24, 24, 1),
        text: signed("semitones"),
      }),
      row(
        bound("midi.channel", chooser, { label: "Channel", options: channels }),
        bound("midi.slurs", chooser, { label: "Slurs", options: SLURS }),
      ),
      scaleFilter(),
      row(
        bound("midi.aftertouch", check, { label: "Aftertouch" }),
        bound("midi.mpe", check, { label: "MPE" }),
      ),
    ),
    group(
      "Velocity",
      bound("velocity.curve", slider, {
        label: "Curve",
        scale: linear(0.2, 3, 0.05),
        ends: ["Loud comes easily", "Loud takes force"],
      }),
      row(
        bound("velocity.soft_db", slider, { label: "Soft", ...level(-70, -10) }),
        bound("velocity.hard_db", slider, { label: "Hard", ...level(-40, 0) }),
      ),
      row(
        ["Least", "Most"].map((label, end) =>
          pairEnd("velocity.range", end, { label, scale: linear(1, 127, 1) }),
        ),
      ),
    ),
    group(
      "Instrument",
      tuning(),
      bound("instrument.a4_hz", slider, {
        label: "Concert pitch",
        scale: linear(400, 480, 0.5),
        text: (hz) => `${hz} Hz`,
      }),
      bound("instrument.scale_mm", slider, { label: "Scale length", ...length(500, 950, 1) }),
      pickup(),
    ),
    group(
      "Plucking point",
      ["Near end", "Far end"].map((label, end) =>
        pairEnd("pluck.range_mm", end, { label, ...length(0, 400, 5) }),
      ),
      bound("pluck.cc", entry, controller, undefined, numberOrNull),
    ),
    zones(),
    splits(),
    pedals(),
  );
  engine.on("state", ({ settings }) => updates.forEach((update) => update(settings)));
}
