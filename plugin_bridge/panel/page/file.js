// The File tab, and a recording dropped anywhere on the page.

import { button, byId, dialog, h, hint, notify, row } from "./dom.js";
import { drawRoll, rowsFor } from "./roll.js";

const LARGEST_BYTES = 200e6; // as the engine's, which would refuse it only after the wait
const PIXELS_A_SECOND = 40,
  WIDEST = 8000;
const status = h("p", { role: "status" });

function download(name, midi) {
  const bytes = Uint8Array.from(atob(midi), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "audio/midi" }));
  h("a", { href, download: `${name.replace(/\.[^.]*$/, "")}.mid` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function show(name, { notes, seconds, midi, remarks }) {
  const canvas = h("canvas", { role: "img", "aria-label": `The notes of ${name}` });
  const save = button("Download MIDI", () => download(name, midi), { className: "main" });
  const advice = notes.length ? [] : ["Check the tuning, or raise the input gain."];
  const summary = h(
    "p",
    { className: "grow" },
    [`${notes.length} notes in ${seconds.toFixed(1)} s.`, ...remarks, ...advice].join(" "),
  );
  const picture = h("div", { className: "picture", tabIndex: 0 }, canvas);
  dialog(name, picture, row(summary, save)).classList.add("large");
  canvas.style.minWidth = `${Math.min(WIDEST, seconds * PIXELS_A_SECOND)}px`;
  const draw = () =>
    drawRoll(canvas, notes, [0, seconds], rowsFor(notes, [40, 76]), { hasTimes: true });
  new ResizeObserver(() => canvas.isConnected && draw()).observe(canvas);
  save.focus();
}

async function convert(file) {
  if (file.size > LARGEST_BYTES)
    return notify(`${file.name}: is over 200 MB. Use plugin-bridge transcribe for it.`, true);
  const notice = notify((status.textContent = `Converting ${file.name}…`));
  try {
    const response = await fetch(`transcribe?name=${encodeURIComponent(file.name)}`, {
      method: "POST",
      body: file,
    });
    const result = await response.json();
    if (result.error) notify(result.error, true);
    else show(file.name, result);
    status.textContent = result.error ?? "";
  } catch {
    notify(
      (status.textContent = `${file.name}: could not be sent. Drop one audio file, while the engine runs.`),
      true,
    );
  }
  notice.remove();
}

export function startFile() {
  const picker = h("input", { type: "file", accept: "audio/*,video/*", hidden: true });
  picker.onchange = () =>
    picker.files[0] && convert(picker.files[0]).then(() => (picker.value = ""));
  byId("file").append(
    h(
      "div",
      { className: "drop" },
      h("p", {}, "Drop a recording anywhere on this page"),
      button("Choose a file", () => picker.click(), { className: "main" }),
      picker,
    ),
    hint(
      "WAV, FLAC, MP3, M4A, a video and more. It is converted on this computer, with the settings under Play.",
    ),
    status,
  );
  const mark = (isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    mark(event.dataTransfer.types.includes("Files"));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || mark(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    mark(false);
    if (event.dataTransfer.files.length) convert(event.dataTransfer.files[0]);
  });
}
