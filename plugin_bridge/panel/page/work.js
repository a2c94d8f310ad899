// A dropped recording: its picture and its sound on the stage, and its controls in the File tab.

import { button, h, hint, notify, row, setText } from "./dom.js";
import { Edits } from "./edits.js";
import { Listening } from "./listening.js";
import { Tracks } from "./tracks.js";

const HEARD = {
  Recording: { recording: true, notes: false },
  Notes: { recording: false, notes: true },
  Both: { recording: true, notes: true },
};
const REST_MS = 70; // between requests, which keeps a dragged slider within the engine's limit
const SLOW_MS = 700; // the first search for a beat compiles
const clockText = (at) => `${Math.floor(at / 60)}:${(at % 60).toFixed(1).padStart(4, "0")}`;

export class Work {
  #summary = h("p", { role: "status" });
  #isAsking = false;
  #asked;
  #take;
  #fileName;
  #tracks;
  #edits;

  constructor(name, take) {
    this.#take = take;
    this.#fileName = `${name.replace(/\.[^.]*$/, "").replaceAll(":", "-")}.mid`;
    this.listening = new Listening(`takes/${take.take}/audio`);
    this.#tracks = new Tracks(take, (at) => (this.listening.audio.currentTime = at));
    this.#edits = new Edits(take.range, () => this.#ask());
    this.stage = [this.#toolbar(name), this.#tracks.element, this.#tracks.scroller, this.#summary];
    this.controls = [...this.#edits.groups, ...this.#handOver()];
    this.#show(take);
  }

  #toolbar(name) {
    const { listening } = this,
      { audio } = listening;
    const play = button("Play", () => listening.toggle(), { className: "main play" }),
      clock = h("output", { className: "clock", "aria-live": "off", "aria-label": "Time" });
    const follow = () => {
      setText(play, audio.paused ? "Play" : "Pause");
      setText(clock, clockText(audio.currentTime));
      this.#tracks.moveCursor(audio.currentTime, !audio.paused);
    };
    const run = () => audio.paused || requestAnimationFrame(() => run(follow()));
    audio.onplay = run;
    audio.onpause = audio.onseeked = follow;
    const choices = Object.entries(HEARD).map(([text, heard]) => {
      const choice = button(text, () => {
        listening.hear(heard);
        for (const other of choices) other.setAttribute("aria-pressed", other === choice);
      });
      choice.setAttribute("aria-pressed", text === "Both");
      return choice;
    });
    const zoom = (text, label, factor) =>
      button(text, () => this.#tracks.zoom(factor), { "aria-label": label, title: label });
    follow();
    return row(
      h("h3", { title: name }, name),
      play,
      clock,
      choices,
      zoom("−", "Zoom out", 0.5),
      zoom("+", "Zoom in", 2),
    );
  }

  #handOver() {
    const address = () =>
      new URL(`takes/${this.#take.take}/midi?${this.#edits.query}`, document.baseURI).href;
    const download = () => h("a", { href: address(), download: this.#fileName }).click();
    const ondragstart = ({ dataTransfer }) =>
      dataTransfer.setData("DownloadURL", `audio/midi:${this.#fileName}:${address()}`);
    return [
      button("Download MIDI", download, { className: "main", draggable: true, ondragstart }),
      hint("In Chrome and Edge, that button can be dragged to a folder."),
    ];
  }

  #show({ notes, beat, remarks }) {
    const { seconds, found } = this.#take;
    const advice = notes.length ? [] : ["Check the tuning, the input gain and the controls."];
    const count = `${notes.length} note${notes.length === 1 ? "" : "s"} in ${seconds.toFixed(1)} s.`;
    setText(this.#summary, [count, ...found, ...remarks, ...advice].join(" "));
    this.#tracks.show({ notes, beat: this.#edits.hasBeat ? beat : null });
    this.#edits.showBeat(beat);
    this.listening.notes = notes;
  }

  // One request at a time, and then another if a control has moved since.
  async #ask() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      while (this.#asked !== String(this.#edits.query)) {
        this.#asked = String(this.#edits.query);
        const patience = setTimeout(() => setText(this.#summary, "Working…"), SLOW_MS);
        const answer = await fetch(`takes/${this.#take.take}/notes?${this.#asked}`)
          .then((response) => response.json())
          .finally(() => clearTimeout(patience));
        if (answer.error) notify(answer.error, true);
        else this.#show(answer);
        await new Promise((resume) => setTimeout(resume, REST_MS));
      }
    } catch {
      this.#asked = null;
      notify("The notes could not be fetched. Is the engine still running?", true);
    }
    this.#isAsking = false;
  }
}
