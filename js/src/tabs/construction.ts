/** How the envelope is built: the mirrored count, the line over it, and where they touch. */

import { type AxisKind, type CountRange, countAxis, thresholdAxis } from "../axes";
import { type Axes, label } from "../chart";
import { svg } from "../dom";
import { Figure } from "../figure";
import type { TabContext } from "../tab-bar";
import { legend, stepPath } from "./steps";

export interface Construction {
  thresholds: number[];
  pointwise: number[];
  plain: number[];
  axis: CountRange;
  touch: { t: number; count: number } | null;
  explanation: string;
}

export function constructionFigure(construction: Construction, context: TabContext): Figure {
  let kind: AxisKind = "log";
  const figure = new Figure(
    {
      title: "How the envelope is built",
      subtitle: "The lowest line that covers the mirrored count",
      axes: (width, height) => ({
        x: thresholdAxis(context.scene, kind, width),
        y: countAxis(construction.axis, kind, height, "count"),
      }),
      draw: (frame) => draw(frame, construction),
    },
    context.signal,
  );
  context.onAxis((next) => {
    kind = next;
    figure.redraw();
  });
  return figure;
}

function draw(frame: Axes, { thresholds, pointwise, plain, touch }: Construction): SVGElement[] {
  const counted = stepPath(frame, thresholds, pointwise);
  return [
    svg("path", { class: "mfdp-false-area", d: `${counted}V${frame.height}H0Z` }),
    svg("path", { class: "mfdp-mirror", d: counted }),
    svg("path", { class: "mfdp-line", d: stepPath(frame, thresholds, plain) }),
    ...legend(10, [
      ["mfdp-line", "the line: the envelope before it is improved"],
      ["mfdp-mirror", "pointwise bound: p-values within t of 1"],
    ]),
    ...(touch ? markTouch(frame, touch.t, touch.count) : []),
  ];
}

function markTouch({ x, y, width, height }: Axes, t: number, count: number): SVGElement[] {
  const [cx, cy] = [x.position(t), y.position(count)];
  // Both curves climb to the right, which leaves the upper left and the lower right free.
  const text = (dx: number, dy: number, anchor: "start" | "end") =>
    label(["sets the slope"], "mfdp-touch-text", cx + dx, cy + dy, anchor);
  const fitsLeft = cx > Math.min(100, width / 2);
  return [
    svg("circle", { class: "mfdp-touch", cx, cy, r: 5.5 }),
    fitsLeft ? text(-9, -8, "end") : text(9, height - cy > 22 ? 18 : -12, "start"),
  ];
}
