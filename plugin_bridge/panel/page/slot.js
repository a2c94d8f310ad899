// One plugin in the rack.

import { button, h, hint, notify, rebuild, row } from "./dom.js";
import { engine } from "./engine.js";
import { check, chooser, linear, slider } from "./fields.js";
import { learnable } from "./learn.js";
import { parameterView } from "./parameter.js";

const ROLES = { effect: "On the guitar", instrument: "Instrument", after: "On the instrument" };
const SHOWN = 30,
  SEARCHED_FROM = 12;
const searches = new Map(); // they outlive the views
export const decibels = (low, high) => ({
  scale: linear(low, high, 0.5),
  text: (db) => `${db} dB`.replace("-", "−"),
});

function canMove(rack, slot, step) {
  const { role } = rack[slot];
  const others = step < 0 ? rack.slice(0, slot) : rack.slice(slot + 1);
  return role === "instrument"
    ? others.some((other) => other.role === role)
    : rack[slot + step]?.role === role;
}

function parameterList(slot, { name, parameters }) {
  const list = h("div", { className: "parameters" }),
    id = `${slot} ${name}`;
  let views = new Map(),
    most = SHOWN;
  const more = button("", () => fill((most += 4 * SHOWN)));
  const fill = () => {
    const words = (searches.get(id) ?? "").toLowerCase().split(/\s+/),
      fresh = engine.state.rack[slot].parameters;
    const fits = [...parameters.keys()].filter((n) =>
      words.every((word) => `${fresh[n].name} ${fresh[n].key}`.toLowerCase().includes(word)),
    );
    const shown = fits.filter((n, place) => place < most || fresh[n].link);
    views = new Map(shown.map((n) => [n, parameterView(slot, fresh[n])]));
    rebuild(list, [...views.values(), !fits.length && words[0] && hint("No parameter fits.")]);
    views.forEach((view, n) => view.show(fresh[n]));
    more.hidden = shown.length === fits.length;
    more.textContent = `Show more (${fits.length - shown.length} left)`;
  };
  const search = h("input", {
    type: "search",
    value: searches.get(id) ?? "",
    placeholder: `Search ${parameters.length} parameters`,
    "aria-label": `Search ${name}`,
    "data-key": `${slot}-search`,
    oninput: () => fill(searches.set(id, search.value)),
  });
  fill();
  return {
    elements: [parameters.length >= SEARCHED_FROM && search, list, more],
    show: (fresh) => views.forEach((view, n) => view.show(fresh[n])),
    move: (links) => views.forEach((view) => view.move(links)),
  };
}

function programRow(slot, { name, programs }, updates) {
  let current = null,
    told,
    asked = []; // and not yet told of, so that late news does not undo a newer step
  const go = (number) => {
    list.show((current = (number + programs.length) % programs.length));
    asked.push(current);
    engine.ask({ do: "program", slot, number: current }, { topic: `${slot}-program` });
  };
  const options = programs.map((text, n) => [n, text]);
  const list = chooser({ label: "Factory program", key: `${slot}-programs`, options, onChange: go });
  const step = (text, meaning, onclick) =>
    button(text, onclick, { "aria-label": `${meaning} program of ${name}` });
  updates.push(({ program }) => {
    if (told === (told = program)) return;
    asked = asked.includes(program) ? asked.slice(asked.lastIndexOf(program) + 1) : [];
    if (!asked.length) list.show((current = program));
  });
  const steps = [
    step("‹", "Previous", () => go((current ?? 0) - 1)),
    step("›", "Next", () => go((current ?? -1) + 1)),
  ];
  return h("div", { className: "row low" }, list, steps);
}

function responseRow(slot, { response }) {
  const picker = h("input", { type: "file", accept: "audio/*", hidden: true });
  picker.onchange = async () => {
    const sent = fetch(`response/${slot}`, { method: "POST", body: picker.files[0] });
    const { error } = await sent
      .then((answer) => answer.json())
      .catch(() => ({ error: "That file could not be sent. Choose one of up to 30 MB." }));
    notify(error ?? "The response is loaded.", Boolean(error));
    picker.value = "";
  };
  return [
    !response && hint("It passes the sound unchanged until it has an impulse response."),
    button(response ? "Choose another response" : "Choose a response", () => picker.click()),
    picker,
  ];
}

// `addEffect(slot)` offers the plugins that can go after an instrument.
export function slotView(one, slot, rack, addEffect) {
  const updates = [],
    small = (text, meaning, onclick, more = {}) =>
      button(text, onclick, {
        className: "small",
        "aria-label": `${meaning} ${one.name}`,
        "data-key": `${one.name}-${meaning}`,
        ...more,
      });
  const adjust = (key) => (value) =>
    engine.ask({ do: "adjust", slot, key, value }, { topic: `${slot}-${key}` });
  const own = (key, make, options) => {
    if (one[key] === null) return null;
    const aim = { target: key, slot },
      field = make({ key: `${slot}.${key}`, aim, onChange: adjust(key), ...options });
    updates.push((fresh) => field.show(fresh[key]));
    return field;
  };
  const arrange = (text, how, title, disabled = false) =>
    small(text, title, () => engine.ask({ do: how, slot }), { disabled, title });
  const now = () => engine.state.rack[slot];
  const bypass = small("Bypass", "Bypass", () => adjust("bypass")(!now().bypass));
  const opener = small("Open its window", "Window of", () =>
    engine.ask({ do: "window", slot: now().is_open ? null : slot }),
  );
  const parameters = one.parameters && parameterList(slot, one);
  const view = h(
    "div",
    { className: `slot ${one.role}`, role: "group", "aria-label": one.name },
    row(
      h("h3", {}, one.name, h("span", { className: "hint" }, ROLES[one.role])),
      learnable(bypass, { target: "bypass", slot }),
      arrange("↑", "up", "Move up", !canMove(rack, slot, -1)),
      arrange("↓", "down", "Move down", !canMove(rack, slot, 1)),
      arrange("✕", "remove", "Remove"),
    ),
    one.error && h("p", { className: "warn" }, `Not playing. ${one.error}`),
    row(
      one.error && small("Reload", "Reload", () => engine.ask({ do: "reload" })),
      one.has_window && !one.error && opener,
      one.role === "instrument" && small("Add an effect", "Add an effect after", () => addEffect(slot)),
    ),
    one.programs?.length > 0 && programRow(slot, one, updates),
    one.response !== null && responseRow(slot, one),
    own("bridge", check, { label: "Bridge the wait with the string's sound" }),
    parameters?.elements ?? hint("Reading its parameters…"),
    h(
      "div",
      { className: "parameters" },
      own("mix", slider, {
        label: "Slot mix",
        scale: linear(0, 1, 0.01),
        text: (share) => `${Math.round(100 * share)}%`,
      }),
      own("bridge_db", slider, { label: "Bridge level", ...decibels(-24, 12) }),
      own("gain_db", slider, { label: "Slot gain", ...decibels(-60, 24) }),
    ),
  );
  view.classList.toggle("failed", Boolean(one.error));
  view.show = (fresh) => {
    bypass.setAttribute("aria-pressed", fresh.bypass);
    opener.setAttribute("aria-pressed", fresh.is_open);
    opener.textContent = fresh.is_open ? "Close its window" : "Open its window";
    view.classList.toggle("bypassed", fresh.bypass);
    parameters?.show(fresh.parameters);
    updates.forEach((update) => update(fresh));
  };
  view.move = (links) => parameters?.move(links);
  return view;
}
