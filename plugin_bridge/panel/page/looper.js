// The looper's buttons, and where the loop stands.

import { pressed } from "./buttons.js";
import { declaredIn, settingField } from "./declared.js";
import { group, hint, row } from "./dom.js";
import { reading } from "./readings.js";
import { h } from "./view.js";
import { capitalised } from "./words.js";

/** @import { State } from "./protocol.js" */

/** What the next press does. */
const NEXT = {
  empty: "Record a loop",
  recording: "Play the loop",
  playing: "Overdub",
  overdubbing: "End the overdub",
  stopped: "Play the loop",
};

export function loopProgress() {
  const { mode, seconds, percent } = reading.loop;
  return h(
    "div",
    { className: `loop ${mode}`, style: { "--share": `${percent}%` } },
    h("b", { role: "status" }, mode === "empty" ? "No loop" : capitalised(mode)),
    mode !== "empty" && h("span", {}, `${seconds} s`),
  );
}

/** @param {State} state */
export function looperGroup(state) {
  const { mode, overdub } = reading.loop;
  const isEmpty = mode === "empty";
  const small = { className: "grow small" };
  return group(
    "Looper",
    loopProgress(),
    pressed("loop", NEXT[mode], { className: "main" }),
    row(
      pressed("loop_stop", "Stop", { ...small, "aria-label": "Stop the loop" }),
      pressed("loop_undo", overdub === "undone" ? "Redo dub" : "Undo dub", small),
      pressed("loop_clear", "Clear", { ...small, "aria-label": "Clear the loop" }),
      pressed("loop_save", "Save WAV", small),
    ),
    declaredIn(state, "Looper").map((declaration) => settingField(state, declaration)),
    isEmpty &&
      hint(
        "Teach a pedal the large button. Press it twice to stop, hold it to undo, and hold it while stopped to clear.",
      ),
  );
}
