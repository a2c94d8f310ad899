// MIDI learn. While a control is being picked, a marked one is chosen, and not used.

import { askWithConsent } from "./asking.js";
import { button, byId, singleButton } from "./dom.js";
import { engine } from "./engine.js";
import { h, redraw, render } from "./view.js";

/** @import { Aim, Learning, State } from "./protocol.js" */

const ANSWERS = { replace: "Replace", both: "Do both" };
let isPicking = false;

/** @param {Aim} [aim] @returns The attributes that mark a control. */
export function learnable(aim) {
  const awaited = engine.told?.learning;
  const isChosen =
    aim &&
    awaited?.target === aim.target &&
    awaited.slot === (aim.slot ?? null) &&
    awaited.is_parameter === Boolean(aim.is_parameter);
  return { "data-aim": aim && JSON.stringify(aim), "data-chosen": isChosen ? "" : undefined };
}

const isOn = () => isPicking || Boolean(engine.told?.learning);

/** @param {boolean} on */
function turn(on) {
  if (engine.told?.learning) engine.ask({ do: "cancel_learning" });
  isPicking = on;
  redraw();
}

/** @param {Event} event */
async function pick(event) {
  const control = isOn() && event.target instanceof Element && event.target.closest("[data-aim]");
  const key = event instanceof KeyboardEvent ? event.key : null;
  if (!control || !engine.told || key === "Tab" || key === "Escape") return;
  event.preventDefault();
  event.stopPropagation();
  if (key !== null && key !== "Enter" && key !== " ") return;
  /** @type {Aim} */
  const aim = JSON.parse(control.getAttribute("data-aim") ?? "");
  const { preset } = engine.told;
  await askWithConsent("Learn a pedal", (confirm) => ({ do: "learn", ...aim, preset, confirm }));
  isPicking = false;
  redraw();
}

export const learnButton = () =>
  button("Learn", () => turn(!isOn()), {
    "aria-pressed": isOn(),
    title: "Give a control a MIDI pedal",
  });

/** @param {State} state @param {(learning: Learning) => string} labelOf */
function prompt({ learning, choices }, labelOf) {
  if (!learning) return "Choose a marked control to give it a pedal.";
  const advice = choices.midi_in.length ? "" : " If nothing happens, tick its port under Devices.";
  return learning.question ?? `Now move the pedal or knob for ${labelOf(learning)}.${advice}`;
}

/** @param {State} state @param {(learning: Learning) => string} labelOf */
export function showLearning(state, labelOf) {
  document.body.classList.toggle("learning", isOn());
  byId("learning").hidden = !isOn();
  const answers = state.learning?.question ? state.learning.answers : [];
  render(byId("learning"), [
    isOn() && [
      h("p", {}, prompt(state, labelOf)),
      answers.map((answer) =>
        singleButton(ANSWERS[answer], () => engine.ask({ do: "answer_learning", answer })),
      ),
      button("Cancel", () => turn(false)),
    ],
  ]);
}

for (const type of ["click", "keydown"]) addEventListener(type, pick, true);
addEventListener("keydown", ({ key }) => key === "Escape" && isOn() && turn(false));
