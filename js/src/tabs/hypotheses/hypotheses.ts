/** The Hypotheses tab: every row, with what the charts say of it. */

import { button, html, setEnabled, setText } from "../../base/dom";
import { formatNumber } from "../../base/format";
import { modeWith } from "../../base/keys";
import { Switch } from "../../controls/switch";
import type { Scene } from "../../kernel/traits";
import { contrastSwitch } from "../common/contrast-switch";
import { asText, type Cell } from "../common/details";
import { type Column, PagedTable, type RowView, type TablePage } from "../common/paged-table";
import { selectionLine } from "../common/selection-line";
import { ValuesByGroup } from "../common/values-by-group";
import type { Tab, TabContext } from "../tab";
import { ColumnChooser } from "./column-chooser";
import { pasteBox } from "./paste-box";

interface Row {
  row: number;
  id: string;
  label: string;
  effect: Cell;
  p: number | null;
  adjusted: Cell;
  others: Cell[];
  selected: boolean;
  contrast?: string;
  /** Whether where= leaves it untested. */
  isLeftOut?: boolean;
  /** Why it has no p-value, if that is known. */
  whyUntested?: string;
}

interface Table extends TablePage<Row> {
  scope: keyof typeof SCOPES;
  /** What γ rejected when the page was made. */
  threshold: number | null;
  hasEffect: boolean;
  /** The name of the column that names the rows. */
  label: string | null;
  others: { name: string; isNumeric: boolean }[];
  offered: string[];
}

const SCOPES = { all: "All", rejected: "Rejected", selected: "Selected" };

export const hypothesesTab: Tab = {
  name: "hypotheses",
  title: "Hypotheses",
  traits: ["_table"],
  build,
};

function build(context: TabContext): HTMLElement[] {
  const { scene, store, requests, live, signal } = context;
  let page = context.read<Table>("_table");
  const scope = new Switch("Show", SCOPES, page.scope, () => table.ask({}), signal);
  const samples = new ValuesByGroup(context, "Click a row to see its values.");
  const chooser = new ColumnChooser(page.offered, context);
  const table: PagedTable<Row> = new PagedTable(
    {
      request: "table",
      noun: "hypotheses",
      row: () => rowView(context, () => page, samples),
      extras: () => ({ scope: scope.value }),
    },
    context,
  );
  const selectAll = button(
    "Select all that match",
    (keys) => requests.change("matching", { ...table.wanted, mode: modeWith(keys) }),
    signal,
  );

  let shownFor = store.snapshot.answer.rejection.threshold;
  context.watch<Table>("_table", (next) => {
    page = next;
    if (!requests.isSending("table")) scope.show(page.scope);
    setEnabled(selectAll, live && page.total > 0);
    table.show(page, columnsOf(page, scene));
    chooser.show(page.others.map((each) => each.name));
  });
  let askedFor = page.threshold;
  store.subscribe(({ answer, dragging }) => {
    const { threshold } = answer.rejection;
    if (threshold !== shownFor) table.show(page, columnsOf(page, scene));
    shownFor = threshold;
    if (threshold === page.threshold) askedFor = threshold;
    const isStale = page.scope === "rejected" && threshold !== askedFor;
    if (!live || !isStale || dragging || table.element.closest("[hidden]")) return;
    askedFor = threshold;
    table.ask({});
  });

  const [pasteButton = "", paste = html("div")] = live
    ? pasteBox(context, page.note ? "the rows shown" : "the data")
    : [];
  const legend =
    "The adjusted value is the smallest target γ that rejects a row. " +
    `It is ∞ for p above ${formatNumber(scene.tRange[1])}, which no target rejects.`;
  return [
    html(
      "div",
      { class: "mfdp-tools" },
      ...contrastSwitch(context),
      table.search,
      live ? scope.element : "",
      selectAll,
      pasteButton,
      chooser.opener,
    ),
    paste,
    chooser.element,
    html("div", { class: "mfdp-beside" }, table.element, samples.element),
    table.pager,
    selectionLine(context, "Tick any rows to read what holds for them."),
    html("div", { class: "mfdp-note" }, `${legend} ${page.note}`),
  ];
}

function columnsOf({ label, hasEffect, others }: Table, { contrasts }: Scene): Column[] {
  const other = (name: string) => ({ title: name, key: `column:${name}` });
  return [
    ...(label ? [other(label)] : []),
    { title: "id", key: "id", isText: true },
    ...(contrasts ? [{ title: "contrast", key: "contrast", isText: true }] : []),
    ...(hasEffect ? [{ title: "effect", key: "effect", descending: true }] : []),
    { title: "p-value", key: "p" },
    { title: "adjusted", key: "adjusted" },
    { title: "rejected" },
    ...others.map(({ name, isNumeric }) => ({ ...other(name), isText: !isNumeric })),
  ];
}

function rowView(context: TabContext, page: () => Table, samples: ValuesByGroup): RowView<Row> {
  const { store, requests, live, signal } = context;
  const box = html("input", { type: "checkbox" });
  const name = html("span", { class: "mfdp-row-name" });
  const heading = html("th", { scope: "row" }, html("label", {}, box, name));
  const element = html("tr", {}, heading);
  let shown: Row | undefined;

  box.disabled = !live;
  box.addEventListener(
    "change",
    () => requests.change("row", { row: shown?.row, mode: box.checked ? "add" : "subtract" }),
    { signal },
  );
  for (const type of ["click", "focusin"]) {
    element.addEventListener(type, () => shown && samples.show(shown.row), { signal });
  }

  return {
    element,
    show(row) {
      if (row !== shown) box.checked = row.selected;
      shown = row;
      const { label, hasEffect } = page();
      const { threshold } = store.snapshot.answer.rejection;
      const isTested = row.p != null && !row.isLeftOut;
      const rejected = isTested && threshold != null && Number(row.p) <= threshold;
      const decision = row.whyUntested || (row.isLeftOut ? "not tested" : rejected ? "yes" : "no");
      const id = row.id || "(no id)";
      const names = [...(label ? [id] : []), ...(row.contrast ? [row.contrast] : [])];
      const own = [...(hasEffect ? [row.effect] : []), row.p, row.adjusted].map((cell) =>
        row.whyUntested ? "–" : asText(cell),
      );
      const others = row.others.map((cell) => asText(cell ?? ""));
      const texts = [...names, ...own, decision, ...others];
      const columns = columnsOf(page(), context.scene);
      while (element.cells.length > columns.length) element.deleteCell(-1);
      for (const [i, text] of texts.entries()) {
        const cell = element.cells[i + 1] ?? element.insertCell();
        setText(cell, text);
        cell.title = columns[i + 1]?.isText ? text : "";
        cell.classList.toggle("mfdp-text", Boolean(columns[i + 1]?.isText));
      }
      name.title = (label && row.label) || id;
      setText(name, name.title);
      element.classList.toggle("mfdp-is-rejected", rejected);
    },
  };
}
