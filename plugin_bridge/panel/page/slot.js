// One plugin in the rack.

import { offerPlugins } from "./catalogue.js";
import { declaredField } from "./declared.js";
import { button, hint, row, singleButton, warning } from "./dom.js";
import { engine } from "./engine.js";
import { filePicker } from "./fields.js";
import { learnable } from "./learn.js";
import { notify } from "./notices.js";
import { parameterList } from "./parameter.js";
import { programRow } from "./programs.js";
import { changeSound } from "./sound.js";
import { h } from "./view.js";

/** @import { SettingValue, Slot, State } from "./protocol.js" */

const ROLES = { effect: "On the guitar", instrument: "Instrument", after: "On the instrument" };

/** @param {Slot[]} rack @param {number} n @param {number} step */
function canMove(rack, n, step) {
  const { role } = rack[n];
  const others = step < 0 ? rack.slice(0, n) : rack.slice(n + 1);
  return role === "instrument"
    ? others.some((other) => other.role === role)
    : rack[n + step]?.role === role;
}

/** @param {State} state @param {number} slot @param {string} key @param {SettingValue} value */
const adjust = (state, slot, key, value) =>
  changeSound(
    state,
    ({ rack }) => Object.assign(rack[slot] ?? {}, { [key]: value }),
    () => ({ do: "adjust", slot, key, value }),
    `${slot} adjust ${key}`,
  );

/** @param {State} state @param {number} slot */
function responseRow({ rack }, slot) {
  /** @param {File} file */
  const send = async (file) => {
    /** @type {{ error: string | null }} */
    const { error } = await fetch(`response/${slot}`, { method: "POST", body: file })
      .then((answer) => answer.json())
      .catch(() => ({ error: "That file could not be sent. Choose one of up to 30 MB." }));
    notify(error ?? "The response is loaded.", Boolean(error));
  };
  const { response } = rack[slot];
  return [
    !response && hint("It passes the sound unchanged until it has an impulse response."),
    filePicker(response ? "Choose another response" : "Choose a response", "audio/*", send),
  ];
}

/** @param {string} meaning @param {Slot} slot */
const small = (meaning, { name }) => ({ className: "small", "aria-label": `${meaning} ${name}` });

/** @param {State} state @param {number} slot */
function heading(state, slot) {
  const one = state.rack[slot];
  /** @param {string} text @param {"up" | "down" | "remove"} how @param {string} title */
  const arrange = (text, how, title, can = true) =>
    singleButton(text, () => engine.ask({ do: how, slot }), {
      ...small(title, one),
      title,
      disabled: !can,
    });
  return row(
    h("h3", {}, one.name, h("span", { className: "hint" }, ROLES[one.role])),
    button(state.declared.slots.bypass.label, () => adjust(state, slot, "bypass", !one.bypass), {
      ...small("Bypass", one),
      ...learnable({ target: "bypass", slot }),
      "aria-pressed": one.bypass,
    }),
    arrange("↑", "up", "Move up", canMove(state.rack, slot, -1)),
    arrange("↓", "down", "Move down", canMove(state.rack, slot, 1)),
    arrange("✕", "remove", "Remove"),
  );
}

/** @param {State} state @param {number} slot */
function tools(state, slot) {
  const one = state.rack[slot];
  const toggleWindow = () => engine.ask({ do: "window", slot: one.is_open ? null : slot });
  return row(
    one.error && button("Reload", () => engine.ask({ do: "reload" }), small("Reload", one)),
    one.has_window &&
      !one.error &&
      singleButton(one.is_open ? "Close its window" : "Open its window", toggleWindow, {
        ...small("Window of", one),
        "aria-pressed": one.is_open,
      }),
    one.role === "instrument" &&
      button("Add an effect", () => offerPlugins(state, slot), small("Add an effect after", one)),
  );
}

/** @param {State} state @param {number} slot What the rack itself does with the plugin's sound. */
const ownFields = (state, slot) =>
  Object.values(state.declared.slots).map((declaration) => {
    const { key, label } = declaration;
    /** @type {SettingValue} */
    const value = Reflect.get(state.rack[slot], key) ?? null;
    if (value === null || key === "bypass") return null;
    return declaredField(declaration, {
      label,
      id: `${slot} own ${key}`,
      value,
      aim: { target: key, slot },
      onChange: (own) => adjust(state, slot, key, own),
    });
  });

/** @param {State} state @param {number} slot */
export function slotView(state, slot) {
  const one = state.rack[slot];
  const marks = ["slot", one.role, one.error && "failed", one.bypass && "bypassed"];
  return h(
    "div",
    {
      key: `${slot} ${one.name}`,
      className: marks.filter(Boolean).join(" "),
      role: "group",
      "aria-label": one.name,
    },
    heading(state, slot),
    one.error && warning(`Not playing. ${one.error}`),
    tools(state, slot),
    programRow(state, slot),
    one.response !== null && responseRow(state, slot),
    parameterList(state, slot),
    h("div", { className: "parameters" }, ownFields(state, slot)),
  );
}
