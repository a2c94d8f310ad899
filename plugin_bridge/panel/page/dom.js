// Builds elements. Strings only ever become text, since plugins and devices choose their own names.

export const byId = (id) => document.getElementById(id);

export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export const hint = (text) => h("p", { className: "hint" }, text);
export const row = (...children) => h("div", { className: "row" }, ...children);
export const button = (text, onclick, more = {}) => h("button", { onclick, ...more }, text);
export const group = (title, ...children) =>
  h(
    "div",
    { className: "group", role: "group", "aria-label": title },
    h("h2", {}, title),
    ...children,
  );

// Keeps the keyboard's focus on the control of the same `data-key`.
export function rebuild(container, children) {
  const key = container.contains(document.activeElement) && document.activeElement.dataset.key;
  container.replaceChildren(...children.flat().filter(Boolean));
  if (key) container.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus();
}

export function dialog(title, ...children) {
  const close = button("Close", () => box.close(), { className: "small" });
  const box = h(
    "dialog",
    { "aria-label": title },
    row(h("h3", { className: "grow" }, title), close),
    ...children,
  );
  box.onclose = () => box.remove();
  document.body.append(box);
  box.showModal();
  return box;
}

const NOTICE_MS = 4000,
  ERROR_MS = 9000,
  MOST_NOTICES = 3;

export function notify(text, isError = false) {
  const notice = h("p", { className: isError ? "error" : "" }, text),
    list = byId("notices");
  list.append(notice);
  if (list.children.length > MOST_NOTICES) list.firstChild.remove();
  setTimeout(() => notice.remove(), isError ? ERROR_MS : NOTICE_MS);
  return notice;
}
