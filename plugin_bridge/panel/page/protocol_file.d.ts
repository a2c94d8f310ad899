// A take in the editor, as the engine describes it.

import type { Pair } from "./protocol.js";

export interface Note {
  /** It is the same whatever is done to the note. */
  id: string;
  key: number;
  start: number;
  end: number;
  velocity: number;
  /** 1 is the highest, and 0 stands for none. */
  string: number;
  is_slur: boolean;
  /** Times, each with its semitones. */
  bends: Pair<number>[];
}

export interface Beat {
  bpm: number;
  first_s: number;
  metre: string;
  /** In a bar. */
  beats: number;
  quarters_a_beat: number;
  /** Of every beat. The first is the bar line of bar number `first_bar`. */
  times_s: number[];
  first_bar: number;
}

export interface Neck {
  /** From the highest string. */
  tuning: number[];
  frets: number;
  capo: number;
}

/** A take's notes, as its settings and changes leave them. */
export interface Arranged {
  notes: Note[];
  beat: Beat | null;
  neck: Neck;
  key: string | null;
  /** Of the twelve pitch classes, as the key spells them. */
  names: string[];
  chords: [number, string][];
  remarks: string[];
}

/** What is null is found from the playing. */
export interface TakeSettings {
  sensitivity: number;
  shortest_ms: number;
  lowest: number;
  highest: number;
  key: string | null;
  snaps: boolean;
  transpose: number;
  bpm: number | null;
  metre: string | null;
  first_bar_s: number | null;
  bar_lines_s: number[];
  grid: string | null;
  strength: number;
  tidies_ends: boolean;
  tuning: number[] | null;
  capo: number;
  shows_dead_notes: boolean;
}

export interface NoteChange {
  is_deleted?: boolean;
  note?: number | null;
  start_s?: number | null;
  length_s?: number | null;
  string?: number | null;
  is_slur?: boolean | null;
  is_straight?: boolean;
}

export interface TakeDocument {
  settings: TakeSettings;
  /** By the note's ID. */
  changes: Record<string, NoteChange>;
}

export type TakeKind = "bass" | "notes" | "chords";

export interface Take {
  name: string;
  seconds: number;
  kind: TakeKind;
  /** What it sounds like, if it was heard as something else. */
  other_kind: TakeKind | null;
  is_poly: boolean;
  range: Pair<number>;
  scales: string[];
  found: string[];
  /** The waveform: a byte in base 64 for each `column_s`. */
  sizes: string;
  column_s: number;
  document: TakeDocument;
  revision: number;
}

export interface ListedTake {
  id: string;
  name: string;
  is_edited: boolean;
  error: string | null;
  state: "kept" | "waiting" | "hearing" | "open";
  share: number | null;
}

export interface TakeRefusal {
  error: string;
  /** The take must be opened again. */
  is_outdated?: boolean;
}
