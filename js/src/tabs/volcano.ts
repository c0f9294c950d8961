/** The Volcano tab: circle any points, and read what holds for them. */

import { type Axes, label } from "../chart";
import { html, setAttributes, svg } from "../dom";
import { Figure } from "../figure";
import { formatCount } from "../format";
import { Switch } from "../switch";
import type { Tab, TabContext } from "../tab-bar";
import { type Dot, effectAxis, type Packed, pAxis, unpack, type Volcano } from "./cloud";
import { CutOffs, type Limits } from "./cut-offs";
import { DotTooltip } from "./dot-tooltip";
import { Lasso } from "./lasso";
import { Painter } from "./painter";
import { selectionLine } from "./selection-line";

interface Marks {
  /** A byte for each drawn point: 1 if it is selected. */
  flags: DataView;
  /** Selected points that the thinned cloud leaves out. */
  extra: Packed;
  cutOffs: Limits;
  byCutOffs: boolean;
}

const HINT =
  "Shift adds, Alt subtracts, and a click takes a point in or out. " +
  "By keys: arrows move the cursor, Space sets a corner, Enter selects.";
const NO_KERNEL = "Selecting needs a running notebook.";

export const volcanoTab: Tab = {
  name: "volcano",
  title: "Volcano",
  traits: ["_volcano", "_marks"],
  build,
};

function build(context: TabContext): HTMLElement[] {
  const { model, store, errands, live, signal } = context;
  const volcano = model.get("_volcano") as Volcano;
  const cloud = unpack(volcano);
  let selected: Dot[] = [];

  const painter = new Painter(cloud, signal);
  const region = svg("rect", { class: "mfdp-region", width: "100%" });
  const showRejected = () => {
    const { threshold } = store.snapshot.answer.rejection;
    painter.showRejected(threshold);
    setAttributes(region, { height: threshold === null ? 0 : figure.frame.y.position(threshold) });
  };
  const figure: Figure = new Figure(
    {
      title: "Volcano",
      subtitle: `Each p-value against its ${volcano.hasEffect ? "effect" : "row"}`,
      axes: (width, height) => ({ x: effectAxis(volcano, width), y: pAxis(volcano, height) }),
      draw: (frame) => drawEdges(volcano, frame),
      drawn() {
        cutOffs?.update();
        showRejected();
      },
    },
    signal,
  );

  const ignore = () => {};
  const tools = new Switch("Tool", { lasso: "Lasso", box: "Box" }, "lasso", ignore, signal);
  const modeNames = { replace: "New", add: "Add", subtract: "Subtract" };
  const modes = new Switch("Selecting", modeNames, "replace", ignore, signal);
  const tooltip = new DotTooltip(figure, volcano);
  const lasso = new Lasso(
    {
      tool: () => tools.value,
      enclose: (polygon, keys) =>
        errands.change("shape", {
          vertices: polygon.flatMap(({ x, y }) => [x, y]),
          mode: keys.altKey ? "subtract" : keys.shiftKey ? "add" : modes.value,
        }),
      tap(spot) {
        const dot = tooltip.nearest([...selected, ...cloud], spot);
        tooltip.show(dot);
        if (!dot || !live) return;
        errands.change("row", { row: dot.row, mode: selected.includes(dot) ? "subtract" : "add" });
      },
      point: (spot, byKeys) =>
        tooltip.show(spot && tooltip.nearest([...selected, ...cloud], spot), byKeys),
      hold: (held) => (held ? store.drag({}) : store.release()),
    },
    signal,
  );
  figure.plot.append(...Object.values(painter.canvases), lasso.element);

  // With Shift or Alt down the user means to draw, even from a spot on a cut-off's line.
  const drawFromAnywhere = (event: PointerEvent) => {
    if (!event.shiftKey && !event.altKey) return;
    event.stopPropagation();
    lasso.press(event);
  };
  figure.plot.addEventListener("pointerdown", drawFromAnywhere, { capture: true, signal });

  const { cutOffs: limits } = model.get("_marks") as Marks;
  const cutOffs = live ? new CutOffs(limits, volcano, figure, context, () => modes.value) : null;
  figure.plot.prepend(svg("svg", { "aria-hidden": "true" }, region, cutOffs?.shade ?? ""));

  context.watch<Marks>("_marks", (marks) => {
    selected = [...cloud.filter((_, i) => marks.flags.getUint8(i)), ...unpack(marks.extra)];
    painter.showSelected(selected);
    cutOffs?.follow(marks.cutOffs, marks.byCutOffs);
  });
  store.subscribe(showRejected);

  const switches = live ? [tools.element, modes.element] : [];
  return [
    html("div", { class: "mfdp-tools" }, ...switches, painter.legend),
    figure.element,
    selectionLine(context, "Draw around any points to read what holds for them."),
    ...(cutOffs ? [cutOffs.element] : []),
    html("div", { class: "mfdp-note" }, [live ? HINT : NO_KERNEL, ...volcano.notes].join(" ")),
    tooltip.spoken,
  ];
}

/** Marks the strips that hold the points which lie beyond an axis. */
function drawEdges({ x, y }: Volcano, { width, height }: Axes): SVGElement[] {
  const strip = (box: Record<string, number>) => svg("rect", { class: "mfdp-edge-strip", ...box });
  const edges: SVGElement[] = [];
  if (y.beyond) {
    const text = `${formatCount(y.beyond)} with p = 0`;
    edges.push(
      strip({ width, height: y.edge * height }),
      label([text], "mfdp-edge-text", 0.04 * width, (y.edge * height) / 2 + 4, "start"),
    );
  }
  const side = x.edge * width;
  for (const [i, count] of x.beyond.entries()) {
    if (!count) continue;
    const text = `${formatCount(count)} off the scale`;
    edges.push(
      strip({ x: i * (width - side), width: side, height }),
      i
        ? label([`${text} ▸`], "mfdp-edge-text", width, height + 37, "end")
        : label([`◂ ${text}`], "mfdp-edge-text", 0, height + 37, "start"),
    );
  }
  return edges;
}
