/** The switch between a logarithmic and a linear axis. */

import type { AxisKind } from "./axes";
import { Switch } from "./switch";

export class AxisSwitch extends Switch<AxisKind> {
  constructor(onSwitch: () => void, signal: AbortSignal) {
    super("Axis scale", { log: "Log", linear: "Linear" }, "log", onSwitch, signal);
  }

  get kind(): AxisKind {
    return this.value;
  }
}
