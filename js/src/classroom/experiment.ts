/** The first tab: the explorer's two charts on one experiment, and the truth behind them. */

import { adjustedChart } from "../adjusted-chart";
import { Chart } from "../chart";
import { gammaControl } from "../control";
import { button, html, setText } from "../dom";
import { envelopeChart } from "../envelope-chart";
import { Field } from "../field";
import { attachHover } from "../hover";
import { Marker } from "../marker";
import { Sentence } from "../sentence";
import { readScene } from "../state";
import { Store } from "../store";
import type { Link } from "./link";
import { Saying } from "./parts";
import { withTruth } from "./truth";

const HIDDEN = {
  headline: "The truth is hidden.",
  detail: "Drag γ to the target that you would report. Do you think that the envelope holds?",
};

export function experimentPanel(link: Link): HTMLElement {
  const { signal } = link;
  const sentence = new Sentence();
  const target = html("div", { class: "mfdp-target" });
  const stage = html("div", { class: "mfdp-charts" });

  let contents: AbortController | undefined;
  let redraw = () => {};
  signal.addEventListener("abort", () => contents?.abort());
  link.watch(["_scene", "_points"], () => {
    contents?.abort();
    contents = new AbortController();
    redraw = showExperiment(link, { sentence, target, stage }, contents.signal);
  });
  link.watch(["_truth"], () => redraw());

  const reveal = button("", () => link.set({ revealed: !link.get("revealed") }), signal);
  reveal.classList.add("mfdp-class-main");
  link.watch(["revealed"], () =>
    setText(reveal, link.get("revealed") ? "Hide the truth" : "Reveal the truth"),
  );
  const another = () => link.set({ experiment: link.get("experiment") + 1, revealed: false });
  const number = html("span", { class: "mfdp-class-aside" });
  link.watch(["experiment"], () => setText(number, `Experiment ${link.get("experiment")}`));

  return html(
    "div",
    {},
    html("div", { class: "mfdp-header" }, sentence.element, target),
    stage,
    html(
      "div",
      { class: "mfdp-class-foot" },
      html(
        "div",
        { class: "mfdp-class-actions" },
        reveal,
        button("New experiment", another, signal),
        number,
      ),
      verdicts(link),
    ),
  );
}

/** Fills the places for one experiment, and returns the function that draws it again. */
function showExperiment(
  link: Link,
  { sentence, target, stage }: { sentence: Sentence; target: HTMLElement; stage: HTMLElement },
  signal: AbortSignal,
): () => void {
  const scene = readScene(link.explorerModel);
  const store = new Store(link.explorerModel, scene, signal);
  const truth = () => link.get("_truth");
  const envelope = new Chart(withTruth(envelopeChart, truth), scene);
  const adjusted = new Chart(withTruth(adjustedChart, truth), scene);
  const charts = [envelope, adjusted];
  const gamma = gammaControl(store, scene);
  const field = new Field(gamma, signal);
  const marker = new Marker(gamma, adjusted, "y", signal);
  marker.actAsSlider(field);
  attachHover(scene, charts, signal);
  target.replaceChildren(html("label", {}, "Target FDP γ", field.input), field.problem);
  stage.replaceChildren(...charts.map((chart) => chart.element));

  store.subscribe(({ answer }) => {
    // Correlation can make a table look filtered, but these tables are known to be whole.
    sentence.update({ ...answer.rejection, caveat: "" });
    field.update();
    marker.update();
    for (const chart of charts) chart.showRejected(answer.rejection);
  });
  const redraw = () => {
    for (const chart of charts) chart.redraw("log");
    store.publish();
  };
  const observer = new ResizeObserver(redraw);
  observer.observe(envelope.plot);
  signal.addEventListener("abort", () => observer.disconnect());
  redraw();
  return redraw;
}

function verdicts(link: Link): HTMLElement {
  const attributes = { class: "mfdp-class-verdict" };
  const cards = { envelope: new Saying(attributes), target: new Saying(attributes) };
  const element = html(
    "div",
    { class: "mfdp-class-verdicts", "aria-live": "polite" },
    cards.envelope.element,
    cards.target.element,
  );
  link.watch(["_verdicts"], () => {
    const said = link.get("_verdicts");
    for (const name of ["envelope", "target"] as const) {
      cards[name].update(said?.[name] ?? HIDDEN);
      cards[name].element.dataset.good = `${said?.[name].good ?? "unknown"}`;
    }
    cards.target.element.hidden = !said;
  });
  return element;
}
