// What the canvases share: colours, and a context in CSS pixels.

import { NAMES } from "./words.js";

/** @typedef {CanvasRenderingContext2D} Pen */

const styles = getComputedStyle(document.documentElement);
/** @param {string} name */
const styled = (name) => styles.getPropertyValue(`--${name}`).trim();

export const colour = {
  back: styled("back"),
  raised: styled("raised"),
  line: styled("line"),
  text: styled("text"),
  dim: styled("dim"),
  accent: styled("accent"),
  warm: styled("warm"),
  good: styled("good"),
  faded: "#b7c2d2",
  wood: "#2a221e",
  fret: "#6d655f",
  inlay: "#8f877f",
};

const TINTS = ["#8fa8ff", "#f58fd0", "#b6dd6a", "#c79bff"];
/** @param {number} n A split or a zone has the same colour in its list and in its picture. */
export const tintOf = (n) => TINTS[n % TINTS.length];

/** @param {number} key */
export const isBlack = (key) => NAMES[key % 12].length > 1;

/** @param {HTMLCanvasElement} canvas */
export function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const scale = devicePixelRatio;
  const [across, down] = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== across || canvas.height !== down)
    [canvas.width, canvas.height] = [across, down];
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height };
}

/**
 * @param {Pen} pen @param {string} fill
 * @param {number} x @param {number} y @param {number} width @param {number} height
 * @param {number | number[]} radius
 */
export function box(pen, fill, x, y, width, height, radius = 0) {
  pen.fillStyle = fill;
  pen.beginPath();
  pen.roundRect(x, y, width, height, radius);
  pen.fill();
}

/** @param {Pen} pen @param {string} fill @param {number} x @param {number} y @param {number} radius */
export const dot = (pen, fill, x, y, radius) =>
  box(pen, fill, x - radius, y - radius, 2 * radius, 2 * radius, radius);

/**
 * @param {Pen} pen @param {string} text @param {number} x @param {number} y
 * @param {{ fill?: string, size?: number, align?: CanvasTextAlign }} style
 */
export function label(pen, text, x, y, { fill = colour.dim, size = 13, align = "center" } = {}) {
  pen.fillStyle = fill;
  pen.font = `600 ${size}px Inter, system-ui, sans-serif`;
  pen.textAlign = align;
  pen.textBaseline = "middle";
  pen.fillText(text, x, y);
}

/** @param {Pen} pen @param {string} stroke @param {number} thickness @param {number[][]} points */
export function line(pen, stroke, thickness, points) {
  pen.strokeStyle = stroke;
  pen.lineWidth = thickness;
  pen.lineJoin = pen.lineCap = "round";
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}
