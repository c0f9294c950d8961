/** What the classroom's own charts have in common. */

import { zip } from "d3-array";
import { curveStepAfter, line } from "d3-shape";
import type { Axes } from "../chart";
import { Figure, type FigureDesign } from "../figure";

/** A chart's axes and marks for the data of one moment. */
export type Picture = Pick<FigureDesign, "axes" | "draw">;

/** A figure that composes its picture afresh for each drawing. */
export function figureOf(
  [title, subtitle]: [string, string],
  compose: () => Picture,
  signal: AbortSignal,
): Figure {
  const axes = (width: number, height: number) => compose().axes(width, height);
  return new Figure({ title, subtitle, axes, draw: (frame) => compose().draw(frame) }, signal);
}

export function stepPath({ x, y }: Axes, xs: number[], ys: number[]): string {
  const pixels = zip(
    xs.map((value) => x.position(value)),
    ys.map((value) => y.position(value)),
  );
  return line().curve(curveStepAfter)(pixels as [number, number][]) ?? "";
}
