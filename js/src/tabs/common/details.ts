/** What the kernel tells of one row. `mfdp_widget/widget/explorer/details.py` is the other end. */

import { formatCount, formatRounded } from "../../base/format";

/** A fraction comes as a number, a missing one as null, and all else as text. */
export type Cell = number | string | null;

export interface Details {
  name: string;
  cells: [name: string, cell: Cell][];
  /** Of a large group, `values` are evenly spaced ranks. `places` are their samples' numbers. */
  groups: {
    name: string;
    size: number;
    values: number[];
    mean: number | null;
    places?: number[];
  }[];
  /** The name of the number that is tested, if one is. */
  against?: string;
  /** What the values are, and why the row has no p-value, if that is known. */
  unit?: string;
  whyUntested?: string;
}

export function asText(cell: Cell): string {
  if (typeof cell !== "number") return cell ?? "missing";
  const isCount = Number.isSafeInteger(cell) && cell >= 1000;
  return isCount ? formatCount(cell) : formatRounded(cell);
}
