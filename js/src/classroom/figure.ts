/** The explorer's `Chart`, with titles and axes of the classroom's own. */

import { zip } from "d3-array";
import { scaleLinear } from "d3-scale";
import { curveStepAfter, line } from "d3-shape";
import type { Axis, AxisKind } from "../axes";
import { Chart, type Frame } from "../chart";
import { readScene } from "../state";
import type { Link } from "./link";

export interface Picture {
  x: { kind: AxisKind; ends: [number, number]; label: string };
  y(height: number): Axis;
  draw(frame: Frame): SVGElement[];
}

export class Figure {
  readonly element: HTMLElement;
  private readonly chart: Chart;
  private picture: Picture;

  constructor(
    link: Link,
    title: string,
    subtitle: string,
    private readonly compose: () => Picture,
  ) {
    this.picture = compose();
    const scene = readScene(link.explorerModel);
    const labels = { ...scene.labels, envelopeTitle: title, envelopeSubtitle: subtitle };
    this.chart = new Chart(
      {
        name: "envelope",
        yAxis: (_scene, _kind, height) => this.picture.y(height),
        draw: (frame) => this.picture.draw(frame),
        read: () => [],
        mark: () => 0,
      },
      { ...scene, labels },
    );
    this.element = this.chart.element;
    this.element.classList.add("mfdp-class-figure");
    const observer = new ResizeObserver(() => this.redraw());
    observer.observe(this.chart.plot);
    link.signal.addEventListener("abort", () => observer.disconnect());
  }

  redraw(): void {
    // In a closed tab there is nothing to measure. The observer sees it open.
    if (!this.chart.plot.clientWidth) return;
    this.picture = this.compose();
    const { kind, ends, label } = this.picture.x;
    const { scene } = this.chart.frame;
    this.chart.frame.scene = {
      ...scene,
      tRange: [0, ends[1]],
      logEdge: ends[0],
      labels: { ...scene.labels, threshold: label },
    };
    this.chart.redraw(kind);
  }
}

/** An axis from 0 up, with a few round ticks. */
export function linearAxis(
  top: number,
  height: number,
  label: string,
  text: (value: number) => string,
): Axis {
  const position = scaleLinear([0, top], [height, 0]).clamp(true);
  return {
    position,
    label,
    ticks: position.ticks(4).map((value) => ({ value, text: text(value) })),
  };
}

export function stepPath({ x, y }: Frame, xs: number[], ys: number[]): string {
  const pixels = zip(
    xs.map((value) => x.position(value)),
    ys.map((value) => y.position(value)),
  );
  return line().curve(curveStepAfter)(pixels as [number, number][]) ?? "";
}
