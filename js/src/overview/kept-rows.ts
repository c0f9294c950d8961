/** The rows of the kept selections, each of which can be selected again, renamed or removed. */

import { button, html, once, setEnabled, svg } from "../base/dom";
import { nameField } from "../controls/name-field";
import type { Channel } from "../kernel/channel";
import type { MarkerStore } from "../kernel/marker-store";
import { listen } from "../kernel/model";
import { TabRequests } from "../kernel/tab-requests";
import type { Kept, Model } from "../kernel/traits";
import { keptStyle } from "./set-styles";
import { cells, OF_IDS, type Statements } from "./statements";

interface Context {
  model: Model;
  store: MarkerStore;
  channel: Channel;
  live: boolean;
  signal: AbortSignal;
}

export function keptRows(statements: Statements, context: Context): void {
  const { model, store, channel, live, signal } = context;
  const requests = new TabRequests(channel, store);
  const body = statements.kept;
  statements.element.append(requests.note);
  statements.element.tabIndex = live ? -1 : 0;

  const row = (kept: Kept) => {
    const { name } = kept;
    const action = (text: string, label: string, request: string) =>
      button(text, () => requests.change(request, { name }), signal, {
        "aria-label": label,
        title: label,
      });
    const select = action(name, `Select ${name}`, "reselect");
    const remove = once(action("×", `Remove ${name}`, "forget"));
    const [rename, form] = nameField(
      { text: "Rename", label: `Rename ${name}`, fieldLabel: "New name", value: name },
      async (to) => Boolean(await requests.change("rename", { name, to })),
      signal,
    );
    select.className = "mfdp-set-name";
    remove.classList.add("mfdp-remove");
    for (const each of [select, rename, remove]) setEnabled(each, live);
    const heading = html("div", {}, key(kept.style), select, rename, form, remove);
    if (kept.isOverlap) select.after(html("span", { class: "mfdp-note" }, OF_IDS));
    const numbers = cells(name, kept).slice(1, statements.headings.length);
    return html(
      "tr",
      {},
      html("th", { scope: "row" }, heading),
      ...numbers.map((text) => html("td", {}, text)),
    );
  };
  const update = () => {
    // The focus must not fall to the notebook, where the next key is a shortcut.
    const focused = [...body.rows].findIndex((each) => each.matches(":focus-within"));
    body.replaceChildren(...(model.get("_kept") ?? []).map(row));
    const heir = body.rows[Math.min(focused, body.rows.length - 1)]?.querySelector("button");
    if (focused >= 0) (heir ?? statements.element).focus({ preventScroll: true });
  };
  listen(model, "change:_kept", update, signal);
  update();
}

function key(index: number): SVGElement {
  const { colour = "", corners } = keptStyle(index);
  const shape = svg("polygon", { points: corners.join(" "), fill: colour });
  return svg("svg", { viewBox: "-1.3 -1.3 2.6 2.6", "aria-hidden": "true" }, shape);
}
