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

/** @param {string} name */
export const quoted = (name) => `"${name}"`;

/** @param {string[]} words */
export const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number[]} tuning @param {number} n From the lowest, which is 0. */
export function stringName(tuning, n) {
  const [open, letter] = [tuning[n], NAMES[tuning[n] % 12]];
  const alike = tuning.filter((other) => other % 12 === open % 12);
  if (alike.length > 2) return nameOf(open);
  return alike.length === 1 ? letter : `${open === Math.min(...alike) ? "low" : "high"} ${letter}`;
}

/** @param {string} text Such as "Eb2". @returns {number | string} Its MIDI note, or else the text. */
export function noteIn(text) {
  const [, letter, sign, octave] = /^([a-g])([#♯b♭]?)(\d)$/i.exec(text.trim()) ?? [];
  if (!letter) return text;
  const shift = sign ? ("#♯".includes(sign) ? 1 : -1) : 0;
  return NAMES.indexOf(letter.toUpperCase()) + shift + 12 * (Number(octave) + 1);
}

/** @param {string} note Such as "Eb". */
export const withSigns = (note) => note.replaceAll("#", "♯").replaceAll("b", "♭");
