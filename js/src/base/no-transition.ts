/** Stands in for d3-transition, which d3-zoom imports to animate. No zoom here is animated. */

import { selection } from "d3-selection";

export function interrupt(): void {}

selection.prototype.interrupt = function () {
  return this;
};
