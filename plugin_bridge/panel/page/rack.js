// The Rack tab: the plugins in order, and the list that they are added from.

import { button, byId, dialog, h, hint, rebuild, row } from "./dom.js";
import { engine } from "./engine.js";
import { check, linear, slider } from "./fields.js";
import { parameterView } from "./parameter.js";

const ROLES = { effect: "On the guitar", instrument: "Instrument", after: "On the instrument" };
const FORMATS = { builtin: "Built in", clap: "CLAP", vst3: "VST3" };
const decibels = { scale: linear(-60, 24, 0.5), text: (db) => `${db} dB`.replace("-", "−") };
let layout = "",
  updates = [],
  parameters = [],
  relist = null;

function canMove(rack, slot, step) {
  const { role } = rack[slot];
  const others = step < 0 ? rack.slice(0, slot) : rack.slice(slot + 1);
  return role === "instrument"
    ? others.some((other) => other.role === role)
    : rack[slot + step]?.role === role;
}

function slotView(one, slot, rack) {
  const adjust = (key) => (value) =>
    engine.ask({ do: "adjust", slot, key, value }, { topic: `${slot}-${key}` });
  const arrange = (text, how, meaning, disabled = false) =>
    button(text, () => engine.ask({ do: how, slot }), {
      className: "small",
      disabled,
      title: meaning,
      "aria-label": `${meaning} ${one.name}`,
      "data-key": `${one.name}-${how}`,
    });
  const bypass = button("Bypass", () => adjust("bypass")(!engine.state.rack[slot].bypass), {
    className: "small",
    "aria-label": `Bypass ${one.name}`,
    "data-key": `${slot}-bypass`,
  });
  const own = (one.parameters ?? []).map((parameter) => parameterView(slot, parameter));
  const gain = slider({
    label: "Slot gain",
    key: `${slot}.gain`,
    ...decibels,
    onChange: adjust("gain_db"),
  });
  const mix =
    one.mix !== null &&
    slider({
      label: "Slot mix",
      key: `${slot}.mix`,
      scale: linear(0, 1, 0.01),
      text: (share) => `${Math.round(100 * share)}%`,
      onChange: adjust("mix"),
    });
  const view = h(
    "div",
    { className: `slot ${one.role}`, role: "group", "aria-label": one.name },
    row(
      h("h3", {}, one.name, h("span", { className: "hint" }, ROLES[one.role])),
      bypass,
      arrange("↑", "up", "Move up", !canMove(rack, slot, -1)),
      arrange("↓", "down", "Move down", !canMove(rack, slot, 1)),
      arrange("✕", "remove", "Remove"),
    ),
    one.error && h("p", { className: "warn" }, one.error),
    !one.parameters && hint("Reading its parameters…"),
    h("div", { className: "parameters" }, own, mix, gain),
  );
  parameters.push(...own);
  updates.push(({ rack: { [slot]: fresh } }) => {
    bypass.setAttribute("aria-pressed", fresh.bypass);
    view.classList.toggle("bypassed", fresh.bypass);
    own.forEach((parameter, n) => parameter.show(fresh.parameters[n]));
    gain.show(fresh.gain_db);
    if (mix) mix.show(fresh.mix);
  });
  return view;
}

function offerPlugins() {
  const search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search plugins",
    oninput: () => relist(),
  });
  const list = h("div", { className: "options" }),
    status = hint("");
  const box = dialog("Add a plugin", search, list, status);
  const option = (plugin) =>
    h(
      "button",
      {
        disabled: Boolean(plugin.refused),
        title: plugin.refused,
        "data-key": plugin.key,
        onclick: () => {
          box.close();
          engine.ask({ do: "add", plugin: plugin.key });
        },
      },
      plugin.name,
      h(
        "span",
        { className: "hint" },
        `${FORMATS[plugin.format]} ${plugin.refused ? "(refused)" : plugin.kind}`,
      ),
    );
  let listed = "";
  relist = () => {
    const { plugins, scanning } = engine.state,
      wanted = search.value.toLowerCase();
    const fitting = plugins.filter(({ name, vendor, kind, format }) =>
      `${name} ${vendor} ${kind} ${format}`.toLowerCase().includes(wanted),
    );
    status.textContent = scanning
      ? "Scanning this computer's plugins…"
      : `${fitting.length} of ${plugins.length}`;
    if (listed !== (listed = JSON.stringify(fitting))) rebuild(list, fitting.map(option));
  };
  box.addEventListener("close", () => (relist = null));
  relist();
  search.focus();
  engine.ask({ do: "scan" });
}

function build({ rack }) {
  [updates, parameters] = [[], []];
  const dry = check({
    label: "Hear the guitar",
    onChange: (value) => engine.set("rack.dry", value),
  });
  const master = slider({
    label: "Output",
    ...decibels,
    onChange: (value) => engine.set("rack.gain_db", value),
  });
  updates.push(({ settings }) => [
    dry.show(settings["rack.dry"]),
    master.show(settings["rack.gain_db"]),
  ]);
  rebuild(byId("rack"), [
    button("Add a plugin", offerPlugins, { className: "main", "data-key": "add" }),
    rack.length
      ? [...rack.map(slotView), dry, master]
      : hint("Effects play on the guitar's own sound, and instruments play its notes."),
  ]);
}

// All that decides which controls there are, so that one being dragged is not replaced.
const layoutOf = (rack) =>
  JSON.stringify(
    rack.map(({ name, role, error, parameters: own }) => [
      name,
      role,
      error,
      own?.map(({ key, link }) => [key, link?.source, link?.route]),
    ]),
  );

export function startRack() {
  engine.on("state", (state) => {
    if (layout !== (layout = layoutOf(state.rack))) build(state);
    updates.forEach((update) => update(state));
    relist?.();
  });
  engine.on("frame", ({ links }) => parameters.forEach((parameter) => parameter.move(links)));
}
