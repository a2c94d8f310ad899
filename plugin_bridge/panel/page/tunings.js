// Open strings from the lowest, each with the name that players know.

/** @type {[string, string][]} */
export const USUAL_TUNINGS = [
  ["E2 A2 D3 G3 B3 E4", "Guitar"],
  ["D2 A2 D3 G3 B3 E4", "Guitar, drop D"],
  ["D#2 G#2 C#3 F#3 A#3 D#4", "Guitar, E flat"],
  ["D2 A2 D3 G3 A3 D4", "Guitar, DADGAD"],
  ["D2 G2 D3 G3 B3 D4", "Guitar, open G"],
  ["B1 E2 A2 D3 G3 B3 E4", "Seven strings"],
  ["E1 A1 D2 G2", "Bass"],
  ["D1 A1 D2 G2", "Bass, drop D"],
  ["B0 E1 A1 D2 G2", "Five-string bass"],
];
