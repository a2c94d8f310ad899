// A plugin's parameters, each with the link that may move it.

import { button, hint, row } from "./dom.js";
import { asOptions, check, chooser, searchBox, slider } from "./fields.js";
import { linkButton, linkView } from "./links.js";
import { changeParameter } from "./sound.js";
import { scaleOf, switchEnds, textOf, titleOf } from "./units.js";
import { h, redraw } from "./view.js";

/** @import { Aim, Parameter, Plain, Slot, State } from "./protocol.js" */

const SHOWN = 30;
const SEARCHED_FROM = 12;
/** @type {Map<string, { search: string, most: number }>} How each slot's list is narrowed. */
const narrowings = new Map();

/** @param {State} state @param {Slot} slot @param {Parameter} parameter */
function control(state, slot, parameter) {
  const { key, value, range, steps, choices } = parameter;
  const id = `${slot.id} turn ${key}`;
  /** @param {Plain} own */
  const onChange = (own) =>
    changeParameter(
      state,
      slot,
      key,
      (fresh) => Object.assign(fresh, { value: own }),
      () => ({ do: "turn", slot: slot.id, parameter: key, value: own }),
      id,
    );
  /** @type {Aim} */
  const aim = { slot: slot.id, target: key, is_parameter: true };
  const field = { label: titleOf(parameter), id, value, onChange, aim };
  const ends = switchEnds(parameter);
  if (ends)
    return check({
      ...field,
      value: value === ends[1],
      onChange: (isOn) => onChange(ends[Number(isOn)]),
    });
  if (range) return slider({ ...field, scale: scaleOf(range, steps), text: textOf(parameter) });
  return chooser({ ...field, options: asOptions(choices) });
}

/** @param {State} state @param {Slot} slot */
export function parameterList(state, slot) {
  const { id, name, parameters } = slot;
  if (!parameters) return hint("Reading its parameters…");
  const narrowing = narrowings.get(id) ?? { search: "", most: SHOWN };
  narrowings.set(id, narrowing);
  const words = narrowing.search.toLowerCase().split(/\s+/);
  const fitting = parameters.filter((one) =>
    words.every((word) => `${one.name} ${one.key}`.toLowerCase().includes(word)),
  );
  const shown = fitting.filter(({ link }, place) => place < narrowing.most || link);
  const showMore = () => {
    narrowing.most += 4 * SHOWN;
    redraw();
  };
  /** @param {Parameter} one */
  const view = (one) =>
    h(
      "div",
      { key: one.key },
      row(control(state, slot, one), linkButton(state, slot, one)),
      linkView(state, slot, one),
    );
  return [
    parameters.length >= SEARCHED_FROM &&
      searchBox(
        `Search ${name}`,
        narrowing.search,
        (text) => {
          narrowing.search = text;
        },
        { placeholder: `Search ${parameters.length} parameters` },
      ),
    h("div", { className: "parameters" }, shown.map(view)),
    !fitting.length && narrowing.search && hint("No parameter fits."),
    shown.length < fitting.length &&
      button(`Show more (${fitting.length - shown.length} left)`, showMore),
  ];
}
