/** The entry point of the one-file report. `mfdp_widget/export/report.py` writes its page. */

import { exportMenu } from "./export-menu";
import type { Model } from "./state";
import { mountExplorer } from "./view";

type Listener = () => void;

/** Holds the traits as a widget's model would, with no kernel behind it. */
class SavedModel {
  private readonly listeners = new Map<string, Set<Listener>>();

  constructor(private readonly traits: Record<string, unknown>) {}

  get(name: string): unknown {
    return this.traits[name];
  }

  set(name: string, value: unknown): void {
    if (this.traits[name] === value) return;
    this.traits[name] = value;
    for (const listener of [...(this.listeners.get(`change:${name}`) ?? [])]) listener();
  }

  on(event: string, listener: Listener): void {
    this.listeners.set(event, (this.listeners.get(event) ?? new Set()).add(listener));
  }

  off(event: string, listener: Listener): void {
    this.listeners.get(event)?.delete(listener);
  }
}

function reviveBuffers(_key: string, value: unknown): unknown {
  const encoded = (value as { $base64?: unknown } | null)?.$base64;
  if (typeof encoded !== "string") return value;
  return new DataView(Uint8Array.from(atob(encoded), (byte) => byte.charCodeAt(0)).buffer);
}

const state = document.getElementById("mfdp-state")?.textContent;
const el = document.getElementById("mfdp-view");
if (state && el) {
  const model = new SavedModel(JSON.parse(state, reviveBuffers)) as unknown as Model;
  mountExplorer({ model, el }, { live: false, menu: exportMenu });
}
