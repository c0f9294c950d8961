/** The Map tab: drag γ, and the largest clusters for it grow. */

import { bisectRight } from "d3-array";
import { html, setText } from "../../base/dom";
import { formatRounded } from "../../base/format";
import { modeWith } from "../../base/keys";
import { contrastSwitch } from "../common/contrast-switch";
import { asText, type Details } from "../common/details";
import { selectionLine } from "../common/selection-line";
import type { Tab, TabContext } from "../tab";
import { clusterTable } from "./cluster-table";
import { type Slice, unpack } from "./pixels";
import { SliceView } from "./slice-view";

interface Pictures {
  slices: Slice[];
  /** The targets that the pixels know, in order. */
  gammas: number[];
  /** The largest size of what is drawn. */
  reach: number;
  /** What there is to say of the crosshair's place. */
  here: Details["cells"];
  peak: string;
}

const INVITATION = "Click a cluster, or its row, to select it. Shift adds, and Alt subtracts.";
const NO_KERNEL = "The slices follow γ. Other slices, and the table, need a running notebook.";

export const mapTab: Tab = {
  name: "map",
  title: "Map",
  traits: ["_map", "_clusters"],
  isOffered: (scene) => Boolean(scene.map),
  build,
};

function build(context: TabContext): HTMLElement[] {
  const { requests, store, scene, live, signal } = context;
  const first = context.read<Pictures>("_map");
  const views = first.slices.map((slice, index) => {
    const point = (x: number, y: number, keys?: MouseEvent | KeyboardEvent) => {
      const body = { slice: index, x, y };
      if (keys) requests.latest("crosshair", { ...body, mode: modeWith(keys) }, "change");
      else requests.latest("crosshair", body);
    };
    const isSigned = unpack(slice).some(({ value }) => value < 0);
    const range = [isSigned ? formatRounded(-first.reach) : "0", formatRounded(first.reach)];
    return new SliceView(slice, range, live ? point : null, signal);
  });
  const here = html("span", { class: "mfdp-here", "aria-live": "polite" });

  let { gammas } = first;
  const showClusters = () => {
    const level = bisectRight(gammas, store.snapshot.gamma) - 1;
    for (const view of views) view.showClusters(level);
  };
  context.watch<Pictures>("_map", (pictures) => {
    if (!pictures.slices) return;
    gammas = pictures.gammas;
    const isAhead = requests.hasWaiting("crosshair");
    for (const [i, slice] of pictures.slices.entries()) views[i]?.show(slice, isAhead);
    const cells = pictures.here.filter(([, cell]) => cell != null);
    setText(here, cells.map(([name, cell]) => `${name} = ${asText(cell)}`).join(" · "));
    showClusters();
  });
  store.subscribe(showClusters, signal);

  const ways = scene.onDirection ? ["up", "down"] : ["cluster"];
  const keys = [...ways, "selected"].map((name) =>
    html("span", {}, html("span", { class: `mfdp-map-key mfdp-map-key-${name}` }), name),
  );
  const legend = html("div", { class: "mfdp-legend" }, ...keys);
  const slices = html("div", { class: "mfdp-slices" }, ...views.map((view) => view.element));
  return [
    html("div", { class: "mfdp-tools" }, ...contrastSwitch(context), here, legend),
    html("div", { class: "mfdp-beside" }, slices, clusterTable(context, first.peak)),
    selectionLine(context, INVITATION),
    ...(live ? [] : [html("div", { class: "mfdp-note" }, NO_KERNEL)]),
  ];
}
