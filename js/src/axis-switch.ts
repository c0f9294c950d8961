/** The switch between a logarithmic and a linear axis. */

import type { AxisKind } from "./axes";
import { html } from "./dom";

export class AxisSwitch {
  kind: AxisKind = "log";
  readonly element: HTMLElement;

  constructor(onSwitch: () => void, signal: AbortSignal) {
    const names: [AxisKind, string][] = [
      ["log", "Log"],
      ["linear", "Linear"],
    ];
    const buttons = names.map(([kind, name]) => {
      const pressed = `${kind === this.kind}`;
      const button = html(
        "button",
        { type: "button", class: "mfdp-button", "aria-pressed": pressed },
        name,
      );
      const choose = () => {
        this.kind = kind;
        for (const other of buttons) other.setAttribute("aria-pressed", `${other === button}`);
        onSwitch();
      };
      button.addEventListener("click", choose, { signal });
      return button;
    });
    const group = { class: "mfdp-switch", role: "group", "aria-label": "Axis scale" };
    this.element = html("div", group, ...buttons);
  }
}
