/** What the two charts share: a frame that resizes, axes, and the rejected region. */

import { curveStepAfter, line } from "d3-shape";
import { type Axis, type AxisKind, leftmostThreshold, thresholdAxis } from "./axes";
import { html, setAttributes, svg } from "./dom";
import type { Bounds, ChartName, Point, Rejection, Scene } from "./state";

export interface Axes {
  width: number;
  height: number;
  x: Axis;
  y: Axis;
}

export interface Frame extends Axes {
  scene: Scene;
  kind: AxisKind;
}

/** What sets one chart apart from the other. */
export interface ChartDesign {
  name: ChartName;
  yAxis(scene: Scene, kind: AxisKind, height: number): Axis;
  draw(frame: Frame): SVGElement[];
  /** The heights of the chart's curves at a point. */
  read(point: Point): number[];
  /** The height at which the rejected set is marked. */
  mark(rejected: Bounds): number;
}

export class Chart {
  readonly element: HTMLElement;
  /** The area inside the axes. Markers and the readout are placed in it. */
  readonly plot: HTMLElement;
  frame: Frame;
  private readonly drawing = svg("svg", { class: "mfdp-drawing", role: "img" });
  private readonly region = svg("rect", { class: "mfdp-region" });
  private readonly dot = svg("circle", { class: "mfdp-dot", r: 4.5 });

  constructor(
    readonly design: ChartDesign,
    scene: Scene,
  ) {
    const title = scene.labels[`${design.name}Title`];
    const subtitle = scene.labels[`${design.name}Subtitle`];
    this.drawing.setAttribute("aria-label", `${title}. ${subtitle}.`);
    this.plot = html(
      "div",
      { class: "mfdp-plot" },
      svg("svg", { "aria-hidden": "true" }, this.region),
      this.drawing,
      svg("svg", { "aria-hidden": "true" }, this.dot),
    );
    this.element = titled(title, subtitle, this.plot);
    this.frame = this.measure(scene, "log");
  }

  get zoom(): number {
    return zoomOf(this.plot, this.frame.width);
  }

  redraw(kind: AxisKind): void {
    this.frame = this.measure(this.frame.scene, kind);
    this.drawing.replaceChildren(...drawAxes(this.frame), ...this.design.draw(this.frame));
  }

  showRejected(rejected: Rejection): void {
    const { x, y, height } = this.frame;
    const right = rejected.threshold === null ? 0 : x.position(rejected.threshold);
    setAttributes(this.region, { width: right, height });
    setAttributes(this.dot, {
      cx: right,
      cy: y.position(this.design.mark(rejected)),
      visibility: rejected.size ? "visible" : "hidden",
    });
  }

  private measure(scene: Scene, kind: AxisKind): Frame {
    const { clientWidth: width, clientHeight: height } = this.plot;
    const x = thresholdAxis(scene, kind, width);
    return { scene, kind, width, height, x, y: this.design.yAxis(scene, kind, height) };
  }
}

/** Screen pixels per chart pixel: not 1 where a host, such as a slide show, scales the page. */
export function zoomOf(plot: HTMLElement, width: number): number {
  return Math.round(plot.getBoundingClientRect().width) / width || 1;
}

export function drawAxes({ x, y, width, height }: Axes): SVGElement[] {
  const raised = (exponent?: string) =>
    exponent ? svg("tspan", { dy: -5, "font-size": "80%" }, exponent) : "";
  const xTicks = x.ticks.map(({ value, text, exponent }) =>
    svg(
      "g",
      { transform: `translate(${x.position(value)},${height})` },
      svg("line", { class: "mfdp-axis", y2: 4 }),
      svg("text", { class: "mfdp-tick", y: 19, "text-anchor": "middle" }, text, raised(exponent)),
    ),
  );
  const yTicks = y.ticks.map(({ value, text, exponent }) =>
    svg(
      "g",
      { transform: `translate(0,${y.position(value)})` },
      svg("line", { class: "mfdp-grid", x2: width }),
      svg(
        "text",
        { class: "mfdp-tick", x: -7, dy: "0.32em", "text-anchor": "end" },
        text,
        raised(exponent),
      ),
    ),
  );
  const title = { class: "mfdp-axis-title", "text-anchor": "middle" };
  return [
    ...yTicks,
    ...xTicks,
    svg("path", { class: "mfdp-axis", d: `M0,0V${height}H${width}` }),
    svg("text", { ...title, x: width / 2, y: height + 37 }, x.label),
    svg("text", { ...title, transform: `translate(-43,${height / 2}) rotate(-90)` }, y.label),
  ];
}

/** One column of the table of points, as it lies in a frame. */
export class Curve {
  private readonly pixels: [number, number][];

  constructor({ scene, kind, x, y }: Frame, column: keyof Point) {
    const start = leftmostThreshold(scene, kind);
    this.pixels = scene.points
      .filter((point) => point.threshold >= start && !Number.isNaN(point[column]))
      .map((point) => [x.position(point.threshold), y.position(point[column])]);
  }

  get path(): string {
    return line().curve(curveStepAfter)(this.pixels) ?? "";
  }

  /** The curve's y at this x; left of its start, the y at which it starts. */
  heightAt(x: number): number | undefined {
    return (this.pixels.findLast((pixel) => pixel[0] <= x) ?? this.pixels[0])?.[1];
  }
}

export function label(
  lines: string[],
  className: string,
  x: number,
  y: number,
  anchor: "start" | "end",
): SVGElement {
  return svg(
    "text",
    { class: `mfdp-label ${className}`, y, "text-anchor": anchor },
    ...lines.map((text, i) => svg("tspan", { x, dy: i ? "1.2em" : 0 }, text)),
  );
}

/** A plot under its title and subtitle. */
export function titled(title: string, subtitle: string, plot: HTMLElement): HTMLElement {
  return html(
    "div",
    { class: "mfdp-chart" },
    html("div", { class: "mfdp-chart-title" }, title),
    html("div", { class: "mfdp-chart-subtitle" }, subtitle),
    plot,
  );
}
