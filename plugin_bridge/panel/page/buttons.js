// The row of buttons that a foot may press too.

import { byId, setText } from "./dom.js";
import { engine } from "./engine.js";
import { learnable } from "./learn.js";

export function startButtons() {
  for (const element of document.querySelectorAll("[data-press]")) {
    const button = element.dataset.press;
    learnable(element, { target: button });
    element.onclick = () => engine.ask({ do: "press", button }, { isUrgent: true });
  }
  learnable(byId("panic"), { target: "panic" });
  let clock = 0;
  const showTempo = () => {
    const own = engine.state?.settings["rack.tempo_bpm"] ?? 0;
    setText(byId("tap"), clock ? `Clock ${Math.round(clock)}` : `Tap ${Math.round(own)}`);
  };
  engine.on("state", ({ frozen, taking }) => {
    byId("freeze").setAttribute("aria-pressed", frozen);
    byId("record").setAttribute("aria-pressed", taking);
    showTempo();
  });
  engine.on("frame", (frame) => showTempo((clock = frame.clock)));
}
