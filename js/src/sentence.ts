/** The sentence at the head of the explorer. The kernel words it. */

import { html, setText } from "./dom";
import type { Rejection } from "./state";

export class Sentence {
  private readonly headline = html("strong");
  private readonly detail = html("span");
  private readonly caveat = html("span", { class: "mfdp-caveat" });
  readonly element = html(
    "div",
    { class: "mfdp-sentence", role: "status" },
    this.headline,
    " ",
    this.detail,
    this.caveat,
  );

  update(rejection: Rejection): void {
    setText(this.headline, rejection.headline);
    setText(this.detail, rejection.detail);
    setText(this.caveat, rejection.caveat ? ` ${rejection.caveat}` : "");
    this.element.classList.toggle("mfdp-nothing", rejection.size === 0);
  }
}
