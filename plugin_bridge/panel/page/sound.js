// Changes to a preset. Each takes the state that its control was showing.

import { engine } from "./engine.js";

/** @import { Edit, Lists, Parameter, SettingValue, State } from "./protocol.js" */

/**
 * @param {State} seen
 * @param {(state: State) => void} change Makes the change in a state.
 * @param {(changed: State) => Edit} editOf
 * @param {string} [topic]
 */
export function changeSound(seen, change, editOf, topic) {
  /** @param {State} state */
  const expect = (state) => state.preset === seen.preset && change(state);
  return engine.ask(editOf, { expect, topic });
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

/**
 * @param {State} seen @param {number} slot @param {string} key
 * @param {(parameter: Parameter) => unknown} change
 * @param {(changed: Parameter | undefined) => Edit} editOf
 * @param {string} topic
 */
export function changeParameter(seen, slot, key, change, editOf, topic) {
  /** @param {State} state */
  const find = ({ rack }) => rack[slot]?.parameters?.find((one) => one.key === key);
  /** @param {State} state */
  const changeFound = (state) => {
    const parameter = find(state);
    if (parameter) change(parameter);
  };
  return changeSound(seen, changeFound, (state) => editOf(find(state)), topic);
}
