// What the canvases share: colours, note names, and a context in CSS pixels.

const styles = getComputedStyle(document.documentElement);
const COLOURS = ["back", "card", "raised", "line", "text", "dim", "accent", "warm", "good"];
export const colour = Object.fromEntries(
  COLOURS.map((name) => [name, styles.getPropertyValue(`--${name}`).trim()]),
);

export const NAMES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];
export const nameOf = (key) => `${NAMES[key % 12]}${Math.floor(key / 12) - 1}`;
export const isBlack = (key) => NAMES[key % 12].length > 1;
export const font = (size, weight = 600) => `${weight} ${size}px Inter, system-ui, sans-serif`;

export function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas,
    scale = devicePixelRatio;
  const [across, down] = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== across || canvas.height !== down)
    [canvas.width, canvas.height] = [across, down];
  const pen = canvas.getContext("2d");
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height };
}

export function box(pen, fill, x, y, width, height, radius = 0) {
  pen.fillStyle = fill;
  pen.beginPath();
  pen.roundRect(x, y, width, height, radius);
  pen.fill();
}

export function label(pen, text, x, y, { fill = colour.dim, size = 13, align = "center" } = {}) {
  Object.assign(pen, {
    fillStyle: fill,
    font: font(size),
    textAlign: align,
    textBaseline: "middle",
  });
  pen.fillText(text, x, y);
}

export function line(pen, stroke, thickness, points) {
  Object.assign(pen, {
    strokeStyle: stroke,
    lineWidth: thickness,
    lineJoin: "round",
    lineCap: "round",
  });
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}
