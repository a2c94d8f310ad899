// The engine's newest reading, for the controls that show a part of it.

import { engine } from "./engine.js";
import { redraw } from "./view.js";

/** @import { Frame } from "./protocol.js" */

/** @type {Frame["loop"]} */
const NO_LOOP = { mode: "empty", at_s: 0, length_s: 0, overdub: null };

/** @param {Frame["loop"]} loop */
const loopOf = ({ mode, at_s, length_s, overdub } = NO_LOOP) => ({
  mode,
  overdub,
  seconds: length_s ? length_s.toFixed(1) : `${Math.floor(at_s)}`,
  percent: mode === "recording" ? 100 : 2 * Math.round((50 * at_s) / (length_s || 1)),
});

/** @param {Frame | null} frame Rounded as it is shown, so that most frames redraw nothing. */
const shownOf = (frame) => ({
  clockBpm: Math.round(frame?.clock ?? 0),
  hand: frame?.hand ?? null,
  lesson: frame?.lesson?.strings ?? null,
  linkPercents: (frame?.links ?? []).map((share) => share && Math.round(100 * share)),
  loop: loopOf(frame?.loop),
  strum: (frame?.strum ?? []).map((cents) => cents && Math.round(cents) + 0),
  calibrating: frame?.calibrating ?? null,
});

export let reading = shownOf(null);

engine.listen((message) => {
  if (message.kind !== "frame" && message.kind !== "pulse") return;
  const fresh = shownOf(message.kind === "frame" ? message : null);
  if (JSON.stringify(fresh) !== JSON.stringify(reading)) redraw();
  reading = fresh;
});
