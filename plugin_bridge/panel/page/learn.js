// MIDI learn. While it is on, a marked control is chosen, and not used.

import { button, byId, setText } from "./dom.js";
import { engine } from "./engine.js";
import { redraw } from "./view.js";

/** @import { Aim, State } from "./protocol.js" */

let isOn = false;
/** @type {string | null} */
let chosen = null;

/** @param {Aim} [aim] @returns The attributes that mark a control. */
export function learnable(aim) {
  const text = aim && JSON.stringify(aim);
  return { "data-aim": text, "data-chosen": text === chosen ? "" : undefined };
}

/** @param {boolean} on */
function turn(on) {
  if (chosen) engine.ask({ do: "cancel_learning" });
  [isOn, chosen] = [on, null];
  redraw();
}

/** @param {Event} event */
async function choose(event) {
  const control = isOn && event.target instanceof Element && event.target.closest("[data-aim]");
  const key = event instanceof KeyboardEvent ? event.key : null;
  if (!control || key === "Tab" || key === "Escape") return;
  event.preventDefault();
  event.stopPropagation();
  if (key !== null && key !== "Enter" && key !== " ") return;
  const aim = control.getAttribute("data-aim") ?? "";
  chosen = (await engine.ask({ do: "learn", ...JSON.parse(aim) })) ? null : aim;
  redraw();
}

export const learnButton = () =>
  button("Learn", () => turn(!isOn), {
    "aria-pressed": isOn,
    title: "Give a control a MIDI pedal",
  });

/** @param {State} state */
export function showLearning({ learning, choices }) {
  if (chosen && !learning) turn(false);
  const advice = choices.midi_in.length ? "" : " If nothing happens, tick its port under Devices.";
  document.body.classList.toggle("learning", isOn);
  byId("lesson").hidden = !isOn;
  setText(
    byId("lesson"),
    chosen ? `Now move the pedal or knob.${advice}` : "Choose a marked control to give it a pedal.",
  );
}

for (const type of ["click", "keydown"]) addEventListener(type, choose, true);
addEventListener("keydown", ({ key }) => key === "Escape" && isOn && turn(false));
