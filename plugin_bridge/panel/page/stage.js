// Keeps the displays moving between the engine's readings, which come about 15 times a second.

import { byId, setText } from "./dom.js";
import { engine } from "./engine.js";
import { IN_TUNE_CENTS, drawKeyboard, drawString, drawTuner } from "./gauges.js";
import { nameOf } from "./paint.js";
import { LiveNotes, SHOWN_S, drawRoll, rowsFor } from "./roll.js";

const FLOOR_DB = -60,
  FALL_DB_A_SECOND = 45,
  TRAIL = 5,
  NAMES_KEPT = 16;
const LONGEST_GUESS_S = 0.3,
  TUNER_HOLD_MS = 400, // a new note takes a moment to settle, and the tuner would blink
  LEAST_FRAME_MS = 28; // half of most screens' rate, to spare the processor
const QUIET = {
  time: 0,
  level: -99,
  note: null,
  cents: null,
  chord: "",
  chroma: Array(12).fill(0),
  pluck: null,
};

const live = new LiveNotes();
const shown = { time: 0, level: FLOOR_DB, cents: null, mm: null, swing: 0, rows: null };
let frame = QUIET,
  frameAt = 0,
  tunedAt = 0,
  drawnAt = 0,
  trail = [],
  sent = [];

function writeHealth() {
  const isRunning = frame !== QUIET,
    spelled = [];
  for (const [end, name] of [
    ["midi", "MIDI"],
    ["sound", "sound"],
  ]) {
    const parts = Object.entries(frame.latency?.[end] ?? {}),
      total = parts.reduce((sum, [, ms]) => sum + ms, 0);
    setText(byId(`to-${end}`), parts.length ? `${total.toFixed(0)} ms` : "–");
    const terms = parts.map(([part, ms]) => `${part} ${ms.toFixed(1)}`).join(" + ");
    if (terms) spelled.push(`To ${name}: ${terms} ms.`);
  }
  setText(byId("latency"), spelled.join(" "));
  setText(byId("load"), isRunning ? `${Math.round(100 * frame.load)}%` : "–");
  setText(byId("dropped"), isRunning ? `${frame.dropped}` : "–");
  byId("load").classList.toggle("warn", frame.load > 0.8);
  byId("dropped").classList.toggle("warn", frame.dropped > 0);
}

function writeReadouts() {
  const { note, cents, chord, pluck, place, cue } = frame,
    cues = engine.state?.cues;
  setText(byId("note"), note === null ? "" : nameOf(note));
  setText(
    byId("cents"),
    cents === null ? "" : `${cents >= 0.5 ? "+" : ""}${Math.round(cents)} ¢`.replace("-", "−"),
  );
  for (const id of ["note", "cents"])
    byId(id).classList.toggle("true", cents !== null && Math.abs(cents) <= IN_TUNE_CENTS);
  setText(byId("chord"), chord.replaceAll("#", "♯").replace(/b(?=\d)/, "♭"));
  byId("chord").classList.toggle("long", chord.length > 7);
  setText(
    byId("cue"),
    !cues || cue === undefined ? "" : cue < cues ? `Cue ${cue + 1} of ${cues}` : "Cues done",
  );
  setText(byId("pluck"), pluck === null ? "–" : `${pluck.toFixed(0)} mm`);
  setText(
    byId("place"),
    place ? `string ${place[0]}, fret ${place[1]}` : pluck === null ? "" : "held",
  );
}

function take(next) {
  if (next.pluck !== frame.pluck && frame.pluck !== null)
    trail = [...trail, frame.pluck].slice(-TRAIL);
  frameAt = performance.now();
  if (next.note !== null) tunedAt = frameAt;
  const holdsTuner = next.note === null && next !== QUIET && frameAt - tunedAt < TUNER_HOLD_MS;
  frame = holdsTuner ? { ...next, note: frame.note, cents: frame.cents } : next;
  live.take({ events: [], ...frame });
  const started = (frame.events ?? []).filter(([, kind]) => kind === "on");
  if (started.length) {
    shown.swing = 1;
    sent = [...sent, ...started.map((event) => nameOf(event[3]))].slice(-NAMES_KEPT);
    setText(byId("sent"), `Last notes: ${sent.join(" ")}`);
  }
  writeReadouts();
  writeHealth();
}

function drawLevel(elapsed) {
  shown.level = Math.max(FLOOR_DB, frame.level, shown.level - FALL_DB_A_SECOND * elapsed);
  byId("meter").firstChild.style.transform = `scaleX(${Math.max(0, shown.level / FLOOR_DB)})`;
  byId("meter").setAttribute("aria-valuenow", Math.min(0, Math.round(shown.level)));
  const decibels = shown.level > FLOOR_DB ? `${Math.round(shown.level)} dB`.replace("-", "−") : "–";
  setText(byId("level"), frame.clipping ? "CLIP" : decibels);
  byId("level").classList.toggle("warn", Boolean(frame.clipping));
}

const painted = new Map();

// Most of the time these stand still, and a canvas that is left alone costs nothing.
function paintIfChanged(id, paint, content) {
  const canvas = byId(id);
  const rounded = (_, value) => (typeof value === "number" ? value.toFixed(2) : value);
  const look = JSON.stringify([canvas.clientWidth, devicePixelRatio, content], rounded);
  if (canvas.clientWidth && painted.get(id) !== look) paint(canvas, content);
  painted.set(id, look);
}

function draw(now) {
  requestAnimationFrame(draw);
  const elapsed = (now - drawnAt) / 1000,
    settings = engine.state?.settings;
  if (now - drawnAt < LEAST_FRAME_MS || !settings) return;
  drawnAt = now;
  const glide = (from, to, seconds) =>
    from === null || to === null ? to : to + (from - to) * Math.exp(-elapsed / seconds);
  const time = frame.time + Math.min(LONGEST_GUESS_S, (now - frameAt) / 1000);
  shown.time = Math.abs(time - shown.time) > 1 ? time : glide(shown.time + elapsed, time, 0.2);
  shown.cents = glide(shown.cents, frame.cents, 0.08);
  shown.mm = glide(shown.mm, frame.pluck, 0.05);
  shown.swing = glide(shown.swing, 0, 0.25);
  const range = [settings["instrument.lowest"], settings["instrument.highest"]];
  const rows = live.notes.length || !shown.rows ? rowsFor(live.notes, range) : shown.rows;
  shown.rows = rows.map((edge, n) => glide(shown.rows?.[n] ?? null, edge, 0.25));
  drawLevel(elapsed);
  paintIfChanged("tuner", drawTuner, shown.cents);
  paintIfChanged("keyboard", drawKeyboard, frame.chroma);
  drawRoll(byId("roll"), live.notes, [shown.time - SHOWN_S, shown.time + 0.25], shown.rows, {
    now: shown.time,
  });
  paintIfChanged("string", drawString, {
    mm: shown.mm,
    swing: shown.swing,
    trail,
    scaleMm: settings["instrument.scale_mm"],
    rangeMm: settings["pluck.range_mm"],
  });
}

export function startStage() {
  engine.on("frame", take);
  for (const kind of ["pulse", "gone"]) engine.on(kind, () => take(QUIET));
  engine.on("state", ({ settings }) => (byId("chords").hidden = settings["tracking.mode"] !== "poly"));
  requestAnimationFrame(draw);
}
