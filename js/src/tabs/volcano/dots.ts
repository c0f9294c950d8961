/** The volcano's points, as `mfdp_widget/widget/explorer/tabs/volcano_cloud.py` packs them. */

type Span = [number, number];

export interface Packed {
  points: DataView;
  ids: string[];
}

/** A byte for each point: 1 if it is selected, plus twice the number of the kept set on top. */
export interface Flagged {
  flags: DataView;
}

/** It lies from `start` to `end` on the axis, where a place is `offset` plus its position. */
interface Chromosome {
  name: string;
  offset: number;
  start: number;
  end: number;
}

/** Spans and edges are shares of the plot. `beyond` counts the points that sit on an edge. */
interface EvenAxis {
  domain: Span;
  span: Span;
  edge: number;
  beyond: Span;
}

export interface PAxis {
  decades: number;
  power: number;
  span: Span;
  edge: number;
  beyond: number;
}

/** In an MA plot, the effect takes the place of the p-value. */
export type EffectAxis = EvenAxis & { name: string };

export interface Volcano<Y = PAxis | EffectAxis> extends Packed {
  x: EvenAxis & {
    kind: "effect" | "ratio" | "row" | "linear" | "log" | "genome";
    chromosomes: Chromosome[];
  };
  y: Y;
  hasEffect: boolean;
  /** The title of the horizontal axis; which of the `axes` it is. */
  xName: string;
  axis: string;
  /** The place of the one contrast that it shows, if it shows only one. */
  contrast?: number | null;
  axes: string[];
  /** The axis to ask for, to get the MA plot. */
  maAxis: string;
  notes: string[];
}

export function plotsP(volcano: Volcano): volcano is Volcano<PAxis> {
  return "decades" in volcano.y;
}

/** A place in the unit square, from the lower left. */
export interface Spot {
  x: number;
  y: number;
}

export interface Dot extends Spot {
  row: number;
  /** Its label, or else its id. */
  name: string;
  p: number;
  across: number;
  isSelected: boolean;
  /** The style of the kept selection that lies on top, from 1; 0 for none. */
  kept: number;
}

/** The part of the unit square that is on show. */
export interface Window {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

export const WHOLE: Window = { left: 0, right: 1, bottom: 0, top: 1 };

export function fromWindow({ x, y }: Spot, { left, right, bottom, top }: Window): Spot {
  return { x: left + x * (right - left), y: bottom + y * (top - bottom) };
}

/** The dots that a window shows, each at its place in it. */
export function seenIn({ left, right, bottom, top }: Window, dots: Dot[]): Dot[] {
  return dots
    .filter(({ x, y }) => x >= left && x <= right && y >= bottom && y <= top)
    .map((dot) => ({
      ...dot,
      x: (dot.x - left) / (right - left),
      y: (dot.y - bottom) / (top - bottom),
    }));
}

/** A packed position has 16 bits, which on a genome is 50 kb. The value itself gives it exactly. */
export function exactlyPlaced({ x: { kind, domain, span } }: Volcano, dots: Dot[]): Dot[] {
  if (kind !== "genome") return dots;
  const slope = (span[1] - span[0]) / (domain[1] - domain[0]);
  return dots.map((dot) => ({ ...dot, x: span[0] + (dot.across - domain[0]) * slope }));
}

const POINT_BYTES = 24;

/** Positions are packed as shares of a window. */
export function unpack({ points, ids, flags }: Packed & Partial<Flagged>, window = WHOLE): Dot[] {
  return ids.map((name, i) => {
    const at = i * POINT_BYTES;
    const [x, y] = [points.getUint16(at, true) / 0xffff, points.getUint16(at + 2, true) / 0xffff];
    const flag = flags && i < flags.byteLength ? flags.getUint8(i) : 0;
    return {
      name,
      ...fromWindow({ x, y }, window),
      isSelected: flag % 2 === 1,
      kept: flag >> 1,
      row: points.getUint32(at + 4, true),
      p: points.getFloat64(at + 8, true),
      across: points.getFloat64(at + 16, true),
    };
  });
}
