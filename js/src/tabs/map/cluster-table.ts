/** The largest clusters for γ, beside the map. A click on a row selects its cluster. */

import { html, setEnabled, setText } from "../../base/dom";
import { formatCount, formatNumber } from "../../base/format";
import { modeWith } from "../../base/keys";
import type { TabContext } from "../tab";

interface Row {
  number: number;
  /** That of its peak, by which the kernel knows it. */
  row: number;
  size: number;
  trueDiscoveries: number;
  direction: "up" | "down" | "";
  place: string;
  selected: boolean;
}

export interface Clusters {
  gamma: number;
  rows: Row[];
  count: number;
}

const ARROWS = { up: " ↑", down: " ↓", "": "" };

/** `peak` heads the column of places. */
export function clusterTable(context: TabContext, peak: string): HTMLElement {
  const { requests, scene, live, signal } = context;
  const headings = ["cluster", "size", "true, at least", peak];
  const head = html("tr", {}, ...headings.map((text) => html("th", { scope: "col" }, text)));
  const [body, words] = [html("tbody"), html("div", { class: "mfdp-cluster-count" })];
  const table = html("table", { "aria-label": "clusters" }, html("thead", {}, head), body);
  let shown: Row[] = [];

  const addRow = () => {
    const name = html("button", { type: "button", class: "mfdp-set-name" });
    const cells = headings.slice(1).map(() => html("td"));
    const element = html("tr", {}, html("th", { scope: "row" }, name), ...cells);
    setEnabled(name, live);
    const select = (event: MouseEvent) =>
      requests.change("cluster", {
        row: shown[element.sectionRowIndex]?.row,
        mode: modeWith(event),
      });
    if (live) element.addEventListener("click", select, { signal });
    return body.appendChild(element);
  };

  context.watch<Clusters>("_clusters", ({ gamma, rows, count }) => {
    if (!rows) return;
    shown = rows;
    // Rows are kept and rewritten, so that the focus stays where it is.
    while (body.rows.length > rows.length) body.deleteRow(-1);
    for (const [i, row] of rows.entries()) {
      const element = body.rows[i] ?? addRow();
      const name = element.querySelector("button") as HTMLElement;
      setText(name, `${row.number}${ARROWS[row.direction]}`);
      name.ariaLabel = `Cluster ${row.number} ${row.direction}`.trim();
      name.ariaPressed = `${row.selected}`;
      const texts = [formatCount(row.size), formatCount(row.trueDiscoveries), row.place];
      for (const cell of element.querySelectorAll("td"))
        setText(cell, texts[cell.cellIndex - 1] ?? "");
      element.classList.toggle("mfdp-is-selected", row.selected);
    }
    const found = count === 1 ? "1 cluster" : `${count ? formatCount(count) : "No"} clusters`;
    const cut = count > rows.length ? ` These are the ${rows.length} largest.` : "";
    setText(
      words,
      `${found} with an FDP of at most ${formatNumber(gamma)}, with ${scene.confidence} confidence.${cut}`,
    );
  });
  const scroller = html("div", { class: "mfdp-table", ...(live ? {} : { tabindex: 0 }) }, table);
  return html("div", { class: "mfdp-cluster-list" }, words, scroller);
}
