// A plugin's factory programs. The plugin tells of a new one some time after the engine's answer.

import { button } from "./dom.js";
import { chooser } from "./fields.js";
import { editSound } from "./sound.js";
import { h } from "./view.js";

/** @import { Slot, State } from "./protocol.js" */

/** @type {Map<string, { told: number | null, asked: number[] }>} `asked` has not been told of yet. */
const steps = new Map();

/** @param {string} id @param {number | null} told */
function stepsOf(id, told) {
  const own = steps.get(id) ?? { told, asked: [] };
  if (told !== own.told) {
    const reached = told === null ? -1 : own.asked.lastIndexOf(told);
    own.asked = reached < 0 ? [] : own.asked.slice(reached + 1);
    own.told = told;
  }
  steps.set(id, own);
  return own;
}

/** @param {State} state @param {Slot} slot */
export function programRow(state, slot) {
  const { name, programs, program } = slot;
  if (!programs?.length) return null;
  const id = `${state.preset} ${slot.id} program`;
  const own = stepsOf(id, program);
  const current = () => own.asked.at(-1) ?? own.told;
  /** @param {number} place */
  const go = async (place) => {
    const number = (place + programs.length) % programs.length;
    own.asked.push(number);
    const { error } = await editSound(
      state,
      { do: "program", slot: slot.id, number },
      { topic: id },
    );
    if (error) own.asked = [];
  };
  return h(
    "div",
    { className: "row low" },
    chooser({
      label: "Factory program",
      id,
      value: current() ?? -1,
      options: [...programs.entries()],
      onChange: go,
    }),
    button("‹", () => go((current() ?? 0) - 1), { "aria-label": `Previous program of ${name}` }),
    button("›", () => go((current() ?? -1) + 1), { "aria-label": `Next program of ${name}` }),
  );
}
