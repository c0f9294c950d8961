/** What holds for the selection, in the kernel's words, with a button to clear it. */

import { button, html, setEnabled, setText } from "../dom";
import type { TabContext } from "../tab-bar";

export function selectionLine(context: TabContext, invitation: string): HTMLElement {
  const { store, errands, live, signal } = context;
  const words = html("span");
  const doubt = caveat();
  const clear = button("Clear selection", () => errands.change("clear"), signal);
  const line = html("div", { class: "mfdp-selection-words", "aria-live": "polite" }, words, doubt);

  const update = () => {
    const { selection, rejection } = store.snapshot.answer;
    setText(words, selection?.sentence ?? (live ? invitation : "Nothing is selected."));
    setText(doubt, selection && rejection.caveat ? ` ${rejection.caveat}` : "");
    line.classList.toggle("mfdp-inviting", !selection);
    setEnabled(clear, live && Boolean(selection));
  };
  store.subscribe(update);
  update();
  return html("div", { class: "mfdp-selection-line" }, line, clear);
}

export function caveat(text?: string): HTMLElement {
  return html("span", { class: "mfdp-caveat" }, text ? ` ${text}` : "");
}
