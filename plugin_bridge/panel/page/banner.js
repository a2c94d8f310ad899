// What the player must know before anything else, across the top of the page.

import { engine } from "./engine.js";
import { reading } from "./readings.js";
import { h } from "./view.js";

/** @import { State } from "./protocol.js" */
/** @import { Children } from "./view.js" */

const GONE =
  "The engine has gone away. If it has stopped, start plugin-bridge live --panel again, and open its new address.";

/** @param {string} text @param {Children} buttons */
const banner = (text, ...buttons) =>
  h("div", { className: "banner", role: "alert" }, h("p", {}, text), buttons);

/** @param {State | null} state */
export function banners(state) {
  if (engine.isGone) return [banner(GONE)];
  return [
    state?.problem &&
      banner(`${state.problem} Choose an input under Devices, or drop a recording here.`),
    reading.isBypassed && banner("Bypassed by the pedal: no MIDI is sent."),
  ];
}
