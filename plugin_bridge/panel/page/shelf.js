// The takes that the engine keeps: sending new ones, their queue, and which one is open.

import { button, group, row, singleButton, warning } from "./dom.js";
import { notify } from "./notices.js";
import { ask, rest } from "./take_requests.js";
import { h, redraw } from "./view.js";
import { quoted } from "./words.js";

/** @import { ListedTake, TakeKind, TakeRefusal } from "./protocol.js" */

const LARGEST_BYTES = 200e6; // as the engine's, which would refuse it only after the wait
const POLL_MS = 300;

/** @param {ListedTake} take */
const isQueued = ({ state }) => state === "waiting" || state === "hearing";

export class Shelf {
  /** @type {ListedTake[]} */
  #takes = [];
  /** @type {{ file: File, sending: AbortController, opens: boolean }[]} */
  #unsent = [];
  /** @type {string | null} It opens as soon as it has been heard. */
  #wanted = null;
  /** @type {string | null} */
  #doomed = null;
  #lookings = 0;
  #onReady;
  #onRemoved;

  /** @param {(id: string) => Promise<void>} onReady @param {(id: string) => void} onRemoved */
  constructor(onReady, onRemoved) {
    this.#onReady = onReady;
    this.#onRemoved = onRemoved;
  }

  /** It goes on looking while a take is in the queue. */
  async look() {
    const looking = ++this.#lookings;
    do {
      /** @type {{ takes: ListedTake[] } | TakeRefusal} */
      const answer = await ask("GET", "");
      if (looking !== this.#lookings) return;
      if ("error" in answer) return this.#giveUp(answer.error);
      this.#takes = answer.takes;
      await this.#openWanted();
      redraw();
      await rest(POLL_MS);
    } while (looking === this.#lookings && this.#takes.some(isQueued));
  }

  /** @param {string | null} [error] */
  #giveUp(error) {
    if (error && this.#wanted) notify(error, true);
    this.#wanted = null;
    redraw();
  }

  async #openWanted() {
    const take = this.#takes.find(({ id }) => id === this.#wanted);
    if (!take || take.error || take.state === "kept") return this.#giveUp(take?.error);
    if (take.state !== "open") return;
    await this.#onReady(take.id);
    if (this.#wanted === take.id) this.#wanted = null;
  }

  /** @param {string} id */
  #want(id) {
    this.#wanted = id;
    sessionStorage.setItem("take", id);
  }

  /** @param {string} id @param {TakeKind} [kind] It is heard again as this. */
  async open(id, kind, isQuiet = false) {
    const answer = await ask("POST", `/${id}/open${kind ? `?as=${kind}` : ""}`);
    if (!("error" in answer)) this.#want(id);
    else if (!isQuiet) notify(answer.error, true);
    await this.look();
  }

  /** @param {File} file @param {AbortSignal} signal */
  async #send(file, signal) {
    if (file.size > LARGEST_BYTES)
      return { error: `${file.name}: is over 200 MB. Use plugin-bridge transcribe for it.` };
    /** @type {{ take: string } | TakeRefusal} */
    const answer = await ask("POST", `?name=${encodeURIComponent(file.name)}`, {
      body: file,
      signal,
    });
    if (!("error" in answer) || "is_outdated" in answer) return answer;
    return {
      error: `${file.name}: could not be sent. Drop audio files, while plugin-bridge runs.`,
    };
  }

  /** @param {File[]} files The first opens, and the others wait their turn. */
  async add(files) {
    const isSending = this.#unsent.length > 0;
    this.#unsent.push(
      ...files.map((file, n) => ({ file, sending: new AbortController(), opens: n === 0 })),
    );
    redraw();
    while (!isSending && this.#unsent.length) {
      const [{ file, sending, opens }] = this.#unsent;
      const answer = await this.#send(file, sending.signal);
      this.#unsent.shift();
      if ("error" in answer) sending.signal.aborted || notify(answer.error, true);
      else if (opens) this.#want(answer.take);
      this.look();
    }
  }

  /** @param {"POST" | "DELETE"} method @param {string} path */
  async #tell(method, path) {
    const answer = await ask(method, path);
    if ("error" in answer) notify(answer.error, true);
    this.look();
  }

  /** @param {ListedTake} take */
  #remove({ id, is_edited }) {
    const needsAsking = is_edited && this.#doomed !== id;
    this.#doomed = needsAsking ? id : null;
    if (needsAsking) return redraw();
    this.#onRemoved(id);
    this.#tell("DELETE", `/${id}`);
  }

  /** @param {string} name @param {number | null} share @param {() => unknown} cancel */
  #progress(name, share, cancel, key = name) {
    return h(
      "div",
      { key, className: "converting" },
      row(
        h(
          "p",
          { className: "grow" },
          share === null ? `${name} is waiting.` : `Converting ${name}…`,
        ),
        singleButton("Cancel", cancel, { className: "small", "aria-label": `Cancel ${name}` }),
      ),
      h("progress", { value: share ?? 0, "aria-label": name }),
    );
  }

  /** @param {ListedTake} take */
  #queued({ id, name, share }) {
    return this.#progress(name, share, () => this.#tell("POST", `/${id}/cancel`), id);
  }

  /** What stands in the editor's place until the wanted take has been heard. */
  get waiting() {
    const take = this.#takes.find((own) => own.id === this.#wanted && isQueued(own));
    return take && this.#queued(take);
  }

  /** @param {ListedTake} take @param {boolean} isShown */
  #entry(take, isShown) {
    const { id, name, error } = take;
    const keep = () => {
      this.#doomed = null;
      redraw();
    };
    return h(
      "div",
      { key: id },
      row(
        button(name, () => isShown || this.open(id), {
          className: "take",
          "aria-pressed": isShown,
        }),
        singleButton("Remove", () => this.#remove(take), {
          className: "small",
          "aria-label": `Remove ${name}`,
          hidden: this.#doomed === id,
        }),
      ),
      error && warning(error),
      this.#doomed === id && [
        warning(`Your edits to ${quoted(name)} will be lost. Your own recording is not touched.`),
        row(
          singleButton("Remove it", () => this.#remove(take)),
          button("Keep it", keep),
        ),
      ],
    );
  }

  /** @param {{ id: string, isEdited: boolean } | null} shown */
  list(shown) {
    const others = this.#takes.filter((take) => !isQueued(take));
    const entries = [
      ...this.#takes
        .filter((take) => isQueued(take) && take.id !== this.#wanted)
        .reverse()
        .map((take) => this.#queued(take)),
      ...this.#unsent.map(({ file, sending }) =>
        this.#progress(file.name, null, () => sending.abort()),
      ),
      ...others.map((take) =>
        take.id === shown?.id
          ? this.#entry({ ...take, is_edited: take.is_edited || shown.isEdited }, true)
          : this.#entry(take, false),
      ),
    ];
    return entries.length > 0 && group("Takes", h("div", { className: "takes" }, entries));
  }
}
