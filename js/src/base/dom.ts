/** Builds elements. Strings always become text, never markup. */

type Attributes = Record<string, string | number>;
type Child = Node | string;

export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
}

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Leaves unchanged text alone, so that screen readers do not repeat it. */
export function setText(element: Element, text: string): void {
  if (element.textContent === text) return;
  // Changing the node that is there, not replacing it, spares the host a pass over its styles.
  if (element.firstChild instanceof Text) element.firstChild.data = text;
  else element.textContent = text;
}

/**
 * It is switched off by `setEnabled`, not by `disabled`, which would drop the focus into the
 * notebook, where the next key is a shortcut.
 */
export function button(
  text: Child,
  onClick: (event: MouseEvent) => void,
  signal: AbortSignal,
  attributes: Attributes = {},
): HTMLButtonElement {
  const element = html("button", { type: "button", class: "mfdp-button", ...attributes }, text);
  element.addEventListener("click", (event) => element.ariaDisabled !== "true" && onClick(event), {
    signal,
  });
  return element;
}

/** For an action that must not run twice: the second click of a double-click is dropped. */
export function once(element: HTMLButtonElement): HTMLButtonElement {
  const dropRepeat = (event: MouseEvent) => {
    if (event.detail < 2) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  // The press would take the focus back from whatever the first click opened.
  for (const type of ["mousedown", "click"] as const)
    element.addEventListener(type, dropRepeat, true);
  return element;
}

export function setEnabled(element: Element, enabled: boolean): void {
  element.setAttribute("aria-disabled", `${!enabled}`);
}
