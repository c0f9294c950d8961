/** Which of the usual shortcuts a key stands for. */

type Keys = Pick<KeyboardEvent, "key" | "ctrlKey" | "metaKey" | "shiftKey" | "altKey">;

export function shortcutOf(keys: Keys): "undo" | "redo" | "save" | undefined {
  if (!(keys.ctrlKey || keys.metaKey) || keys.altKey) return undefined;
  const key = keys.key.toLowerCase();
  if (key === "z") return keys.shiftKey ? "redo" : "undo";
  if (key === "y" && keys.ctrlKey) return "redo";
  return key === "s" ? "save" : undefined;
}

/** How a click changes the selection. */
export function modeWith(keys: Pick<Keys, "altKey" | "shiftKey">, plain = "replace"): string {
  return keys.altKey ? "subtract" : keys.shiftKey ? "add" : plain;
}
