// The engine's newest reading, for the controls that show a part of it.

import { engine } from "./engine.js";
import { redraw } from "./view.js";

/** @import { Frame } from "./protocol.js" */

/** @param {Frame | null} frame Rounded as it is shown, so that most frames redraw nothing. */
const shownOf = (frame) => ({
  clockBpm: Math.round(frame?.clock ?? 0),
  hand: frame?.hand ?? null,
  lesson: frame?.lesson?.strings ?? null,
  linkPercents: (frame?.links ?? []).map((share) => share && Math.round(100 * share)),
  calibrating: frame?.calibrating ?? null,
});

export let reading = shownOf(null);

engine.listen((message) => {
  if (message.kind !== "frame" && message.kind !== "pulse") return;
  const fresh = shownOf(message.kind === "frame" ? message : null);
  if (JSON.stringify(fresh) !== JSON.stringify(reading)) redraw();
  reading = fresh;
});
