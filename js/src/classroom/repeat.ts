/** The second tab: the same experiment again and again. */

import { button, html, setEnabled } from "../dom";
import { readScene } from "../state";
import { Batches } from "./batches";
import { histogramPicture } from "./histogram-picture";
import type { Link } from "./link";
import { Saying } from "./parts";
import { figureOf } from "./picture";
import { pilePicture } from "./pile-picture";
import { runningPicture } from "./running-picture";
import { numberField } from "./settings";

const JOB = { caption: "Repeat 100 times", request: "repeat", total: 100, batch: 5 };
const TALLY = { promise: 0.5, share: true, trials: "experiments", fewestTrials: JOB.total };
const PROMISE =
  "The promise: in the long run, the envelope holds in at least half of all experiments. " +
  "It does not say how far off the others are.";

export function repeatPanel(link: Link): HTMLElement {
  const scene = readScene(link.explorerModel);
  const sentence = new Saying();
  const pile = figureOf(
    ["Truth against envelope", "The last 100 experiments"],
    () => pilePicture(link.get("_pile"), scene),
    link.signal,
  );
  const tally = figureOf(
    ["Tally", "How often the envelope held"],
    () => runningPicture([{ name: "", points: link.get("_pile").running, fair: true }], TALLY),
    link.signal,
  );
  const histogram = figureOf(
    ["True FDP", "Of the set that γ rejects"],
    () => histogramPicture(link.get("_histogram")),
    link.signal,
  );

  const batches = new Batches(link, JOB, sentence.element);
  batches.button.classList.add("mfdp-class-main");
  const clear = button(
    "Clear",
    () => {
      batches.stop();
      link.request("clear");
    },
    link.signal,
  );

  link.watch(["seed", "m", "pi0", "delta", "rho", "blocks", "tab"], () => batches.stop());
  link.watch(["_pile"], () => {
    pile.redraw();
    tally.redraw();
  });
  link.watch(["_histogram"], () => {
    sentence.update(link.get("_histogram"));
    setEnabled(clear, link.get("_histogram").count > 0);
    histogram.redraw();
  });

  const target = html("label", {}, "Target FDP γ", numberField(link, "gamma"));
  return html(
    "div",
    { class: "mfdp-class-repeat" },
    html(
      "div",
      { class: "mfdp-header" },
      sentence.element,
      html("div", { class: "mfdp-target" }, target),
    ),
    html("div", { class: "mfdp-charts" }, pile.element, tally.element, histogram.element),
    html(
      "div",
      { class: "mfdp-class-foot" },
      html("div", { class: "mfdp-class-actions" }, batches.button, clear, batches.progress),
      html(
        "div",
        { class: "mfdp-class-verdicts" },
        html("div", { class: "mfdp-class-verdict" }, PROMISE),
      ),
    ),
  );
}
