/** What joins the sentence: the method's tag, which opens its assumption, and news of the kernel. */

import { button, html, setText } from "../base/dom";
import type { MarkerStore, Snapshot } from "../kernel/marker-store";
import { WAITING } from "../kernel/model";
import type { Scene } from "../kernel/traits";

const SILENT =
  `${WAITING} Python does not have this change yet; ` +
  "the markers sit on the nearest values that it computed beforehand.";
const SNAPPED =
  "This page has numbers only for round values, so the marker sits on the nearest of those.";

/** Returns the tag, and the text that it opens. */
export function methodTag({ method }: Scene, signal: AbortSignal): [HTMLElement, HTMLElement] {
  const about = html("div", { class: "mfdp-about", hidden: "" }, method.about);
  const toggle = () => {
    about.hidden = !about.hidden;
    tag.ariaExpanded = `${!about.hidden}`;
  };
  const attributes = { class: "mfdp-tag", "aria-expanded": "false", title: "Why this method" };
  const tag = button(method.name, toggle, signal, attributes);
  return [tag, about];
}

export function kernelNote(store: MarkerStore): HTMLElement {
  const note = html("div", { class: "mfdp-kernel-note", "aria-live": "polite" });
  const words = ({ kernel, isSnapped }: Snapshot) =>
    kernel === "silent" ? SILENT : kernel === "none" && isSnapped ? SNAPPED : "";
  store.subscribe((snapshot) => {
    setText(note, words(snapshot));
    note.classList.toggle("mfdp-floating", snapshot.dragging);
  });
  return note;
}
