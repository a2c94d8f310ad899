// Splits, zones and pedals: lists of small forms, each sent whole when it changes.

import { button, group, h, hint, rebuild, row } from "./dom.js";
import { engine } from "./engine.js";
import { check, chooser, entry } from "./fields.js";
import { nameOf } from "./paint.js";

const spelled = (note) => nameOf(note).replace("♯", "#");
const numberOrNull = (text) => (text === "" ? null : Number(text));

// `fields(item, change, n)` gives an item's controls. With no `fresh`, none can be added here.
function list({ title, name, one, about, fields, fresh }) {
  const body = h("div", { className: "group" });
  let shown = "";
  const items = () => engine.state[name].map(({ number, ...item }) => item);
  const send = (changed) =>
    engine.ask({ do: "lists", [name]: changed }).then((error) => error && build(engine.state));
  const build = (state) =>
    rebuild(body, [
      state[name].map((item, n) => {
        const change = (part) => send(items().with(n, { ...items()[n], ...part }));
        const remove = button("✕", () => send(items().toSpliced(n, 1)), {
          className: "small",
          "aria-label": `Remove ${one} ${n + 1}`,
        });
        const properties = { className: "item", role: "group", "aria-label": `${one} ${n + 1}` };
        return h("div", properties, h("div", {}, fields(item, change, `${name}${n}`)), remove);
      }),
      !state[name].length && hint(about),
      fresh && button(`Add a ${one}`, () => send([...items(), fresh()]), { "data-key": name }),
    ]);
  engine.on("state", (state) => {
    const now = JSON.stringify([state[name], state.rack.map((slot) => slot.name)]);
    if (shown !== (shown = now)) build(state);
  });
  return group(title, body);
}

function typed(label, key, value, onChange, more = { type: "number" }) {
  const field = entry({ label, key: `${key}-${label}`, onChange, ...more });
  field.show(value);
  return field;
}

export const splits = () =>
  list({
    title: "Splits",
    name: "splits",
    one: "split",
    about: "A split sends a range of notes to another channel or octave.",
    fresh: () => {
      const { "instrument.lowest": lowest } = engine.state.settings;
      return { lowest, highest: lowest + 11 };
    },
    fields: (split, change, key) => [
      row(
        typed("From note", key, spelled(split.lowest), (lowest) => change({ lowest }), {}),
        typed("To note", key, spelled(split.highest), (highest) => change({ highest }), {}),
      ),
      row(
        typed("On channel", key, split.channel, (text) => change({ channel: numberOrNull(text) })),
        typed("Shift", key, split.transpose, (text) => change({ transpose: Number(text) })),
      ),
    ],
  });

export const zones = () =>
  list({
    title: "Zones",
    name: "zones",
    one: "zone",
    about: "A zone is a stretch of the string that switches a plugin on, or sends a program.",
    fresh: () => ({ range_mm: [0, 100] }),
    fields: ({ range_mm: range, program, number }, change, key) => [
      row(
        ["From mm", "To mm"].map((label, end) =>
          typed(label, key, range[end], (mm) => change({ range_mm: range.with(end, Number(mm)) })),
        ),
      ),
      row(
        chooser({
          label: "Switches on",
          key,
          options: [[null, "Nothing"], ...engine.state.rack.map(({ name }, n) => [n, name])],
          onChange: (slot) => change({ effect: slot === null ? null : `${slot + 1}` }),
        }).show(number),
        typed("Sends program", key, program, (text) => change({ program: numberOrNull(text) })),
      ),
    ],
  });

const isSwitch = ({ target, range }) =>
  typeof range[0] !== "number" && !/preset|tap|record|panic/.test(target);

export const pedals = () =>
  list({
    title: "Pedals",
    name: "pedals",
    one: "pedal",
    about: "Press Learn, choose a slider, a switch or a button, and move the pedal.",
    fields: (pedal, change, key) => {
      const owner = engine.state.rack[pedal.number]?.name ?? "";
      return [
        h("b", {}, `CC ${pedal.controller}`),
        ` ${owner} ${pedal.target.replace(/[._]/g, " ")}`,
        isSwitch(pedal) &&
          check({
            label: "Each press toggles",
            key,
            onChange: (toggles) => change({ toggles }),
          }).show(pedal.toggles),
      ];
    },
  });
