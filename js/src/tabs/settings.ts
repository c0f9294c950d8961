/** The Settings tab: c and T, locked, since choosing them after looking voids the guarantee. */

import { button, html, setText } from "../base/dom";
import { formatNumber, parseNumber } from "../base/format";
import type { Tab, TabContext } from "./tab";

const ABOUT_C = "Larger values favour larger thresholds. The default is 1/(2m).";

function wording(confidence: string, settings: string) {
  return {
    whyLocked:
      `The ${confidence} confidence lets you choose γ, thresholds and selections after looking, ` +
      `but not ${settings}. Among many choices, one will look good by chance. To use others, ` +
      "pass them to explore() before you see the data.",
    unlock: `Unlock ${settings}`,
    ifUnlocked:
      "This cannot be undone. " +
      `The sentence and every export will say that the ${confidence} no longer holds.`,
    unlocked:
      `You can change ${settings}, but the ${confidence} confidence no longer holds, ` +
      "even if you set them back.",
  };
}

export const settingsTab: Tab = { name: "settings", title: "Settings", traits: [], build };

function build({ scene, requests, live, signal }: TabContext): HTMLElement[] {
  const { c, tuned, others, whyFixed } = scene.settings;
  const words = wording(scene.confidence, c == null ? "T" : "c and T");
  const editable = tuned && live && !whyFixed;
  const problem = html("span", { class: "mfdp-problem", "aria-live": "polite" });

  const exact = new Map<HTMLInputElement, number>();
  const brief = (value: number) => formatNumber(Number(value.toPrecision(6)));
  const field = (name: string, value: number) => {
    const attributes = { class: "mfdp-field", inputmode: "decimal", "aria-label": name };
    const input = html("input", { ...attributes, value: brief(value) });
    Object.assign(input, { disabled: !editable, size: Math.max(input.value.length, 6) });
    input.addEventListener("keydown", (event) => event.key === "Enter" && apply(), { signal });
    exact.set(input, value);
    return input;
  };
  const fields = {
    ...(c == null ? {} : { c: field("Offset c", c) }),
    s1: field("Smallest threshold", scene.tRange[0]),
    s2: field("Largest threshold", scene.tRange[1]),
  };

  function apply(): void {
    const values = Object.entries(fields).map(([name, input]) => {
      // A field that was left alone keeps all the digits that it does not show.
      const value =
        input.value === input.defaultValue
          ? (exact.get(input) ?? Number.NaN)
          : parseNumber(input.value);
      input.setAttribute("aria-invalid", `${!Number.isFinite(value)}`);
      return [name, value] as const;
    });
    const valid = values.every(([, value]) => Number.isFinite(value));
    setText(problem, valid ? "" : "Type a number in each field.");
    if (valid) requests.change("retune", Object.fromEntries(values));
  }

  const setting = (name: string, meaning: string, ...inputs: (Node | string)[]) => [
    html("div", {}, html("strong", {}, name), html("div", { class: "mfdp-note" }, meaning)),
    html("div", { class: "mfdp-chip" }, ...inputs),
  ];
  const action = tuned
    ? [button("Apply", apply, signal), problem]
    : [
        button(words.unlock, () => requests.change("unlock"), signal),
        html("span", { class: "mfdp-note" }, words.ifUnlocked),
      ];
  return [
    html(
      "div",
      { class: tuned ? "mfdp-warning" : "mfdp-remark" },
      html("strong", {}, tuned ? "Unlocked. " : "Locked. "),
      tuned ? words.unlocked : words.whyLocked,
    ),
    html(
      "div",
      { class: "mfdp-setting-list" },
      ...(fields.c ? setting("Offset c", ABOUT_C, fields.c) : []),
      ...setting("Range T", "The thresholds that the bounds cover.", fields.s1, "to", fields.s2),
      ...(others.length
        ? setting(
            "Others",
            "Set in the call, or as the data called for.",
            html("code", {}, others.join(", ")),
          )
        : []),
    ),
    live && !whyFixed
      ? html("div", { class: "mfdp-tools" }, ...action)
      : html("div", { class: "mfdp-note" }, whyFixed ?? "Changing them needs a running notebook."),
  ];
}
