// The Play tab: tracking, the instrument, MIDI and the plucking point.

import { button, byId, group, row } from "./dom.js";
import { engine } from "./engine.js";
import { check, chooser, entry, linear, slider } from "./fields.js";
import { nameOf } from "./paint.js";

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
const percent = (share) => `${Math.round(100 * share)}%`;
const signed = (unit) => (value) => `${value > 0 ? "+" : ""}${value} ${unit}`.replace("-", "−");
const spelled = (tuning) => tuning.map(nameOf).join(" ").replaceAll("♯", "#");
const updates = [];

// `read` gives the control's value from the setting, and `write` the setting from the control's.
function bound(key, make, options, read = (value) => value, write = (value) => value) {
  const field = make({ ...options, onChange: (value) => engine.set(key, write(value)) });
  updates.push((settings) => field.show(read(settings[key])));
  return field;
}

function modeButton(text, mode) {
  const element = button(text, () => engine.set("tracking.mode", mode), { className: "grow" });
  updates.push((settings) =>
    element.setAttribute("aria-pressed", settings["tracking.mode"] === mode),
  );
  return element;
}

function rangeEnd(label, end) {
  const options = { label, scale: linear(0, 400, 5), text: (mm) => `${mm} mm` };
  const write = (mm) => engine.state.settings["pluck.range_mm"].with(end, mm);
  return bound("pluck.range_mm", slider, options, (range) => range[end], write);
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
      bound("midi.channel", chooser, { label: "Channel", options: channels }),
      row(
        bound("midi.aftertouch", check, { label: "Aftertouch" }),
        bound("midi.mpe", check, { label: "MPE" }),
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
    ),
    group(
      "Plucking point",
      rangeEnd("Near end", 0),
      rangeEnd("Far end", 1),
      bound("pluck.cc", entry, controller, undefined, (text) =>
        text === "" ? null : Number(text),
      ),
    ),
  );
  engine.on("state", ({ settings }) => updates.forEach((update) => update(settings)));
}
