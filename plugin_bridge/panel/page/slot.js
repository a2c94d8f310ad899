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
import { changeSound, editSound, slotIn } from "./sound.js";
import { h } from "./view.js";

/** @import { Answer, SettingValue, Slot, State } from "./protocol.js" */

const ROLES = { effect: "On the guitar", instrument: "Instrument", after: "On the instrument" };

/** @param {Slot[]} rack @param {Slot} slot @param {number} step */
function canMove(rack, slot, step) {
  const n = rack.indexOf(slot);
  const others = step < 0 ? rack.slice(0, n) : rack.slice(n + 1);
  return slot.role === "instrument"
    ? others.some((other) => other.role === slot.role)
    : rack[n + step]?.role === slot.role;
}

/** @param {State} state @param {Slot} slot @param {string} key @param {SettingValue} value */
const adjust = (state, { id }, key, value) =>
  changeSound(
    state,
    (now) => Object.assign(slotIn(now, id) ?? {}, { [key]: value }),
    () => ({ do: "adjust", slot: id, key, value }),
    `${id} adjust ${key}`,
  );

/** @param {State} state @param {Slot} slot */
function responseRow({ preset }, { id, response }) {
  const address = `response/${encodeURIComponent(id)}?${new URLSearchParams({ preset })}`;
  /** @param {File} file */
  const send = async (file) => {
    /** @type {Answer} */
    const { error } = await fetch(address, { method: "POST", body: file })
      .then((answer) => answer.json())
      .catch(() => ({ error: "That file could not be sent. Choose one of up to 30 MB." }));
    notify(error ?? "The response is loaded.", Boolean(error));
  };
  return [
    !response && hint("It passes the sound unchanged until it has an impulse response."),
    filePicker(response ? "Choose another response" : "Choose a response", "audio/*", send),
  ];
}

/** @param {string} meaning @param {Slot} slot */
const small = (meaning, { name }) => ({ className: "small", "aria-label": `${meaning} ${name}` });

/** @param {State} state @param {Slot} slot */
function heading(state, slot) {
  /** @param {string} text @param {"up" | "down" | "remove"} how @param {string} title */
  const arrange = (text, how, title, can = true) =>
    singleButton(text, () => editSound(state, { do: how, slot: slot.id }), {
      ...small(title, slot),
      title,
      disabled: !can,
    });
  return row(
    h("h3", {}, slot.name, h("span", { className: "hint" }, ROLES[slot.role])),
    button(state.declared.slots.bypass.label, () => adjust(state, slot, "bypass", !slot.bypass), {
      ...small("Bypass", slot),
      ...learnable({ target: "bypass", slot: slot.id }),
      "aria-pressed": slot.bypass,
    }),
    arrange("↑", "up", "Move up", canMove(state.rack, slot, -1)),
    arrange("↓", "down", "Move down", canMove(state.rack, slot, 1)),
    arrange("✕", "remove", "Remove"),
  );
}

/** @param {State} state @param {Slot} slot */
function tools(state, slot) {
  const toggleWindow = () =>
    editSound(state, { do: "window", slot: slot.is_open ? null : slot.id });
  return row(
    slot.error && button("Reload", () => engine.ask({ do: "reload" }), small("Reload", slot)),
    slot.has_window &&
      !slot.error &&
      singleButton(slot.is_open ? "Close its window" : "Open its window", toggleWindow, {
        ...small("Window of", slot),
        "aria-pressed": slot.is_open,
      }),
    slot.role === "instrument" &&
      button(
        "Add an effect",
        () => offerPlugins(state, slot.id),
        small("Add an effect after", slot),
      ),
  );
}

/** @param {State} state @param {Slot} slot @param {string} wanted The rack's own, for a plugin. */
const ownFields = (state, slot, wanted) =>
  Object.values(state.declared.slots).map((declaration) => {
    const { key, label, group } = declaration;
    /** @type {SettingValue} */
    const value = Reflect.get(slot, key) ?? null;
    if (value === null || key === "bypass" || group !== wanted) return null;
    return declaredField(declaration, {
      label,
      id: `${slot.id} own ${key}`,
      value,
      aim: { target: key, slot: slot.id },
      onChange: (own) => adjust(state, slot, key, own),
    });
  });

/** @param {State} state @param {Slot} slot */
export function slotView(state, slot) {
  const marks = ["slot", slot.role, slot.error && "failed", slot.bypass && "bypassed"];
  return h(
    "div",
    {
      key: slot.id,
      className: marks.filter(Boolean).join(" "),
      role: "group",
      "aria-label": slot.name,
    },
    heading(state, slot),
    slot.error && warning(`Not playing. ${slot.error}`),
    tools(state, slot),
    programRow(state, slot),
    slot.response !== null && responseRow(state, slot),
    parameterList(state, slot),
    h("div", { className: "parameters" }, ownFields(state, slot, "Slot")),
    slot.role === "instrument" &&
      h(
        "details",
        {},
        h("summary", {}, "Layer: which notes it plays"),
        h("div", { className: "parameters" }, ownFields(state, slot, "Layer")),
      ),
  );
}
