/** The table of statements: a row for γ and a row for each threshold. */

import { html, setText } from "./dom";
import { formatCount, formatNumber, formatPercent } from "./format";
import type { Bounds } from "./state";
import type { Snapshot } from "./store";

const HEADINGS = ["set", "size", "false, at most", "true, at least", "FDP, at most"];

const CAPTION =
  "These statements hold together, with 50% confidence. " +
  "The FDP, or false discovery proportion, is the share of a set that is false.";

const KERNEL_NOTES = {
  current: "",
  pending: "",
  silent:
    "Waiting for the kernel, which is busy or gone. Python does not have this change yet; " +
    "the markers sit on the nearest values that it computed beforehand.",
};

export class Statements {
  private readonly body = html("tbody");
  private readonly kernelNote = html("div", { class: "mfdp-kernel-note", "aria-live": "polite" });
  readonly element = html(
    "div",
    { class: "mfdp-statements" },
    html(
      "table",
      {},
      html("caption", {}, CAPTION),
      html("thead", {}, html("tr", {}, ...HEADINGS.map((h) => html("th", { scope: "col" }, h)))),
      this.body,
    ),
    this.kernelNote,
  );

  update({ answer, kernel }: Snapshot): void {
    this.body.replaceChildren(
      row("mfdp-key-gamma", `γ = ${formatNumber(answer.rejection.gamma)}`, answer.rejection),
      ...answer.statements.map((statement) =>
        row("mfdp-key-threshold", `p ≤ ${formatNumber(statement.threshold)}`, statement),
      ),
    );
    setText(this.kernelNote, KERNEL_NOTES[kernel]);
  }
}

function row(key: string, name: string, bounds: Bounds): HTMLElement {
  const counts = [bounds.size, bounds.falsePositives, bounds.trueDiscoveries].map(formatCount);
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, html("span", { class: `mfdp-key ${key}` }), name),
    ...[...counts, formatPercent(bounds.fdp)].map((text) => html("td", {}, text)),
  );
}
