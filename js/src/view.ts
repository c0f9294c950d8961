/** Puts one view of the explorer together. All state lives in here, none in the module. */

import { adjustedChart } from "./adjusted-chart";
import type { AxisKind } from "./axes";
import { AxisSwitch } from "./axis-switch";
import { Channel } from "./channel";
import { Chart } from "./chart";
import { gammaControl } from "./control";
import { html } from "./dom";
import { envelopeChart } from "./envelope-chart";
import { Field } from "./field";
import { keepKeysFromHost } from "./host";
import { attachHover } from "./hover";
import { Marker } from "./marker";
import { Sentence } from "./sentence";
import { listen, type Model, readScene, type Scene } from "./state";
import { Statements } from "./statements";
import { Store } from "./store";
import { TabBar } from "./tab-bar";
import { compareTab } from "./tabs/compare";
import { diagnosticsTab } from "./tabs/diagnostics";
import { hypothesesTab } from "./tabs/hypotheses";
import { setsTab } from "./tabs/sets";
import { settingsTab } from "./tabs/settings";
import { volcanoTab } from "./tabs/volcano";
import { Thresholds } from "./thresholds";

const TABS = [hypothesesTab, volcanoTab, setsTab, compareTab, diagnosticsTab, settingsTab];

/** What the parts of one view share. It lasts until the view closes or the analysis is retuned. */
export interface Context {
  model: Model;
  scene: Scene;
  store: Store;
  channel: Channel;
  /** False where there is no kernel at all. */
  live: boolean;
  signal: AbortSignal;
}

export interface Options {
  live?: boolean;
  /** Makes the element at the right end of the tab bar. */
  menu?: (context: Context & { xscale(): AxisKind }) => HTMLElement;
}

/** Shows the explorer in `el`, and returns the function that takes it away. */
export function mountExplorer(
  { model, el }: { model: Model; el: HTMLElement },
  { live = true, menu }: Options = {},
): () => void {
  const view = new AbortController();
  const channel = new Channel(model, live, view.signal);
  const root = html("div", { class: "mfdp-explorer" });
  keepKeysFromHost(root, view.signal);
  el.classList.add("mfdp-host");
  el.append(root);

  let contents: AbortController | undefined;
  let tabBar: TabBar | undefined;
  const fill = () => {
    const [open, hadFocus] = [tabBar?.open, root.matches(":focus-within")];
    contents?.abort();
    if (view.signal.aborted) return;
    contents = new AbortController();
    const { signal } = contents;
    const scene = readScene(model);
    // A kernel that is gone shows as one that does not answer.
    const deliver = (markers: object) => void channel.request("markers", markers).catch(() => {});
    const store = new Store(model, scene, signal, live, deliver);
    tabBar = build(root, { model, scene, store, channel, live, signal }, menu);
    tabBar.show(open);
    if (hadFocus) tabBar.focus();
  };
  // Some hosts announce each trait of an update before they have set the next.
  listen(model, "change:_scene", () => queueMicrotask(fill), view.signal);
  fill();

  return () => {
    view.abort();
    contents?.abort();
    root.remove();
  };
}

function build(root: HTMLElement, context: Context, menu: Options["menu"]): TabBar {
  const { scene, store, signal } = context;
  const charts: [Chart, Chart] = [new Chart(envelopeChart, scene), new Chart(adjustedChart, scene)];
  const sentence = new Sentence();
  const statements = new Statements();
  const thresholds = new Thresholds(store, scene, charts, signal);
  const axisSwitch = new AxisSwitch(switchAxis, signal);
  const gamma = gammaControl(store, scene);
  const gammaField = new Field(gamma, signal);
  const gammaMarker = new Marker(gamma, charts[1], "y", signal);
  gammaMarker.actAsSlider(gammaField);
  attachHover(scene, charts, signal);
  const onTheAxis: ((kind: AxisKind) => void)[] = [];
  const onAxis = (draw: (kind: AxisKind) => void) => {
    onTheAxis.push(draw);
    draw(axisSwitch.kind);
  };
  const tabBar = new TabBar(TABS, { ...context, charts, onAxis });

  root.replaceChildren(
    html(
      "div",
      { class: "mfdp-header" },
      sentence.element,
      html(
        "div",
        { class: "mfdp-target" },
        html("label", {}, "Target FDP γ", gammaField.input),
        gammaField.problem,
      ),
    ),
    ...scene.warnings.map((message) =>
      html("div", { class: "mfdp-warning" }, html("strong", {}, "Warning. "), message),
    ),
    html("div", { class: "mfdp-charts" }, ...charts.map((chart) => chart.element)),
    html("div", { class: "mfdp-toolbar" }, thresholds.element, axisSwitch.element),
    statements.element,
    html(
      "div",
      { class: "mfdp-tab-bar" },
      tabBar.list,
      menu?.({ ...context, xscale: () => axisSwitch.kind }) ?? "",
    ),
    tabBar.panels,
  );

  store.subscribe((snapshot) => {
    root.dataset.kernel = snapshot.kernel;
    sentence.update(snapshot.answer.rejection);
    statements.update(snapshot);
    thresholds.update(snapshot.thresholds);
    gammaField.update();
    gammaMarker.update();
    for (const chart of charts) chart.showRejected(snapshot.answer.rejection);
  });

  function redraw(): void {
    for (const chart of charts) chart.redraw(axisSwitch.kind);
    store.publish();
  }

  function switchAxis(): void {
    redraw();
    for (const draw of onTheAxis) draw(axisSwitch.kind);
  }

  // The host often renders into a detached element of no width; the observer sees it arrive.
  const observer = new ResizeObserver(redraw);
  observer.observe(charts[0].plot);
  signal.addEventListener("abort", () => observer.disconnect());
  store.publish();
  return tabBar;
}
