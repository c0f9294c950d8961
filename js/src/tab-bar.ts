/** The tabs under the table of statements. None is open at first, and a second click shuts one. */

import type { AxisKind } from "./axes";
import type { Chart } from "./chart";
import { button, html, setAttributes, setEnabled } from "./dom";
import { Errands } from "./errands";
import { listen, type TabTrait } from "./state";
import type { Context } from "./view";

export interface Page extends Context {
  charts: Chart[];
  /** Calls `draw` now, and whenever the main charts change their scale. */
  onAxis(draw: (kind: AxisKind) => void): void;
}

export interface TabContext extends Page {
  errands: Errands;
  /** Calls `show` with a trait's value, now and whenever it changes. */
  watch<Value>(trait: TabTrait, show: (value: Value) => void): void;
}

export interface Tab {
  name: string;
  title: string;
  /** What the kernel fills in when the tab is first opened. */
  traits: TabTrait[];
  build(context: TabContext): HTMLElement[];
}

export class TabBar {
  readonly list = html("div", { class: "mfdp-tabs", role: "tablist", "aria-label": "More views" });
  readonly panels = html("div");
  private readonly entries = new Map<string, Entry>();
  open: string | undefined;

  constructor(tabs: Tab[], page: Page) {
    for (const tab of tabs) {
      const toggle = () => this.show(this.open === tab.name ? undefined : tab.name);
      const entry = new Entry(tab, page, toggle);
      this.entries.set(tab.name, entry);
      this.list.append(entry.handle);
      this.panels.append(entry.panel);
    }
    this.list.addEventListener("keydown", (event) => this.moveFocus(event), {
      signal: page.signal,
    });
    this.show(undefined);
  }

  show(name: string | undefined): void {
    const [first] = this.entries.keys();
    const stop = name ?? this.open ?? first;
    this.open = name;
    for (const [each, entry] of this.entries) {
      entry.handle.tabIndex = each === stop ? 0 : -1;
      entry.show(each === name);
    }
  }

  /** Puts the focus in the open tab's first field, or else on the tab. */
  focus(): void {
    const entry = this.entries.get(this.open ?? "");
    (entry?.panel.querySelector("input") ?? entry?.handle)?.focus({ preventScroll: true });
  }

  private moveFocus(event: KeyboardEvent): void {
    const handles = [...this.entries.values()].map((entry) => entry.handle);
    const at = handles.indexOf(event.target as HTMLButtonElement);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    const next = handles.at(to % handles.length);
    for (const handle of handles) handle.tabIndex = handle === next ? 0 : -1;
    next?.focus();
  }
}

/** A tab with its panel, which is built once it has been opened and the kernel's data is there. */
class Entry {
  readonly handle: HTMLButtonElement;
  readonly panel: HTMLElement;
  private readonly errands: Errands;
  private built = false;

  constructor(
    private readonly tab: Tab,
    private readonly page: Page,
    toggle: () => void,
  ) {
    const id = `mfdp-${Math.random().toString(36).slice(2)}`;
    this.errands = new Errands(page);
    this.handle = button(tab.title, toggle, page.signal, { class: "mfdp-tab", role: "tab" });
    this.panel = html("div", { id, role: "tabpanel", "aria-label": tab.title }, this.errands.note);
    this.panel.classList.add("mfdp-panel", `mfdp-${tab.name}`);
    this.handle.setAttribute("aria-controls", id);
    if (!page.live && !this.ready) {
      setEnabled(this.handle, false);
      this.handle.title = "This needs a running notebook.";
    }
    for (const trait of tab.traits) {
      listen(page.model, `change:${trait}`, () => this.build(), page.signal);
    }
  }

  show(open: boolean): void {
    setAttributes(this.handle, { "aria-selected": `${open}` });
    this.panel.hidden = !open;
    if (open && !this.ready) this.errands.latest("open", { tab: this.tab.name });
    this.build();
    if (open) this.page.store.publish();
  }

  private get ready(): boolean {
    return this.tab.traits.every((trait) => Object.keys(this.page.model.get(trait) ?? {}).length);
  }

  private build(): void {
    if (this.built || this.panel.hidden || !this.ready) return;
    this.built = true;
    const { model, signal } = this.page;
    const watch = <Value>(trait: TabTrait, show: (value: Value) => void) => {
      const update = () => show(model.get(trait) as Value);
      listen(model, `change:${trait}`, update, signal);
      update();
    };
    const why = this.tab.traits.map((trait) => model.get(trait).unavailable).find(Boolean);
    this.panel.append(
      ...(why
        ? [html("div", { class: "mfdp-empty" }, why)]
        : this.tab.build({ ...this.page, errands: this.errands, watch })),
    );
  }
}
