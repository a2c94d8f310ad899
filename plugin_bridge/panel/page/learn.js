// MIDI learn. While it is on, a marked control is chosen, and not used.

import { byId, setText } from "./dom.js";
import { engine } from "./engine.js";

const aims = new WeakMap();
let isOn = false,
  chosen = null;

// `aim` has the fields of the engine's `learn`.
export function learnable(element, aim) {
  aims.set(element, aim);
  element.classList.add("learnable");
  return element;
}

function show() {
  document.body.classList.toggle("learning", isOn);
  byId("learn").setAttribute("aria-pressed", isOn);
  document.querySelector(".chosen")?.classList.remove("chosen");
  chosen?.classList.add("chosen");
  const hasInput = engine.state?.choices.midi_in.length,
    advice = hasInput ? "" : " If nothing happens, tick its port under Devices.";
  byId("lesson").hidden = !isOn;
  setText(
    byId("lesson"),
    chosen ? `Now move the pedal or knob.${advice}` : "Choose a marked control to give it a pedal.",
  );
}

function choose(event) {
  const element = isOn && event.target.closest?.(".learnable"),
    isKey = event.type === "keydown";
  if (!element || (isKey && ["Tab", "Escape"].includes(event.key))) return;
  event.preventDefault();
  event.stopPropagation();
  if (event.type !== "click" && !(isKey && ["Enter", " "].includes(event.key))) return;
  engine.ask({ do: "learn", ...aims.get(element) }).then((error) => {
    chosen = error ? null : element;
    show();
  });
}

function turn(on) {
  if (chosen) engine.ask({ do: "cancel_learning" });
  [isOn, chosen] = [on, null];
  show();
}

export function startLearning() {
  byId("learn").onclick = () => turn(!isOn);
  for (const type of ["click", "keydown"]) addEventListener(type, choose, true);
  addEventListener("keydown", ({ key }) => key === "Escape" && isOn && turn(false));
  engine.on("state", ({ learning }) => {
    if (!chosen || learning) return;
    [isOn, chosen] = [false, null];
    show();
  });
}
