/** The entry point of the live widget. */

import type { Model } from "./state";
import { mountExplorer } from "./view";

export default { render: (host: { model: Model; el: HTMLElement }) => mountExplorer(host) };
