// A take's bars, waveform, chords and notes, one over the other. They zoom and scroll together.

import { changed } from "./correcting.js";
import { drawBeats, drawChords, drawFrets, drawRuler, drawWave } from "./lanes.js";
import { box } from "./paint.js";
import { drawRoll, KEYS_WIDTH, rowsFor } from "./roll.js";
import { create } from "./view.js";

/** @import { Correcting } from "./correcting.js" */
/** @import { Beat, Note, NoteChange, Pair, Take } from "./protocol.js" */
/** @import { TakeEdits } from "./take_edits.js" */

/**
 * What a drag shows before it is let go.
 * @typedef {object} Preview
 * @property {(note: Note) => NoteChange} [change] To each selected note.
 * @property {{ times: Pair<number>, keys: Pair<number> }} [frame]
 * @property {Beat} [beat]
 */

const NARROWEST_S = 0.5;
const OPENING_PIXELS_A_SECOND = 90;
const CORRECTED_HUE = 262;

export class Tracks {
  ruler = create("canvas", { className: "ruler", role: "img", "aria-label": "The bars" });
  wave = create("canvas", { className: "wave", role: "img", "aria-label": "The waveform" });
  roll = create("canvas", { className: "notes", role: "application", tabIndex: 0 });
  /** @type {Preview} */
  preview = {};
  /** @type {Pair<number> | null} */
  loop = null;
  #chords = create("canvas", { className: "chords", role: "img", "aria-label": "The chords" });
  #cursor = create("i");
  #spacer = create("div");
  #from = 0;
  #span = 0;
  #at = 0;
  #take;
  #edits;
  #correcting;
  #sizes;
  /** @type {Pair<number>} */
  #rows;
  element = create("div", { className: "tracks" }, [
    [this.ruler, this.wave, this.#chords, this.roll, this.#cursor],
  ]);
  scroller = create(
    "div",
    { className: "scroller", tabIndex: 0, "aria-label": "Scroll" },
    this.#spacer,
  );

  /** @param {Take} take @param {TakeEdits} edits @param {Correcting} correcting */
  constructor(take, edits, correcting) {
    this.#take = take;
    this.#edits = edits;
    this.#correcting = correcting;
    this.#sizes = Uint8Array.from(atob(take.sizes), (letter) => letter.charCodeAt(0));
    this.#rows = rowsFor(edits.arranged.notes, take.range);
    this.#chords.hidden = !take.is_poly;
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.scroller.onscroll = () => {
      const { scrollLeft, scrollWidth } = this.scroller;
      if (Math.abs(scrollLeft - (this.#from / take.seconds) * scrollWidth) < 1.5) return;
      this.#from = (scrollLeft / scrollWidth) * take.seconds;
      this.draw();
    };
    new ResizeObserver(() => {
      if (!this.element.clientWidth) return;
      this.#span ||= Math.min(take.seconds, this.#width / OPENING_PIXELS_A_SECOND);
      this.#view(this.#from);
    }).observe(this.element);
  }

  get #width() {
    return this.element.clientWidth - KEYS_WIDTH;
  }

  get rowHeight() {
    return this.roll.clientHeight / (this.#rows[1] - this.#rows[0] + 1);
  }

  get middleKey() {
    return Math.round((this.#rows[0] + this.#rows[1]) / 2);
  }

  /** @param {number} at */
  x = (at) => KEYS_WIDTH + ((at - this.#from) / this.#span) * this.#width;

  /** The time and the key under the pointer. The key is not rounded. @param {MouseEvent} event */
  placeOf({ clientX, clientY }) {
    const { left, bottom } = this.roll.getBoundingClientRect();
    const at = this.#from + (Math.max(0, clientX - left - KEYS_WIDTH) / this.#width) * this.#span;
    const key = this.#rows[0] - 0.5 + (bottom - clientY) / this.rowHeight;
    return { at: Math.min(this.#take.seconds, at), key, x: clientX - left };
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    const { deltaX, deltaY, ctrlKey, metaKey } = event;
    if (ctrlKey || metaKey) this.zoom(Math.exp(-deltaY / 200), this.placeOf(event).at);
    else this.#view(this.#from + ((deltaX || deltaY) / this.#width) * this.#span);
  }

  /** @param {number} from */
  #view(from) {
    const { seconds } = this.#take;
    this.#from = Math.max(0, Math.min(seconds - this.#span, from));
    this.#spacer.style.width = `${(100 * seconds) / this.#span}%`;
    this.scroller.scrollLeft = (this.#from / seconds) * this.scroller.scrollWidth;
    this.draw();
  }

  /** @param {number} at */
  #isInSight(at) {
    return at >= this.#from && at <= this.#from + this.#span;
  }

  /** @param {Note} note */
  reveal({ start, end }) {
    const isSeen = end > this.#from && start < this.#from + this.#span;
    if (!isSeen) this.#view(start - this.#span / 3);
  }

  /** @param {number} factor @param {number} [around] The time that stays put. */
  zoom(factor, around) {
    const near = [this.#correcting.selected[0]?.start, this.#at].find((at) => this.#isInSight(at));
    around ??= near ?? this.#from + this.#span / 2;
    const share = (around - this.#from) / this.#span;
    this.#span = Math.min(this.#take.seconds, Math.max(NARROWEST_S, this.#span / factor));
    this.#view(around - share * this.#span);
  }

  /** The rows widen only when a note has come to their edge, so that the picture keeps still. */
  show() {
    const [{ notes }, [low, high]] = [this.#edits.arranged, this.#rows];
    if (notes.some(({ key }) => key < low + 1 || key > high - 1)) {
      const [lowest, highest] = rowsFor(notes, this.#rows);
      this.#rows = [Math.min(low, lowest), Math.max(high, highest)];
    }
    this.draw();
  }

  /** @param {number} at @param {boolean} follows */
  moveCursor(at, follows) {
    this.#at = at;
    if (follows && this.#span && !this.#isInSight(at)) this.#view(at);
    this.#cursor.hidden = !this.#isInSight(at);
    this.#cursor.style.transform = `translateX(${this.x(at)}px)`;
  }

  /** @param {Pair<number>} times */
  #seen([from, to]) {
    const [{ change }, { ids }] = [this.preview, this.#correcting];
    const { changes } = this.#edits.document;
    return this.#edits.arranged.notes
      .map((note) => (change && ids.has(note.id) ? changed(note, change(note)) : note))
      .filter(({ start, end }) => end > from && start < to)
      .map((note) => (note.id in changes ? { ...note, hue: CORRECTED_HUE, velocity: 160 } : note));
  }

  draw() {
    if (!this.element.clientWidth || !this.#span) return;
    /** @type {Pair<number>} */
    const times = [this.#from, this.#from + this.#span];
    const { arranged, settings } = this.#edits;
    const [{ frame, beat = arranged.beat }, notes] = [this.preview, this.#seen(times)];
    drawRuler(this.ruler, beat, this.x);
    drawWave(this.wave, this.#sizes, this.#take.column_s, times, this.x, this.loop);
    drawChords(this.#chords, arranged.chords, this.x);
    drawRoll(this.roll, notes, times, this.#rows, {
      shift: settings.transpose,
      behind: (axes) => drawBeats(axes, times, beat, this.loop),
      over: (axes) => {
        drawFrets(axes, notes, arranged.neck, this.#correcting.ids);
        if (!frame) return;
        const [[left, right], [bottom, top]] = [frame.times.map(axes.x), frame.keys.map(axes.y)];
        box(axes.pen, "#ffffff22", left, top, right - left, bottom - top);
      },
    });
    const [from, to] = times.map((at) => at.toFixed(1));
    this.roll.setAttribute("aria-label", `The notes from ${from} to ${to} s`);
    this.moveCursor(this.#at, false);
  }
}
