/** The picture for one choice of x axis: its points, their names, and what the pointer does there. */

import { setAttributes, svg } from "../../base/dom";
import { modeWith } from "../../base/keys";
import { Chart } from "../../charts/chart";
import type { TabContext } from "../tab";
import { CutOffs, type Limits } from "./cut-offs";
import { DotLayers } from "./dot-layers";
import { DotNames } from "./dot-names";
import { DotTooltip } from "./dot-tooltip";
import {
  type Dot,
  exactlyPlaced,
  type Flagged,
  fromWindow,
  type Packed,
  plotsP,
  type Spot,
  seenIn,
  unpack,
  type Volcano,
  WHOLE,
} from "./dots";
import { Lasso, type Modifiers, type Tool } from "./lasso";
import { drawStrips, xAxis, yAxis } from "./volcano-axes";
import { Zoom } from "./zoom";

export interface Marks extends Flagged {
  /** Selected and kept points that the thinned cloud leaves out. */
  extra: Packed & Flagged;
  pinned: Packed;
  cutOffs: Limits;
  byCutOffs: boolean;
}

interface Tools {
  tool(): Tool;
  mode(): string;
  chose(row: number): void;
}

export class VolcanoPlot {
  readonly chart: Chart;
  readonly layers: DotLayers;
  readonly tooltip: DotTooltip;
  readonly zoom: Zoom;
  readonly cutOffs: CutOffs | null;
  private readonly names: DotNames;
  private readonly region = svg("rect", { class: "mfdp-region", width: "100%" });
  private readonly askToFillIn: (window?: object) => void;
  /** What the traits hold; what the kernel has added for the window; and what is on show. */
  private cloud: Dot[] = [];
  private filledIn: Dot[] = [];
  private seen: Dot[] = [];
  private pinned = new Set<number>();

  constructor(
    private readonly volcano: Volcano,
    marks: Marks,
    private readonly context: TabContext,
    private readonly tools: Tools,
  ) {
    const { store, requests, live, signal } = context;
    const window = () => this.zoom?.window;
    const isOfP = plotsP(volcano);
    const chart: Chart = new Chart(
      {
        title: !isOfP ? "MA plot" : volcano.x.kind === "genome" ? "Manhattan plot" : "Volcano",
        subtitle: `Each ${isOfP ? "p-value" : "effect"} against its ${volcano.hasEffect ? "effect" : volcano.xName}`,
        axes: (width, height) => ({
          x: xAxis(volcano, window() ?? WHOLE, width),
          y: yAxis(volcano, window() ?? WHOLE, height),
        }),
        draw: (frame) => drawStrips(volcano, window(), frame),
        drawn: () => {
          this.cutOffs?.update();
          this.showRejected();
          this.names.show(this.seen, this.pinned, this.threshold);
        },
      },
      signal,
    );
    this.chart = chart;
    this.layers = new DotLayers(signal);
    this.names = new DotNames(chart, volcano.x.kind === "genome");
    this.tooltip = new DotTooltip(chart, volcano, context);
    const lasso = this.lasso();
    chart.plot.append(...Object.values(this.layers.canvases), this.names.element, lasso.element);
    this.zoom = new Zoom(
      {
        plot: chart.plot,
        keepsHeight: volcano.x.kind === "genome",
        cursor: () => lasso.at,
        pinching: () => lasso.abandon(),
        changed: () => {
          context.changeView({ window: this.zoom.window });
          this.showWindow();
        },
      },
      context.view.window,
      signal,
    );
    this.askToFillIn = requests.detail<{ ids: string[] }>("zoom", ({ body, buffers }) => {
      const [points, flags] = buffers;
      if (!points || signal.aborted) return;
      this.filledIn = unpack({ ...body, points, flags }, this.zoom.window);
      this.showDots();
    });
    this.cutOffs =
      live && isOfP ? new CutOffs(marks.cutOffs, volcano, chart, context, tools.mode) : null;
    chart.plot.prepend(
      svg("svg", { "aria-hidden": "true" }, this.region, this.cutOffs?.shade ?? ""),
    );
    store.subscribe(() => this.showRejected(), signal);
    this.showMarks(marks);
    this.layers.show(this.seen);
    chart.plot.classList.toggle("mfdp-zoomed", !this.zoom.isWhole);
  }

  showMarks({ flags, extra, pinned, cutOffs, byCutOffs }: Marks): void {
    const pins = unpack(pinned);
    this.pinned = new Set(pins.map((dot) => dot.row));
    const all = [...unpack({ ...this.volcano, flags }), ...unpack(extra), ...pins];
    this.cloud = exactlyPlaced(this.volcano, distinct(all));
    this.cutOffs?.follow(cutOffs, byCutOffs);
    this.showDots("marked");
    if (!this.zoom.isWhole) this.askToFillIn(this.zoom.window);
  }

  private get threshold(): number | null {
    return this.context.store.snapshot.answer.rejection.threshold;
  }

  private showWindow(): void {
    const { isWhole, window } = this.zoom;
    if (isWhole) this.filledIn = [];
    this.chart.plot.classList.toggle("mfdp-zoomed", !isWhole);
    this.askToFillIn(isWhole ? undefined : window);
    this.tooltip.show(undefined);
    this.seen = seenIn(window, distinct([...this.filledIn, ...this.cloud]));
    this.layers.show(this.seen);
    this.chart.redraw();
  }

  private showDots(only?: "marked"): void {
    this.seen = seenIn(this.zoom.window, distinct([...this.filledIn, ...this.cloud]));
    this.layers.show(this.seen, only);
    this.names.show(this.seen, this.pinned, this.threshold);
  }

  private showRejected(): void {
    const { threshold } = this;
    this.layers.showRejected(threshold);
    this.names.showRejected(threshold);
    const height =
      threshold == null || !plotsP(this.volcano) ? 0 : this.chart.frame.y.position(threshold);
    setAttributes(this.region, { height });
  }

  private lasso(): Lasso {
    const { store, requests, signal } = this.context;
    const { tooltip, tools } = this;
    return new Lasso(
      {
        tool: tools.tool,
        enclose: (polygon, keys) =>
          requests.change("shape", {
            vertices: polygon
              .map((spot) => fromWindow(spot, this.zoom.window))
              .flatMap(({ x, y }) => [x, y]),
            mode: this.modeWith(keys),
          }),
        tap: (spot, keys) => this.tap(spot, keys),
        pan: (shift) => this.zoom.pan(shift),
        point: (spot, byKeys) => tooltip.show(spot && tooltip.nearest(this.seen, spot), byKeys),
        hold: (held) => (held ? store.drag({}) : store.release()),
      },
      signal,
    );
  }

  private modeWith(keys: Modifiers): string {
    return modeWith(keys, this.tools.mode());
  }

  /** A plain click pins a name. One that adds or subtracts changes the selection instead. */
  private tap(spot: Spot, keys: Modifiers): void {
    const { requests, live } = this.context;
    const dot = this.tooltip.nearest(this.seen, spot);
    this.tooltip.show(dot);
    if (!dot || !live) return;
    const [{ row }, mode] = [dot, this.modeWith(keys)];
    this.tools.chose(row);
    if (mode === "replace") requests.change("pin", { row, pinned: !this.pinned.has(row) });
    else requests.change("row", { row, mode });
  }
}

/** Of each row, the first. */
function distinct(dots: Dot[]): Dot[] {
  const rows = new Set<number>();
  return dots.filter(({ row }) => !rows.has(row) && rows.add(row));
}
