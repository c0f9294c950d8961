/** The table of statements: a row for γ and a row for each threshold. */

import { html, setText } from "../base/dom";
import { formatCount, formatNumber, formatPercent } from "../base/format";
import type { Snapshot } from "../kernel/marker-store";
import type { Bounds, Scene } from "../kernel/traits";

const HEADINGS = ["set", "size", "false, at most", "true, at least", "FDP, at most"];

const GLOSS = "The FDP, or false discovery proportion, is the share of a set that is false.";

export const OF_IDS = "(ids in both)";

const NOTHING = { size: 0, falsePositives: 0, trueDiscoveries: 0, fdp: 0 };

export class Statements {
  private readonly body = html("tbody");
  /** For the rows of the kept selections. */
  readonly kept = html("tbody", { class: "mfdp-kept" });
  private hasSelectionRow = false;
  readonly headings: string[];
  readonly element: HTMLElement;

  constructor({ holds, caption, side, onDirection }: Scene) {
    this.headings = side ? [...HEADINGS, side.heading] : HEADINGS;
    const head = html("tr", {}, ...this.headings.map((h) => html("th", { scope: "col" }, h)));
    const words = [caption, GLOSS, side?.caption, onDirection].filter(Boolean).join(" ");
    const foot = html("details", {}, html("summary", {}, `${holds} What they assume`), words);
    const table = html("table", {}, html("caption", {}, foot), html("thead", {}, head));
    table.append(this.body, this.kept);
    table.classList.toggle("mfdp-with-side", Boolean(side));
    this.element = html("div", { class: "mfdp-statements" }, table);
  }

  update({ answer, dragging }: Snapshot): void {
    // A row that came or went during a drag would move the tab under the pointer.
    if (!dragging) this.hasSelectionRow = Boolean(answer.selection);
    const texts = [
      cells(`γ = ${formatNumber(answer.rejection.gamma)}`, answer.rejection),
      ...answer.statements.map((each) => cells(`p ≤ ${formatNumber(each.threshold)}`, each)),
      ...(this.hasSelectionRow ? [cells("selection", answer.selection ?? NOTHING)] : []),
    ];
    // Rows are kept and rewritten, because new ones would be styled afresh in every frame.
    while (this.body.rows.length > texts.length) this.body.deleteRow(-1);
    for (const [i, rowTexts] of texts.entries()) {
      const row = this.body.rows[i] ?? this.body.appendChild(emptyRow(this.headings));
      for (const cell of row.cells) setText(cell, rowTexts[cell.cellIndex] ?? "");
      row.classList.toggle("mfdp-selection-row", i > answer.statements.length);
    }
  }
}

export function cells(name: string, bounds: Bounds): string[] {
  const counts = [bounds.size, bounds.falsePositives, bounds.trueDiscoveries].map(formatCount);
  const heading = bounds.isOverlap ? `${name} ${OF_IDS}` : name;
  return [heading, ...counts, formatPercent(bounds.fdp), formatCount(bounds.side ?? 0)];
}

function emptyRow(headings: string[]): HTMLTableRowElement {
  return html("tr", {}, html("th", { scope: "row" }), ...headings.slice(1).map(() => html("td")));
}
