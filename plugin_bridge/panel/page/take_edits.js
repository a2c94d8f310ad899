// A take's settings and corrections, with Undo. Each edit is sent at once, and the engine keeps it.

import { notify } from "./notices.js";
import { ask, rest } from "./take_requests.js";

/** @import { Arranged, Note, NoteChange, Take, TakeDocument } from "./protocol.js" */
/** @import { TakeRefusal, TakeSettings } from "./protocol.js" */

/** @typedef {{ what: string, document: TakeDocument, notes: Note[] | null }} Step */

const WRITER = crypto.randomUUID();
const REST_MS = 130; // between requests, which keeps a dragged slider within the engine's limit
const RETRY_MS = 2000;
const SAME_STEP_MS = 800;
const MOST_STEPS = 500;
const STEPS_WITH_NOTES = 12; // these are undone at once, and older ones when the engine answers

/** @param {string} id */
const unsentKey = (id) => `unsent-${id}`;

/** Sends what a reload cut off. @param {string} id */
export async function sendUnsent(id) {
  const body = sessionStorage.getItem(unsentKey(id));
  const answer = body ? await ask("PUT", `/${id}`, { body }) : {};
  if ("error" in answer) notify(`${answer.error}`, true);
  sessionStorage.removeItem(unsentKey(id));
}

export class TakeEdits {
  /** @type {Step[]} */
  past = [];
  /** @type {Step[]} */
  future = [];
  /** Why the last edit has not been kept. */
  trouble = "";
  // Edits are counted: all so far, the last that moved a note, and how far each loop has come.
  #made = 0;
  #corrected = 0;
  #sent = 0;
  #kept = 0;
  #shown = 0;
  #steppedAt = 0;
  #sending = Promise.resolve();
  #isFetching = false;
  #isClosed = false;
  #revision;
  #onChange;
  #onOutdated;

  /**
   * @param {string} id @param {Take} take @param {Arranged} arranged
   * @param {() => void} onChange @param {() => void} onOutdated
   */
  constructor(id, take, arranged, onChange, onOutdated) {
    this.id = id;
    this.document = take.document;
    this.arranged = arranged;
    this.#revision = take.revision;
    this.#onChange = onChange;
    this.#onOutdated = onOutdated;
  }

  get settings() {
    return this.document.settings;
  }

  get isEdited() {
    return this.#revision > 0 || this.#made > 0;
  }

  get isBehind() {
    return this.#shown < this.#made;
  }

  /** It makes the engine refuse, if another window has edited the take since. */
  get query() {
    return `revision=${this.#revision}&writer=${WRITER}`;
  }

  /** @param {string} what For Undo. @param {Partial<TakeSettings>} settings */
  set(what, settings) {
    const isDragged =
      this.past.at(-1)?.what === what && Date.now() - this.#steppedAt < SAME_STEP_MS;
    if (!isDragged) this.#remember(what);
    this.#steppedAt = Date.now();
    this.#become({ ...this.document, settings: { ...this.settings, ...settings } }, null);
  }

  /**
   * @param {string} what @param {Record<string, NoteChange>} changes All of them.
   * @param {Note[]} notes They are shown until the engine answers.
   */
  correct(what, changes, notes) {
    this.#remember(what);
    this.#become({ ...this.document, changes }, notes);
  }

  /** @param {string} what @returns {Step} */
  #step(what) {
    return { what, document: this.document, notes: this.arranged.notes };
  }

  /** @param {string} what */
  #remember(what) {
    [this.past, this.future] = [[...this.past.slice(1 - MOST_STEPS), this.#step(what)], []];
    for (const step of this.past.slice(0, -STEPS_WITH_NOTES)) step.notes = null;
  }

  /** @param {"undo" | "redo"} way */
  retrace(way) {
    const [from, to] = way === "undo" ? [this.past, this.future] : [this.future, this.past];
    const step = from.pop();
    if (!step) return;
    to.push(this.#step(step.what));
    this.#steppedAt = 0;
    this.#become(step.document, step.notes);
  }

  #body() {
    return JSON.stringify({ document: this.document, revision: this.#revision, writer: WRITER });
  }

  /** @param {TakeDocument} document @param {Note[] | null} notes */
  #become(document, notes) {
    const isSending = this.#sent < this.#made++;
    this.document = document;
    if (notes) [this.arranged, this.#corrected] = [{ ...this.arranged, notes }, this.#made];
    try {
      sessionStorage.setItem(unsentKey(this.id), this.#body());
    } catch {
      sessionStorage.removeItem(unsentKey(this.id)); // too large, and an older one would undo this
    }
    if (!isSending) this.#sending = this.#send();
    this.#onChange();
  }

  /** @param {TakeRefusal} refusal */
  refused({ error, is_outdated }) {
    if (this.#isClosed) return;
    notify(error, true);
    if (!is_outdated) return;
    sessionStorage.removeItem(unsentKey(this.id));
    this.#isClosed = true;
    this.#onOutdated();
  }

  async #send() {
    while (this.#sent < this.#made) {
      const made = this.#made;
      /** @type {{ revision: number } | TakeRefusal} */
      const answer = await ask("PUT", `/${this.id}`, { body: this.#body() });
      this.trouble = "error" in answer ? answer.error : "";
      if ("error" in answer) {
        if (answer.is_outdated) this.refused(answer);
        if (this.#isClosed) return;
        this.#onChange();
        await rest(RETRY_MS);
        continue;
      }
      this.#revision = answer.revision;
      this.#fetch(made);
      await rest(REST_MS);
      this.#sent = made;
    }
    sessionStorage.removeItem(unsentKey(this.id));
  }

  /** An answer is passed over if a note has been moved since. @param {number} made */
  async #fetch(made) {
    this.#kept = made;
    if (this.#isFetching) return;
    this.#isFetching = true;
    while (this.#shown < this.#kept && !this.#isClosed) {
      const asked = this.#kept;
      /** @type {Arranged | TakeRefusal} */
      const answer = await ask("GET", `/${this.id}/arranged?${this.query}`);
      this.#shown = asked;
      if ("error" in answer) this.refused(answer);
      else if (asked >= this.#corrected) this.arranged = answer;
      this.#onChange();
    }
    this.#isFetching = false;
  }

  /** False if the engine does not have every edit. */
  async isKept() {
    if (!this.trouble) await Promise.race([this.#sending, rest(5 * RETRY_MS)]);
    if (this.#kept < this.#made && !this.#isClosed)
      notify(`Your last edits have not been kept. ${this.trouble}`, true);
    return this.#kept === this.#made;
  }

  close() {
    this.#isClosed = true;
  }
}
