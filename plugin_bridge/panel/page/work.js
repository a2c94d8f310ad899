// The take that is open in the editor. It joins the edits, the picture and the sound.

import { ChartView } from "./chart_view.js";
import { Correcting } from "./correcting.js";
import { setText } from "./dom.js";
import { startGestures } from "./gestures.js";
import { clockText } from "./lanes.js";
import { Listening } from "./listening.js";
import { notify } from "./notices.js";
import { TakeEdits } from "./take_edits.js";
import { Tracks } from "./tracks.js";
import { create, redraw } from "./view.js";

/** @import { Arranged, Note, Pair, Take, TakeKind } from "./protocol.js" */

const LOOP_MARGIN_S = 0.03;

export class Work {
  clock = create("output", { className: "clock", "aria-live": "off", "aria-label": "Time" });
  showsChart = false;
  movesOneBarLine = false;

  /**
   * @param {string} id @param {Take} take @param {Arranged} arranged
   * @param {(kind?: TakeKind) => unknown} reopen
   */
  constructor(id, take, arranged, reopen) {
    this.take = take;
    this.edits = new TakeEdits(id, take, arranged, () => this.#show(), reopen);
    this.correcting = new Correcting(this.edits, take.is_poly, (note) => this.#point(note));
    this.tracks = new Tracks(take, this.edits, this.correcting);
    this.chart = new ChartView(this.edits);
    this.listening = new Listening(`takes/${id}/audio?revision=${take.revision}`);
    /** @param {TakeKind} kind */
    this.hearAs = async (kind) => (await this.edits.isKept()) && reopen(kind);
    const { audio } = this.listening;
    for (const event of ["play", "pause", "ratechange"]) audio.addEventListener(event, redraw);
    audio.onplay = () => this.#run();
    audio.onpause = audio.onseeked = () => this.#follow();
    startGestures(this);
    this.#follow();
    this.#show();
  }

  get cursor() {
    return this.listening.audio.currentTime;
  }

  #follow() {
    setText(this.clock, clockText(this.cursor));
    this.tracks.moveCursor(this.cursor, !this.listening.audio.paused);
  }

  #run() {
    this.#follow();
    if (!this.listening.audio.paused) requestAnimationFrame(() => this.#run());
  }

  #show() {
    this.tracks.show();
    this.listening.setNotes(this.edits.arranged.notes, this.edits.settings.transpose);
    redraw();
  }

  /** @param {Note} [note] */
  #point(note) {
    if (note) this.tracks.reveal(note);
    if (note) this.listening.audition(note);
    this.tracks.draw();
    redraw();
  }

  /** @param {number} at */
  seek(at) {
    this.listening.audio.currentTime = Math.max(0, at);
    this.tracks.moveCursor(Math.max(0, at), true);
  }

  /** @param {boolean} isOn */
  showChart(isOn) {
    this.showsChart = isOn;
    redraw();
  }

  /** @param {Pair<number> | null} loop */
  setLoop(loop) {
    this.listening.loop = this.tracks.loop = loop;
    this.tracks.draw();
    redraw();
  }

  /** The selected notes, or else the bar at the cursor, or else all. @returns {Pair<number>} */
  #passage() {
    const [{ selected }, { beat }] = [this.correcting, this.edits.arranged];
    const end = selected.reduce((last, note) => Math.max(last, note.end), 0);
    if (selected.length) return [selected[0].start - LOOP_MARGIN_S, end + LOOP_MARGIN_S];
    const lines = beat?.times_s.filter((_, n) => n % beat.beats === 0) ?? [];
    const next = lines.findIndex((at) => at > this.cursor + LOOP_MARGIN_S);
    return next > 0 ? [lines[next - 1], lines[next]] : [0, this.take.seconds];
  }

  toggleLoop() {
    if (this.listening.loop) return this.setLoop(null);
    const [from, to] = this.#passage();
    this.setLoop([Math.max(0, from), Math.min(this.take.seconds, to)]);
    this.seek(from);
  }

  add() {
    this.correcting.add(this.cursor, this.correcting.selected[0]?.key ?? this.tracks.middleKey);
  }

  /** @param {number} at */
  split(at) {
    if (this.correcting.selected.length && !this.correcting.split(at))
      notify("That is too short to split. Make it longer first.", true);
  }

  join() {
    if (this.correcting.selected.length && !this.correcting.join())
      notify("No note follows that one. Select the notes to join.", true);
  }

  /** @param {number | null} string */
  putOn(string) {
    if (this.correcting.selected.length && !this.correcting.putOn(string))
      notify(`That cannot be played on string ${string}. String 1 is the highest.`, true);
  }

  close() {
    this.listening.close();
    this.edits.close();
  }
}
