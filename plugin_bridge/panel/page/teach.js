// Teaching: the player plucks each open string from the bridge to the neck.

import { askWithConsent } from "./asking.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { button, byId, group, hint, row, singleButton, warning } from "./dom.js";
import { engine } from "./engine.js";
import { openStrings } from "./neck.js";
import { reading } from "./readings.js";
import { h, render } from "./view.js";
import { capitalised, counted, quoted, stringName } from "./words.js";

/** @import { HeardString, Refusal, State, Taught } from "./protocol.js" */

const SHOWN_SHARE = 0.42; // of the scale, from the bridge: as far as the last frets
const UNHEARD = { plucks: 0, reach_mm: null, is_heard: false };
const LONG_ENOUGH = 6; // plucks, after which a string that is not yet heard wants a wider sweep
const FIND_THE_HAND =
  "Play a few notes near the bridge, then a few near the neck, so that your hand can be told from the pickups.";
let wasTeaching = false;

const teach = () => engine.ask({ do: "teach" });

/** @param {State} state @param {HeardString} heard @param {number} n @param {boolean} isNext */
function stringRow(state, { plucks, reach_mm, is_heard }, n, isNext) {
  const name = capitalised(stringName(openStrings(state.settings), n));
  /** @param {number} mm */
  const share = (mm) =>
    `${Math.min(100, (100 * mm) / (SHOWN_SHARE * state.settings["instrument.scale_mm"]))}%`;
  const style = reach_mm && {
    right: share(reach_mm[0]),
    left: `calc(100% - ${share(reach_mm[1])})`,
  };
  return h(
    "li",
    { key: n, className: is_heard ? "heard" : "", "aria-current": isNext ? "step" : undefined },
    h("b", {}, name),
    h("div", { className: "wire" }, style && h("i", { style })),
    h("span", {}, is_heard ? "✓ Heard" : plucks > 0 && counted(plucks, "pluck")),
  );
}

/** @param {State} state @param {HeardString[]} strings @param {number} next */
function instruction(state, strings, next) {
  if (next < 0) return "Every string has been heard.";
  const name = `the open ${stringName(openStrings(state.settings), next)} string`;
  return strings[next].plucks < LONG_ENOUGH
    ? `Pluck ${name} about six times. Start at the bridge, and move toward the neck.`
    : `Keep plucking ${name}: right by the bridge, and then as near the neck as you play.`;
}

/** @param {State} state */
function lesson(state) {
  const strings = reading.lesson ?? openStrings(state.settings).map(() => UNHEARD);
  const next = strings.findIndex(({ is_heard }) => !is_heard);
  return [
    h("p", { className: "instruction", role: "status" }, instruction(state, strings, next)),
    h(
      "ol",
      { className: "strings" },
      strings.map((heard, n) => stringRow(state, heard, n, n === next)).toReversed(),
    ),
    h("div", { className: "ends hint" }, h("span", {}, "Neck"), h("span", {}, "Bridge")),
    hint(
      "Let each note ring for a moment, and leave the pickup switch where it is. You can take the strings in any order.",
    ),
    button("Finish now", () => engine.ask({ do: "end_teaching" }), {
      disabled: !strings.some(({ is_heard }) => is_heard),
    }),
  ];
}

/** @param {Taught | Refusal} taught */
function outcome(taught) {
  if ("error" in taught) return warning(taught.error);
  const { reach_mm: reach, instrument } = taught;
  if (!instrument) return hint("The last lesson's plucking range is not in use.");
  const [near, far] = reach.map(Math.round);
  return h(
    "p",
    {},
    `Your hand reaches from ${near} to ${far} mm from the bridge, and that is now the plucking range. `,
    `It is kept with ${quoted(instrument)}, for every preset.`,
  );
}

/** @param {State} state */
const content = (state) =>
  state.teaching
    ? lesson(state)
    : [
        state.taught && outcome(state.taught),
        row(
          singleButton("Teach again", teach, { className: "grow" }),
          button("Done", closeDialog, { className: "grow main" }),
        ),
      ];

function onDismiss() {
  if (engine.told?.teaching) engine.ask({ do: "cancel_teaching" });
  closeDialog();
}

const LESSON = { title: "Teach the strings", content, onDismiss };

/** @param {State} state A lesson shows on every page, and after a reload. */
export function showTeaching({ teaching, taught }) {
  if (teaching && !wasTeaching) openDialog(LESSON);
  if (wasTeaching && !teaching && !taught) closeDialog(LESSON);
  wasTeaching = teaching;
  render(byId("advice"), [
    reading.hand?.is_following === false && [
      h("p", { className: "grow" }, FIND_THE_HAND),
      button("Teach", teach, { title: "Teach it each string, in half a minute" }),
    ],
  ]);
}

function pickupsKnown() {
  const { position = 0, positions = 0 } = reading.hand ?? {};
  if (!positions || (position && positions === 1)) return "It knows your pickups.";
  const present = position ? "including the one in use" : "but not yet the one in use";
  return `It knows ${counted(positions, "position")} of your pickup switch, ${present}.`;
}

const forget = () => askWithConsent("Start afresh", (confirm) => ({ do: "forget_hand", confirm }));

const learned = () =>
  row(
    h("p", { className: "hint grow" }, pickupsKnown()),
    button("Forget", forget, { className: "small", title: "As after a change of pickups" }),
  );

/** @param {State} state */
export const teachGroup = ({ taught, has_learned }) =>
  group(
    "Strings and hand",
    hint(
      "In half a minute, it learns your strings and pickups, and sets the plucking range to your reach.",
    ),
    singleButton("Teach", teach, { className: "main" }),
    taught && outcome(taught),
    has_learned && learned(),
  );
