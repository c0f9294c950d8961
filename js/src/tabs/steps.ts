/** The curves of the tabs' charts, and their keys. */

import { curveStepAfter, line } from "d3-shape";
import { type Axes, label } from "../chart";
import { svg } from "../dom";

/** Through exact values, each of which holds until the next. */
export function stepPath({ x, y }: Axes, across: number[], up: number[]): string {
  const pixels = across.map((value, i): [number, number] => [
    x.position(value),
    y.position(up[i] ?? 0),
  ]);
  // Of the values that sit on the left edge, the last is the one in force there.
  const first = Math.max(
    pixels.findLastIndex(([left]) => left <= 0),
    0,
  );
  return line().curve(curveStepAfter)(pixels.slice(first)) ?? "";
}

/** At the top of a plot: a sample of each curve, by its class, with its name. */
export function legend(x: number, curves: [string, string][]): SVGElement[] {
  return curves.flatMap(([className, name], i) => [
    svg("path", { class: className, d: `M${x},${8 + 16 * i}h20` }),
    label([name], "mfdp-plain-text", x + 26, 12 + 16 * i, "start"),
  ]);
}
