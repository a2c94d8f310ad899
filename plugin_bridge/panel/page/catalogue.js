// The dialog that plugins are added from.

import { closeDialog, openDialog } from "./dialogs.js";
import { hint } from "./dom.js";
import { engine } from "./engine.js";
import { chooser, listedButton, searchBox } from "./fields.js";
import { editSound } from "./sound.js";
import { h } from "./view.js";

/** @import { Plugin, State } from "./protocol.js" */

/** @type {Record<string, string>} */
const FORMATS = { builtin: "Built in", clap: "CLAP", vst3: "VST3" };

/** @param {State} seen @param {string} [owner] The instrument that an effect is wanted for. */
export function offerPlugins(seen, owner) {
  /** @type {[string, string][]} */
  const places = [["guitar", "The guitar"]];
  for (const { id, role, name } of seen.rack) if (role === "instrument") places.push([id, name]);
  // By default an effect goes on what is heard.
  let after = owner ?? places[seen.settings["rack.dry"] ? 0 : places.length - 1][0];
  let wanted = "";

  /** @param {Plugin} plugin */
  const fits = ({ name, vendor, kind, format }) =>
    (owner === undefined || kind === "effect") &&
    `${name} ${vendor} ${kind} ${format}`.toLowerCase().includes(wanted.toLowerCase());
  /** @param {Plugin} plugin */
  const option = ({ key, name, format, kind, refused }) => {
    const add = () => {
      closeDialog();
      editSound(seen, { do: "add", plugin: key, after });
    };
    const about = `${FORMATS[format]} ${refused ? "(refused)" : kind}`;
    return listedButton(name, about, add, { key, disabled: Boolean(refused), title: refused });
  };
  /** @param {State} state */
  const content = ({ plugins, scanning }) => {
    const fitting = plugins.filter(fits);
    return [
      searchBox(
        "Search plugins",
        wanted,
        (text) => {
          wanted = text;
        },
        { "data-first": "" },
      ),
      places.length > 1 &&
        chooser({
          label: "An effect goes on",
          value: after,
          options: places,
          onChange: (place) => {
            after = place;
          },
        }),
      h("div", { className: "options" }, fitting.map(option)),
      hint(
        scanning ? "Scanning this computer's plugins…" : `${fitting.length} of ${plugins.length}`,
      ),
    ];
  };
  openDialog({ title: "Add a plugin", content });
  engine.ask({ do: "scan" });
}
