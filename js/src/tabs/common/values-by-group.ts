/** One row's measurements, by group or against a number. It is there only for resampled data. */

import { extent } from "d3-array";
import { html, setText, svg } from "../../base/dom";
import { formatCount, formatRounded } from "../../base/format";
import { evenAxis, type Frame } from "../../charts/axes";
import { Chart } from "../../charts/chart";
import type { TabContext } from "../tab";
import type { Details } from "./details";

/** Its multiples fill an interval evenly, so neighbouring values land far apart. */
const GOLDEN = 0.618;
const PADDING = 0.08;
const PX_PER_LETTER = 8;

export class ValuesByGroup {
  readonly element = html("div", { class: "mfdp-samples" });
  private readonly title = html("strong");
  private readonly summary = html("div", { class: "mfdp-note", "aria-live": "polite" });
  private readonly ask: (body?: object) => void;
  private groups: Details["groups"] = [];
  private against: Details["against"];
  private unit = "";

  constructor({ scene, requests, live, signal }: TabContext, invitation: string) {
    const chart = new Chart(
      {
        title: "Values by group",
        subtitle: "A point for each sample, and a line at a group's mean",
        axes: (width, height) => this.axes(width, height),
        draw: (frame) => this.draw(frame),
      },
      signal,
    );
    this.element.hidden = !scene.hasSamples;
    this.element.append(this.title, this.summary);
    setText(this.summary, live ? invitation : "Values by group need a running notebook.");
    this.ask = requests.detail<Details>("details", ({ body }) => {
      this.groups = body.groups;
      this.against = body.against;
      this.unit = body.unit ?? "";
      const within = this.isScatter ? "" : ", rising to the right within each group";
      const against = body.against === undefined ? [] : [`Against ${body.against}${within}`];
      const means = body.groups.map(({ name, size, mean }) =>
        mean == null
          ? `${name}: no values`
          : `${name}: mean ${formatRounded(mean)}, n = ${formatCount(size)}`,
      );
      setText(
        this.title,
        body.whyUntested ? `${body.name} (${body.whyUntested}, not tested)` : body.name,
      );
      setText(this.summary, [...against, ...means].join("\n"));
      this.title.after(chart.element);
      chart.redraw();
    });
  }

  show(row: number): void {
    if (!this.element.hidden) this.ask({ row });
  }

  private axes(width: number, height: number): Pick<Frame, "x" | "y"> {
    const y = evenAxis(
      padded(this.groups.flatMap(({ values }) => values)),
      [height, 0],
      5,
      this.unit,
    );
    if (this.isScatter) return { x: evenAxis(this.span, [0, width], 4, ""), y };
    const band = width / this.groups.length;
    const letters = Math.max(Math.floor(band / PX_PER_LETTER), 1);
    const ticks = this.groups.map(({ name }, value) => ({
      value,
      text: name.length > letters ? `${name.slice(0, letters - 1)}…` : name,
    }));
    return { x: { position: (group) => (group + 0.5) * band, ticks, label: "" }, y };
  }

  /** With groups too, the number runs from left to right within each. */
  private get isScatter(): boolean {
    return this.against !== undefined && this.groups.length === 1;
  }

  private get span(): [number, number] {
    return padded(this.groups.flatMap(({ places = [] }) => places));
  }

  private draw({ x, y }: Frame): SVGElement[] {
    const [low, high] = this.span;
    const across = (group: number, i: number, place?: number) => {
      if (place === undefined) return group + 0.5 * (((i * GOLDEN + 0.5) % 1) - 0.5);
      return this.isScatter ? place : group + 0.85 * ((place - low) / (high - low) - 0.5);
    };
    return this.groups.flatMap(({ values, mean, places }, group) => [
      ...values.map((value, i) => {
        const cx = x.position(across(group, i, places?.[i]));
        return svg("circle", { class: "mfdp-sample", cx, cy: y.position(value), r: 3 });
      }),
      ...(mean == null || places
        ? []
        : [
            svg("path", {
              class: "mfdp-mean",
              d: `M${x.position(group - 0.35)},${y.position(mean)}H${x.position(group + 0.35)}`,
            }),
          ]),
    ]);
  }
}

function padded(values: number[]): [number, number] {
  const [low = 0, high = 0] = extent(values);
  const pad = PADDING * (high - low) || 1;
  return [low - pad, high + pad];
}
