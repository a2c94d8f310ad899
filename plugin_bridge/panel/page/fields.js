// Labelled controls. One with an `aim` can be learned.
// Each has `show(value)`, which leaves it alone while the player is changing it.

import { h, setText } from "./dom.js";
import { engine } from "./engine.js";
import { learnable } from "./learn.js";

let count = 0;

function labelled(label, control, key, ...extras) {
  control.id = `field-${++count}`;
  control.dataset.key = key ?? label;
  const [before, after] = [extras.slice(0, 1), extras.slice(1)];
  return h(
    "div",
    { className: "field" },
    h("label", { htmlFor: control.id, title: label }, label),
    before,
    control,
    after,
  );
}

// `scale` has `from(position)`, `to(value)` and `steps`. With `isLazy` it reports only when let go.
export function slider({ label, key, scale, text = String, ends, isLazy = false, onChange, aim }) {
  const input = h("input", { type: "range", min: 0, max: scale.steps }),
    output = h("output", { "aria-live": "off" });
  const captions =
    ends &&
    h(
      "div",
      { className: "wide ends hint" },
      ends.map((end) => h("span", {}, end)),
    );
  const field = labelled(label, input, key, output, captions);
  let isHeld = false;
  const paint = (value) => {
    setText(output, text(value));
    input.setAttribute("aria-valuetext", text(value));
    input.style.setProperty("--share", `${(100 * input.value) / scale.steps}%`);
  };
  input.onpointerdown = () => (isHeld = true);
  input.onpointerup = input.onpointercancel = input.onblur = () => (isHeld = false);
  input.oninput = () => {
    paint(scale.from(input.valueAsNumber));
    if (!isLazy) onChange(scale.from(input.valueAsNumber));
  };
  input.onchange = () => isLazy && onChange(scale.from(input.valueAsNumber));
  field.show = (value) => {
    if (isHeld || (engine.isBusy && output.textContent)) return;
    input.value = scale.to(value);
    paint(value);
  };
  const range = [scale.from(0), scale.from(scale.steps)];
  return aim ? learnable(field, { range, ...aim }) : field;
}

export function linear(low, high, step) {
  return {
    steps: Math.round((high - low) / step),
    from: (position) => Number((low + position * step).toFixed(6)),
    to: (value) => Math.round((value - low) / step),
  };
}

// `options` are pairs of a value and its text.
export function chooser({ label, key, options, onChange, aim }) {
  const select = h(
    "select",
    {},
    options.map(([, text]) => h("option", {}, text)),
  );
  const field = labelled(label, select, key);
  select.onchange = () => onChange(options[select.selectedIndex][0]);
  field.show = (value) => {
    select.selectedIndex = options.findIndex(([own]) => own === value);
    return field;
  };
  const range = [options[0]?.[0], options.at(-1)?.[0]];
  return aim && !range.includes(null) ? learnable(field, { range, ...aim }) : field;
}

export function check({ label, key, onChange, aim }) {
  const input = h("input", {
    type: "checkbox",
    "data-key": key ?? label,
    onchange: () => onChange(input.checked),
  });
  const field = h("label", { className: "check" }, input, label);
  field.show = (value) => {
    input.checked = value;
    return field;
  };
  return aim ? learnable(field, aim) : field;
}

export function entry({ label, key, type = "text", onChange, ...more }) {
  const input = h("input", { type, spellcheck: false, ...more });
  const field = labelled(label, input, key);
  let isEdited = false;
  input.oninput = () => (isEdited = true);
  input.onchange = () => {
    isEdited = false;
    onChange(input.value);
  };
  field.show = (value) => isEdited || (input.value = value ?? "");
  return field;
}
