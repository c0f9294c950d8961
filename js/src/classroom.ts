/** Puts one view of the classroom together. All state lives in here, none in the module. */

import { experimentPanel } from "./classroom/experiment";
import { gamePanel } from "./classroom/game";
import { Link } from "./classroom/link";
import { repeatPanel } from "./classroom/repeat";
import { numberField, settingsBar } from "./classroom/settings";
import type { ClassroomModel } from "./classroom/state";
import { tabbed } from "./classroom/tabs";
import { html, setText } from "./dom";
import { keepKeysFromHost } from "./host";

const WAITING = "Waiting for the kernel, which is busy or gone.";

function render({ model, el }: { model: ClassroomModel; el: HTMLElement }): () => void {
  const lifetime = new AbortController();
  const link = new Link(model, lifetime.signal);

  const { bar, panel } = tabbed(link, [
    {
      name: "experiment",
      title: "One experiment",
      parts: [settingsBar(link), experimentPanel(link)],
    },
    { name: "repeat", title: "Many experiments", parts: [settingsBar(link), repeatPanel(link)] },
    { name: "peeking", title: "Peeking 1: the level", parts: [gamePanel(link, "peeking")] },
    { name: "tuning", title: "Peeking 2: c and T", parts: [gamePanel(link, "tuning")] },
  ]);
  const note = html("div", { class: "mfdp-class-note", "aria-live": "polite" });
  const root = html(
    "div",
    { class: "mfdp-explorer mfdp-classroom" },
    html(
      "div",
      { class: "mfdp-class-top" },
      bar,
      note,
      html("label", {}, "Seed", numberField(link, "seed")),
    ),
    panel,
  );
  link.subscribe(() => {
    root.dataset.kernel = link.kernel;
    setText(note, link.problem || (link.kernel === "silent" ? WAITING : ""));
  });
  keepKeysFromHost(root, lifetime.signal);
  el.classList.add("mfdp-host");
  el.append(root);
  link.publish();

  return () => {
    lifetime.abort();
    root.remove();
  };
}

export default { render };
