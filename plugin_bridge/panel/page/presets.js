// Choosing, saving and reverting the preset.

import { closeDialog, openDialog } from "./dialogs.js";
import { button, hint, inputOf } from "./dom.js";
import { engine } from "./engine.js";
import { h, redraw } from "./view.js";

/** @import { State } from "./protocol.js" */

/** @param {State} state */
function offerSave({ preset, own }) {
  let [name, problem] = [own ? preset : `my-${preset}`, ""];
  const replaces = () => problem.includes("already exists");
  /** @param {Event} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    problem =
      (await engine.ask({ do: "save", name, replace: replaces() }, { isQuiet: true })) ?? "";
    if (problem) redraw();
    else closeDialog();
  };
  /** @param {Event} event */
  const oninput = (event) => {
    [name, problem] = [inputOf(event).value, ""];
    redraw();
  };
  const content = () =>
    h(
      "form",
      { className: "group", onsubmit },
      h("input", {
        type: "text",
        value: name,
        spellcheck: false,
        oninput,
        "aria-label": "Name",
        "data-first": "",
      }),
      hint("It goes with your own presets, and keeps the file's comments."),
      h("p", { className: "warn", role: "alert" }, problem),
      h("button", { className: "main" }, replaces() ? "Replace" : "Save"),
    );
  openDialog({ title: "Save the preset", content });
}

/** @param {string} name */
function choose(name) {
  /** @param {State} state */
  const expect = (state) => {
    state.chosen = name;
  };
  engine.ask({ do: "choose", name }, { expect, topic: "choose" });
}

/** @param {State} state */
export const presetBar = (state) => [
  h(
    "select",
    {
      "aria-label": "Preset",
      title: state.description,
      value: state.chosen ?? state.preset,
      onchange: (event) => choose(inputOf(event).value),
    },
    state.presets.map((name) => h("option", { key: name, value: name }, name)),
  ),
  button("Save", () => offerSave(state), { className: state.changed ? "main" : "" }),
  button("Revert", () => engine.ask({ do: "revert" }), { disabled: !state.changed }),
];
