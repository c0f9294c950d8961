/** The volcano's points and axes. `mfdp_widget/widget/tabs/cloud.py` places the points. */

import { range } from "d3-array";
import { format } from "d3-format";
import { scaleLinear } from "d3-scale";
import type { Axis, Tick } from "../axes";

type Span = [number, number];

export interface Packed {
  points: DataView;
  ids: string[];
}

export interface Volcano extends Packed {
  /** Spans and edges are shares of the plot. `beyond` counts the points that sit on an edge. */
  x: { domain: Span; span: Span; edge: number; beyond: Span };
  y: { decades: number; power: number; span: Span; edge: number; beyond: number };
  hasEffect: boolean;
  /** What the horizontal axis shows: the effect, or else the row. */
  xName: string;
  notes: string[];
}

/** A place in the unit square, from the lower left. */
export interface Spot {
  x: number;
  y: number;
}

export interface Dot extends Spot {
  row: number;
  id: string;
  p: number;
  effect: number;
}

const POINT_BYTES = 24;
const PX_PER_TICK = 30;

export function unpack({ points, ids }: Packed): Dot[] {
  return ids.map((id, i) => {
    const at = i * POINT_BYTES;
    return {
      id,
      x: points.getUint16(at, true) / 0xffff,
      y: points.getUint16(at + 2, true) / 0xffff,
      row: points.getUint32(at + 4, true),
      p: points.getFloat64(at + 8, true),
      effect: points.getFloat64(at + 16, true),
    };
  });
}

export function effectAxis({ x, hasEffect, xName }: Volcano, width: number): Axis {
  const scale = scaleLinear(x.domain, [x.span[0] * width, x.span[1] * width]).clamp(true);
  const values = scale.ticks(Math.max(2, width / 90));
  const text = format(hasEffect ? ",.6~g" : ",d");
  return {
    position: scale,
    ticks: values
      .filter((value) => hasEffect || Number.isInteger(value))
      .map((value) => ({ value, text: text(value) })),
    label: xName,
  };
}

export function pAxis({ y }: Volcano, height: number): Axis {
  const up = scaleLinear([0, 1], [(1 - y.span[0]) * height, (1 - y.span[1]) * height]).clamp(true);
  const position = (p: number) =>
    p === 0 && y.beyond
      ? (y.edge / 2) * height
      : up((Math.abs(Math.log10(p)) / y.decades) ** y.power);

  const step = [1, 2, 5].find((n) => (n * height) / y.decades >= PX_PER_TICK) ?? 10;
  const decades = y.power < 1 ? [2, 5, 10, 20, 50, 100, 200, 300] : range(step, 31, step);
  const ticks: Tick[] = [{ value: 1, text: "1" }];
  for (const decade of decades.filter((each) => each <= y.decades)) {
    const value = Number(`1e-${decade}`);
    if (position(ticks.at(-1)?.value ?? 1) - position(value) < PX_PER_TICK / 2) continue;
    ticks.push({ value, text: "10", exponent: `−${decade}` });
  }
  if (y.beyond) ticks.push({ value: 0, text: "0" });
  return { position, ticks, label: "p-value" };
}
