// The File tab, and recordings dropped anywhere on the page.

import { downloads } from "./chart_view.js";
import { byId, hint } from "./dom.js";
import { filePicker } from "./fields.js";
import { notify } from "./notices.js";
import { Shelf } from "./shelf.js";
import { takeControls } from "./take_controls.js";
import { sendUnsent } from "./take_edits.js";
import { ask } from "./take_requests.js";
import { h, redraw, render } from "./view.js";
import { Work } from "./work.js";
import { KEYS, startKeys } from "./work_keys.js";
import { workStage } from "./work_stage.js";

/** @import { Arranged, Take, TakeKind, TakeRefusal } from "./protocol.js" */

/** @type {Work | null} */
let work = null;
let openings = 0;
const shelf = new Shelf(open, (id) => id === work?.edits.id && replace(null));

/** @param {Work | null} next */
function replace(next) {
  work?.close();
  work = next;
  redraw();
}

/** @param {string} id */
async function open(id) {
  const opening = ++openings;
  await (id === work?.edits.id ? work.edits.isKept() : sendUnsent(id));
  /** @type {Take | TakeRefusal} */
  const take = await ask("GET", `/${id}`);
  if ("error" in take) return void notify(take.error, true);
  /** @type {Arranged | TakeRefusal} */
  const arranged = await ask("GET", `/${id}/arranged?revision=${take.revision}`);
  if ("error" in arranged) return void notify(arranged.error, true);
  if (opening !== openings) return;
  replace(new Work(id, take, arranged, (/** @type {TakeKind=} */ kind) => shelf.open(id, kind)));
  queueMicrotask(() => work?.tracks.roll.focus({ preventScroll: true }));
}

/** @param {boolean} isWanted Whether the File tab is open. @returns {boolean} Whether it shows. */
export function showWork(isWanted) {
  const { waiting } = shelf;
  const isShown = isWanted && Boolean(work || waiting);
  byId("work").hidden = !isShown;
  if (!isShown || waiting) work?.listening.audio.pause();
  if (isShown) render(byId("work"), waiting ? [[waiting]] : work ? workStage(work) : []);
  return isShown;
}

const keyList = () =>
  h(
    "details",
    {},
    h("summary", {}, "Keys"),
    h(
      "dl",
      { className: "keys hint" },
      KEYS.map(([keys, meaning]) => [h("dt", {}, keys), h("dd", {}, meaning)]),
    ),
  );

export function fileTab() {
  const shown = shelf.waiting ? null : work;
  const pick = (/** @type {File[]} */ ...files) => shelf.add(files);
  return [
    h(
      "div",
      { className: "drop" },
      h("p", {}, "Drop recordings anywhere"),
      filePicker("Choose files", "audio/*,video/*", pick, { className: shown ? "" : "main" }, true),
    ),
    !shown && hint("WAV, FLAC, MP3, M4A, videos and more are converted on this computer."),
    shelf.list(shown?.edits ?? null),
    shown &&
      h(
        "div",
        { key: shown.edits.id, className: "opened" },
        downloads(shown.edits, shown.take.name),
        takeControls(shown),
        keyList(),
      ),
  ];
}

/** @param {() => void} onDrop */
function startDropping(onDrop) {
  /** @param {boolean} isOver */
  const mark = (isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    mark(event.dataTransfer?.types.includes("Files") ?? false);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    mark(false);
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length) onDrop();
    shelf.add(files);
  });
}

/** @param {() => void} onDrop */
export function startFiles(onDrop) {
  startDropping(onDrop);
  startKeys(() => (byId("work").hidden || shelf.waiting ? null : work));
  addEventListener("focus", () => shelf.look());
  const id = sessionStorage.getItem("take") ?? new URLSearchParams(location.search).get("take");
  if (id) shelf.open(encodeURIComponent(id), undefined, true);
  else shelf.look();
}
