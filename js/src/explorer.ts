/** Puts one view of the explorer together. All state lives in here, none in the module. */

import { adjustedChart } from "./adjusted-chart";
import { AxisSwitch } from "./axis-switch";
import { Chart } from "./chart";
import { gammaControl } from "./control";
import { html } from "./dom";
import { envelopeChart } from "./envelope-chart";
import { Field } from "./field";
import { attachHover } from "./hover";
import { Marker } from "./marker";
import { Sentence } from "./sentence";
import { type Model, readScene } from "./state";
import { Statements } from "./statements";
import { Store } from "./store";
import { Thresholds } from "./thresholds";

function render({ model, el }: { model: Model; el: HTMLElement }): () => void {
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const scene = readScene(model);
  const store = new Store(model, scene, signal);

  const charts: [Chart, Chart] = [new Chart(envelopeChart, scene), new Chart(adjustedChart, scene)];
  const sentence = new Sentence();
  const statements = new Statements();
  const thresholds = new Thresholds(store, scene, charts, signal);
  const axisSwitch = new AxisSwitch(redraw, signal);
  const gamma = gammaControl(store, scene);
  const gammaField = new Field(gamma, signal);
  const gammaMarker = new Marker(gamma, charts[1], "y", signal);
  gammaMarker.actAsSlider(gammaField);
  attachHover(scene, charts, signal);

  const root = html(
    "div",
    { class: "mfdp-explorer" },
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
    html("div", { class: "mfdp-charts" }, ...charts.map((chart) => chart.element)),
    html("div", { class: "mfdp-toolbar" }, thresholds.element, axisSwitch.element),
    statements.element,
  );
  keepKeysFromHost(root, signal);
  el.classList.add("mfdp-host");
  el.append(root);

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

  // The host often renders into a detached element of no width; the observer sees it arrive.
  const observer = new ResizeObserver(redraw);
  observer.observe(charts[0].plot);
  store.publish();

  return () => {
    observer.disconnect();
    lifetime.abort();
    root.remove();
  };
}

/** JupyterLab's shortcuts match the focused element itself, so marking the root is not enough. */
function keepKeysFromHost(root: HTMLElement, signal: AbortSignal): void {
  const mark = (element: EventTarget | null) => {
    if (element instanceof Element) element.setAttribute("data-lm-suppress-shortcuts", "true");
  };
  mark(root);
  root.addEventListener("focusin", (event) => mark(event.target), { signal });
}

export default { render };
