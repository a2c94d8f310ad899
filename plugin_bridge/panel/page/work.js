// A dropped recording: its picture and its sound on the stage, and its controls in the File tab.

import { button, hint, row, setText } from "./dom.js";
import { Edits } from "./edits.js";
import { Listening } from "./listening.js";
import { notify } from "./notices.js";
import { Tracks } from "./tracks.js";
import { create, h, redraw } from "./view.js";
import { counted } from "./words.js";

/** @import { Arranged, Refusal, Take } from "./protocol.js" */

const HEARD = {
  Recording: { recording: true, notes: false },
  Notes: { recording: false, notes: true },
  Both: { recording: true, notes: true },
};
const REST_MS = 70; // between requests, which keeps a dragged slider within the engine's limit
const SLOW_MS = 700; // the first search for a beat compiles

/** @param {number} at */
const clockText = (at) => `${Math.floor(at / 60)}:${(at % 60).toFixed(1).padStart(4, "0")}`;

export class Work {
  #clock = create("output", { className: "clock", "aria-live": "off", "aria-label": "Time" });
  #summary = "";
  #heard = HEARD.Both;
  #isAsking = false;
  #isSlow = false;
  #asked = "";
  #name;
  #take;
  #tracks;
  #edits;

  /** @param {string} name @param {Take} take */
  constructor(name, take) {
    this.#name = name;
    this.#take = take;
    this.listening = new Listening(`takes/${take.take}/audio`);
    const { audio } = this.listening;
    this.#tracks = new Tracks(take, (at) => {
      audio.currentTime = at;
    });
    this.#edits = new Edits(take.range, () => {
      this.#ask();
      redraw();
    });
    for (const event of ["play", "pause"]) audio.addEventListener(event, redraw);
    audio.onplay = () => this.#run();
    audio.onpause = audio.onseeked = () => this.#follow();
    this.#follow();
    this.#show(take);
  }

  #follow() {
    const { currentTime, paused } = this.listening.audio;
    setText(this.#clock, clockText(currentTime));
    this.#tracks.moveCursor(currentTime, !paused);
  }

  #run() {
    this.#follow();
    if (!this.listening.audio.paused) requestAnimationFrame(() => this.#run());
  }

  /** @param {typeof HEARD.Both} heard */
  #hear(heard) {
    this.#heard = heard;
    this.listening.hear(heard);
    redraw();
  }

  stage() {
    const { listening } = this;
    /** @param {string} text @param {string} title @param {number} factor */
    const zoom = (text, title, factor) =>
      button(text, () => this.#tracks.zoom(factor), { "aria-label": title, title });
    return [
      row(
        h("h3", { title: this.#name }, this.#name),
        button(listening.audio.paused ? "Play" : "Pause", () => listening.toggle(), {
          id: "listen",
          className: "main",
        }),
        this.#clock,
        Object.entries(HEARD).map(([text, heard]) =>
          button(text, () => this.#hear(heard), { "aria-pressed": heard === this.#heard }),
        ),
        zoom("−", "Zoom out", 0.5),
        zoom("+", "Zoom in", 2),
      ),
      this.#tracks.element,
      this.#tracks.scroller,
      h("p", { role: "status" }, this.#isSlow ? "Working…" : this.#summary),
    ];
  }

  /** @param {string[]} scales */
  controls(scales) {
    const download = `${this.#name.replace(/\.[^.]*$/, "").replaceAll(":", "-")}.mid`;
    const { href } = new URL(
      `takes/${this.#take.take}/midi?${this.#edits.query}`,
      document.baseURI,
    );
    return [
      this.#edits.controls(scales),
      button("Download MIDI", () => create("a", { href, download }).click(), {
        className: "main",
        draggable: true,
        ondragstart: ({ dataTransfer }) =>
          dataTransfer?.setData("DownloadURL", `audio/midi:${download}:${href}`),
      }),
      hint("In Chrome and Edge, that button can be dragged to a folder."),
    ];
  }

  /** @param {Arranged} arranged */
  #show({ notes, beat, remarks }) {
    const { seconds, found } = this.#take;
    const advice = notes.length ? [] : ["Check the tuning, the input gain and the controls."];
    const count = `${counted(notes.length, "note")} in ${seconds.toFixed(1)} s.`;
    this.#summary = [count, ...found, ...remarks, ...advice].join(" ");
    this.#tracks.show({ notes, beat: this.#edits.hasBeat ? beat : null });
    this.#edits.takeBeat(beat);
    this.listening.notes = notes;
  }

  /** @param {boolean} isSlow */
  #setSlow(isSlow) {
    this.#isSlow = isSlow;
    redraw();
  }

  async #fetchNotes() {
    const patience = setTimeout(() => this.#setSlow(true), SLOW_MS);
    try {
      const response = await fetch(`takes/${this.#take.take}/notes?${this.#asked}`);
      /** @type {Arranged | Refusal} */
      const answer = await response.json();
      if ("error" in answer) notify(answer.error, true);
      else this.#show(answer);
    } finally {
      clearTimeout(patience);
      this.#setSlow(false);
    }
  }

  // One request at a time, and then another if a control has moved since.
  async #ask() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      while (this.#asked !== this.#edits.query) {
        this.#asked = this.#edits.query;
        await this.#fetchNotes();
        await new Promise((resume) => setTimeout(resume, REST_MS));
      }
    } catch {
      this.#asked = "";
      notify("The notes could not be fetched. Is the engine still running?", true);
    }
    this.#isAsking = false;
  }
}
