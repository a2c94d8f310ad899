// A recording's waveform over its piano roll. They zoom and scroll together.

import { box, cleared, colour } from "./paint.js";
import { drawRoll, KEYS_WIDTH, rowsFor } from "./roll.js";
import { create } from "./view.js";

/** @import { Arranged, Beat, Note, Pair, Take } from "./protocol.js" */

const NARROWEST_S = 1;
const OPENING_S = 30;

export class Tracks {
  #wave = create("canvas", { role: "img", "aria-label": "The waveform" });
  #roll = create("canvas", { role: "img", "aria-label": "The notes" });
  #cursor = create("i");
  #spacer = create("div");
  #from = 0;
  #at = 0;
  /** @type {Note[]} */
  #notes = [];
  /** @type {Beat | null} */
  #beat = null;
  #take;
  #sizes;
  #span;
  /** @type {Pair<number>} */
  #rows;
  element = create("div", { className: "tracks" }, this.#wave, this.#roll, this.#cursor);
  scroller = create(
    "div",
    { className: "scroller", tabIndex: 0, "aria-label": "Scroll" },
    this.#spacer,
  );

  /** @param {Take} take @param {(at: number) => void} onSeek */
  constructor(take, onSeek) {
    this.#take = take;
    this.#sizes = Uint8Array.from(atob(take.sizes), (letter) => letter.charCodeAt(0));
    this.#span = Math.min(take.seconds, OPENING_S);
    this.#rows = rowsFor(take.notes, take.range);
    this.element.onclick = (event) => onSeek(this.#timeAt(event));
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.scroller.onscroll = () => {
      const { scrollLeft, scrollWidth } = this.scroller;
      if (Math.abs(scrollLeft - (this.#from / take.seconds) * scrollWidth) < 1.5) return;
      this.#from = (scrollLeft / scrollWidth) * take.seconds;
      this.#draw();
    };
    new ResizeObserver(() => this.element.clientWidth && this.#view(this.#from)).observe(
      this.element,
    );
  }

  get #width() {
    return this.element.clientWidth - KEYS_WIDTH;
  }

  /** @param {MouseEvent} event */
  #timeAt({ clientX }) {
    const x = clientX - this.element.getBoundingClientRect().left - KEYS_WIDTH;
    return this.#from + (Math.max(0, x) / this.#width) * this.#span;
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    const { deltaX, deltaY, ctrlKey, metaKey } = event;
    if (ctrlKey || metaKey) this.zoom(Math.exp(-deltaY / 200), this.#timeAt(event));
    else this.#view(this.#from + ((deltaX || deltaY) / this.#width) * this.#span);
  }

  /** @param {number} from */
  #view(from) {
    const { seconds } = this.#take;
    this.#from = Math.max(0, Math.min(seconds - this.#span, from));
    this.#spacer.style.width = `${(100 * seconds) / this.#span}%`;
    this.scroller.scrollLeft = (this.#from / seconds) * this.scroller.scrollWidth;
    this.#draw();
  }

  /**
   * @param {number} factor
   * @param {number} [around] The time that stays put: by default the cursor's, if that is in sight.
   */
  zoom(factor, around) {
    const cursorShare = (this.#at - this.#from) / this.#span;
    around ??= cursorShare >= 0 && cursorShare <= 1 ? this.#at : this.#from + this.#span / 2;
    const share = (around - this.#from) / this.#span;
    this.#span = Math.min(this.#take.seconds, Math.max(NARROWEST_S, this.#span / factor));
    this.#view(around - share * this.#span);
  }

  /** @param {Pick<Arranged, "notes" | "beat">} arranged */
  show({ notes, beat }) {
    const [low, high] = rowsFor(notes, this.#rows);
    if (notes.length) this.#rows = [Math.min(low, this.#rows[0]), Math.max(high, this.#rows[1])];
    [this.#notes, this.#beat] = [notes, beat];
    this.#draw();
  }

  /** @param {number} at @param {boolean} follows */
  moveCursor(at, follows) {
    this.#at = at;
    if (follows && (at < this.#from || at > this.#from + this.#span)) this.#view(at);
    const share = (at - this.#from) / this.#span;
    this.#cursor.hidden = share < 0;
    this.#cursor.style.transform = `translateX(${KEYS_WIDTH + share * this.#width}px)`;
  }

  #drawWave() {
    const { pen, height } = cleared(this.#wave);
    /** @param {number} x */
    const columnAt = (x) => (this.#from + (x / this.#width) * this.#span) / this.#take.column_s;
    pen.fillStyle = colour.dim;
    for (let x = 0; x < this.#width; x++) {
      const sizes = this.#sizes.subarray(Math.floor(columnAt(x)), Math.floor(columnAt(x + 1)) + 1);
      const size = Math.max(1, (sizes.reduce((a, b) => Math.max(a, b), 0) / 255) * (height - 10));
      pen.fillRect(KEYS_WIDTH + x, (height - size) / 2, 1, size);
    }
    box(pen, colour.raised, 0, 0, KEYS_WIDTH, height);
  }

  #draw() {
    if (!this.element.clientWidth) return;
    const [from, to] = [this.#from, this.#from + this.#span];
    const seen = this.#notes.filter((note) => note.end > from && note.start < to);
    this.#drawWave();
    drawRoll(this.#roll, seen, [from, to], this.#rows, { hasTimes: true, beat: this.#beat });
    this.#roll.setAttribute(
      "aria-label",
      `The notes from ${from.toFixed(1)} to ${to.toFixed(1)} s`,
    );
    this.moveCursor(this.#at, false);
  }
}
