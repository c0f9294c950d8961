/** What it takes to live inside a notebook's page. */

/** JupyterLab's shortcuts match the focused element itself, so marking the root is not enough. */
export function keepKeysFromHost(root: HTMLElement, signal: AbortSignal): void {
  const mark = (element: EventTarget | null) => {
    if (element instanceof Element) element.setAttribute("data-lm-suppress-shortcuts", "true");
  };
  mark(root);
  root.addEventListener("focusin", (event) => mark(event.target), { signal });
}
