// Short messages, which go by themselves.

import { byId } from "./dom.js";
import { create } from "./view.js";

const NOTICE_MS = 4000;
const ERROR_MS = 9000;
const MOST_NOTICES = 3;

/** @param {string} text */
export function notify(text, isError = false) {
  const [notice, list] = [
    create("p", { className: isError ? "error" : "" }, text),
    byId("notices"),
  ];
  for (const earlier of [...list.children]) if (earlier.textContent === text) earlier.remove();
  list.append(notice);
  if (list.children.length > MOST_NOTICES) list.firstChild?.remove();
  setTimeout(() => notice.remove(), isError ? ERROR_MS : NOTICE_MS);
  return notice;
}
