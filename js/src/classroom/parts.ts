/** Small pieces that the tabs share. */

import { html, setText } from "../dom";
import type { Words } from "./state";

/** A headline and its detail, as the kernel worded them. */
export class Saying {
  private readonly headline = html("strong");
  private readonly detail = html("span");
  readonly element: HTMLElement;

  constructor(attributes: Record<string, string> = { class: "mfdp-sentence", role: "status" }) {
    this.element = html("div", attributes, this.headline, " ", this.detail);
  }

  update({ headline, detail }: Words): void {
    setText(this.headline, headline);
    setText(this.detail, detail);
  }
}

/** Lets the arrow keys move among buttons, laid out in rows, that are one stop for Tab. */
export function rove(
  buttons: HTMLElement[],
  perRow: number,
  signal: AbortSignal,
  arrive: (index: number) => void = () => {},
): void {
  const last = buttons.length - 1;
  for (const [i, element] of buttons.entries()) {
    const targets: Record<string, number> = {
      ArrowLeft: i ? i - 1 : last,
      ArrowRight: i < last ? i + 1 : 0,
      ArrowUp: i - perRow,
      ArrowDown: i + perRow,
      Home: 0,
      End: last,
    };
    const move = (event: KeyboardEvent) => {
      const index = targets[event.key];
      if (index === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation();
      buttons[index]?.focus();
      if (buttons[index]) arrive(index);
    };
    element.addEventListener("keydown", move, { signal });
    element.addEventListener("focus", () => makeTabStop(buttons, i), { signal });
  }
  makeTabStop(buttons, 0);
}

export function makeTabStop(buttons: HTMLElement[], index: number): void {
  for (const [i, element] of buttons.entries()) element.tabIndex = i === index ? 0 : -1;
}
