// One parameter of a plugin, with the link that may move it.

import { button, dialog, h, row, setText } from "./dom.js";
import { engine } from "./engine.js";
import { chooser, slider } from "./fields.js";

const SOURCES = {
  pluck: ["Plucking point", "bridge to neck"],
  velocity: ["Velocity", "soft to hard"],
  envelope: ["Envelope", "as the note fades"],
  pitch: ["Pitch", "low to high"],
  brightness: ["Brightness", "dull to bright"],
  controller: ["Controller", "an incoming pedal or wheel"],
};
const STEPS = 200,
  ENDLESS = 90; // "-inf" stands at the end of a slider that reaches -90

function scaleOf({ range }) {
  const [low, high] = range.map((end) =>
    typeof end === "number" ? end : end === "-inf" ? -ENDLESS : ENDLESS,
  );
  const [bend, unbend] = low > 0 && high / low >= 50 ? [Math.log, Math.exp] : [Number, Number];
  const span = bend(high) - bend(low) || 1;
  return {
    steps: STEPS,
    from(position) {
      if (position <= 0 || position >= STEPS) return range[position > 0 ? 1 : 0];
      const value = Number(unbend(bend(low) + (position / STEPS) * span).toPrecision(4));
      return Math.min(high, Math.max(low, value));
    },
    to: (value) =>
      typeof value === "number"
        ? (STEPS * (bend(value) - bend(low))) / span
        : value === range[1]
          ? STEPS
          : 0,
  };
}

const textOf =
  ({ unit }) =>
  (value) =>
    `${typeof value === "number" ? Number(value.toPrecision(3)) : value} ${unit}`
      .trim()
      .replace("-", "−");

function titleOf({ name }) {
  const words = name.replace(/_(hz|db|ms|seconds)$/, "").replaceAll("_", " ").replace("lfo", "LFO");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

function offerSources(title, isLinked, link) {
  const pick = (source) => () => {
    box.close();
    link(source);
  };
  const options = Object.entries(SOURCES).map(([source, [name, meaning]]) =>
    h("button", { onclick: pick(source) }, name, h("span", { className: "hint" }, meaning)),
  );
  const box = dialog(
    `Move ${title} with`,
    h("div", { className: "options" }, options, isLinked && button("Nothing", pick(null))),
  );
  options[0].focus();
}

function linkView(parameter, key, link) {
  const bar = h("i"),
    now = h("output", { "aria-live": "off" }),
    { source, route, controller } = parameter.link;
  const title = SOURCES[source][0] + (source === "controller" ? ` ${controller}` : "");
  let { ends } = parameter.link;
  const sliders = !parameter.range
    ? []
    : ["From", "To"].map((label, n) =>
        slider({
          label,
          key: `${key}-${label}`,
          scale: scaleOf(parameter),
          text: textOf(parameter),
          isLazy: true,
          onChange: (value) => link(source, ends.with(n, value)),
        }),
      );
  const view = h(
    "div",
    { className: "link" },
    h("div", { className: "field" }, h("b", {}, title), now),
    h("div", { className: "travel" }, bar),
    row(sliders),
  );
  view.show = (fresh) => {
    ({ ends } = fresh);
    sliders.forEach((one, n) => one.show(ends[n]));
  };
  view.move = (positions) => {
    const position = positions[route] ?? null;
    bar.style.transform = `scaleX(${position ?? 0})`;
    setText(now, position === null ? "Play to move it" : `${Math.round(100 * position)}%`);
  };
  return view;
}

export function parameterView(slot, parameter) {
  const label = titleOf(parameter),
    key = `${slot}-${parameter.key}`,
    target = { slot, parameter: parameter.key };
  const onChange = (value) => engine.ask({ do: "turn", ...target, value }, { topic: key });
  const link = (source, range = null) => engine.ask({ do: "link", ...target, source, range });
  const aim = { slot, target: parameter.key, is_parameter: true };
  const control = parameter.range
    ? slider({ label, key, aim, scale: scaleOf(parameter), text: textOf(parameter), onChange })
    : chooser({
        label,
        key,
        aim,
        options: parameter.choices.map((choice) => [choice, choice]),
        onChange,
      });
  const linker = button("Link", () => offerSources(label, Boolean(parameter.link), link), {
    className: parameter.link ? "small linked" : "small",
    "aria-label": `Link ${label}`,
    "data-key": `${key}-link`,
  });
  const linked = parameter.link && linkView(parameter, key, link);
  const view = h("div", {}, row(control, linker), linked);
  view.show = (fresh) => {
    control.show(fresh.value);
    linked?.show(fresh.link);
  };
  view.move = (positions) => linked?.move(positions);
  return view;
}
