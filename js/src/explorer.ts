/** The entry point of the live widget. */

import { exportMenu } from "./export-menu";
import type { Model } from "./state";
import { mountExplorer } from "./view";

function render(host: { model: Model; el: HTMLElement }): () => void {
  // A page that was reloaded in mid-drag never let go, and the record waits for that.
  if (host.model.get("_dragging")) {
    host.model.set("_dragging", false);
    try {
      host.model.save_changes();
    } catch {
      // There is no kernel, so nothing waits.
    }
  }
  return mountExplorer(host, { menu: exportMenu });
}

export default { render };
