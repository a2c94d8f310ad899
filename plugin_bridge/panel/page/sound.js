// Changes to a preset. Each takes the state that its control was showing, and is for that preset,
// even if a pedal or another tab has since stepped to the next.

import { engine } from "./engine.js";

/** @import { Manner } from "./engine.js" */
/** @import { Edit, Lists, Parameter, SettingValue, Slot, State } from "./protocol.js" */

/** @param {State} seen @param {Edit} edit @param {Manner} [manner] */
export const editSound = ({ preset }, edit, manner) => engine.ask({ ...edit, preset }, manner);

/**
 * For a change that shows before the engine has answered.
 * @param {State} seen
 * @param {(state: State) => void} change Makes the change in a state.
 * @param {(changed: State) => Edit} editOf
 * @param {string} [topic]
 */
export function changeSound(seen, change, editOf, topic) {
  const { preset } = seen;
  /** @param {State} state */
  const expect = (state) => state.preset === preset && change(state);
  /** @param {State} expected */
  const wish = (expected) => {
    if (expected.preset === preset) return { ...editOf(expected), preset };
    const left = structuredClone(seen);
    change(left);
    return { ...editOf(left), preset };
  };
  return engine.ask(wish, { expect, topic: topic && `${preset} ${topic}` });
}

/** @param {State} seen @param {string} key @param {(old: SettingValue) => SettingValue} revised */
export const setSetting = (seen, key, revised, topic = key) =>
  changeSound(
    seen,
    ({ settings }) => {
      settings[key] = revised(settings[key]);
    },
    ({ settings }) => ({ do: "set", key, value: settings[key] }),
    topic,
  );

/**
 * @template {keyof Lists} Name
 * @param {State} seen @param {Name} name @param {(items: State[Name]) => unknown} change
 */
export const changeList = (seen, name, change) =>
  changeSound(
    seen,
    (state) => change(state[name]),
    (state) => ({ do: "lists", [name]: state[name].map((one) => ({ ...one, number: undefined })) }),
  );

/** @param {State} state @param {string | null} id */
export const slotIn = ({ rack }, id) => rack.find((one) => one.id === id);

/**
 * @param {State} seen @param {Slot} slot @param {string} key
 * @param {(parameter: Parameter) => unknown} change
 * @param {(changed: Parameter | undefined) => Edit} editOf
 * @param {string} topic
 */
export function changeParameter(seen, { id }, key, change, editOf, topic) {
  /** @param {State} state */
  const find = (state) => slotIn(state, id)?.parameters?.find((one) => one.key === key);
  /** @param {State} state */
  const changeFound = (state) => {
    const parameter = find(state);
    if (parameter) change(parameter);
  };
  return changeSound(seen, changeFound, (state) => editOf(find(state)), topic);
}
