// How notes and numbers are written.

export const NAMES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];

/** @param {number} key A MIDI note. */
export const nameOf = (key) => `${NAMES[key % 12]}${Math.floor(key / 12) - 1}`;

/** @param {number | string} note As it is typed. Text is what the engine has yet to read. */
export const spelled = (note) => (typeof note === "string" ? note : nameOf(note).replace("♯", "#"));

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {number | string} value */
export const withUnit = (value, unit = "") => `${value} ${unit}`.trim().replace(/^-/, "−");

/** @param {number} value */
export const signed = (value, unit = "") => `${value > 0 ? "+" : ""}${withUnit(value, unit)}`;

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text Such as "Eb2". @returns {number | string} Its MIDI note, or else the text. */
export function noteIn(text) {
  const [, letter, sign, octave] = /^([a-g])([#♯b♭]?)(\d)$/i.exec(text.trim()) ?? [];
  if (!letter) return text;
  const shift = sign ? ("#♯".includes(sign) ? 1 : -1) : 0;
  return NAMES.indexOf(letter.toUpperCase()) + shift + 12 * (Number(octave) + 1);
}
