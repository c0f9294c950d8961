/** A slice as `mfdp_widget/widget/explorer/tabs/map.py` packs it, and its pixels as SVG paths. */

type Pair = [number, number];

export interface Slice {
  pixels: DataView;
  /** In pixels, across and up. A curve is one high. */
  size: Pair;
  crosshair: Pair;
  /** The true width and height. */
  extent: Pair;
  title: string;
  /** The coordinates that run across and up, unless the head's sides mark them. */
  axes: string[];
  /** What marks the left, the right, the bottom and the top. */
  ends: string[];
}

export interface Pixel {
  /** From −1 to 1; NaN where there is no test. */
  value: number;
  /** The place of the first γ at which it is in a cluster. */
  level: number;
  sign: number;
  isSelected: boolean;
}

const PIXEL_BYTES = 4;
const UNTESTED = -128;
const LARGEST = 127;

export function unpack({ pixels }: Slice): Pixel[] {
  return Array.from({ length: pixels.byteLength / PIXEL_BYTES }, (_, i) => {
    const at = i * PIXEL_BYTES;
    const value = pixels.getInt8(at);
    return {
      value: value === UNTESTED ? Number.NaN : value / LARGEST,
      level: pixels.getUint8(at + 1),
      sign: pixels.getInt8(at + 2),
      isSelected: pixels.getUint8(at + 3) > 0,
    };
  });
}

/** Covers the pixels that are marked, with a rectangle for each run of them. */
export function area(marks: boolean[], width: number): string {
  let path = "";
  for (let start = 0; start < marks.length; start++) {
    if (!marks[start]) continue;
    let end = start + 1;
    while (marks[end] && end % width) end++;
    path += `M${start % width},${Math.floor(start / width)}h${end - start}v1h${start - end}z`;
    start = end - 1;
  }
  return path;
}

/** Follows each edge between a pixel that is marked and one that is not. */
export function outline(marks: boolean[], width: number): string {
  let path = "";
  for (const [i, isMarked] of marks.entries()) {
    if (!isMarked) continue;
    const [x, y] = [i % width, Math.floor(i / width)];
    if (!marks[i - width]) path += `M${x},${y}h1`;
    if (!marks[i + width]) path += `M${x},${y + 1}h1`;
    if (!x || !marks[i - 1]) path += `M${x},${y}v1`;
    if (x === width - 1 || !marks[i + 1]) path += `M${x + 1},${y}v1`;
  }
  return path;
}

/** Joins the values of a curve, which runs from 0 to 1 upwards, and breaks where there are none. */
export function curve(pixels: Pixel[], isSigned: boolean): string {
  const step = ({ value }: Pixel, x: number) => {
    if (Number.isNaN(value)) return "";
    const pen = Number.isNaN(pixels[x - 1]?.value ?? Number.NaN) ? "M" : "L";
    return `${pen}${x + 0.5},${isSigned ? (1 + value) / 2 : value}`;
  };
  return pixels.map(step).join("");
}
