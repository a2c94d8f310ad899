// The File tab, and a recording dropped anywhere on the page.

import { byId, hint } from "./dom.js";
import { filePicker } from "./fields.js";
import { notify } from "./notices.js";
import { openTab, shownTab } from "./tabs.js";
import { h, redraw, render } from "./view.js";
import { Work } from "./work.js";

/** @import { Refusal, State, Take } from "./protocol.js" */

const LARGEST_BYTES = 200e6; // as the engine's, which would refuse it only after the wait
/** @type {Work | null} */
let work = null;
let status = "";

/** @param {File} file @returns {Promise<Take | Refusal>} */
async function transcribed(file) {
  if (file.size > LARGEST_BYTES)
    return { error: `${file.name}: is over 200 MB. Use plugin-bridge transcribe for it.` };
  try {
    const address = `transcribe?name=${encodeURIComponent(file.name)}`;
    return await (await fetch(address, { method: "POST", body: file })).json();
  } catch {
    return {
      error: `${file.name}: could not be sent. Drop one audio file, while the engine runs.`,
    };
  }
}

/** @param {File} file */
async function convert(file) {
  status = `Converting ${file.name}…`;
  const notice = notify(status);
  redraw();
  const result = await transcribed(file);
  notice.remove();
  status = "error" in result ? result.error : "";
  redraw();
  if ("error" in result) return void notify(status, true);
  work?.listening.close();
  work = new Work(file.name, result);
  openTab("file");
  queueMicrotask(() => byId("listen").focus());
}

/** The recording takes the stage's place while its tab is open. */
export function showWork() {
  const isShown = work !== null && shownTab() === "file";
  byId("work").hidden = !isShown;
  byId("stage").hidden = isShown;
  if (!isShown) work?.listening.audio.pause();
  render(byId("work"), work?.stage() ?? []);
}

/** @param {State} state */
export const fileTab = ({ scales }) => [
  work && h("div", { className: "opened" }, work.controls(scales)),
  h(
    "div",
    { className: "drop" },
    h("p", {}, "Drop a recording anywhere on this page"),
    filePicker("Choose a file", "audio/*,video/*", convert, { className: "main" }),
  ),
  hint(
    "WAV, FLAC, MP3, M4A, a video and more. It is converted on this computer, with the settings under Play.",
  ),
  h("p", { role: "status" }, status),
];

export function startDropping() {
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
    const file = event.dataTransfer?.files[0];
    if (file) convert(file);
  });
}
