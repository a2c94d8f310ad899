// The Calibrate tab.

import { group, hint, singleButton, warning } from "./dom.js";
import { engine } from "./engine.js";
import { reading } from "./readings.js";
import { h } from "./view.js";
import { withUnit } from "./words.js";

/** @import { Calibration, Refusal, State } from "./protocol.js" */

/** @param {Calibration | Refusal} found */
function outcome(found) {
  if ("error" in found) return warning(found.error);
  const levels = {
    Noise: found.noise_db,
    "Soft notes": found.soft_db,
    "Hard notes": found.hard_db,
  };
  return group(
    `Calibrated from ${found.notes} notes`,
    Object.entries(levels).map(([name, db]) =>
      h(
        "div",
        { className: "field" },
        h("span", {}, name),
        h("output", {}, withUnit(db.toFixed(0), "dB")),
      ),
    ),
    found.warnings.map(warning),
    hint("The gain, the gate and the velocity range are in use now. Save the preset to keep them."),
  );
}

/** @param {State} state */
export function calibrateTab({ steps, calibration }) {
  const { calibrating } = reading;
  const toggle = () => engine.ask({ do: calibrating ? "cancel_calibration" : "calibrate" });
  return [
    hint("Fits the preset to your instrument and your touch, in under half a minute."),
    singleButton(calibrating ? "Cancel" : "Start", toggle, { className: "main" }),
    h(
      "ol",
      { className: "steps" },
      steps.map((text, n) =>
        h("li", { "aria-current": n === calibrating?.step ? "step" : undefined }, text),
      ),
    ),
    calibrating && [
      h("progress", { value: calibrating.share, "aria-label": "Calibration" }),
      h("p", {}, calibrating.left ? `${Math.ceil(calibrating.left)} s` : "Working it out…"),
    ],
    h("div", { role: "status" }, calibration && outcome(calibration)),
  ];
}
