// What the player must know before anything else, across the top of the page.

import { button, singleButton } from "./dom.js";
import { engine } from "./engine.js";
import { h, redraw } from "./view.js";
import { listed, quoted } from "./words.js";

/** @import { Offer, State } from "./protocol.js" */
/** @import { Children } from "./view.js" */

const GONE =
  "The engine has gone away. If it has stopped, start plugin-bridge live --panel again, and open its new address.";
const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
/** @type {Set<string>} The offers that wait until the page is next opened. */
const putOff = new Set();
/** The problem whose banner was closed, as when only files are wanted. */
let closed = sessionStorage.getItem("closed");

/** @param {string} text @param {Children} buttons */
const banner = (text, ...buttons) =>
  h("div", { className: "banner", role: "alert" }, h("p", {}, text), buttons);

/** @param {Offer[]} offers One at a time, the newest first. */
function offerBanner(offers) {
  const [newest, ...older] = offers
    .filter(({ id }) => !putOff.has(id))
    .sort((a, b) => b.time - a.time);
  if (!newest) return null;
  const { id, preset, time, what } = newest;
  const changes = what.length ? `: ${listed(what)}` : "";
  const more = older.length
    ? ` There ${older.length > 1 ? "are" : "is"} ${older.length} more.`
    : "";
  const later = () => {
    putOff.add(id);
    redraw();
  };
  return banner(
    `You left unsaved changes to ${quoted(preset)} on ${WHEN.format(1000 * time)}${changes}.${more}`,
    singleButton("Restore", () => engine.ask({ do: "restore", offer: id }), { className: "main" }),
    singleButton("Discard", () => engine.ask({ do: "discard", offer: id })),
    singleButton("Later", later),
  );
}

/** @param {State | null} state */
export function banners(state) {
  if (engine.isGone) return [banner(GONE)];
  if (!state) return [];
  const { problem, missing, bypassed, offers } = state;
  const close = () => {
    closed = problem;
    sessionStorage.setItem("closed", problem ?? "");
    redraw();
  };
  return [
    problem &&
      problem !== closed &&
      banner(
        `${problem} Choose an input under Devices, or drop a recording here.`,
        button("Close", close),
      ),
    missing.length > 0 &&
      banner(
        `Waiting for ${listed(missing.map(quoted))}. Plug it in, or choose another under Devices.`,
      ),
    bypassed &&
      banner(
        "The bypass pedal is on, so no MIDI is sent.",
        button("Play again", () => engine.ask({ do: "bypass", on: false }, { isUrgent: true })),
      ),
    offerBanner(offers),
  ];
}
