/** Undo and redo, by buttons and by keys. The kernel keeps the steps. */

import { button, html, setEnabled, setText } from "../base/dom";
import { shortcutOf } from "../base/keys";
import type { Channel } from "../kernel/channel";
import type { MarkerStore } from "../kernel/marker-store";
import { listen } from "../kernel/model";
import { TabRequests } from "../kernel/tab-requests";
import type { Model } from "../kernel/traits";

interface Context {
  model: Model;
  store: MarkerStore;
  channel: Channel;
  signal: AbortSignal;
}

const STEPS = {
  undo: { sign: "↶", name: "Undo", keys: "Ctrl+Z" },
  redo: { sign: "↷", name: "Redo", keys: "Ctrl+Shift+Z" },
};
type Step = keyof typeof STEPS;

export function historyButtons(root: HTMLElement, { model, store, channel, signal }: Context) {
  const requests = new TabRequests(channel, store);
  // A request can overtake the change of a marker that it is meant to take back.
  const take = async (step: Step) => {
    if (store.snapshot.dragging) return;
    if (await store.answered()) await requests.change(step);
  };
  const buttons = Object.entries(STEPS).map(([step, { sign, name, keys }]) => {
    const attributes = { "aria-label": name, title: `${name} (${keys})` };
    return [step as Step, button(sign, () => take(step as Step), signal, attributes)] as const;
  });
  const update = () => {
    // A busy kernel has yet to hear of the last change, which can be undone all the same.
    const isAhead = store.snapshot.kernel === "pending" || store.snapshot.kernel === "silent";
    for (const [step, each] of buttons) {
      setEnabled(each, isAhead ? step === "undo" : Boolean(model.get("_steps")?.[step]));
    }
  };
  listen(model, "change:_steps", update, signal);
  store.subscribe(update, signal);
  update();

  const onKey = (event: KeyboardEvent) => {
    const step = shortcutOf(event);
    if (step !== "undo" && step !== "redo") return;
    event.stopPropagation();
    if (isBeingTypedIn(event.target)) return;
    event.preventDefault();
    take(step);
  };
  root.addEventListener("keydown", onKey, { signal });
  const group = { class: "mfdp-switch mfdp-history", role: "group", "aria-label": "History" };
  // The note says why a step was refused, until the user goes on.
  requests.note.className = "mfdp-export-note";
  root.addEventListener("pointerdown", () => setText(requests.note, ""), { signal });
  return [requests.note, html("div", group, ...buttons.map(([, each]) => each))];
}

/** Text that has not been taken yet has the browser's own undo. */
function isBeingTypedIn(target: EventTarget | null): boolean {
  const isText =
    target instanceof HTMLTextAreaElement ||
    (target instanceof HTMLInputElement && target.type !== "checkbox");
  return isText && target.value !== target.defaultValue;
}
