// The controls that choose a take's notes, and set its time, its key and its chart.

import { button, group, hint, row } from "./dom.js";
import { asOptions, check, chooser, linear, numberEntry, slider } from "./fields.js";
import { notify } from "./notices.js";
import { USUAL_TUNINGS } from "./tunings.js";
import { redraw } from "./view.js";
import { counted, nameOf, noteIn, percent, signed, withSigns } from "./words.js";

/** @import { TakeKind, TakeSettings } from "./protocol.js" */
/** @import { TakeEdits } from "./take_edits.js" */
/** @import { Work } from "./work.js" */

/** @type {[TakeKind, string][]} */
export const KINDS = [
  ["bass", "Bass"],
  ["notes", "Guitar, one note at a time"],
  ["chords", "Guitar chords"],
];
const GRIDS = ["1/4", "1/8", "1/8t", "1/16", "1/16t", "1/32"];
const METRES = ["4/4", "3/4", "6/8", "12/8"];
const MAJOR_ROOTS = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MINOR_ROOTS = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];
const SHARE = { scale: linear(0, 1, 0.01), text: percent };
const [SLOWEST_BPM, FASTEST_BPM, HIGHEST_CAPO] = [20, 400, 12];

/**
 * @template {keyof TakeSettings} Name
 * @param {TakeEdits} edits @param {Name} name @param {string} label
 * @param {(value: TakeSettings[Name]) => Partial<TakeSettings> | string} [also] Or a refusal.
 */
function field(edits, name, label, also = () => ({})) {
  /** @param {TakeSettings[Name]} value */
  const onChange = (value) => {
    const others = also(value);
    if (typeof others === "string") notify(others, true);
    else edits.set(label.toLowerCase(), { [name]: value, ...others });
  };
  return { label, id: `file-${name}`, value: edits.settings[name], onChange };
}

/** @template Value @param {string} first @param {[Value, string][]} others */
const orNone = (first, others) =>
  /** @type {[Value | null, string][]} */ ([[null, first], ...others]);

/** @param {Work} work */
function notesGroup(work) {
  const { edits, take } = work;
  const [{ lowest, highest }, [low, high]] = [edits.settings, take.range];
  const keys = { scale: linear(low, high, 1), text: nameOf };
  const count = Object.keys(edits.document.changes).length;
  const discard = () => edits.correct("discard the corrections", {}, edits.arranged.notes);
  return group(
    "Notes",
    chooser({ label: "Heard as", value: take.kind, options: KINDS, onChange: work.hearAs }),
    slider({ ...field(edits, "sensitivity", "Note sensitivity"), ...SHARE }),
    slider({
      ...field(edits, "shortest_ms", "Shortest note"),
      scale: linear(0, 500, 5),
      text: (ms) => `${ms} ms`,
    }),
    row(
      slider({
        ...field(edits, "lowest", "Lowest", (key) => ({ highest: Math.max(key, highest) })),
        ...keys,
        value: Math.max(low, lowest),
      }),
      slider({
        ...field(edits, "highest", "Highest", (key) => ({ lowest: Math.min(key, lowest) })),
        ...keys,
        value: Math.min(high, highest),
      }),
    ),
    count > 0 && button(`Discard ${counted(count, "correction")}`, discard),
  );
}

/** @param {Work} work */
function tempoRow({ edits }) {
  const [{ beat }, { bpm, first_bar_s }] = [edits.arranged, edits.settings];
  /** Making the found tempo one's own keeps its bar lines. @param {number | null} typed */
  const given = (typed) => {
    if (typed !== null && !(typed >= SLOWEST_BPM && typed <= FASTEST_BPM))
      return `The tempo must be from ${SLOWEST_BPM} to ${FASTEST_BPM}.`;
    const isSame = beat && typed !== null && Math.abs(typed - beat.bpm) < 1 && beat.first_s >= 0;
    return { bar_lines_s: [], first_bar_s: first_bar_s ?? (isSame ? beat.first_s : null) };
  };
  const tempo = field(edits, "bpm", "Tempo", given);
  return row(
    numberEntry(
      { ...tempo, value: bpm ?? beat?.bpm ?? null },
      { min: `${SLOWEST_BPM}`, max: `${FASTEST_BPM}`, placeholder: "Unsure" },
    ),
    check({
      label: "Find the tempo",
      value: bpm === null,
      onChange: (finds) => tempo.onChange(finds ? null : (beat?.bpm ?? 120)),
    }),
  );
}

/** @param {Work} work */
function timeGroup(work) {
  const { edits, take } = work;
  const [{ beat }, { grid, metre, first_bar_s }] = [edits.arranged, edits.settings];
  /** @param {number | null} at */
  const within = (at) =>
    at === null || (at >= 0 && at <= take.seconds)
      ? { bar_lines_s: [] }
      : `The first bar must start between 0 and ${take.seconds.toFixed(1)} s.`;
  const firstBar = first_bar_s ?? beat?.first_s;
  const found = beat && !metre ? `Found: ${beat.metre}` : "Find it";
  const grids = GRIDS.map((own) => [own, own.replace("t", " triplets")]);
  return group(
    "Time",
    tempoRow(work),
    row(
      chooser({
        ...field(edits, "metre", "Metre", () => ({ bar_lines_s: [] })),
        options: orNone(found, asOptions(METRES)),
      }),
      numberEntry({
        ...field(edits, "first_bar_s", "First bar, in seconds", within),
        value: firstBar === undefined ? null : Number(Math.max(0, firstBar).toFixed(3)),
      }),
    ),
    check({
      label: "Drag one bar line at a time",
      about: "For a take that drifts. Otherwise all the bar lines move together.",
      value: work.movesOneBarLine,
      onChange: (isOn) => {
        work.movesOneBarLine = isOn;
        redraw();
      },
    }),
    row(
      chooser({
        ...field(edits, "grid", "Quantise"),
        options: orNone(
          "Off",
          /** @type {[string, string][]} */ ([["auto", "Best fit"], ...grids]),
        ),
      }),
      slider({ ...field(edits, "strength", "Strength"), ...SHARE, disabled: !grid }),
    ),
    check({ ...field(edits, "tidies_ends", "Quantise the ends too"), disabled: !grid }),
  );
}

/** @param {Work} work */
function keyGroup({ edits, take }) {
  const { key } = edits.settings;
  const [root, ...words] = (key ?? edits.arranged.key ?? "C major").split(" ");
  const [scale, pitch] = [words.join(" "), Number(noteIn(`${root}4`)) % 12];
  /** @param {number} n @param {string} own */
  const rootOf = (n, own) => (/^(major|mixo)/.test(own) ? MAJOR_ROOTS : MINOR_ROOTS)[n];
  /** @param {number | null} n @param {string} own */
  const choose = (n, own, snaps = edits.settings.snaps) =>
    edits.set(
      "key",
      n === null ? { key: n, snaps: false } : { key: `${rootOf(n, own)} ${own}`, snaps },
    );
  const found = !key && edits.arranged.key ? `Found: ${withSigns(root)}` : "Find it";
  return group(
    "Key",
    row(
      chooser({
        label: "Root",
        id: "file-root",
        value: key ? pitch : null,
        options: orNone(
          found,
          MAJOR_ROOTS.map((_, n) => [n, withSigns(rootOf(n, scale))]),
        ),
        onChange: (n) => choose(n, scale),
      }),
      chooser({
        label: "Scale",
        id: "file-scale",
        value: scale,
        options: asOptions(take.scales),
        onChange: (own) => choose(pitch, own),
      }),
    ),
    check({
      label: "Move the notes into this key",
      value: edits.settings.snaps,
      onChange: (snaps) => choose(pitch, scale, snaps),
    }),
    slider({
      ...field(edits, "transpose", "Transpose the MIDI"),
      scale: linear(-24, 24, 1),
      text: (semitones) => signed(semitones),
    }),
    edits.settings.transpose !== 0 && hint("The chart keeps the notes and frets that you played."),
  );
}

/** @param {Work} work */
function chartGroup({ edits, take }) {
  const tunings = USUAL_TUNINGS.map(([notes, text]) => ({
    strings: notes.split(" ").map((note) => Number(noteIn(note))),
    text,
  })).filter(({ text }) => /bass/i.test(text) === (take.kind === "bass"));
  const { tuning } = edits.settings;
  const found = edits.arranged.neck.tuning.toReversed().map((key) => nameOf(key).slice(0, -1));
  const frets = Array.from({ length: HIGHEST_CAPO }, (_, n) => n + 1);
  return group(
    "Chart",
    row(
      chooser({
        ...field(edits, "tuning", "Strings"),
        value: tunings.find(({ strings }) => `${strings}` === `${tuning}`)?.strings ?? null,
        options: orNone(
          tuning ? "As heard" : found.join(" "),
          tunings.map(({ strings, text }) => [strings, text]),
        ),
      }),
      chooser({ ...field(edits, "capo", "Capo"), options: [[0, "None"], ...asOptions(frets)] }),
    ),
    check(field(edits, "shows_dead_notes", "Show dead notes")),
  );
}

/** @param {Work} work */
export const takeControls = (work) => [
  notesGroup(work),
  timeGroup(work),
  keyGroup(work),
  chartGroup(work),
];
