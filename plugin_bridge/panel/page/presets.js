// Choosing, saving and reverting the preset.

import { byId, dialog, h, hint } from "./dom.js";
import { engine } from "./engine.js";

function offerSave() {
  const { preset, own } = engine.state;
  const name = h("input", {
    type: "text",
    value: own ? preset : `my-${preset}`,
    "aria-label": "Name",
    spellcheck: false,
  });
  const problem = h("p", { className: "warn", role: "alert" }),
    submit = h("button", { className: "main" }, "Save");
  let replace = false;
  const offer = (canReplace) => (submit.textContent = (replace = canReplace) ? "Replace" : "Save");
  name.oninput = () => offer(false);
  const form = h(
    "form",
    { className: "group" },
    name,
    hint("It goes with your own presets, and keeps the file's comments."),
    problem,
    submit,
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    const error = await engine.ask({ do: "save", name: name.value, replace }, { isQuiet: true });
    if (!error) return box.close();
    problem.textContent = error;
    offer(error.includes("already exists"));
  };
  const box = dialog("Save the preset", form);
  name.focus();
  name.select();
}

export function startPresets() {
  const select = byId("preset");
  let listed = "";
  select.onchange = () => engine.ask({ do: "choose", name: select.value });
  byId("save").onclick = offerSave;
  byId("revert").onclick = () => engine.ask({ do: "revert" });
  engine.on("state", ({ presets, preset, description, changed }) => {
    if (listed !== (listed = JSON.stringify(presets)))
      select.replaceChildren(...presets.map((name) => new Option(name, name)));
    if (!engine.isBusy) Object.assign(select, { value: preset, title: description });
    byId("save").classList.toggle("main", changed);
    byId("revert").hidden = !changed;
  });
}
