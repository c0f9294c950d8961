/** Selects the ids in a pasted list, and lists those that are not in the data. */

import { button, html, setText } from "../../base/dom";
import { formatCount } from "../../base/format";
import type { TabContext } from "../tab";

interface Outcome {
  found: number;
  matched: string;
  unknown: string[];
  example: string;
  /** On a name that the data has in another letter case. */
  hint?: string;
  /** The contrast on show, if it lacks ids that another has. */
  place?: string;
}

/** `place` names what is searched: all the data, or only the rows in memory. */
export function pasteBox(
  { requests, signal }: Pick<TabContext, "requests" | "signal">,
  place: string,
): HTMLElement[] {
  const text = html("textarea", {
    class: "mfdp-field",
    rows: 3,
    spellcheck: "false",
    "aria-label": "Ids to select",
    placeholder: "One id or name a line, or with commas, tabs or spaces between them",
  });
  text.addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      // JupyterLab would swallow the line break.
      event.preventDefault();
      text.setRangeText("\n", text.selectionStart, text.selectionEnd, "end");
    },
    { signal },
  );
  const summary = html("div", { "aria-live": "polite" });
  const list = { class: "mfdp-unknown", role: "group", "aria-label": "Unknown ids", tabindex: 0 };
  const unknown = html("div", { ...list, hidden: "" });

  const select = async (mode: string) => {
    const outcome = await requests.change<Outcome>("paste", { text: text.value, mode });
    if (!outcome) return;
    setText(summary, summarise(outcome, outcome.place ?? place));
    setText(unknown, outcome.unknown.join(", "));
    unknown.hidden = !outcome.unknown.length;
  };
  const actions = html(
    "div",
    { class: "mfdp-tools" },
    button("Select these", () => select("replace"), signal),
    button("Add these", () => select("add"), signal),
    summary,
  );
  const box = html("div", { class: "mfdp-paste", hidden: "" }, text, actions, unknown);

  const toggle = () => {
    box.hidden = !box.hidden;
    opener.ariaExpanded = `${!box.hidden}`;
    text.focus();
  };
  const opener = button("Paste ids", toggle, signal, { "aria-expanded": "false" });
  return [opener, box];
}

function summarise({ found, matched, unknown, example, hint }: Outcome, place: string): string {
  const count = unknown.length;
  const missing = `${formatCount(count)} ${count === 1 ? "id is" : "ids are"} not in ${place}:`;
  const rows = found
    ? `Found ${formatCount(found)} ${found === 1 ? "row" : "rows"}. ${matched}`.trim()
    : `Found nothing, so the selection is unchanged. Ids here look like ${example}.`;
  return count ? [rows, hint, missing].filter(Boolean).join(" ") : rows;
}
