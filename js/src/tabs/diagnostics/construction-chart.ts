/** How the envelope is built: the line, and the count or the null copies that it covers. */

import { svg } from "../../base/dom";
import { type CountRange, countAxis, type Frame, thresholdAxis } from "../../charts/axes";
import { Chart } from "../../charts/chart";
import { label, legend, stepPath } from "../../charts/drawing";
import type { TabContext } from "../tab";

interface Touch {
  t: number;
  count: number;
}

/** Null copies' counts, by whether the line covers them. `data` is at the line's thresholds. */
interface Copies {
  thresholds: number[];
  covered: number[][];
  above: number[][];
  data: number[];
}

export interface Construction {
  copies?: Copies;
  thresholds: number[];
  pointwise: number[];
  plain: number[];
  axis: CountRange;
  touch: Touch | null;
  summary: string;
  /** Empty if the line covers no count. */
  countName: string;
  explanation: string;
}

const LINE_KEY: [string, string] = ["mfdp-line", "the line: the envelope before it is improved"];
const LABEL_WIDTH = 96;
const LEGEND_HEIGHT = 48;
/** On top of the axis's own headroom. */
const ROOM_FOR_LEGEND = 16;
const ROOM_FOR_LEGEND_OF_COPIES = 48;

export function constructionChart(
  construction: Construction,
  {
    scene,
    axisKind,
    onAxisSwitch,
    signal,
  }: Pick<TabContext, "scene" | "axisKind" | "onAxisSwitch" | "signal">,
): Chart {
  const room = construction.copies ? ROOM_FOR_LEGEND_OF_COPIES : ROOM_FOR_LEGEND;
  const chart = new Chart(
    {
      title: "How the envelope is built",
      subtitle: construction.summary,
      axes(width, height) {
        const y = countAxis(construction.axis, axisKind(), height - room, "count");
        const position = (count: number) => y.position(count) + room;
        return { x: thresholdAxis(scene, axisKind(), width), y: { ...y, position } };
      },
      draw: (frame) => draw(frame, construction),
    },
    signal,
  );
  onAxisSwitch(() => chart.redraw());
  return chart;
}

function draw(frame: Frame, construction: Construction): SVGElement[] {
  const { thresholds, pointwise, plain, touch, countName, copies } = construction;
  const counted = stepPath(frame, thresholds, pointwise);
  const line = svg("path", { class: "mfdp-line", d: stepPath(frame, thresholds, plain) });
  if (copies) return drawCopies(frame, copies, thresholds, line);
  if (!countName) return [line, ...legend(10, [LINE_KEY])];
  return [
    svg("path", { class: "mfdp-false-area", d: `${counted}V${frame.height}H0Z` }),
    svg("path", { class: "mfdp-mirror", d: counted }),
    line,
    ...legend(10, [LINE_KEY, ["mfdp-mirror", countName]]),
    ...(touch ? markTouch(frame, construction, touch) : []),
  ];
}

function drawCopies(
  frame: Frame,
  copies: Copies,
  thresholds: number[],
  line: SVGElement,
): SVGElement[] {
  const curve = (className: string) => (counts: number[]) =>
    svg("path", { class: className, d: stepPath(frame, copies.thresholds, counts) });
  return [
    ...copies.covered.map(curve("mfdp-copy")),
    ...copies.above.map(curve("mfdp-copy-above")),
    svg("path", { class: "mfdp-rejected-curve", d: stepPath(frame, thresholds, copies.data) }),
    line,
    ...legend(10, [
      ["mfdp-rejected-curve", "your p-values"],
      LINE_KEY,
      ["mfdp-copy", "null copies that it covers"],
      ["mfdp-copy-above", "those that rise above it"],
    ]),
  ];
}

function markTouch({ x, y }: Frame, construction: Construction, touch: Touch): SVGElement[] {
  const [cx, cy] = [x.position(touch.t), y.position(touch.count)];
  const heightAt = (counts: number[], left: number) =>
    y.position(counts[construction.thresholds.findLastIndex((t) => x.position(t) <= left)] ?? 0);
  // The curves climb to the right. The label goes above both, or else below both.
  const end = Math.max(cx + 4, LABEL_WIDTH);
  const above = heightAt(construction.plain, end) - 24;
  const below = heightAt(construction.pointwise, end - LABEL_WIDTH) + 18;
  const [baseline, from, to] =
    above > LEGEND_HEIGHT ? [above, cy - 6, above + 4] : [below, cy + 6, below - 12];
  return [
    svg("circle", { class: "mfdp-touch", cx, cy, r: 5.5 }),
    svg("path", { class: "mfdp-axis", d: `M${cx},${from}V${to}` }),
    label(["sets the slope"], "mfdp-touch-text", end, baseline, "end"),
  ];
}
