/** Puts one view of the explorer together. All state lives in here, none in the module. */

import { html } from "../base/dom";
import { mount } from "../base/mount";
import { Switch } from "../controls/switch";
import { Channel } from "../kernel/channel";
import { MarkerStore } from "../kernel/marker-store";
import { listen } from "../kernel/model";
import { type Model, readScene, type Scene, type View } from "../kernel/traits";
import { adjustedChart } from "../overview/adjusted-chart";
import { kernelNote, methodTag } from "../overview/beside-sentence";
import { ChartPair } from "../overview/chart-pair";
import { directionLine } from "../overview/direction-line";
import { envelopeChart } from "../overview/envelope-chart";
import { gammaSlider } from "../overview/gamma-slider";
import { keptRows } from "../overview/kept-rows";
import { Sentence } from "../overview/sentence";
import { Statements } from "../overview/statements";
import { ThresholdBar } from "../overview/threshold-bar";
import { warnings } from "../overview/warnings";
import { selectionLine } from "../tabs/common/selection-line";
import { TABS } from "../tabs/index";
import type { Tab } from "../tabs/tab";
import { exportMenu } from "./export-menu";
import { historyButtons } from "./history";
import { TabBar } from "./tab-bar";

/** What the parts of one view share. It lasts until the view closes or the analysis is retuned. */
interface Context {
  model: Model;
  scene: Scene;
  store: MarkerStore;
  channel: Channel;
  live: boolean;
  signal: AbortSignal;
  /** This view's own scale and zoom, which outlast a retuning. The kernel is told of each change. */
  view: View;
  changeView(change: Partial<View>): void;
}

/** A pinch changes the zoom in every frame, and the record need not. */
const REST_MS = 100;
const OVERVIEW = "overview";
const AXIS_NAMES = { log: "Log", linear: "Linear" };

/** Shows the explorer in `el`, and returns the function that takes it away. */
export function mountExplorer(
  model: Model,
  el: HTMLElement,
  { live }: { live: boolean },
): () => void {
  const view = new AbortController();
  const channel = new Channel(model, live, view.signal);
  const root = html("div", { class: "mfdp-explorer", tabindex: -1 });
  mount(root, el, view.signal);

  const { xscale, window: zoom } = model.get("_view");
  const own = { xscale, window: zoom };
  let unsent: Partial<View> = {};
  let timer: number | undefined;
  const changeView = (change: Partial<View>) => {
    Object.assign(own, change);
    Object.assign(unsent, change);
    window.clearTimeout(timer);
    timer = window.setTimeout(() => {
      channel.request("view", unsent).catch(() => {});
      unsent = {};
    }, REST_MS);
  };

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
    const store = new MarkerStore(model, scene, signal, live, deliver);
    tabBar = build(root, { model, scene, store, channel, live, signal, view: own, changeView });
    tabBar.show(open ?? (scene.map === "image" ? "map" : OVERVIEW));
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

function build(root: HTMLElement, context: Context): TabBar {
  const { scene, store, signal, live } = context;
  const axisListeners = [() => pair.redraw()];
  const switchAxis = () => {
    for (const listener of axisListeners) listener();
    context.changeView({ xscale: axisKind() });
  };
  const axisSwitch = new Switch("Axis scale", AXIS_NAMES, context.view.xscale, switchAxis, signal);
  const axisKind = (): View["xscale"] => axisSwitch.value;
  const pair = new ChartPair(envelopeChart, adjustedChart, { ...context, axisKind });
  const sentence = new Sentence();
  const statements = new Statements(scene);
  const thresholds = new ThresholdBar(store, scene, pair.charts, signal);
  const slider = gammaSlider(pair.gamma, pair.field, context);
  const toolbar = html("div", { class: "mfdp-toolbar" }, thresholds.element, axisSwitch.element);
  const overview: Tab = {
    name: OVERVIEW,
    title: "Overview",
    traits: [],
    hasScale: true,
    build: (tab) => [html("div", { class: "mfdp-charts" }, ...pair.elements), selectionLine(tab)],
  };
  const onAxisSwitch = (listener: () => void) => axisListeners.push(listener);
  const tabs = [overview, ...TABS.filter((tab) => tab.isOffered?.(scene) ?? true)];
  const tabBar = new TabBar(tabs, { ...context, axisKind, onAxisSwitch }, (tab) => {
    // In the overview, γ is dragged on its chart.
    slider.hidden = tab === overview;
    thresholds.element.hidden = tab !== overview;
    toolbar.hidden = !tab.hasScale;
  });
  keptRows(statements, context);
  const [tag, about] = methodTag(scene, signal);

  root.replaceChildren(
    html(
      "div",
      { class: "mfdp-header" },
      html("div", { class: "mfdp-says" }, sentence.element, " ", tag),
      html("div", { class: "mfdp-target" }, slider, ...pair.target),
    ),
    about,
    kernelNote(store),
    ...warnings(context),
    html(
      "div",
      { class: "mfdp-tab-bar" },
      tabBar.list,
      exportMenu(context, live ? historyButtons(root, context) : []),
    ),
    tabBar.panels,
    toolbar,
    ...directionLine(context),
    statements.element,
  );

  store.subscribe((snapshot) => {
    root.dataset.kernel = snapshot.kernel;
    sentence.update(snapshot.answer.rejection, scene.ifRejecting);
    statements.update(snapshot);
    thresholds.update(snapshot.thresholds);
  });
  store.publish();
  return tabBar;
}
