// Set lists: choosing one, and its songs and pedals. Every change is saved at once.

import { askForName, askWithConsent } from "./asking.js";
import { labelOfTarget } from "./declared.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { button, group, hint, iconButton, inputOf, row, singleButton } from "./dom.js";
import { engine } from "./engine.js";
import { asOptions, chooser, listedButton, numberEntry } from "./fields.js";
import { openSongView } from "./song_view.js";
import { h } from "./view.js";
import { quoted } from "./words.js";

/** @import { Pedal, SetList, Song, State } from "./protocol.js" */

const PURPOSE =
  "A set list puts your songs in order, each with its sound and tempo. The Preset buttons then step through it.";

/**
 * @template {"songs" | "pedals"} Name
 * @param {SetList} seen @param {Name} list @param {(items: SetList[Name]) => unknown} revise
 */
function change(seen, list, revise) {
  /** @param {State} state */
  const expect = ({ set }) => set?.name === seen.name && revise(set[list]);
  /** @param {State} expected */
  const wish = ({ set }) => ({
    do: /** @type {const} */ ("change_set_list"),
    set_list: seen.name,
    [list]: (set ?? seen)[list],
  });
  return engine.ask(wish, { expect });
}

/** @param {State} state @param {SetList} set @param {Song} song @param {number} n */
function songItem(state, set, song, n) {
  const title = `song ${n + 1}`;
  /** @param {Partial<Song>} part */
  const revise = (part) => change(set, "songs", (all) => Object.assign(all[n] ?? {}, part));
  /** @param {string} text @param {string} meaning @param {number} [to] With none, it is removed. */
  const move = (text, meaning, to) =>
    singleButton(
      text,
      () =>
        change(set, "songs", (all) => {
          const moved = all.splice(n, 1);
          if (to !== undefined) all.splice(to, 0, ...moved);
        }),
      {
        className: "small",
        title: meaning,
        "aria-label": `${meaning} ${title}`,
        disabled: to !== undefined && !(to in set.songs),
      },
    );
  const presets = [...new Set([...state.presets, song.preset])];
  return h(
    "div",
    { className: "song", role: "group", "aria-label": title },
    row(
      button(`${n + 1}`, () => engine.ask({ do: "song", set_list: set.name, number: n }), {
        className: "small",
        "aria-label": `Play ${title}`,
        "aria-pressed": n === set.song,
      }),
      h("input", {
        type: "text",
        className: "grow",
        value: song.name,
        placeholder: "Song's name",
        "aria-label": `Name of ${title}`,
        onchange: (event) => void revise({ name: inputOf(event).value }),
      }),
      move("↑", "Move up", n - 1),
      move("↓", "Move down", n + 1),
      move("✕", "Remove"),
    ),
    row(
      chooser({
        label: "Sound",
        id: `song-${n}-sound`,
        value: song.preset,
        options: asOptions(presets),
        onChange: (preset) => revise({ preset }),
      }),
      numberEntry(
        {
          label: "Tempo",
          id: `song-${n}-tempo`,
          value: song.tempo_bpm,
          onChange: (tempo_bpm) => revise({ tempo_bpm }),
        },
        { placeholder: "The sound's" },
      ),
    ),
  );
}

/** @param {State} state @param {SetList} set */
function setPedals(state, set) {
  /** @param {Pedal} pedal */
  const job = ({ controller, target }) =>
    h("p", { className: "grow" }, h("b", {}, `CC ${controller} `), labelOfTarget(state, target));
  /** @param {Pedal} pedal */
  const share = ({ controller }) =>
    engine.ask({ do: "share_pedal", set_list: set.name, number: controller });
  return group(
    "Pedals for every song",
    set.pedals.map((pedal, n) =>
      row(
        job(pedal),
        singleButton("✕", () => change(set, "pedals", (all) => all.splice(n, 1)), {
          className: "small",
          "aria-label": `Remove the set's pedal ${n + 1}`,
        }),
      ),
    ),
    state.pedals
      .filter(({ slot }) => !slot)
      .map((pedal) =>
        row(
          job(pedal),
          singleButton("Use in every song", () => share(pedal), { className: "small" }),
        ),
      ),
    hint(
      "Teach a pedal with Learn, and it is offered here. For a volume pedal, choose Output under Rack.",
    ),
  );
}

const offerNew = () =>
  askForName({ title: "New set list", name: "", about: PURPOSE, yes: "Create" }, (name) => ({
    do: "new_set_list",
    name,
  }));

/** @param {string} set_list */
function offerMore(set_list) {
  const rename = () =>
    askForName(
      { title: `Rename ${quoted(set_list)}`, name: set_list, about: "", yes: "Rename" },
      (name) => ({ do: "rename_set_list", set_list, name }),
    );
  const remove = () => {
    closeDialog();
    askWithConsent("Delete a set list", (confirm) => ({
      do: "delete_set_list",
      set_list,
      confirm,
    }));
  };
  const content = () =>
    h(
      "div",
      { className: "options" },
      listedButton("Rename", "", rename),
      listedButton("Delete", "", remove),
      listedButton("New set list", "", offerNew),
    );
  openDialog({ title: `The set list ${quoted(set_list)}`, content });
}

/** @param {State} state */
export function setListGroups(state) {
  const { set, sets, preset } = state;
  /** @type {[string | null, string][]} */
  const options = [[null, "None"], ...asOptions(sets)];
  const fresh = { name: "", preset, tempo_bpm: null };
  return [
    group(
      "Songs",
      h(
        "div",
        { className: "row low" },
        chooser({
          label: "Set list",
          value: set?.name ?? null,
          options,
          onChange: (name) => engine.ask({ do: "set_list", name }),
        }),
        set
          ? iconButton("more", "Rename, delete or add a set list", () => offerMore(set.name))
          : button("New", offerNew, { "aria-label": "New set list" }),
      ),
      button("Large view", openSongView, { title: "To be read from across the stage" }),
      set
        ? [
            set.songs.map((song, n) => songItem(state, set, song, n)),
            singleButton("Add a song", () => change(set, "songs", (all) => all.push({ ...fresh }))),
          ]
        : hint(PURPOSE),
    ),
    set && setPedals(state, set),
  ];
}
