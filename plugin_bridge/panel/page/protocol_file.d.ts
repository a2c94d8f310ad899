// A dropped recording, as the engine describes it.

import type { Pair } from "./protocol.js";

export interface Note {
  key: number;
  start: number;
  end: number;
  velocity: number;
  /** Times, each with its semitones. */
  bends: Pair<number>[];
  chord?: string;
}

export interface Beat {
  bpm: number;
  first_s: number;
}

/** A dropped recording's notes, as the File tab's controls leave them. */
export interface Arranged {
  notes: Note[];
  beat: Beat | null;
  remarks: string[];
}

export interface Take extends Arranged {
  take: string;
  seconds: number;
  range: Pair<number>;
  found: string[];
  /** The waveform: a byte in base 64 for each `column_s`. */
  sizes: string;
  column_s: number;
}
