/** What holds for the selection, in the kernel's words, with buttons to keep it and to clear it. */

import { button, html, setEnabled, setText } from "../../base/dom";
import { nameField } from "../../controls/name-field";
import { caveat } from "../../overview/sentence";
import type { TabContext } from "../tab";

/** In a tab that cannot select there is no `invitation`, and the line shows only a selection. */
export function selectionLine(
  { store, requests, live, signal }: Pick<TabContext, "store" | "requests" | "live" | "signal">,
  invitation?: string,
): HTMLElement {
  const words = html("span");
  const direction = html("span", { class: "mfdp-by-direction" });
  const doubt = caveat();
  const clear = button("Clear selection", () => requests.change("clear"), signal);
  const [keep, form] = nameField(
    { text: "Keep", label: "Keep", fieldLabel: "Name of the selection" },
    async (name) => Boolean(await requests.change("keep", { name })),
    signal,
  );
  const line = html("div", { class: "mfdp-selection-words", "aria-live": "polite" }, words, doubt);
  const element = html("div", { class: "mfdp-selection-line" }, line, direction, keep, form, clear);

  const update = () => {
    const { selection, rejection } = store.snapshot.answer;
    setText(words, selection?.sentence ?? ((live && invitation) || "Nothing is selected."));
    setText(doubt, selection && rejection.caveat ? ` ${rejection.caveat}` : "");
    setText(direction, selection?.direction ?? "");
    line.classList.toggle("mfdp-inviting", !selection);
    element.hidden = !selection && !invitation;
    for (const each of [keep, clear]) setEnabled(each, live && Boolean(selection));
  };
  store.subscribe(update);
  update();
  return element;
}
