// Choosing, saving, renaming and deleting the preset.

import { askForName, askWithConsent } from "./asking.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { button, hint, iconButton, inputOf } from "./dom.js";
import { engine } from "./engine.js";
import { listedButton } from "./fields.js";
import { editSound } from "./sound.js";
import { undoButtons } from "./undo.js";
import { h } from "./view.js";
import { quoted } from "./words.js";

/** @import { State } from "./protocol.js" */

/** @param {State} state */
const offerSave = ({ preset, own }) =>
  askForName(
    {
      title: `Save ${quoted(preset)}`,
      name: own ? preset : `my-${preset}`,
      about: own
        ? "Keep the name to save over this preset, or type another to make a copy."
        : "It becomes one of your own presets.",
      yes: "Save",
    },
    (name, confirm) => ({ do: "save", preset, name, confirm }),
  );

/** @param {State} state */
function offerMore({ preset, description, mine }) {
  const rename = () =>
    askForName(
      {
        title: `Rename ${quoted(preset)}`,
        name: preset,
        about: "Your other presets and set lists will follow the new name.",
        yes: "Rename",
      },
      (name) => ({ do: "rename", preset, name }),
    );
  const remove = () => {
    closeDialog();
    askWithConsent("Delete a preset", (confirm) => ({ do: "delete", preset, confirm }));
  };
  const content = () => [
    description && h("p", {}, description),
    h(
      "div",
      { className: "options" },
      listedButton("Rename", "", rename, { disabled: !mine }),
      listedButton("Delete", "", remove, { disabled: !mine }),
    ),
    !mine && hint("You can rename and delete only the presets that you have saved yourself."),
  ];
  openDialog({ title: `The preset ${quoted(preset)}`, content });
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
    state.presets.map((name) =>
      h("option", { key: name, value: name }, name, state.unsaved.includes(name) && " (edited)"),
    ),
  ),
  iconButton("more", "Rename or delete the preset", () => offerMore(state)),
  h(
    "div",
    { className: "row" },
    button("Save", () => offerSave(state), { className: state.changed ? "main" : "" }),
    button("Revert", () => editSound(state, { do: "revert" }), {
      title: "Take back every change since the preset was saved",
      disabled: !state.edited,
    }),
    undoButtons(state),
  ),
];
