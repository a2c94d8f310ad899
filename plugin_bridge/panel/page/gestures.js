// What a mouse, a pen or a finger does on a take's ruler, waveform and notes.

import { barLines } from "./lanes.js";

/** @import { Beat, Note, Pair } from "./protocol.js" */
/** @import { Work } from "./work.js" */

/** @typedef {{ at: number, key: number, x: number }} Place */
/** @typedef {{ move?: (to: Place) => void, drop?: (to: Place) => void, click?: () => void }} Drag */

const STILL_PIXELS = 4;
const EDGE_PIXELS = 7;
const BAR_LINE_PIXELS = 9;
const SHORTEST_LOOP_S = 0.2;
const MOST_BAR_SHARE = 0.45; // beyond half a bar, a line would be taken for its neighbour

/** @param {number} a @param {number} b @returns {Pair<number>} */
const inOrder = (a, b) => [Math.min(a, b), Math.max(a, b)];

/**
 * @param {Work} work @param {HTMLElement} lane
 * @param {(from: Place, event: PointerEvent) => Drag} begin
 * @param {(place: Place) => string} pointer Its shape there.
 */
function onDrag({ tracks }, lane, begin, pointer) {
  /** @type {{ drag: Drag, first: PointerEvent, hasMoved: boolean } | null} */
  let held = null;
  lane.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    lane.setPointerCapture(event.pointerId);
    held = { drag: begin(tracks.placeOf(event), event), first: event, hasMoved: false };
  };
  lane.onpointermove = (event) => {
    if (!held) return void lane.style.setProperty("cursor", pointer(tracks.placeOf(event)));
    const { clientX, clientY } = held.first;
    held.hasMoved ||= Math.hypot(event.clientX - clientX, event.clientY - clientY) > STILL_PIXELS;
    if (held.hasMoved) held.drag.move?.(tracks.placeOf(event));
    tracks.draw();
  };
  lane.onpointerup = lane.onpointercancel = (event) => {
    tracks.preview = {};
    if (event.type === "pointerup" && held?.hasMoved) held.drag.drop?.(tracks.placeOf(event));
    else if (event.type === "pointerup") held?.drag.click?.();
    held = null;
    tracks.draw();
  };
}

/** @param {Work} work @param {Place} place @returns {{ note: Note, edge?: "start" | "end" } | null} */
function noteAt({ tracks, correcting }, { x, key }) {
  const reach = Math.max(0.5, 4 / tracks.rowHeight);
  /** @param {Note} note */
  const distance = (note) => Math.max(0, tracks.x(note.start) - x, x - tracks.x(note.end));
  const [note] = correcting.notes
    .filter((own) => Math.abs(own.key - key) <= reach && distance(own) <= STILL_PIXELS)
    .sort((a, b) => distance(a) - distance(b) || Math.abs(a.key - key) - Math.abs(b.key - key));
  if (!note) return null;
  const [left, right] = [tracks.x(note.start), tracks.x(note.end)];
  const grip = Math.min(EDGE_PIXELS, (right - left) / 4);
  return { note, edge: x > right - grip ? "end" : x < left + grip ? "start" : undefined };
}

/** @param {Work} work @param {Place} from @param {boolean} adds @returns {Drag} */
function framing(work, from, adds) {
  const { tracks, correcting } = work;
  const before = adds ? correcting.selected : [];
  return {
    move(to) {
      const [times, keys] = [inOrder(from.at, to.at), inOrder(from.key, to.key)];
      tracks.preview = { frame: { times, keys } };
      const inside = correcting.notes.filter(
        ({ start, end, key }) =>
          end > times[0] && start < times[1] && key + 0.5 > keys[0] && key - 0.5 < keys[1],
      );
      correcting.select([...before, ...inside]);
    },
    click() {
      correcting.select(before);
      work.seek(from.at);
    },
  };
}

/** @param {Work} work @param {Place} from @param {PointerEvent} event @returns {Drag} */
function onNotes(work, from, { shiftKey, ctrlKey, metaKey }) {
  const { tracks, correcting } = work;
  const [found, adds] = [noteAt(work, from), shiftKey || ctrlKey || metaKey];
  if (!found) return framing(work, from, adds);
  const { note, edge } = found;
  const wasSelected = correcting.ids.has(note.id);
  if (!wasSelected) correcting.select(adds ? [...correcting.selected, note] : [note], note);
  /** A hand that drags up or down wanders a little to the side. @param {Place} to */
  const shift = (to) =>
    /** @type {const} */ ([
      Math.abs(to.x - from.x) > (Math.abs(to.key - from.key) < 0.5 ? 0 : EDGE_PIXELS)
        ? to.at - from.at
        : 0,
      Math.round(to.key - from.key),
    ]);
  return {
    move(to) {
      const change = edge
        ? correcting.resizing(edge, to.at - from.at)
        : correcting.moving(...shift(to));
      tracks.preview = { change };
    },
    drop: (to) => (edge ? correcting.resize(edge, to.at - from.at) : correcting.move(...shift(to))),
    click() {
      const others = correcting.selected.filter(({ id }) => id !== note.id);
      if (wasSelected) correcting.select(adds ? others : [note], adds ? undefined : note);
    },
  };
}

/** @param {Work} work @param {Place} place */
const barLineAt = ({ edits, tracks }, { x }) =>
  barLines(edits.arranged.beat, tracks.x).find(
    ({ at }) => Math.abs(tracks.x(at) - x) <= BAR_LINE_PIXELS,
  );

/** @param {Work} work @param {Beat} beat @param {number} line @param {Place} from @returns {Drag} */
function draggingAll({ edits, tracks }, beat, line, from) {
  const barS = beat.times_s[beat.beats] - beat.times_s[0];
  return {
    move(to) {
      const times_s = beat.times_s.map((at) => at + to.at - from.at);
      tracks.preview = { beat: { ...beat, times_s } };
    },
    drop(to) {
      const first = Math.min(line, beat.first_s) + to.at - from.at;
      const first_bar_s = Number((first < 0 ? (first % barS) + barS : first).toFixed(3));
      edits.set("move the bar lines", { first_bar_s, bar_lines_s: [] });
    },
  };
}

/** @param {Work} work @param {Beat} beat @param {number} line @param {Place} from @returns {Drag} */
function draggingOne({ edits, tracks }, beat, line, from) {
  const n = beat.times_s.indexOf(line);
  const bars = [n - beat.beats, n + beat.beats].map((m) => Math.abs(beat.times_s[m] - line));
  const most = MOST_BAR_SHARE * Math.min(...bars.filter(Number.isFinite));
  /** @param {Place} to */
  const moved = (to) => Math.max(0, line + Math.max(-most, Math.min(most, to.at - from.at)));
  return {
    move(to) {
      /** @param {number} m */
      const share = (m) => Math.max(0, 1 - Math.abs(m - n) / beat.beats);
      const times_s = beat.times_s.map((at, m) => at + share(m) * (moved(to) - line));
      tracks.preview = { beat: { ...beat, times_s } };
    },
    drop(to) {
      const others = edits.settings.bar_lines_s.filter((at) => Math.abs(at - line) > 0.001);
      edits.set(`move the bar line at ${line} s`, {
        bar_lines_s: [...others, Number(moved(to).toFixed(4))],
      });
    },
  };
}

/** @param {Work} work @param {Place} from @param {PointerEvent} event @returns {Drag} */
function onRuler(work, from, { altKey }) {
  const [line, { beat }] = [barLineAt(work, from), work.edits.arranged];
  const dragging = altKey || work.movesOneBarLine ? draggingOne : draggingAll;
  const drag = line && beat && dragging(work, beat, line.at, from);
  return { ...drag, click: () => work.seek(line?.at ?? from.at) };
}

/** @param {Work} work @param {Place} from @returns {Drag} */
const onWave = (work, from) => ({
  move: (to) => work.setLoop(inOrder(from.at, to.at)),
  drop(to) {
    if (Math.abs(to.at - from.at) < SHORTEST_LOOP_S) work.setLoop(null);
    work.seek(Math.min(from.at, to.at));
  },
  click: () => work.seek(from.at),
});

/** @param {Work} work */
export function startGestures(work) {
  const { tracks, correcting } = work;
  onDrag(
    work,
    tracks.ruler,
    (from, event) => onRuler(work, from, event),
    (place) => (barLineAt(work, place) ? "ew-resize" : "text"),
  );
  onDrag(
    work,
    tracks.wave,
    (from) => onWave(work, from),
    () => "text",
  );
  onDrag(
    work,
    tracks.roll,
    (from, event) => onNotes(work, from, event),
    (place) => {
      const found = noteAt(work, place);
      return found ? (found.edge ? "ew-resize" : "grab") : "crosshair";
    },
  );
  tracks.roll.ondblclick = (event) => {
    const place = tracks.placeOf(event);
    if (noteAt(work, place)) work.split(place.at);
    else correcting.add(place.at, Math.max(1, Math.min(127, Math.round(place.key))));
  };
}
