// The selected notes, and all that can be done to them.

import { counted } from "./words.js";

/** @import { Neck, Note, NoteChange } from "./protocol.js" */
/** @import { TakeEdits } from "./take_edits.js" */

/** @typedef {[Note, NoteChange]} Fix */

const SHORTEST_S = 0.03;
const APART_S = 0.05; // nearer than this, two starts of one pitch are taken for one
const FINE_STEP_S = 0.01;
/** @type {Record<string, number>} In quarter notes. */
const GRID_STEPS = { "1/4": 1, "1/8": 1 / 2, "1/8t": 1 / 3, "1/16t": 1 / 6, "1/32": 1 / 8 };

/** @param {Neck} neck @param {number} key @param {number} string */
export const fretOf = ({ tuning, capo }, key, string) => key - tuning[string - 1] - capo;

/** @param {Neck} neck @param {number} key @param {number} string */
export function canPlay(neck, key, string) {
  const fret = fretOf(neck, key, string);
  return fret >= 0 && fret <= neck.frets - neck.capo;
}

/** @param {Note} note @param {NoteChange} change @returns {Note} */
export function changed(note, change) {
  const start = change.start_s ?? note.start;
  const bends = change.is_straight ? [] : note.bends;
  return {
    ...note,
    key: change.note ?? note.key,
    start,
    end: start + (change.length_s ?? note.end - note.start),
    string: change.string ?? note.string,
    is_slur: change.is_slur ?? note.is_slur,
    bends: bends.map(([at, bend]) => [at + start - note.start, bend]),
  };
}

/** @param {number} key @param {number} start @param {number} end @returns {Note} */
function newNote(key, start, end) {
  const id = `${key}@${start.toFixed(4)}-${end.toFixed(4)}+${crypto.randomUUID().slice(0, 8)}`;
  return { id, key, start, end, velocity: 90, string: 0, is_slur: false, bends: [] };
}

export class Correcting {
  /** @type {Set<string>} */
  ids = new Set();
  #edits;
  #isPoly;
  #onSelect;

  /** @param {TakeEdits} edits @param {boolean} isPoly @param {(note?: Note) => void} onSelect */
  constructor(edits, isPoly, onSelect) {
    this.#edits = edits;
    this.#isPoly = isPoly;
    this.#onSelect = onSelect;
  }

  get notes() {
    return this.#edits.arranged.notes;
  }

  get selected() {
    return this.ids.size ? this.notes.filter(({ id }) => this.ids.has(id)) : [];
  }

  get #quarterS() {
    return 60 / (this.#edits.arranged.beat?.bpm ?? 120);
  }

  /** How far a key moves a note. */
  get stepS() {
    const { grid } = this.#edits.settings;
    const isOnGrid = grid && this.#edits.arranged.beat;
    return isOnGrid ? (GRID_STEPS[grid] ?? 1 / 4) * this.#quarterS : FINE_STEP_S;
  }

  /** @param {Note[]} notes @param {Note} [newest] It is sounded, and brought into sight. */
  select(notes, newest) {
    this.ids = new Set(notes.map(({ id }) => id));
    this.#onSelect(newest);
  }

  /** @param {1 | -1} way @param {boolean} adds @param {number} cursor */
  selectNext(way, adds, cursor) {
    const { notes, selected } = this;
    const edge = selected.at(way > 0 ? -1 : 0);
    const afterCursor = notes.find(({ start }) => start >= cursor) ?? notes.at(-1);
    const next = edge ? (notes[notes.indexOf(edge) + way] ?? edge) : afterCursor;
    if (next) this.select(adds ? [...selected, next] : [next], next);
  }

  /** @param {string} what @param {Fix[]} fixes Their notes may be new. */
  #apply(what, fixes, count = fixes.length) {
    if (!fixes.length) return;
    const changes = { ...this.#edits.document.changes };
    const notes = new Map(this.notes.map((note) => [note.id, note]));
    for (const [note, change] of fixes) {
      changes[note.id] = { ...changes[note.id], ...change };
      if (change.is_deleted) notes.delete(note.id);
      else notes.set(note.id, changed(note, change));
    }
    const inOrder = [...notes.values()].sort((a, b) => a.start - b.start);
    this.#edits.correct(`${what} ${counted(count, "note")}`, changes, inOrder);
  }

  /** @param {string} what @param {(note: Note) => NoteChange} change */
  #each(what, change) {
    this.#apply(
      what,
      this.selected.map((note) => [note, change(note)]),
    );
  }

  /** They keep their shape at the edges. @param {number} seconds @param {number} semitones */
  moving(seconds, semitones) {
    for (const { start, key } of this.selected) {
      seconds = Math.max(seconds, -start);
      semitones = Math.max(1 - key, Math.min(127 - key, semitones));
    }
    /** @param {Note} note @returns {NoteChange} */
    return ({ start, key }) => ({
      ...(seconds ? { start_s: start + seconds } : {}),
      ...(semitones ? { note: key + semitones } : {}),
    });
  }

  /** @param {"start" | "end"} edge @param {number} seconds */
  resizing(edge, seconds) {
    /** @param {Note} note @returns {NoteChange} */
    return ({ start, end }) => {
      if (edge === "end") return { length_s: Math.max(SHORTEST_S, end - start + seconds) };
      const start_s = Math.max(0, Math.min(end - SHORTEST_S, start + seconds));
      return { start_s, length_s: Math.max(SHORTEST_S, end - start_s) };
    };
  }

  /** @param {number} seconds @param {number} semitones */
  move(seconds, semitones) {
    this.#each("move", this.moving(seconds, semitones));
    if (this.ids.size === 1) this.#onSelect(this.selected[0]);
  }

  /** @param {"start" | "end"} edge @param {number} seconds */
  resize(edge, seconds) {
    this.#each("resize", this.resizing(edge, seconds));
  }

  remove() {
    this.#each("delete", () => ({ is_deleted: true }));
  }

  toggleSlur() {
    const is_slur = !this.selected.every((note) => note.is_slur);
    this.#each(is_slur ? "slur" : "pluck", () => ({ is_slur }));
  }

  get isStraight() {
    const { changes } = this.#edits.document;
    return this.selected.every(({ id }) => changes[id]?.is_straight);
  }

  toggleStraight() {
    const is_straight = !this.isStraight;
    this.#each(is_straight ? "straighten" : "bend", () => ({ is_straight }));
  }

  /** @param {number | null} string Null leaves it to the engine. False if no note can go there. */
  putOn(string) {
    const { neck } = this.#edits.arranged;
    const able = this.selected.filter(({ key }) => !string || canPlay(neck, key, string));
    this.#apply(
      "change the string of",
      able.map((note) => [note, { string }]),
    );
    return able.length > 0;
  }

  /** @param {number} start @param {number} key */
  add(start, key) {
    const note = newNote(key, start, start + this.#quarterS / 2);
    this.#apply("add", [[note, { is_straight: true }]]);
    this.select([note], note);
  }

  /** @param {number} at A note that does not reach it is cut in half. False if all are too short. */
  split(at) {
    /** @type {Fix[]} */
    const fixes = [];
    for (const note of this.selected.filter(({ start, end }) => end - start >= 2 * APART_S)) {
      const isInside = at >= note.start + APART_S && at <= note.end - APART_S;
      const cut = isInside ? at : (note.start + note.end) / 2;
      const { string, is_straight = false } = this.#edits.document.changes[note.id] ?? {};
      const second = { ...newNote(note.key, cut, note.end), string: note.string };
      fixes.push([note, { length_s: cut - note.start }]);
      fixes.push([second, { string: string ?? (note.string || null), is_straight }]);
    }
    this.#apply("split", fixes, fixes.length / 2);
    return fixes.length > 0;
  }

  /** In chords, each pitch is joined by itself. One note is joined to the next. */
  #runsToJoin() {
    const { selected, notes } = this;
    const [first] = selected;
    if (selected.length === 1) {
      const after = notes.slice(notes.indexOf(first) + 1);
      const next = after.find(({ key }) => !this.#isPoly || key === first.key);
      return next ? [[first, next]] : [];
    }
    const byKey = [...new Set(selected.map(({ key }) => key))]
      .map((key) => selected.filter((note) => note.key === key))
      .filter((run) => run.length > 1);
    return this.#isPoly && byKey.length ? byKey : [selected].filter((run) => run.length);
  }

  /** False if there is nothing to join. */
  join() {
    /** @type {Fix[]} */
    const fixes = [];
    for (const [first, ...others] of this.#runsToJoin()) {
      const end = others.reduce((last, note) => Math.max(last, note.end), first.end);
      fixes.push([first, { length_s: end - first.start }]);
      for (const note of others) fixes.push([note, { is_deleted: true }]);
    }
    this.#apply("join", fixes);
    return fixes.length > 0;
  }
}
