// The song that plays and the next one, large enough to be read from two metres.

import { button, byId } from "./dom.js";
import { engine } from "./engine.js";
import { loopProgress } from "./looper.js";
import { reading } from "./readings.js";
import { h, redraw, render } from "./view.js";

/** @import { Button, Song, State } from "./protocol.js" */

const FULL_SIZE_LETTERS = 18; // a longer name is written smaller
let isOpen = sessionStorage.getItem("song view") === "true";

/** @param {boolean} on */
function turn(on) {
  isOpen = on;
  sessionStorage.setItem("song view", `${on}`);
  redraw();
}

export const openSongView = () => turn(true);

/** @param {Song} song */
const titleOf = ({ name, preset }) => name || preset;

/** @param {string} text @param {Button} name @param {string} meaning */
const step = (text, name, meaning) =>
  button(text, () => engine.ask({ do: "press", button: name }, { isUrgent: true }), {
    "aria-label": meaning,
  });

/** @param {State} state */
function content({ set, preset, settings, bypassed, frozen, problem }) {
  const place = set?.song ?? null;
  const songs = set?.songs ?? [];
  const [song, next] = place === null ? [] : [songs[place], songs[place + 1]];
  const title = song ? titleOf(song) : preset;
  const size = Math.min(1, Math.sqrt(FULL_SIZE_LETTERS / title.length));
  const bpm = reading.clockBpm || Math.round(settings["rack.tempo_bpm"]);
  const alarms = [
    engine.isGone && "Stopped",
    problem && "No audio",
    bypassed && "Bypassed",
    frozen && "Frozen",
  ];
  return [
    h(
      "div",
      { className: "row" },
      button("Close", () => turn(false), { "aria-label": "Close the large view" }),
      h("p", {}, song && `${Number(place) + 1} of ${songs.length}`),
    ),
    h("p", { className: "title", role: "status", style: { "--size": `${size}` } }, title),
    h("p", { className: "details" }, song?.name && `${preset} · `, `${bpm} bpm`),
    h("p", { className: "alarms" }, alarms.filter(Boolean).join(" · ")),
    reading.loop.mode !== "empty" && loopProgress(),
    h(
      "div",
      { className: "row next" },
      step("‹", "previous_preset", "Previous song"),
      h("p", { className: "grow" }, song && (next ? `Next: ${titleOf(next)}` : "Last song")),
      step("›", "next_preset", "Next song"),
    ),
  ];
}

/** @param {State} state */
export function showSongView(state) {
  byId("song").hidden = !isOpen;
  document.body.classList.toggle("on-stage", isOpen);
  render(byId("song"), isOpen ? content(state) : []);
}

addEventListener("keydown", ({ key }) => key === "Escape" && isOpen && turn(false));
