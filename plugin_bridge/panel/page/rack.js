// The Rack tab: the plugins in order.

import { offerPlugins } from "./catalogue.js";
import { declaredIn, settingField } from "./declared.js";
import { button, hint } from "./dom.js";
import { slotView } from "./slot.js";

/** @import { State } from "./protocol.js" */

/** @param {State} state */
export const rackTab = (state) => [
  button("Add a plugin", () => offerPlugins(state), { className: "main" }),
  state.rack.map((_, n) => slotView(state, n)),
  state.rack.length
    ? declaredIn(state, "Rack").map((declaration) => settingField(state, declaration))
    : hint("Effects play on the guitar's own sound, and instruments play its notes."),
];
