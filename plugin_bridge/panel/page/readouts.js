// The words and figures that are read while playing.

import { byId, setText } from "./dom.js";
import { IN_TUNE_CENTS } from "./gauges.js";
import { openStrings } from "./neck.js";
import { nameOf, percent, signed, stringName } from "./words.js";

/** @import { Frame, Pair, State } from "./protocol.js" */

const HEAVY_LOAD = 0.8;
const NAMES_KEPT = 16;
const LATENCIES = /** @type {const} */ ([
  ["midi", "MIDI"],
  ["sound", "sound"],
]);
/** @type {string[]} */
let sent = [];

/** @param {Frame | null} frame */
export function writeHealth(frame) {
  const sentences = [];
  for (const [end, name] of LATENCIES) {
    const parts = Object.entries(frame?.latency[end] ?? {});
    const total = parts.reduce((sum, [, ms]) => sum + ms, 0);
    setText(byId(`to-${end}`), parts.length ? `${total.toFixed(0)} ms` : "–");
    const terms = parts.map(([part, ms]) => `${part} ${ms.toFixed(1)}`).join(" + ");
    if (terms) sentences.push(`To ${name}: ${terms} ms.`);
  }
  setText(byId("latency"), sentences.join(" "));
  setText(byId("load"), frame ? percent(frame.load) : "–");
  setText(byId("dropped"), frame ? `${frame.dropped}` : "–");
  byId("load").classList.toggle("warn", (frame?.load ?? 0) > HEAVY_LOAD);
  byId("dropped").classList.toggle("warn", Boolean(frame?.dropped));
}

/** @param {State} state @param {Pair<number>} place */
function placeText({ settings }, [string, fret]) {
  const tuning = openStrings(settings);
  if (string > tuning.length || fret < 0) return "";
  return `${stringName(tuning, tuning.length - string)} string, ${fret ? `fret ${fret}` : "open"}`;
}

/** @param {Frame | null} frame @param {State | null} state */
export function writeReadouts(frame, state) {
  const cues = state?.cues ?? 0;
  const { note = null, cents = null, chord = "", pluck = null, place, cue } = frame ?? {};
  setText(byId("note"), note === null ? "" : nameOf(note));
  setText(byId("cents"), cents === null ? "" : signed(Math.round(cents), "¢"));
  for (const id of ["note", "cents"])
    byId(id).classList.toggle("true", cents !== null && Math.abs(cents) <= IN_TUNE_CENTS);
  setText(byId("chord"), chord.replaceAll("#", "♯").replace(/b(?=\d)/, "♭"));
  byId("chord").classList.toggle("long", chord.length > 7);
  const nextCue = cue !== undefined && cue < cues ? `Cue ${cue + 1} of ${cues}` : "Cues done";
  setText(byId("cue"), cues && frame ? nextCue : "");
  setText(byId("pluck"), pluck === null ? "–" : `${pluck.toFixed(0)} mm`);
  setText(byId("place"), state && place ? placeText(state, place) : "");
  setText(byId("resting"), frame?.hand?.is_following === false ? "resting" : "");
}

/** @param {number[]} keys For screen readers, which cannot see the piano roll. */
export function writeSent(keys) {
  sent = [...sent, ...keys.map(nameOf)].slice(-NAMES_KEPT);
  setText(byId("sent"), `Last notes: ${sent.join(" ")}`);
}
