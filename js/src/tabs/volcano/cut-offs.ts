/** The volcano's cut-offs on p and on the effect. Moving one selects all that lies beyond them. */

import { range, ticks } from "d3-array";
import { button, html, setAttributes, svg } from "../../base/dom";
import { formatBrief } from "../../base/format";
import type { Axis } from "../../charts/axes";
import type { Chart } from "../../charts/chart";
import { Control, type Source } from "../../controls/control";
import { Field } from "../../controls/field";
import { Marker, type Surface, spreadHandles } from "../../controls/marker";
import { Switch } from "../../controls/switch";
import type { TabContext } from "../tab";
import type { PAxis, Volcano } from "./dots";

export interface Limits {
  p: number;
  effect: number;
  side: "both" | "up" | "down";
}

export class CutOffs implements Source<Limits> {
  readonly element = html("div", { class: "mfdp-tools" });
  /** Shades what lies beyond the cut-offs, while that is the selection. */
  readonly shade = svg("path", { class: "mfdp-beyond" });
  private readonly parts: (Field | Marker)[] = [];
  private readonly sides: Switch<Limits["side"]>;
  private mirror: Marker | undefined;
  private readonly upright: Marker[] = [];
  private held = false;
  /** Names the drag under way, whose requests can outlast it. */
  private gesture: string | undefined;
  private active = false;

  constructor(
    public snapshot: Limits,
    private readonly volcano: Volcano<PAxis>,
    private readonly chart: Chart,
    private readonly context: Pick<TabContext, "store" | "requests" | "signal">,
    mode: () => string,
  ) {
    const { signal, requests } = context;
    const names = { both: "Both", down: "Down", up: "Up" };
    this.sides = new Switch("Sign", names, snapshot.side, (side) => this.set({ side }), signal);
    this.element.append(html("span", { class: "mfdp-muted" }, "Cut-offs"));
    this.addP();
    if (volcano.hasEffect) this.addEffect();
    const select = () => requests.change("cut-offs", { ...this.snapshot, mode: mode() });
    this.element.append(button("Select beyond cut-offs", select, signal));
  }

  set(change: Partial<Limits>): void {
    this.snapshot = { ...this.snapshot, ...change };
    this.active = true;
    this.context.requests.latest(
      "cut-offs",
      { ...this.snapshot, mode: "replace", gesture: this.gesture },
      "change",
    );
    this.update();
  }

  drag(change: Partial<Limits>): void {
    if (!this.held) this.context.store.drag({});
    this.gesture ??= Math.random().toString(36);
    this.held = true;
    this.set(change);
  }

  release(): void {
    this.held = false;
    this.gesture = undefined;
    this.context.store.release();
  }

  /** Takes the kernel's values, unless newer ones are on their way to it. */
  follow(limits: Limits, active: boolean): void {
    if (this.held || this.context.requests.isSending("cut-offs")) return;
    this.snapshot = limits;
    this.active = active;
    this.update();
  }

  update(): void {
    const { p, effect, side } = this.snapshot;
    const { x, y, width } = this.chart.frame;
    for (const part of this.parts) {
      part.update();
      if (part instanceof Marker)
        part.element.classList.toggle("mfdp-off-edge", /[▴▾◂▸]/.test(part.handle.textContent));
    }
    this.sides.show(side);
    if (this.mirror) this.mirror.element.hidden = side !== "both";
    spreadHandles(this.upright, width);
    this.chart.plot.classList.toggle("mfdp-by-cut-offs", this.active);

    const band = (from: number, to: number) => `M${from},0H${to}V${y.position(p)}H${from}Z`;
    const down = side === "up" ? "" : band(0, x.position(this.signed(effect, -1)));
    const up = side === "down" ? "" : band(x.position(effect), width);
    setAttributes(this.shade, { d: this.volcano.hasEffect ? down + up : band(0, width) });
  }

  /** The effect that is this far from none: for a ratio of 2, that is 2 or 0.5. */
  private signed(size: number, sign: number): number {
    return this.volcano.x.kind === "ratio" ? size ** sign : sign * size;
  }

  private addP(): void {
    const stops = range(Math.min(Math.ceil(this.volcano.y.decades), 323), 0, -1).flatMap((decade) =>
      (decade > 10 ? [1] : range(1, 10)).map((digit) => Number(`${digit}e-${decade}`)),
    );
    const control = this.control(
      "p-value cut-off",
      "p",
      [0, 1],
      [...(this.volcano.y.beyond ? [0] : []), ...stops, 1],
    );
    const caption = (p: number) =>
      `p ≤ ${formatBrief(p)}${offEdge(this.chart.frame.y, p, " ▴", " ▾")}`;
    const marker = this.marker(control, this.chart, "y", caption);
    this.addField("p ≤", control, marker);
  }

  private addEffect(): void {
    const [low, high] = this.volcano.x.domain;
    const isRatio = this.volcano.x.kind === "ratio";
    const [none, reach] = [isRatio ? 1 : 0, Math.max(this.signed(low, -1), high)];
    const stops = isRatio ? ratioStops(reach) : ticks(0, reach, 100);
    const control = this.control("Effect cut-off", "effect", [none, reach], stops);
    const side = (sign: () => number) => {
      const mark = isRatio ? "1/" : "−";
      const caption = (size: number) => {
        const edge = (before: string, after: string) =>
          offEdge(this.chart.frame.x, this.signed(size, sign()), before, after);
        const text = `${sign() < 0 && size > none ? mark : ""}${formatBrief(size)}`;
        return `${edge("◂ ", "")}${text}${edge("", " ▸")}`;
      };
      const surface = moved(this.chart, (size) => this.signed(size, sign()));
      return this.marker(control, surface, "x", caption);
    };
    this.mirror = side(() => -1);
    this.addField(
      isRatio ? "ratio, or its inverse, ≥" : "|effect| ≥",
      control,
      side(() => (this.snapshot.side === "down" ? -1 : 1)),
      [this.mirror],
    );
    if (low < none && high > none) this.element.append(this.sides.element);
  }

  private control(name: string, key: "p" | "effect", span: [number, number], stops: number[]) {
    const read = (limits: Limits) => limits[key];
    return new Control<Limits>(this, name, span, stops, read, (value) => ({ [key]: value }));
  }

  private marker(
    control: Control<Limits>,
    surface: Surface,
    along: "x" | "y",
    caption: (value: number) => string,
  ): Marker {
    const marker = new Marker(control, surface, along, this.context.signal, caption);
    marker.element.classList.add("mfdp-cut-off");
    this.parts.push(marker);
    if (along === "x") this.upright.push(marker);
    return marker;
  }

  private addField(text: string, control: Control<Limits>, slider: Marker, twins: Marker[] = []) {
    const field = new Field(control, this.context.signal);
    slider.actAsSlider(field, twins);
    this.parts.push(field);
    this.element.append(html("span", { class: "mfdp-chip" }, text, field.input, field.problem));
  }
}

/** The mark for a value that the zoom has left before the start of an axis, or after its end. */
function offEdge(axis: Axis, value: number, before: string, after: string): string {
  const side = axis.beyond?.(value) ?? 0;
  return side < 0 ? before : side > 0 ? after : "";
}

/** Round values that lie about evenly on a logarithmic axis, however short it is. */
function ratioStops(reach: number): number[] {
  const excesses = range(1, 100).map((i) => Number((reach ** (i / 100) - 1).toPrecision(1)));
  return [...new Set([1, ...excesses.map((each) => (each < 10 ? 1 + each : each))])]
    .filter((stop) => stop <= reach)
    .map((stop) => Number(stop.toPrecision(12)));
}

/** The chart, with a cut-off's size placed at the effect that it stands for. */
function moved(chart: Chart, effect: (size: number) => number): Surface {
  const axis = { position: (size: number) => chart.frame.x.position(effect(size)) };
  return {
    plot: chart.plot,
    frame: { x: axis, y: axis },
    get zoom() {
      return chart.zoom;
    },
  };
}
