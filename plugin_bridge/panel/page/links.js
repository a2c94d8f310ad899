// A link lets the playing move a plugin's parameter.

import { closeDialog, openDialog } from "./dialogs.js";
import { button, row } from "./dom.js";
import { listedButton, slider } from "./fields.js";
import { reading } from "./readings.js";
import { changeParameter, editSound } from "./sound.js";
import { scaleOf, textOf, titleOf } from "./units.js";
import { h } from "./view.js";

/** @import { Parameter, Plain, Slot, Source, State } from "./protocol.js" */

/** @type {Record<Source, [name: string, meaning: string]>} */
const SOURCES = {
  pluck: ["Plucking point", "bridge to neck"],
  string: ["String", "lowest to highest"],
  fret: ["Fret", "open to the last"],
  velocity: ["Velocity", "soft to hard"],
  envelope: ["Envelope", "as the note fades"],
  pitch: ["Pitch", "low to high"],
  brightness: ["Brightness", "dull to bright"],
  controller: ["Controller", "an incoming pedal or wheel"],
};

/** @param {State} state @param {Slot} slot @param {Parameter} parameter */
function offerSources(state, slot, parameter) {
  /** @param {Source | null} source */
  const pick = (source) => () => {
    closeDialog();
    editSound(state, { do: "link", slot: slot.id, parameter: parameter.key, source });
  };
  const options = /** @type {Source[]} */ (Object.keys(SOURCES)).map((source, n) =>
    listedButton(...SOURCES[source], pick(source), { "data-first": n ? undefined : "" }),
  );
  const content = () =>
    h("div", { className: "options" }, options, parameter.link && button("Nothing", pick(null)));
  openDialog({ title: `Move ${titleOf(parameter)} with`, content });
}

/** @param {State} state @param {Slot} slot @param {Parameter} parameter */
export const linkButton = (state, slot, parameter) =>
  button("Link", () => offerSources(state, slot, parameter), {
    className: parameter.link ? "small linked" : "small",
    "aria-label": `Link ${titleOf(parameter)}`,
  });

/** @param {State} state @param {Slot} slot @param {Parameter} parameter */
export function linkView(state, slot, parameter) {
  const { key, link, range, steps } = parameter;
  if (!link) return null;
  const { source, controller, route } = link;
  const title = SOURCES[source][0] + (source === "controller" ? ` ${controller}` : "");
  const now = reading.linkPercents[route] ?? null;
  const ends = ["From", "To"].map((label, end) => {
    const id = `${slot.id} link ${key} ${end}`;
    /** @param {Plain} value */
    const onChange = (value) =>
      changeParameter(
        state,
        slot,
        key,
        (fresh) => fresh.link?.ends.splice(end, 1, value),
        (fresh) => ({
          do: "link",
          slot: slot.id,
          parameter: key,
          source,
          range: fresh?.link?.ends,
        }),
        id,
      );
    const field = { label, id, value: link.ends[end], text: textOf(parameter), onChange };
    return range && slider({ ...field, scale: scaleOf(range, steps), isLazy: true });
  });
  return h(
    "div",
    { className: "link" },
    h(
      "div",
      { className: "field" },
      h("b", {}, title),
      h("output", { "aria-live": "off" }, now === null ? "Play to move it" : `${now}%`),
    ),
    h(
      "div",
      { className: "travel" },
      h("i", { style: { transform: `scaleX(${(now ?? 0) / 100})` } }),
    ),
    row(ends),
  );
}
