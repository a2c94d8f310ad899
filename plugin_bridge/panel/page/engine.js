// The socket to the engine. Events: "state", "frame", "notice", "gone" and "back".

import { notify } from "./dom.js";

const SILENCE_MS = 5000,
  RETRY_MS = 2000,
  MOST_RETRIES = 5;

class Engine extends EventTarget {
  state = null;
  #socket;
  #waiting = [];
  #asked = null;
  #watch;
  #retries = 0;
  #isGone = false;

  on(kind, handler) {
    this.addEventListener(kind, (event) => handler(event.detail));
  }

  #emit(kind, detail) {
    this.dispatchEvent(new CustomEvent(kind, { detail }));
  }

  #setGone(isGone) {
    if (isGone !== this.#isGone) this.#emit((this.#isGone = isGone) ? "gone" : "back");
  }

  connect() {
    this.#socket = new WebSocket(new URL("socket", document.baseURI).href.replace("http", "ws"));
    this.#socket.onopen = () => this.#next();
    this.#socket.onmessage = (event) => this.#hear(JSON.parse(event.data));
    this.#socket.onclose = ({ code }) => {
      this.#setGone(true);
      this.#waiting = [];
      this.#asked = null;
      const hasStopped = code === 1012; // and its next start will have another address
      if (!hasStopped && this.#retries++ < MOST_RETRIES) setTimeout(() => this.connect(), RETRY_MS);
    };
  }

  #hear(message) {
    this.#retries = 0;
    this.#setGone(false);
    clearTimeout(this.#watch);
    this.#watch = setTimeout(() => this.#setGone(true), SILENCE_MS);
    if (message.kind === "state") this.state = message;
    if (message.kind !== "answer") return this.#emit(message.kind, message);
    const { resolve, isQuiet } = this.#asked;
    this.#asked = null;
    if (message.error && !isQuiet) notify(message.error, true);
    resolve(message.error);
    this.#next();
    if (!this.isBusy && this.state) this.#emit("state", this.state); // so that a refused control springs back
  }

  get isBusy() {
    return this.#asked !== null;
  }

  #next() {
    if (this.#asked || !this.#waiting.length || this.#socket.readyState !== WebSocket.OPEN) return;
    this.#asked = this.#waiting.shift();
    this.#socket.send(JSON.stringify(this.#asked.command));
  }

  // Resolves to an error's text, or null. A later command of the same `topic` replaces one that waits.
  ask(command, { topic, isQuiet = false, isUrgent = false } = {}) {
    return new Promise((resolve) => {
      if (topic) this.#waiting = this.#waiting.filter((other) => other.topic !== topic);
      this.#waiting[isUrgent ? "unshift" : "push"]({ command, topic, isQuiet, resolve });
      this.#next();
    });
  }

  set(key, value) {
    return this.ask({ do: "set", key, value }, { topic: key });
  }
}

export const engine = new Engine();
