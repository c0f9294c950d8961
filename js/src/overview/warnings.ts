/** What is wrong with the input, and the button that leaves out low counts. */

import { button, html } from "../base/dom";
import type { Channel } from "../kernel/channel";
import type { MarkerStore } from "../kernel/marker-store";
import { TabRequests } from "../kernel/tab-requests";
import type { Scene } from "../kernel/traits";

interface Context {
  scene: Scene;
  store: MarkerStore;
  channel: Channel;
  live: boolean;
  signal: AbortSignal;
}

export function warnings({ scene, store, channel, live, signal }: Context): HTMLElement[] {
  const boxes = scene.warnings.map((message) =>
    html("div", { class: "mfdp-warning" }, html("strong", {}, "Warning. "), message),
  );
  if (!live || !scene.lowCounts) return boxes;
  const requests = new TabRequests(channel, store);
  const action = button(scene.lowCounts.action, () => requests.change("low_counts"), signal);
  const note = html("span", {}, scene.lowCounts.note);
  return [...boxes, html("div", { class: "mfdp-remedy" }, action, note, requests.note)];
}
