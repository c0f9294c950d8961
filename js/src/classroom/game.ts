/** A tab with one of the peeking games: the choices, the course of the score, and the score. */

import { button, html, setEnabled, setText } from "../dom";
import { formatCount } from "../format";
import { Batches } from "./batches";
import { Choices } from "./choices";
import type { Link } from "./link";
import { Saying } from "./parts";
import { figureOf } from "./picture";
import { runningPicture } from "./running-picture";
import type { Board, GameName } from "./state";

const JOB = { caption: "Play 500 rounds greedily", request: "play", total: 500, batch: 20 };
const GREED = "A greedy player takes the first choice with the most discoveries.";

export function gamePanel(link: Link, game: GameName): HTMLElement {
  const { signal } = link;
  const board = () => link.get(`_${game}`);
  const sentence = new Saying();
  const batches = new Batches(link, { ...JOB, body: { game } }, sentence.element);
  const ask = (request: string, body = {}) => {
    batches.stop();
    link.request(request, { game, ...body });
  };
  const pick = (index: number) => {
    if (board().picked === null) ask("pick", { index, round: board().round });
  };
  const choices = new Choices(board(), pick, signal);
  const next = button("Next round", () => ask("next"), signal);
  next.classList.add("mfdp-class-main");
  const reset = button("Start again", () => ask("reset"), signal);

  const course = figureOf(
    [board().chart.title, "As the rounds go by"],
    () =>
      runningPicture(
        [
          { name: "fixed beforehand", points: board().beforehand, fair: true },
          { name: "picked after looking", points: board().afterLooking, fair: false },
        ],
        { ...board().chart, trials: "rounds", fewestTrials: 10 },
      ),
    signal,
  );
  const round = html("span");
  const key = html(
    "span",
    { class: "mfdp-class-key" },
    html("span", { class: "mfdp-class-key-real" }, "real"),
    html("span", { class: "mfdp-class-key-false" }, "false"),
  );
  const table = html("table");

  link.watch(["seed", "tab"], () => batches.stop());
  link.watch([`_${game}`], () => {
    const now = board();
    sentence.update(now);
    choices.update(now);
    setText(round, `Round ${formatCount(now.round)}: ${now.data}`);
    key.hidden = now.picked === null;
    setEnabled(next, now.picked !== null);
    setEnabled(reset, now.scored > 0);
    table.replaceChildren(...scoreboard(now));
    course.redraw();
  });

  return html(
    "div",
    { class: "mfdp-class-game" },
    html("div", { class: "mfdp-header" }, sentence.element),
    html(
      "div",
      { class: "mfdp-class-play" },
      html(
        "div",
        { class: "mfdp-class-offer" },
        html("div", { class: "mfdp-chart-title" }, board().title, key),
        html("div", { class: "mfdp-chart-subtitle" }, round),
        choices.element,
      ),
      course.element,
    ),
    html(
      "div",
      { class: "mfdp-class-actions" },
      next,
      batches.button,
      reset,
      batches.progress,
      html("span", { class: "mfdp-class-aside" }, GREED),
    ),
    html("div", { class: "mfdp-class-scoreboard" }, table),
  );
}

function scoreboard({ columns, rows, scored }: Board): HTMLElement[] {
  const hasMargins = rows[0]?.cells[0]?.margin;
  const corner = html(
    "th",
    { scope: "col" },
    `Score over ${formatCount(scored)} ${scored === 1 ? "round" : "rounds"}`,
    html("small", {}, hasMargins ? "± two standard errors" : "too few to judge by"),
  );
  const headings = columns.map(({ heading, promise }) =>
    html("th", { scope: "col" }, heading, html("small", {}, promise)),
  );
  const body = rows.map(({ name, cells }) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, name),
      ...cells.map(({ mean, margin, judged }) =>
        html(
          "td",
          {},
          judged
            ? html("strong", {}, mean || "–")
            : html("span", { class: "mfdp-class-unjudged" }, mean || "–"),
          " ",
          html("small", {}, margin),
        ),
      ),
    ),
  );
  return [html("thead", {}, html("tr", {}, corner, ...headings)), html("tbody", {}, ...body)];
}
