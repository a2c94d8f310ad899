// Requests about takes. None throws: whatever goes wrong comes back as a refusal.

/** @import { TakeRefusal } from "./protocol.js" */

const UNREACHED = "plugin-bridge does not answer. If it has stopped, start it again.";

/** @param {string} path @param {RequestInit} [request] @returns {Promise<Blob | TakeRefusal>} */
export async function fetchFile(path, request) {
  try {
    const response = await fetch(`takes${path}`, request);
    if (response.headers.get("content-type") === "application/json") return await response.json();
    return response.ok ? await response.blob() : { error: await response.text() };
  } catch {
    return { error: UNREACHED };
  }
}

/**
 * @template {object} Answer
 * @param {"GET" | "POST" | "PUT" | "DELETE"} method @param {string} path @param {RequestInit} more
 */
export const ask = (method, path, more = {}) =>
  /** @type {Promise<Answer | TakeRefusal>} */ (fetchFile(path, { method, ...more }));

/** @param {number} ms */
export const rest = (ms) => new Promise((resume) => setTimeout(resume, ms));
