// A take's chart, in the pages that the engine engraves, and the files that can be downloaded.

import { button, group, hint, row } from "./dom.js";
import { ask, fetchFile } from "./take_requests.js";
import { create, h, redraw } from "./view.js";

/** @import { TakeRefusal } from "./protocol.js" */
/** @import { TakeEdits } from "./take_edits.js" */

const FORMATS = { mid: "MIDI", musicxml: "MusicXML", gp5: "Guitar Pro", txt: "Text tab" };
const KEPT_MS = 60_000; // for the browser to have saved it

export class ChartView {
  /** @type {{ pages: number, revision: number } | null} */
  #engraved = null;
  /** @type {unknown} The document that was last asked for. */
  #asked = null;
  #engraving = Promise.resolve();
  #isEngraving = false;
  #edits;

  /** @param {TakeEdits} edits */
  constructor(edits) {
    this.#edits = edits;
  }

  async #engrave() {
    const edits = this.#edits;
    while (this.#asked !== edits.document) {
      this.#asked = edits.document;
      if (!(await edits.isKept())) break;
      /** @type {{ pages: number, revision: number } | TakeRefusal} */
      const answer = await ask("GET", `/${edits.id}/pages?${edits.query}`);
      if ("error" in answer) edits.refused(answer);
      this.#engraved = "error" in answer ? null : answer;
    }
    this.#isEngraving = false;
    redraw();
  }

  /** Showing the pages brings them up to date. */
  pages() {
    if (!this.#isEngraving && this.#asked !== this.#edits.document) {
      this.#isEngraving = true;
      this.#engraving = this.#engrave();
    }
    const { pages = 0, revision } = this.#engraved ?? {};
    return h(
      "div",
      { className: "pages", tabIndex: 0, "aria-label": "Chart", "aria-busy": this.#isEngraving },
      !pages && hint(this.#isEngraving ? "Drawing the chart…" : "There is no chart to show."),
      Array.from({ length: pages }, (_, n) =>
        h("img", {
          src: `takes/${this.#edits.id}/pages/${n + 1}?revision=${revision}`,
          alt: `Page ${n + 1} of the chart`,
        }),
      ),
    );
  }

  async print() {
    await this.#engraving;
    await new Promise(requestAnimationFrame);
    const pages = [...document.querySelectorAll(".pages img")];
    await Promise.allSettled(
      pages.map((page) => page instanceof HTMLImageElement && page.decode()),
    );
    if (pages.length) print();
  }
}

/** @param {TakeEdits} edits @param {string} ending @param {string} name */
async function download(edits, ending, name) {
  if (!(await edits.isKept())) return;
  const answer = await fetchFile(`/${edits.id}/as/${ending}?${edits.query}`);
  if ("error" in answer) return edits.refused(answer);
  const href = URL.createObjectURL(answer);
  create("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

/** @param {TakeEdits} edits @param {string} takeName */
export function downloads(edits, takeName) {
  const stem = takeName.replace(/\.[^.]*$/, "").replaceAll(":", "-");
  const buttons = Object.entries(FORMATS).map(([ending, text]) => {
    const name = `${stem}.${ending}`;
    const { href } = new URL(`takes/${edits.id}/as/${ending}`, document.baseURI);
    const type = ending === "mid" ? "audio/midi" : "application/octet-stream";
    return button(text, () => download(edits, ending, name), {
      className: ending === "mid" ? "main" : "",
      "aria-label": `Download ${text}`,
      title: "In Chrome and Edge, you can also drag this to a folder.",
      draggable: true,
      ondragstart: ({ dataTransfer }) =>
        dataTransfer?.setData("DownloadURL", `${type}:${name}:${href}`),
    });
  });
  return group("Download", row(buttons));
}
