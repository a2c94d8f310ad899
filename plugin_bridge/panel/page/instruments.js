// The menu of the player's instruments.

import { askForName, askWithConsent } from "./asking.js";
import { labelOfTarget } from "./declared.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { button, hint, iconButton, row } from "./dom.js";
import { engine } from "./engine.js";
import { asOptions, chooser, listedButton } from "./fields.js";
import { editSound } from "./sound.js";
import { h } from "./view.js";
import { listed, quoted } from "./words.js";

/** @import { State } from "./protocol.js" */

const PURPOSE =
  "An instrument keeps the tuning, the levels and the pickups of one guitar or bass, for every preset.";

/** @param {string | null} name */
function choose(name) {
  /** @param {State} state */
  const expect = (state) => {
    state.instrument = name;
  };
  engine.ask({ do: "instrument", name }, { expect, topic: "instrument" });
}

const offerNew = () =>
  askForName(
    {
      title: "New instrument",
      name: "",
      about: `Type a name, such as Jazz Bass. ${PURPOSE} It starts with the settings that you hear now.`,
      yes: "Create",
    },
    (name) => ({ do: "new_instrument", name }),
  );

/** @param {string} instrument */
function offerMore(instrument) {
  const rename = () =>
    askForName(
      { title: `Rename ${quoted(instrument)}`, name: instrument, about: "", yes: "Rename" },
      (name) => ({ do: "rename_instrument", instrument, name }),
    );
  const remove = () => {
    closeDialog();
    askWithConsent("Delete an instrument", (confirm) => ({
      do: "delete_instrument",
      instrument,
      confirm,
    }));
  };
  const content = () => [
    h("p", {}, PURPOSE),
    h(
      "div",
      { className: "options" },
      listedButton("Rename", "", rename),
      listedButton("Delete", "", remove),
      listedButton("New instrument", "", offerNew),
    ),
  ];
  openDialog({ title: `The instrument ${quoted(instrument)}`, content });
}

/** @param {State} state */
function ownValues(state) {
  const keys = state.instrument_keys.filter((key) => key in state.declared.settings);
  const labels = keys.length ? keys.map((key) => labelOfTarget(state, key)) : ["values"];
  return row(
    h("p", { className: "hint grow" }, `This preset has its own ${listed(labels)}.`),
    button("Use the instrument's", () => editSound(state, { do: "use_instruments_values" }), {
      className: "small",
    }),
  );
}

/** @param {State} state */
export function instrumentBar(state) {
  const { instrument, instruments, instrument_keys: keys } = state;
  /** @type {[string | null, string][]} */
  const options = [[null, "None"], ...asOptions(instruments)];
  return [
    row(
      chooser({
        label: "Instrument",
        about: PURPOSE,
        value: instrument,
        options,
        onChange: choose,
      }),
      instrument
        ? iconButton("more", "Rename, delete or add an instrument", () => offerMore(instrument))
        : button("New", offerNew, { "aria-label": "New instrument" }),
    ),
    instrument && keys.length > 0 && ownValues(state),
  ];
}

/** @param {State} state Says why these do not light Save. */
export function keptWithInstrument({ instrument, instrument_keys: own, declared }) {
  const labels = Object.values(declared.settings)
    .filter((one) => one.of_instrument && !own.includes(one.key))
    .map((one) => one.label);
  return instrument && hint(`${quoted(instrument)} keeps every change to ${listed(labels)}.`);
}
