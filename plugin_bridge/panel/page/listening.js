// Plays a dropped recording, its notes, or both. The recording is the clock even when it is muted.

/** @import { Note } from "./protocol.js" */

const AHEAD_S = 0.3;
const TICK_MS = 60;
const FADE_S = 0.012;

export class Listening {
  audio = new Audio();
  /** @type {Note[]} */
  #notes = [];
  #hearsNotes = true;
  /** @type {Set<GainNode>} */
  #voices = new Set();
  /** @type {AudioContext | undefined} */
  #context;
  /** @type {number | null} */
  #scheduledTo = null;
  #timer = setInterval(() => this.#schedule(), TICK_MS);

  /** @param {string} address */
  constructor(address) {
    this.audio.src = address;
    for (const event of ["pause", "seeking", "waiting"])
      this.audio.addEventListener(event, () => this.#silence());
  }

  toggle() {
    this.#context ??= new AudioContext();
    if (this.audio.paused) this.audio.play().catch(() => {});
    else this.audio.pause();
  }

  /** @param {{ recording: boolean, notes: boolean }} heard */
  hear({ recording, notes }) {
    [this.audio.muted, this.#hearsNotes] = [!recording, notes];
    this.#silence();
  }

  /** @param {Note[]} notes */
  set notes(notes) {
    this.#notes = notes;
    this.#silence();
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

  #schedule() {
    if (this.audio.paused || this.audio.seeking || !this.#hearsNotes || !this.#context) return;
    const now = this.audio.currentTime;
    const [from, to] = [this.#scheduledTo, now + AHEAD_S];
    const lead = this.#context.currentTime - now;
    for (const note of this.#notes)
      if (note.start < to && (from === null ? note.end > now : note.start >= from))
        this.#sound(this.#context, note, (at) => lead + Math.max(at, now));
    this.#scheduledTo = to;
  }

  /** @param {AudioContext} context @param {Note} note @param {(at: number) => number} clock */
  #sound(context, { key, start, end, velocity, bends }, clock) {
    const frequency = 440 * 2 ** ((key - 69) / 12);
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
