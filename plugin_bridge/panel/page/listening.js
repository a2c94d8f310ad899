// Plays a take, its notes, or both. The recording is the clock even when it is muted.

import { redraw } from "./view.js";

/** @import { Note, Pair } from "./protocol.js" */

const AHEAD_S = 0.3;
const TICK_MS = 15; // a loop overshoots its end by no more
const FADE_S = 0.012;
const AUDITION_S = 0.25;

export const HEARD = {
  Recording: { recording: true, notes: false },
  Notes: { recording: false, notes: true },
  Both: { recording: true, notes: true },
};

export class Listening {
  audio = new Audio();
  heard = HEARD.Both;
  /** @type {Pair<number> | null} */
  loop = null;
  /** @type {Note[]} */
  #notes = [];
  #transpose = 0;
  /** @type {Set<GainNode>} */
  #voices = new Set();
  /** @type {AudioContext | undefined} */
  #context;
  /** @type {number | null} */
  #scheduledTo = null;
  #timer = setInterval(() => this.#tick(), TICK_MS);

  /** @param {string} address */
  constructor(address) {
    this.audio.src = address;
    for (const event of ["pause", "seeking", "waiting", "ratechange"])
      this.audio.addEventListener(event, () => this.#silence());
    this.audio.addEventListener("ended", () => this.loop && this.toggle());
  }

  toggle() {
    this.#context ??= new AudioContext();
    const { audio, loop } = this;
    if (!audio.paused) return audio.pause();
    if (loop && (audio.ended || audio.currentTime < loop[0])) audio.currentTime = loop[0];
    audio.play().catch(() => {});
  }

  /** @param {typeof HEARD.Both} heard */
  hear(heard) {
    [this.audio.muted, this.heard] = [!heard.recording, heard];
    this.#silence();
    redraw();
  }

  /** @param {Note[]} notes @param {number} transpose */
  setNotes(notes, transpose) {
    [this.#notes, this.#transpose] = [notes, transpose];
    if (!this.audio.paused) this.#silence();
  }

  /** Sounds one note briefly, so that it can be corrected by ear. @param {Note} note */
  audition(note) {
    if (!this.audio.paused || !this.heard.notes) return;
    this.#context ??= new AudioContext();
    const now = this.#context.currentTime;
    this.#silence();
    this.#sound(this.#context, { ...note, start: 0, end: AUDITION_S, bends: [] }, (at) => now + at);
  }

  close() {
    clearInterval(this.#timer);
    this.audio.pause();
    this.audio.removeAttribute("src");
    this.#context?.close();
  }

  #silence() {
    for (const gain of this.#voices) {
      gain.gain.cancelScheduledValues(0);
      gain.gain.setTargetAtTime(0, gain.context.currentTime, FADE_S);
    }
    this.#voices.clear();
    this.#scheduledTo = null;
  }

  #tick() {
    const { audio, loop } = this;
    if (audio.paused || audio.seeking) return;
    if (loop && audio.currentTime >= loop[1]) audio.currentTime = loop[0];
    else if (this.heard.notes && this.#context) this.#schedule(this.#context);
  }

  /** @param {AudioContext} context */
  #schedule(context) {
    const { currentTime: now, playbackRate: speed } = this.audio;
    const [from, to] = [this.#scheduledTo, Math.min(now + AHEAD_S, this.loop?.[1] ?? Infinity)];
    const begun = context.currentTime;
    for (const note of this.#notes)
      if (note.start < to && (from === null ? note.end > now : note.start >= from))
        this.#sound(context, note, (at) => begun + Math.max(0, at - now) / speed);
    this.#scheduledTo = to;
  }

  /** @param {AudioContext} context @param {Note} note @param {(at: number) => number} clock */
  #sound(context, { key, start, end, velocity, bends }, clock) {
    const frequency = 440 * 2 ** ((key + this.#transpose - 69) / 12);
    const level = 0.02 + velocity / 1200;
    const wave = new OscillatorNode(context, { type: "sawtooth", frequency });
    const tone = new BiquadFilterNode(context, { frequency: 700 + 3 * frequency });
    const gain = new GainNode(context, { gain: 0 });
    for (const [at, bend] of bends) wave.detune.setTargetAtTime(100 * bend, clock(at), 0.005);
    gain.gain.setTargetAtTime(level, clock(start), 0.002);
    gain.gain.setTargetAtTime(level / 2, Math.min(clock(start) + 0.01, clock(end)), 0.4);
    gain.gain.setTargetAtTime(0, clock(end), FADE_S);
    wave.connect(tone).connect(gain).connect(context.destination);
    wave.start(clock(start));
    wave.stop(clock(end) + 8 * FADE_S);
    wave.onended = () => this.#voices.delete(gain) || gain.disconnect();
    this.#voices.add(gain);
  }
}
