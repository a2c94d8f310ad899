// The buttons that a foot may press too.

import { button } from "./dom.js";
import { engine } from "./engine.js";
import { learnable, learnButton } from "./learn.js";
import { reading } from "./readings.js";
import { redraw } from "./view.js";

/** @import { Button, State } from "./protocol.js" */
/** @import { Properties } from "./view.js" */

const FLASH_MS = 150;
let isPanicking = false;

/** @param {Button} name @param {string} text @param {Properties<"button">} more */
export const pressed = (name, text, more) =>
  button(text, () => engine.ask({ do: "press", button: name }, { isUrgent: true }), {
    id: name,
    ...learnable({ target: name }),
    ...more,
  });

/** @param {State} state */
export function stageButtons({ frozen, taking, settings }) {
  const { clockBpm } = reading;
  const tempo = clockBpm ? `Clock ${clockBpm}` : `Tap ${Math.round(settings["rack.tempo_bpm"])}`;
  return [
    pressed("previous_preset", "‹ Preset", { "aria-label": "Previous preset" }),
    pressed("next_preset", "Preset ›", { "aria-label": "Next preset" }),
    pressed("freeze", "Freeze", { "aria-pressed": frozen, title: "Hold the notes that sound now" }),
    pressed("tap", tempo, { title: "Tap the tempo" }),
    pressed("record", "Record", { "aria-pressed": taking, title: "Record the input and its MIDI" }),
    learnButton(),
  ];
}

async function panic() {
  isPanicking = true;
  await engine.ask({ do: "panic" }, { isUrgent: true });
  setTimeout(() => {
    isPanicking = false;
    redraw();
  }, FLASH_MS);
}

export const panicButton = () =>
  button("Panic", panic, {
    id: "panic",
    className: isPanicking ? "pressed" : "",
    title: "Release every note (P)",
    disabled: engine.isGone,
    "aria-keyshortcuts": "P",
    ...learnable({ target: "panic" }),
  });

/** @param {Event} event */
export const isTyping = ({ target }) =>
  target instanceof HTMLInputElement && ["text", "search"].includes(target.type);

addEventListener("keydown", (event) => {
  const { key, ctrlKey, metaKey, altKey } = event;
  if (key?.toLowerCase() !== "p" || isTyping(event) || ctrlKey || metaKey || altKey) return;
  event.preventDefault(); // a drop-down would jump to its first entry under P
  panic();
});
