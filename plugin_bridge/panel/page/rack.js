// The Rack tab: the plugins in order, and the list that they are added from.

import { button, byId, dialog, h, hint, rebuild } from "./dom.js";
import { engine } from "./engine.js";
import { check, chooser, linear, slider } from "./fields.js";
import { decibels, slotView } from "./slot.js";

const FORMATS = { builtin: "Built in", clap: "CLAP", vst3: "VST3" };
let layout = "",
  updates = [],
  slots = [],
  relist = null;

// Where an effect may go. By default it is on what is heard.
function placeChooser(owner) {
  const { rack, settings } = engine.state;
  const played = [...rack.keys()].filter((n) => rack[n].role === "instrument");
  const options = [["guitar", "The guitar"], ...played.map((n) => [n, rack[n].name])];
  const field = chooser({ label: "An effect goes on", options, onChange: (to) => (field.after = to) });
  field.after = owner ?? (settings["rack.dry"] ? "guitar" : (played.at(-1) ?? "guitar"));
  field.hidden = !played.length;
  return field.show(field.after);
}

function offerPlugins(owner) {
  const place = placeChooser(owner);
  const search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search plugins",
    oninput: () => relist(),
  });
  const list = h("div", { className: "options" }),
    status = hint("");
  const box = dialog("Add a plugin", search, place, list, status);
  const option = (plugin) =>
    h(
      "button",
      {
        disabled: Boolean(plugin.refused),
        title: plugin.refused,
        "data-key": plugin.key,
        onclick: () => {
          box.close();
          engine.ask({ do: "add", plugin: plugin.key, after: place.after });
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
    const fitting = plugins.filter(
      ({ name, vendor, kind, format }) =>
        (owner === undefined || kind === "effect") &&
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

function setting(key, make, options) {
  const field = make({ ...options, aim: { target: key }, onChange: (to) => engine.set(key, to) });
  updates.push(({ settings }) => field.show(settings[key]));
  return field;
}

function build({ rack }) {
  updates = [];
  slots = rack.map((one, n) => slotView(one, n, rack, offerPlugins));
  rebuild(byId("rack"), [
    button("Add a plugin", () => offerPlugins(), { className: "main", "data-key": "add" }),
    rack.length
      ? [
          ...slots,
          setting("rack.dry", check, { label: "Hear the guitar" }),
          setting("rack.gain_db", slider, { label: "Output", ...decibels(-60, 24) }),
          setting("rack.tempo_bpm", slider, { label: "Plugins' beat", scale: linear(40, 240, 1), text: (bpm) => `${bpm} a minute` }),
        ]
      : hint("Effects play on the guitar's own sound, and instruments play its notes."),
  ]);
}

// All that decides which controls there are, so that one being dragged is not replaced.
const layoutOf = (rack) =>
  JSON.stringify(
    rack.map(({ name, role, error, response, parameters: own }) => [
      name,
      role,
      error,
      response,
      own?.map(({ key, link }) => [key, link?.source, link?.route, link?.controller]),
    ]),
  );

export function startRack() {
  engine.on("state", (state) => {
    if (layout !== (layout = layoutOf(state.rack))) build(state);
    updates.forEach((update) => update(state));
    slots.forEach((view, n) => view.show(state.rack[n]));
    relist?.();
  });
  engine.on("frame", ({ links }) => slots.forEach((view) => view.move(links)));
}
