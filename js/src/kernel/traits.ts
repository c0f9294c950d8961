/**
 * What the kernel sends. `mfdp_widget/widget/presenter.py` builds the same shapes.
 * Pyodide sends None as undefined and does not read null, so compare with `== null` and send none.
 */

import type { AnyModel } from "@anywidget/types";

export interface Bounds {
  size: number;
  falsePositives: number;
  trueDiscoveries: number;
  fdp: number;
  /** The false positives, at most, at the confidence of the table's last column. */
  side?: number;
  /** Whether the counts are of the ids that two contrasts share, and not of their rows. */
  isOverlap?: boolean;
}

interface Statement extends Bounds {
  threshold: number;
}

export interface Rejection extends Bounds {
  gamma: number;
  threshold: number | null;
  headline: string;
  detail: string;
  /** Why the confidence does not hold, if it does not. */
  caveat?: string;
  /** How many of them truly go up and down, if the data has a direction. */
  direction?: string;
}

export interface Answer {
  rejection: Rejection;
  statements: Statement[];
  selection?: (Bounds & { sentence: string; direction?: string }) | null;
}

/** A selection that has been given a name. */
export interface Kept extends Bounds {
  name: string;
  /** The number of its colour and shape. */
  style: number;
}

/** How the rows are shown. `window` is the part of the volcano's unit square that is on show. */
export interface View {
  xscale: "log" | "linear";
  window: { left: number; right: number; bottom: number; top: number };
}

/** In a family, the kernel adds the place of the one contrast on show; null for all. */
export type SharedView = View & { contrast?: number | null };

export interface Point extends Omit<Statement, "side" | "isOverlap"> {
  /** NaN where no p-value is this small. */
  adjusted: number;
  /** 1 for the round thresholds at which a marker stops. */
  isStop: number;
}

export type ChartName = "envelope" | "adjusted";

type Label =
  | `${ChartName}${"Title" | "Subtitle"}`
  | "threshold"
  | "count"
  | "fdp"
  | "rejected"
  | "falsePositives"
  | "confidence"
  | "adjusted";

interface SceneTrait {
  tRange: [number, number];
  logEdge: number;
  edgeNote: string;
  /** As in "95%". */
  confidence: string;
  /** The method's name for its tag, and what it assumes and why it was chosen. */
  method: { name: string; about: string };
  /** The line under every table of bounds, and what it opens to. */
  holds: string;
  caption: string;
  /** The warning to show next to a non-empty result, if there is one. */
  ifRejecting: string;
  /** The last column of statements, if there is one, with its value at each threshold stop. */
  side: { heading: string; caption: string; atStops: number[] } | null;
  /** The text of the button that leaves out low counts, and a note beside that. */
  lowCounts?: { action: string; note: string };
  /** The names of the contrasts, if the data has any. */
  contrasts?: string[];
  /** What kind of map the data is, if it is one. */
  map?: "image" | "array";
  /** What a bound on "up" or "down" means, if the data has a direction. */
  onDirection?: string;
  labels: Record<Label, string>;
  largestCount: number;
  logCountTicks: number[];
  fdpTicks: number[];
  columns: (keyof Point)[];
  warnings: string[];
  /** Whether a row has measurements to show by group. */
  hasSamples: boolean;
  /** Whether the rows have an effect and a mean, for an MA plot. */
  hasMa: boolean;
  /** `c` is null if the method has none. `others` are the further options that were given, as text. */
  settings: { c: number | null; tuned: boolean; others: string[]; whyFixed?: string };
  gammaStops: Rejection[];
}

/** All that no marker changes. Points and stops are in increasing order. */
export interface Scene extends SceneTrait {
  points: Point[];
  thresholdStops: (Point & Statement)[];
  /** The threshold of each of `thresholdStops`. */
  stopValues: number[];
}

export interface Markers {
  gamma: number;
  thresholds: number[];
}

/** All but the tabs' own traits, whose shapes each tab gives. */
export interface Traits extends Markers {
  _dragging: boolean;
  _replied: string;
  _record_problem?: string;
  _scene: SceneTrait;
  _points: DataView;
  _answer: Answer;
  _kept: Kept[];
  _view: View;
  _steps?: { undo?: boolean; redo?: boolean };
}

export type Model = AnyModel<Traits>;

export function readScene(model: Model): Scene {
  const trait = model.get("_scene");
  const points = decodeRows(model.get("_points"), trait.columns);
  const thresholdStops = points
    .filter((point) => point.isStop)
    .map((stop, i) => ({ ...stop, side: trait.side?.atStops[i] }));
  const stopValues = thresholdStops.map((stop) => stop.threshold);
  return { ...trait, points, thresholdStops, stopValues };
}

/** Reads rows of little-endian float64. The view may start anywhere in its buffer. */
function decodeRows<Column extends string>(
  bytes: DataView,
  columns: Column[],
): Record<Column, number>[] {
  const width = Float64Array.BYTES_PER_ELEMENT;
  return Array.from({ length: bytes.byteLength / width / columns.length }, (_, row) => {
    const cells = columns.map((name, column) => [
      name,
      bytes.getFloat64((row * columns.length + column) * width, true),
    ]);
    return Object.fromEntries(cells);
  });
}
