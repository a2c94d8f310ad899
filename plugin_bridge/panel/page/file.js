// The File tab, and a recording dropped anywhere on the page.

import { button, byId, h, hint, notify } from "./dom.js";
import { Work } from "./work.js";

const LARGEST_BYTES = 200e6; // as the engine's, which would refuse it only after the wait
const status = h("p", { role: "status" }),
  controls = h("div", { className: "opened" });
let work = null;

export function showWork() {
  const isShown = work !== null && !byId("file").hidden;
  byId("work").hidden = !isShown;
  document.querySelector(".stage").hidden = isShown;
  if (!isShown) work?.listening.audio.pause();
}

function show(name, take) {
  work?.listening.close();
  work = new Work(name, take);
  byId("work").replaceChildren(...work.stage);
  controls.replaceChildren(...work.controls);
  document.querySelector('[aria-controls="file"]').click();
  byId("work").querySelector(".play").focus();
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
    controls,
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
