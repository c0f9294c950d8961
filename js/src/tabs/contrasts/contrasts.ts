/** The Contrasts tab: each contrast's list, down and up, and beside it the overlaps of the lists. */

import { html, setText } from "../../base/dom";
import { formatCount, formatNumber } from "../../base/format";
import { Switch } from "../../controls/switch";
import { selectionLine } from "../common/selection-line";
import type { Tab, TabContext } from "../tab";
import { type Direction, type List, ListCells, longestBar } from "./lists";
import { MOST_SPELLED_OUT, OverlapGrid } from "./overlap-grid";
import type { Overlaps } from "./pairs";

interface Lists {
  gamma: number;
  lists: List[];
}

const MOST_WITH_ROOM = 16;
const OVERLAP_NAMES = { any: "Either way", up: "Both up", down: "Both down" };
const HEADINGS = { any: "rejected", down: "down", up: "up" };
const HOW_TO_READ =
  "Each cell is the overlap of two lists: the greener, the more is real in both. Point at one to read it.";
const INVITATION = "Click a bar or an overlap to select its rows.";

export const contrastsTab: Tab = {
  name: "contrasts",
  title: "Contrasts",
  traits: ["_contrasts", "_overlaps"],
  isOffered: (scene) => Boolean(scene.contrasts),
  build,
};

function build(context: TabContext): HTMLElement[] {
  const { scene, store, requests, live, signal } = context;
  const names = scene.contrasts ?? [];
  const isSigned = Boolean(scene.onDirection);
  const directions: Direction[] = isSigned ? ["any", "down", "up"] : ["any"];
  const areFew = names.length <= MOST_SPELLED_OUT;
  let overlaps = context.read<Overlaps>("_overlaps");
  let askedFor = overlaps.gamma;
  const ask = () => {
    askedFor = store.snapshot.answer.rejection.gamma;
    requests.latest("overlaps", { direction: way.value });
  };
  const way = new Switch("Overlaps", OVERLAP_NAMES, overlaps.direction, ask, signal);

  const lists = names.map((name, place) => new ListCells(place, name, directions, context));
  const rows = names.map((name, place) => {
    const heading = html("th", { scope: "row", title: name }, html("span", {}, name));
    return html("tr", {}, heading, ...(lists[place]?.elements ?? []));
  });
  const headings = directions.map((each) =>
    html("th", { scope: "col", class: `mfdp-list-${each}` }, HEADINGS[each]),
  );
  const head = html("tr", {}, html("th", { scope: "col" }, "contrast"), ...headings);
  const table = html("table", { "aria-label": "contrasts" }, html("thead", {}, head));
  table.append(html("tbody", {}, ...rows));
  const picture = html("div", { class: `mfdp-family ${areFew ? "mfdp-few" : "mfdp-many"}` }, table);
  picture.classList.toggle("mfdp-roomy", !areFew && names.length <= MOST_WITH_ROOM);
  const [about, key, readout, note] = [
    html("span"),
    html("span", { class: "mfdp-scale" }),
    html("div", { class: "mfdp-readout" }),
    html("div", { class: "mfdp-note" }),
  ];

  let grid: OverlapGrid | undefined;
  let lifetime = new AbortController();
  signal.addEventListener("abort", () => lifetime.abort());
  const layOut = () => {
    lifetime.abort();
    lifetime = new AbortController();
    const hadFocus = table.querySelector(".mfdp-overlap:focus");
    for (const old of table.querySelectorAll(".mfdp-pair")) old.remove();
    const made = new OverlapGrid(overlaps, { ...context, signal: lifetime.signal }, (words) =>
      setText(readout, words),
    );
    head.append(...made.headings);
    for (const [place, cells] of made.cells) rows[place]?.append(...cells);
    // Or the focus would fall to the notebook, where the next key is a shortcut.
    if (hadFocus) table.querySelector("button")?.focus({ preventScroll: true });
    return made;
  };

  const follow = () => {
    const { answer, dragging } = store.snapshot;
    const { gamma } = answer.rejection;
    const shown = context.read<Lists>("_contrasts").gamma;
    // A report has no switch to show which overlaps these are.
    const which =
      live || overlaps.direction === "any"
        ? ""
        : ` The overlaps are of those that are ${overlaps.direction} in both.`;
    picture.toggleAttribute("data-behind", overlaps.gamma !== gamma);
    setText(
      about,
      `At γ = ${formatNumber(shown)}${live || shown === gamma ? "" : ", as saved"}. “≥” gives how many are true, at least, with ${scene.confidence} confidence.${which}`,
    );
    if (overlaps.gamma === gamma) askedFor = gamma;
    if (live && !dragging && askedFor !== gamma && !picture.closest("[hidden]")) ask();
  };
  context.watch<Lists>("_contrasts", (shown) => {
    if (!shown.lists) return;
    const longest = longestBar(shown.lists, isSigned);
    for (const [place, list] of shown.lists.entries()) lists[place]?.show(list, longest);
    follow();
  });
  context.watch<Overlaps>("_overlaps", (next) => {
    if (!next.pairs) return;
    const isSame = `${next.contrasts}` === `${overlaps.contrasts}`;
    overlaps = next;
    grid = grid && isSame ? grid : layOut();
    const most = grid.show(next);
    const real = next.direction === "any" ? "real" : `truly ${next.direction}`;
    key.replaceChildren(`${real} in both: 0`, html("i"), `≥ ${formatCount(most)}`);
    key.hidden = !most;
    readout.hidden = !next.pairs.length;
    way.element.hidden = !(live && isSigned && next.pairs.length);
    if (!requests.isSending("overlaps")) way.show(next.direction);
    setText(readout, HOW_TO_READ);
    setText(note, next.note);
    note.hidden = !next.note;
    follow();
  });
  store.subscribe(follow);

  return [
    html("div", { class: "mfdp-tools" }, about, key, way.element),
    picture,
    readout,
    selectionLine(context, INVITATION),
    note,
  ];
}
