/** "Copy as code" and the Export menu. The kernel makes every export; this hands it over. */

import { button, html, once, setText } from "../base/dom";
import { Menu } from "../controls/menu";
import type { Channel } from "../kernel/channel";
import { listen } from "../kernel/model";
import type { Markers, Model, Scene, View } from "../kernel/traits";
import { TextSheet } from "./text-sheet";

interface Context {
  model: Model;
  scene: Scene;
  store: { readonly snapshot: Markers };
  channel: Channel;
  view: View;
  live: boolean;
  signal: AbortSignal;
}

const TYPES = {
  csv: "text/csv",
  png: "image/png",
  svg: "image/svg+xml",
  pdf: "application/pdf",
  html: "text/html",
};
interface Download {
  label: string;
  name: string;
  kind: keyof typeof TYPES;
  options?: object;
}
const figures = (title: string, options = {}): Download[] =>
  (["png", "svg", "pdf"] as const).map((kind) => ({
    label: `${title} (${kind.toUpperCase()})`,
    name: `mfdp-${title.toLowerCase()}`,
    kind,
    options,
  }));
const CLUSTERS: Download = {
  label: "Clusters (CSV)",
  name: "mfdp-clusters",
  kind: "csv",
  options: { clusters: true },
};
const downloads = ({ contrasts, hasMa, map }: Scene): Download[] => [
  { label: "Table (CSV)", name: "mfdp-table", kind: "csv" },
  {
    label: "Table with all your columns",
    name: "mfdp-table-all-columns",
    kind: "csv",
    options: { columns: true },
  },
  ...(map ? [CLUSTERS, ...figures("Map", { view: "map" })] : []),
  ...figures("Figure"),
  ...figures("Volcano", { view: "volcano" }),
  ...(hasMa ? figures("MA", { view: "ma" }) : []),
  ...(contrasts ? figures("Contrasts", { view: "contrasts" }) : []),
  { label: "Report in one file (HTML)", name: "mfdp-report", kind: "html" },
];
const TEXTS = { code: "Python code", methods: "Methods paragraph" };
const NO_KERNEL = "Exports need a running notebook.";
/** Long enough for any browser to have begun the download. */
const URL_LIFETIME_MS = 60_000;
const NOTE_MS = 6000;

/** `before` stands to the left of its buttons. */
export function exportMenu(context: Context, before: HTMLElement[]): HTMLElement {
  const { live, signal } = context;
  const note = html("span", { class: "mfdp-export-note", "aria-live": "polite" });
  const sheet = new TextSheet(signal);

  let timer: number | undefined;
  const attempt = (work: () => Promise<string>) => async () => {
    window.clearTimeout(timer);
    setText(note, "Waiting for the kernel…");
    const done = (text: string) => {
      timer = window.setTimeout(() => setText(note, ""), NOTE_MS);
      return text;
    };
    setText(note, await work().then(done, (error: Error) => error.message));
  };
  const copying = (kind: keyof typeof TEXTS, opener: () => HTMLElement) =>
    attempt(async () => {
      opener().focus();
      const text = new TextDecoder().decode((await fetchExport(context, kind)).content);
      // A late answer must not take the focus and the clipboard from whatever the user does now.
      if (!opener().matches(":focus")) return "Nothing was copied. Please ask again.";
      const copied = await copy(text);
      sheet.show(kind, TEXTS[kind], text, copied, opener());
      return "";
    });
  const saving = ({ name, kind, options }: Download) =>
    attempt(async () => {
      const { content, caption } = await fetchExport(context, kind, options);
      download(new Blob([content], { type: TYPES[kind] }), `${name}.${kind}`);
      if (caption && menu.button.matches(":focus")) {
        sheet.show("caption", `Caption of ${name}.${kind}`, caption, false, menu.button);
        return "";
      }
      return `Sent ${name}.${kind} to your downloads.`;
    });

  const code: HTMLButtonElement = once(
    button(
      "Copy as code",
      copying("code", () => code),
      signal,
    ),
  );
  const files = downloads(context.scene).map((file): [string, () => void] => [
    file.label,
    saving(file),
  ]);
  const methods = copying("methods", () => menu.button);
  const menu: Menu = new Menu("Export", [[TEXTS.methods, methods], ...files], signal);
  if (!live) {
    code.disabled = menu.button.disabled = true;
    note.classList.add("mfdp-lasting");
    setText(note, NO_KERNEL);
  }

  return html(
    "div",
    { class: "mfdp-export" },
    html(
      "div",
      { class: "mfdp-export-bar" },
      note,
      ...before,
      code,
      menu.button,
      menu.list,
      sheet.element,
    ),
    recordWarning(context),
  );
}

async function fetchExport({ channel, store, view: shown }: Context, kind: string, options = {}) {
  const { gamma, thresholds } = store.snapshot;
  const { body, buffers } = await channel.request<{ caption?: string }>("export", {
    ...options,
    kind,
    gamma,
    thresholds,
    ...shown,
  });
  const view = buffers[0] ?? new DataView(new ArrayBuffer(0));
  const content = new Uint8Array(view.buffer as ArrayBuffer, view.byteOffset, view.byteLength);
  return { content, ...body };
}

/** A browser may refuse: on plain HTTP, in a frame, or when the click was too long ago. */
async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

function download(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  window.setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MS);
}

function recordWarning({ model, signal }: Context): HTMLElement {
  const warning = html("div", { class: "mfdp-warning mfdp-record-warning", role: "alert" });
  const update = () => {
    const problem = model.get("_record_problem") ?? "";
    warning.hidden = !problem;
    setText(warning, problem);
  };
  listen(model, "change:_record_problem", update, signal);
  update();
  return warning;
}
