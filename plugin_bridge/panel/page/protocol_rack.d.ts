// The rack, as the engine describes it.

import type { Pair, Plain } from "./protocol.js";

export type Source =
  "pluck" | "string" | "fret" | "velocity" | "envelope" | "pitch" | "brightness" | "controller";

export interface Link {
  source: Source;
  controller: number;
  ends: Pair<Plain>;
  /** Its place in a frame's `links`. */
  route: number;
}

export interface Parameter {
  key: string;
  name: string;
  value: Plain;
  unit: string;
  /** An endless end is "inf" or "-inf". With no range, it has only `choices`. */
  range: Pair<number | string> | null;
  /** 0 if it is continuous, and 1 for a switch. */
  steps: number;
  choices: string[];
  takes: string;
  link: Link | null;
}

export interface Slot {
  /** It stays with the plugin when the rack's order changes. */
  id: string;
  name: string;
  role: "effect" | "instrument" | "after";
  format: string | null;
  bypass: boolean;
  gain_db: number;
  mix: number | null;
  bridge: boolean | null;
  bridge_db: number | null;
  has_window: boolean | null;
  is_open: boolean;
  programs: string[] | null;
  program: number | null;
  error: string | null;
  /** Whether it has an impulse response, if it takes one. */
  response: boolean | null;
  /** Null until they have been read. */
  parameters: Parameter[] | null;
}
