// The Rack tab: the plugins in order.

import { offerPlugins } from "./catalogue.js";
import { declaredIn, labelOfTarget, settingField } from "./declared.js";
import { button, hint } from "./dom.js";
import { slotView } from "./slot.js";
import { slotIn } from "./sound.js";
import { titleOf } from "./units.js";

/** @import { Learning, State } from "./protocol.js" */

/** @param {State} state */
export const rackTab = (state) => [
  button("Add a plugin", () => offerPlugins(state), { className: "main" }),
  state.rack.map((slot) => slotView(state, slot)),
  state.rack.length
    ? declaredIn(state, "Rack").map((declaration) => settingField(state, declaration))
    : hint("Effects play on the guitar's own sound, and instruments play its notes."),
];

/** @param {State} state @param {Learning} aim Its control may be under another tab. */
export function labelOfAim(state, { target, slot, is_parameter }) {
  const owner = slotIn(state, slot);
  const parameter = is_parameter && owner?.parameters?.find(({ key }) => key === target);
  const label = parameter ? titleOf(parameter) : labelOfTarget(state, target);
  return owner ? `${owner.name}'s ${label}` : label;
}
