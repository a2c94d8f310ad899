// The dialogs that ask the player for a name, or for a yes.

import { closeDialog, openDialog } from "./dialogs.js";
import { button, hint, inputOf, row, singleButton } from "./dom.js";
import { engine } from "./engine.js";
import { h, redraw } from "./view.js";

/** @import { Answer, Command } from "./protocol.js" */

/**
 * Sends a command, and passes on any question that the engine has about it.
 * @param {string} title @param {(confirm: boolean) => Command} commandOf
 */
export async function askWithConsent(title, commandOf) {
  const { question } = await engine.ask(commandOf(false));
  if (!question) return;
  const agree = () => {
    closeDialog();
    engine.ask(commandOf(true));
  };
  const content = () => [
    h("p", {}, question.text),
    row(
      button("Cancel", closeDialog, { className: "grow", "data-first": "" }),
      singleButton(question.yes, agree, { className: "grow main" }),
    ),
  ];
  openDialog({ title, content });
}

/**
 * @param {{ title: string, name: string, about: string, yes: string }} words
 * @param {(name: string, confirm: boolean) => Command} commandOf
 */
export function askForName({ title, name, about, yes }, commandOf) {
  /** @type {Answer | null} To the name as it stands. */
  let answer = null;
  let isWaiting = false;
  /** @param {Event} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (isWaiting) return;
    const asked = name;
    isWaiting = true;
    const given = await engine.ask(commandOf(name, Boolean(answer?.question)), { isQuiet: true });
    [isWaiting, answer] = [false, asked === name ? given : null];
    if (given.error || given.question) redraw();
    else closeDialog();
  };
  /** @param {Event} event */
  const oninput = (event) => {
    [name, answer] = [inputOf(event).value, null];
    redraw();
  };
  const content = () =>
    h(
      "form",
      { className: "group", onsubmit },
      h("input", {
        type: "text",
        value: name,
        spellcheck: false,
        oninput,
        onkeydown: (event) => !(event.repeat && event.key === "Enter"), // a held key is no yes
        "aria-label": "Name",
        "data-first": "",
      }),
      hint(about),
      h("p", { className: "warn", role: "alert" }, answer?.question?.text ?? answer?.error),
      h(
        "button",
        { className: "main", disabled: !name.trim(), onclick: ({ detail }) => detail < 2 },
        answer?.question?.yes ?? yes,
      ),
    );
  openDialog({ title, content });
}
