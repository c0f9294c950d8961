/** A chart in a tab: titles over a plot that is drawn again when its size changes. */

import { type Axes, drawAxes, titled, zoomOf } from "./chart";
import { html, svg } from "./dom";

export interface FigureDesign {
  title: string;
  subtitle: string;
  axes(width: number, height: number): Pick<Axes, "x" | "y">;
  draw(frame: Axes): SVGElement[];
  /** Places whatever lies on the plot but is not part of the drawing. */
  drawn?(): void;
}

export class Figure {
  readonly element: HTMLElement;
  readonly plot: HTMLElement;
  frame: Axes;
  private readonly drawing = svg("svg", { class: "mfdp-drawing", role: "img" });

  constructor(
    private readonly design: FigureDesign,
    signal: AbortSignal,
  ) {
    const { title, subtitle } = design;
    this.drawing.setAttribute("aria-label", `${title}. ${subtitle}.`);
    this.plot = html("div", { class: "mfdp-plot" }, this.drawing);
    this.element = titled(title, subtitle, this.plot);
    this.frame = this.measure();
    const observer = new ResizeObserver(() => this.redraw());
    observer.observe(this.plot);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  get zoom(): number {
    return zoomOf(this.plot, this.frame.width);
  }

  redraw(): void {
    if (!this.plot.clientWidth) return;
    this.frame = this.measure();
    this.drawing.replaceChildren(...drawAxes(this.frame), ...this.design.draw(this.frame));
    this.design.drawn?.();
  }

  private measure(): Axes {
    const { clientWidth: width, clientHeight: height } = this.plot;
    return { width, height, ...this.design.axes(width, height) };
  }
}
