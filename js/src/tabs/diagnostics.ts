/** The Diagnostics tab: two charts, and notes on the input. */

import { format } from "d3-format";
import { html } from "../dom";
import type { Tab, TabContext } from "../tab-bar";
import { type Construction, constructionFigure } from "./construction";
import { type Histogram, histogramFigure } from "./histogram";

interface Diagnostics {
  histogram: Histogram | { unavailable: string };
  construction: Construction;
  /** The arguments that name the columns taken; empty if the input was no table. */
  columns: string;
  notes: string[];
}

export const diagnosticsTab: Tab = {
  name: "diagnostics",
  title: "Diagnostics",
  traits: ["_diagnostics"],
  build,
};

function build(context: TabContext): HTMLElement[] {
  const { model, signal } = context;
  const { histogram, construction, columns, notes } = model.get("_diagnostics") as Diagnostics;
  const explained = (chart: HTMLElement, ...text: (Node | string)[]) =>
    html("div", {}, chart, html("div", { class: "mfdp-explanation" }, ...text));

  const charts = html(
    "div",
    { class: "mfdp-charts" },
    "unavailable" in histogram
      ? html("div", { class: "mfdp-empty" }, histogram.unavailable)
      : explained(histogramFigure(histogram, signal).element, ...estimates(histogram)),
    explained(constructionFigure(construction, context).element, construction.explanation),
  );
  const remarks = [
    ...(columns ? [remark("Columns taken. ", html("code", {}, columns))] : []),
    ...notes.map((note) => remark("Note. ", note)),
  ];
  return [charts, ...remarks];
}

function estimates({ pi0, pi0Threshold }: Histogram): (Node | string)[] {
  // Up, since the first is a bound.
  const share = (value: number) => format(".3~f")(Math.ceil(value * 1000 - 1e-9) / 1000);
  return [
    "The share of true nulls, π₀, is at most ",
    html("strong", {}, share(pi0.median)),
    " with 50% confidence, by the median-unbiased estimate. Storey's estimate is ",
    html("strong", {}, share(pi0.storey)),
    `. Both count the p-values above ${pi0Threshold}.`,
  ];
}

function remark(kind: string, content: Node | string): HTMLElement {
  return html("div", { class: "mfdp-remark" }, html("strong", {}, kind), content);
}
