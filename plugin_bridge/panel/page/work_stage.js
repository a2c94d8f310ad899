// The editor's side of the page: its two rows of buttons, its picture, and what it has to say.

import { canPlay, fretOf } from "./correcting.js";
import { button, hint, iconButton, row, warning } from "./dom.js";
import { chooser } from "./fields.js";
import { clockText, nameOfString } from "./lanes.js";
import { HEARD } from "./listening.js";
import { KINDS } from "./take_controls.js";
import { h } from "./view.js";
import { capitalised, counted, percent, withSigns } from "./words.js";

/** @import { Work } from "./work.js" */

const SPEEDS = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.35];
const SOUNDS_LIKE = { bass: "a bass", notes: "a guitar", chords: "guitar chords" };
const HOW =
  "Click a note to correct it, or double-click to add one. Drag along the waveform to loop it.";

/** @param {Work} work */
function transport(work) {
  const { listening, take } = work;
  return row(
    h("h3", { title: take.name }, take.name),
    button(listening.audio.paused ? "Play" : "Pause", () => listening.toggle(), {
      id: "listen",
      className: "main",
    }),
    work.clock,
    button("Loop", () => work.toggleLoop(), { "aria-pressed": listening.loop !== null }),
    chooser({
      label: "Speed",
      value: listening.audio.playbackRate,
      options: SPEEDS.map((speed) => [speed, percent(speed)]),
      onChange: (speed) => {
        listening.audio.playbackRate = speed;
      },
    }),
    row(
      Object.entries(HEARD).map(([text, heard]) =>
        button(text, () => listening.hear(heard), { "aria-pressed": heard === listening.heard }),
      ),
    ),
  );
}

/** @param {Work} work */
function stringChooser(work) {
  const [{ neck }, { selected }] = [work.edits.arranged, work.correcting];
  const shared =
    selected.every(({ string }) => string === selected[0].string) && selected[0]?.string;
  const strings = neck.tuning
    .map((_, n) => n + 1)
    .filter(
      (string) => string === shared || selected.some(({ key }) => canPlay(neck, key, string)),
    );
  return chooser({
    label: "String",
    id: "file-string",
    value: shared || 0,
    options: [
      [0, "Any"],
      ...strings.map(
        (n) => /** @type {[number, string]} */ ([n, `${n}: ${nameOfString(neck, n)}`]),
      ),
    ],
    disabled: !selected.length,
    onChange: (string) => work.putOn(string || null),
  });
}

/** @param {Work} work */
function noteTools(work) {
  const { correcting, tracks } = work;
  const { selected } = correcting;
  /** @param {string} text @param {string} title @param {() => unknown} act @param {boolean} [isOn] */
  const tool = (text, title, act, isOn) =>
    button(text, act, { title, disabled: !selected.length, "aria-pressed": isOn });
  /** @param {string} text @param {string} title @param {number} factor */
  const zoom = (text, title, factor) =>
    button(text, () => tracks.zoom(factor), { "aria-label": title, title });
  const isSlur = selected.length > 0 && selected.every((note) => note.is_slur);
  const isStraight = selected.length > 0 && correcting.isStraight;
  return [
    button("Add", () => work.add(), { title: "Add a note at the cursor (N)" }),
    tool("Delete", "Delete the selected notes", () => correcting.remove()),
    tool("Split", "Cut at the cursor, or in half (S)", () => work.split(work.cursor)),
    tool("Join", "Make one note of these, or of this and the next (J)", () => work.join()),
    tool("Slur", "A hammer-on, pull-off or slide (H)", () => correcting.toggleSlur(), isSlur),
    tool("No bends", "Keep the pitch steady (B)", () => correcting.toggleStraight(), isStraight),
    stringChooser(work),
    row(zoom("−", "Zoom out", 0.5), zoom("+", "Zoom in", 2)),
  ];
}

/** @param {Work} work */
function tools(work) {
  const { edits, showsChart } = work;
  /** @param {"undo" | "redo"} way @param {string | undefined} what */
  const retrace = (way, what) =>
    iconButton(way, `${capitalised(way)} in the take`, () => edits.retrace(way), {
      title: `${capitalised(way)} ${what ?? ""}`,
      disabled: !what,
    });
  return h(
    "div",
    { className: "row tools" },
    row(
      button("Edit", () => work.showChart(false), { "aria-pressed": !showsChart }),
      button("Chart", () => work.showChart(true), { "aria-pressed": showsChart }),
      retrace("undo", edits.past.at(-1)?.what),
      retrace("redo", edits.future.at(-1)?.what),
    ),
    showsChart ? [button("Print", () => work.chart.print())] : noteTools(work),
  );
}

/** @param {Work} work */
function selection({ correcting, edits }) {
  const [{ selected }, { names, neck }] = [correcting, edits.arranged];
  if (selected.length !== 1)
    return selected.length ? `${counted(selected.length, "note")} are selected.` : HOW;
  const [{ key, start, end, string }] = selected;
  const sent = key + edits.settings.transpose;
  const name = withSigns(names[(sent + 132) % 12]);
  const octave = Math.floor((sent + Number(name === "C♭") - Number(name === "B♯")) / 12) - 1;
  const place = canPlay(neck, key, string)
    ? `on fret ${fretOf(neck, key, string)} of string ${string}`
    : "on no string";
  return `${name}${octave}, ${place}, starts at ${clockText(start, 2)} and lasts ${(end - start).toFixed(2)} s.`;
}

/** @param {Work} work */
function summary({ edits, take }) {
  const { notes, remarks } = edits.arranged;
  const advice = notes.length ? [] : ["Check Heard as, and raise Note sensitivity."];
  const count = `${counted(notes.length, "note")} in ${take.seconds.toFixed(1)} s.`;
  return [count, ...take.found, ...remarks, ...advice].join(" ");
}

/** @param {Work} work */
function secondOpinion({ take: { kind, other_kind: other }, hearAs }) {
  if (!other) return null;
  const text = `This sounds like ${SOUNDS_LIKE[other]}, but your preset is for ${SOUNDS_LIKE[kind]}.`;
  const [, name] = KINDS.find(([own]) => own === other) ?? [];
  return h(
    "div",
    { className: "banner" },
    h("p", {}, text),
    button(`Hear it as ${name?.toLowerCase()}`, () => hearAs(other)),
  );
}

/** @param {Work} work */
export function workStage(work) {
  const { edits, tracks, showsChart } = work;
  return [
    transport(work),
    secondOpinion(work),
    tools(work),
    showsChart ? [work.chart.pages()] : [tracks.element, tracks.scroller],
    !showsChart && h("p", { id: "selection", role: "status" }, selection(work)),
    h("div", { role: "status", "aria-busy": edits.isBehind }, hint(summary(work))),
    edits.trouble && warning(`Your last edits have not been kept. ${edits.trouble}`),
  ];
}
