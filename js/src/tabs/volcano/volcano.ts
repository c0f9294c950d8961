/** The Volcano tab: circle any points, and read what holds for them. */

import { html, setText } from "../../base/dom";
import { Switch } from "../../controls/switch";
import { contrastSwitch } from "../common/contrast-switch";
import { selectionLine } from "../common/selection-line";
import { ValuesByGroup } from "../common/values-by-group";
import type { Tab, TabContext } from "../tab";
import { plotsP, type Volcano, WHOLE } from "./dots";
import type { Tool } from "./lasso";
import { type Marks, VolcanoPlot } from "./volcano-plot";

const INVITATION =
  "Draw around points to read what holds for them. Shift adds, Alt subtracts, a click pins a name.";
const HINT =
  "Ctrl and the wheel, or a pinch, zooms. Keys: arrows, Space for a corner, Enter, + and −.";
const NO_KERNEL = "Selecting, pinning and other axes need a running notebook.";

export const volcanoTab: Tab = {
  name: "volcano",
  title: "Volcano",
  traits: ["_volcano", "_marks"],
  build,
};

function build(context: TabContext): HTMLElement[] {
  const { requests, live, signal } = context;
  const first = context.read<Volcano>("_volcano");
  const ignore = () => {};
  const toolNames = { lasso: "Lasso", box: "Box", pan: "Pan" };
  const tool = !live ? "pan" : first.x.kind === "genome" ? "box" : "lasso";
  const slot = () => html("div", { class: "mfdp-slot" });
  const [zoom, picture, cutOffs] = [slot(), slot(), slot()];
  const showTool = (name: Tool) => picture.setAttribute("data-tool", name);
  const tools = new Switch("Tool", toolNames, tool, showTool, signal);
  showTool(tool);
  const modeNames = { replace: "New", add: "Add", subtract: "Subtract" };
  const modes = new Switch("Selecting", modeNames, "replace", ignore, signal);
  const samples = new ValuesByGroup(context, "Click a point to see its values.");

  const options = first.axes.map((name) => html("option", { value: name }, name));
  const axis = html("select", { class: "mfdp-field", "aria-label": "x axis" }, ...options);
  axis.disabled = !live;
  axis.addEventListener("change", () => requests.latest("axis", { name: axis.value }), { signal });

  const axisChip = html("label", { class: "mfdp-chip" }, "x", axis);
  const showPlot = (name: string) =>
    requests.latest("axis", { name: name === "ma" ? first.maAxis : axis.value });
  const plots = new Switch("Plot", { volcano: "Volcano", ma: "MA" }, "volcano", showPlot, signal);
  const note = html("div", { class: "mfdp-note" });
  let plot: VolcanoPlot | undefined;
  let lifetime: AbortController | undefined;
  let shown: Volcano | undefined;
  signal.addEventListener("abort", () => lifetime?.abort());

  const update = () => {
    const [volcano, marks] = [context.read<Volcano>("_volcano"), context.read<Marks>("_marks")];
    if (signal.aborted || !volcano.points) return;
    if (plot && volcano.axis === shown?.axis && volcano.contrast === shown.contrast)
      return plot.showMarks(marks);
    // The kernel has let go of the zoom, which was of another picture.
    if (shown) context.changeView({ window: WHOLE });
    shown = volcano;
    lifetime?.abort();
    lifetime = new AbortController();
    plot = new VolcanoPlot(
      volcano,
      marks,
      { ...context, signal: lifetime.signal },
      {
        tool: () => tools.value,
        mode: () => modes.value,
        chose: (row) => samples.show(row),
      },
    );
    if (!requests.isSending("axis")) {
      if (plotsP(volcano)) axis.value = volcano.axis;
      plots.show(plotsP(volcano) ? "volcano" : "ma");
    }
    axisChip.hidden = !plotsP(volcano);
    const title = html("strong", {}, "Manhattan plot");
    title.hidden = volcano.x.kind !== "genome";
    zoom.replaceChildren(plot.zoom.element, title, plot.layers.legend);
    picture.replaceChildren(plot.chart.element, plot.tooltip.spoken);
    cutOffs.replaceChildren(plot.cutOffs?.element ?? "");
    setText(note, [live ? HINT : NO_KERNEL, ...volcano.notes].join(" "));
  };
  update();
  // Some hosts announce each trait of an update before they have set the next.
  for (const trait of volcanoTab.traits) context.watch(trait, () => queueMicrotask(update));

  const switches = live ? [tools.element, modes.element] : [];
  return [
    html(
      "div",
      { class: "mfdp-tools" },
      ...contrastSwitch(context),
      ...(live && context.scene.hasMa ? [plots.element] : []),
      ...switches,
      axisChip,
      zoom,
    ),
    html("div", { class: "mfdp-beside" }, picture, samples.element),
    selectionLine(context, INVITATION),
    cutOffs,
    note,
  ];
}
