// The Calibrate tab.

import { button, byId, group, h, hint, rebuild, setText } from "./dom.js";
import { engine } from "./engine.js";

const steps = h("ol", { className: "steps" }),
  bar = h("progress", { max: 1, hidden: true, "aria-label": "Calibration" });
const countdown = h("p"),
  result = h("div", { role: "status" });
const toggle = button(
  "Start",
  () => engine.ask({ do: isRunning ? "cancel_calibration" : "calibrate" }),
  { className: "main" },
);
let isRunning = false,
  shown = "";

function outcome({ error, noise_db: noise, soft_db: soft, hard_db: hard, notes, warnings }) {
  if (error) return h("p", { className: "warn" }, error);
  const levels = Object.entries({ Noise: noise, "Soft notes": soft, "Hard notes": hard });
  return group(
    `Calibrated from ${notes} notes`,
    levels.map(([name, db]) =>
      h("div", { className: "field" }, h("span", {}, name), h("output", {}, `${db.toFixed(0)} dB`)),
    ),
    warnings.map((warning) => h("p", { className: "warn" }, warning)),
    hint("The gain, the gate and the velocity range are in use now. Save the preset to keep them."),
  );
}

function follow({ calibrating }) {
  isRunning = Boolean(calibrating);
  setText(toggle, isRunning ? "Cancel" : "Start");
  Object.assign(bar, { hidden: !isRunning, value: calibrating?.share ?? 0 });
  setText(countdown, !calibrating ? "" : calibrating.left ? `${Math.ceil(calibrating.left)} s` : "Working it out…");
  [...steps.children].forEach((step, n) =>
    n === calibrating?.step
      ? step.setAttribute("aria-current", "step")
      : step.removeAttribute("aria-current"),
  );
}

export function startCalibration() {
  byId("calibrate").append(
    hint("Fits the preset to your instrument and your touch, in under half a minute."),
    toggle,
    steps,
    bar,
    countdown,
    result,
  );
  engine.on("state", ({ steps: texts, calibration }) => {
    if (!steps.children.length) steps.append(...texts.map((text) => h("li", {}, text)));
    if (shown !== (shown = JSON.stringify(calibration)))
      rebuild(result, [calibration && outcome(calibration)]);
  });
  for (const kind of ["frame", "pulse"]) engine.on(kind, follow);
}
