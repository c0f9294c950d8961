/** The classroom's tabs. Which one is open is a trait, so that Python can turn the page. */

import { button, html } from "../dom";
import type { Link } from "./link";
import { makeTabStop, rove } from "./parts";
import type { TabName } from "./state";

interface Tab {
  name: TabName;
  title: string;
  parts: HTMLElement[];
}

export function tabbed(link: Link, tabs: Tab[]): { bar: HTMLElement; panel: HTMLElement } {
  const { signal } = link;
  const buttons = tabs.map(({ name, title }) =>
    button(title, () => link.set({ tab: name }), signal, { class: "mfdp-tab", role: "tab" }),
  );
  rove(buttons, buttons.length, signal, (index) => buttons[index]?.click());
  const panel = html("div", { class: "mfdp-class-panel", role: "tabpanel" });

  link.watch(["tab"], () => {
    for (const [i, { name, title, parts }] of tabs.entries()) {
      const isOpen = name === link.get("tab");
      buttons[i]?.setAttribute("aria-selected", `${isOpen}`);
      if (!isOpen) continue;
      makeTabStop(buttons, i);
      panel.setAttribute("aria-label", title);
      panel.replaceChildren(...parts);
    }
  });
  const attributes = { class: "mfdp-tabs", role: "tablist", "aria-label": "Classroom" };
  return { bar: html("div", attributes, ...buttons), panel };
}
