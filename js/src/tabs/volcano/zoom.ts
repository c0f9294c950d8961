/** Which part of the volcano is on show. A plain turn of the wheel is left to the page. */

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import { clamp } from "../../base/clamp";
import { button, html, setEnabled } from "../../base/dom";
import { type Spot, WHOLE, type Window } from "./dots";

const STEP = 2;
/** Enough to part neighbouring variants on a whole genome. */
const CLOSEST = 1e6;
/** In doublings. */
const PER_WHEEL_PX = 0.015;
const MOST_WHEEL_PX = 50;
const MIDDLE = { x: 0.5, y: 0.5 };

interface Needs {
  /** What the fingers and the wheel are over. */
  plot: HTMLElement;
  /** A genome is zoomed along its length alone. */
  keepsHeight: boolean;
  /** Where the keyboard's cursor is. */
  cursor(): Spot;
  /** A second finger has come down, so the first one was not drawing. */
  pinching(): void;
  changed(): void;
}

export class Zoom {
  readonly element: HTMLElement;
  private readonly outwards: HTMLElement[];
  private readonly behaviour = zoom<HTMLElement, unknown>().scaleExtent([1, CLOSEST]);

  constructor(
    private readonly needs: Needs,
    public window: Window,
    signal: AbortSignal,
  ) {
    const control = (text: string, label: string, act: () => void) =>
      button(text, act, signal, { "aria-label": label, title: label });
    const inwards = control("+", "Zoom in", () => this.by(STEP, MIDDLE));
    this.outwards = [
      control("−", "Zoom out", () => this.by(1 / STEP, MIDDLE)),
      control("Reset", "Reset zoom", () => this.set(WHOLE)),
    ];
    for (const each of this.outwards) setEnabled(each, !this.isWhole);
    const group = { class: "mfdp-switch", role: "group", "aria-label": "Zoom" };
    this.element = html("div", group, inwards, ...this.outwards);

    this.behaviour
      .filter((event) => this.takes(event))
      .touchable(true)
      .wheelDelta((event) => {
        const pixels = event.deltaMode ? event.deltaY * MOST_WHEEL_PX : event.deltaY;
        return -clamp(pixels, -MOST_WHEEL_PX, MOST_WHEEL_PX) * PER_WHEEL_PX;
      })
      .on("zoom", (event) => this.follow(event));
    select(needs.plot).call(this.behaviour);
    needs.plot.addEventListener("keydown", (event) => this.key(event), { signal });
  }

  get isWhole(): boolean {
    const { left, right, bottom, top } = this.window;
    return right - left === 1 && top - bottom === 1;
  }

  pan({ x, y }: Spot): void {
    if (!x && !y) return;
    const [width, height] = this.size;
    const k = 1 / (this.window.right - this.window.left);
    this.behaviour.translateBy(this.measured(), (x * width) / k, (-y * height) / k);
  }

  private by(factor: number, about: Spot): void {
    const [width, height] = this.size;
    this.behaviour.scaleBy(this.measured(), factor, [about.x * width, (1 - about.y) * height]);
  }

  private get size(): [number, number] {
    return [this.needs.plot.clientWidth || 1, this.needs.plot.clientHeight || 1];
  }

  /** d3 counts in pixels, and the plot may have been resized. So it is told the window anew. */
  private measured() {
    const { left, right, top } = this.window;
    const [width, height] = this.size;
    const whole: [[number, number], [number, number]] = [[0, 0], this.size];
    this.behaviour.extent(whole).translateExtent(whole);
    const now = zoomIdentity.scale(1 / (right - left)).translate(-left * width, (top - 1) * height);
    return select(this.needs.plot).property("__zoom", now);
  }

  /** One finger and the mouse draw. A pinch on a trackpad comes as the wheel with Ctrl down. */
  private takes(event: WheelEvent | TouchEvent): boolean {
    if ("touches" in event) {
      if (event.touches.length < 2) return false;
      this.needs.pinching();
    } else if (event.type === "wheel" && (event.ctrlKey || event.metaKey)) event.preventDefault();
    else return false;
    this.measured();
    return true;
  }

  private follow({ transform: { k, x, y } }: D3ZoomEvent<HTMLElement, unknown>): void {
    const [width, height] = this.size;
    const side = (shift: number) => clamp(-shift / k, 0, 1 - 1 / k);
    const [left, above] = [side(x / width), side(y / height)];
    const up = this.needs.keepsHeight
      ? WHOLE
      : { bottom: Math.max(1 - above - 1 / k, 0), top: 1 - above };
    this.set({ ...up, left, right: Math.min(left + 1 / k, 1) });
  }

  private set(window: Window): void {
    this.window = window;
    for (const each of this.outwards) setEnabled(each, !this.isWhole);
    this.needs.changed();
  }

  private key(event: KeyboardEvent): void {
    const isOnSurface = (event.target as Element).matches(".mfdp-surface");
    const factor = { "+": STEP, "=": STEP, "-": 1 / STEP, "0": 0 }[event.key];
    if (!isOnSurface || factor === undefined || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (factor) this.by(factor, this.needs.cursor());
    else this.set(WHOLE);
  }
}
