/** The explorer's tabs, in the order in which they are shown. */

import { compareTab } from "./compare";
import { contrastsTab } from "./contrasts/contrasts";
import { diagnosticsTab } from "./diagnostics/diagnostics";
import { hypothesesTab } from "./hypotheses/hypotheses";
import { mapTab } from "./map/map";
import { setsTab } from "./sets";
import { settingsTab } from "./settings";
import { volcanoTab } from "./volcano/volcano";

export const TABS = [
  mapTab,
  contrastsTab,
  hypothesesTab,
  volcanoTab,
  setsTab,
  compareTab,
  diagnosticsTab,
  settingsTab,
];
