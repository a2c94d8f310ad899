// Labelled controls. One with an `aim` can be given a pedal.

import { inputOf } from "./dom.js";
import { learnable } from "./learn.js";
import { h, redraw } from "./view.js";

/** @import { Aim, Plain } from "./protocol.js" */
/** @import { Properties } from "./view.js" */

/**
 * @template Value
 * @typedef {object} Field
 * @property {string} label
 * @property {Value} value
 * @property {(value: Value) => unknown} onChange
 * @property {string} [id] Unique on the page. By default, the label.
 * @property {string} [about] What it does, shown on pointing at its label.
 * @property {Aim} [aim]
 * @property {boolean} [disabled]
 */

/**
 * Between a slider's positions, from 0 to `steps`, and its values.
 * @template Value
 * @typedef {{ steps: number, from: (position: number) => Value, to: (value: Value) => number }} Scale
 */

/** @param {number} low @param {number} high @param {number} step @returns {Scale<number>} */
export const linear = (low, high, step) => ({
  steps: Math.round((high - low) / step),
  from: (position) => Number((low + position * step).toFixed(6)),
  to: (value) => Math.round((value - low) / step),
});

/** @param {{ label: string, id?: string }} field */
const idOf = ({ label, id }) => `field-${encodeURIComponent(id ?? label)}`;

/** @param {{ label: string, id?: string, about?: string }} field */
const labelOf = (field) =>
  h("label", { htmlFor: idOf(field), title: field.about ?? field.label }, field.label);

/** @type {{ id: string, position: number } | null} Of a lazy slider, until it is let go. */
let dragged = null;
for (const type of ["change", "pointerup", "pointercancel"])
  addEventListener(type, () => {
    dragged = null;
  });

/**
 * With `isLazy` it reports only when it is let go. `ends` are captions for its two ends.
 * @template {Plain} Value
 * @param {Field<Value> & {
 *   scale: Scale<Value>, text?: (value: Value) => string, ends?: string[], isLazy?: boolean
 * }} field
 */
export function slider(field) {
  const { scale, text = String, ends, isLazy, onChange, aim, disabled } = field;
  const id = idOf(field);
  const value = dragged?.id === id ? scale.from(dragged.position) : field.value;
  const position = Math.max(0, Math.min(scale.steps, Math.round(scale.to(value))));
  /** @param {Event} event */
  const report = (event) => void onChange(scale.from(inputOf(event).valueAsNumber));
  /** @param {Event} event */
  const follow = (event) => {
    dragged = { id, position: inputOf(event).valueAsNumber };
    redraw();
  };
  return h(
    "div",
    {
      className: "field",
      style: { "--share": `${(100 * position) / scale.steps}%` },
      ...learnable(aim && { range: [scale.from(0), scale.from(scale.steps)], ...aim }),
    },
    labelOf(field),
    h("output", { "aria-live": "off" }, text(value)),
    h("input", {
      id,
      type: "range",
      max: `${scale.steps}`,
      value: `${position}`,
      disabled,
      "aria-valuetext": text(value),
      oninput: isLazy ? follow : report,
      onchange: isLazy ? report : null,
    }),
    ends &&
      h(
        "div",
        { className: "ends hint" },
        ends.map((end) => h("span", {}, end)),
      ),
  );
}

/**
 * `options` are pairs of a value and its text.
 * @template Value
 * @param {Field<Value> & { options: [Value, string][] }} field
 */
export function chooser(field) {
  const { options, value, onChange, aim, disabled } = field;
  /** @param {Event} event */
  const onchange = ({ target }) => {
    if (target instanceof HTMLSelectElement) onChange(options[target.selectedIndex][0]);
  };
  const selectedIndex = options.findIndex(([own]) => own === value);
  return h(
    "div",
    { className: "field", ...learnable(aim) },
    labelOf(field),
    h(
      "select",
      { id: idOf(field), selectedIndex, disabled, onchange },
      options.map(([, text]) => h("option", {}, text)),
    ),
  );
}

/** @template {string | number} Value @param {Value[]} values @returns {[Value, string][]} */
export const asOptions = (values) => values.map((value) => [value, `${value}`]);

/** @param {Field<boolean>} field */
export const check = ({ label, about, value, onChange, aim, disabled }) =>
  h(
    "label",
    { key: label, className: "check", title: about, ...learnable(aim) },
    h("input", {
      type: "checkbox",
      checked: value,
      disabled,
      onchange: (event) => void onChange(inputOf(event).checked),
    }),
    label,
  );

/** @param {Field<string>} field @param {Properties<"input">} more */
export const entry = (field, more = {}) =>
  h(
    "div",
    { className: "field" },
    labelOf(field),
    h("input", {
      id: idOf(field),
      type: "text",
      spellcheck: false,
      autocomplete: "off",
      ...more,
      value: field.value,
      onchange: (event) => void field.onChange(inputOf(event).value),
    }),
  );

/** @param {Field<number | null>} field @param {Properties<"input">} more */
export const numberEntry = (field, more = {}) =>
  entry(
    {
      ...field,
      value: `${field.value ?? ""}`,
      onChange: (text) => field.onChange(text === "" ? null : Number(text)),
    },
    { type: "number", step: "any", ...more },
  );

/**
 * @param {string} text @param {string} accept @param {(...files: File[]) => unknown} onPick
 * @param {Properties<"button">} more
 */
export function filePicker(text, accept, onPick, more = {}, multiple = false) {
  /** @param {Event} event */
  const onchange = (event) => {
    const files = [...(inputOf(event).files ?? [])];
    if (files.length) onPick(...files);
    inputOf(event).value = "";
  };
  /** @param {Event} event */
  const onclick = ({ target }) => {
    const picker = target instanceof Element && target.nextElementSibling;
    if (picker instanceof HTMLInputElement) picker.click();
  };
  return [
    h("button", { onclick, ...more }, text),
    h("input", { type: "file", accept, multiple, hidden: true, onchange }),
  ];
}

/**
 * @param {string} label @param {string} value @param {(text: string) => void} onInput
 * @param {Properties<"input">} more
 */
export const searchBox = (label, value, onInput, more = {}) =>
  h("input", {
    type: "search",
    value,
    placeholder: "Search",
    "aria-label": label,
    oninput: (event) => {
      onInput(inputOf(event).value);
      redraw();
    },
    ...more,
  });

/**
 * One of a dialog's options, with a few words about it.
 * @param {string} text @param {string} about @param {() => void} onclick
 * @param {Properties<"button">} more
 */
export const listedButton = (text, about, onclick, more = {}) =>
  h("button", { onclick, ...more }, text, h("span", { className: "hint" }, about));
