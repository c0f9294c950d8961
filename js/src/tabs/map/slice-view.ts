/** One picture of the map: a slice, a plane or a curve, with its clusters and the crosshair. */

import { clamp } from "../../base/clamp";
import { html, setAttributes, setText, svg } from "../../base/dom";
import { area, curve, outline, type Pixel, type Slice, unpack } from "./pixels";

/** The least size of a value in each shade. */
const SHADES = [0, 0.15, 0.3, 0.45, 0.6, 0.8];
const STEPS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};
const KEYS = "Arrows move the crosshair, and Enter selects its cluster.";

/** Asks for the crosshair at a pixel. With `keys`, its cluster is to be selected too. */
type Point = (x: number, y: number, keys?: MouseEvent | KeyboardEvent) => void;

export class SliceView {
  readonly element: HTMLElement;
  private readonly shades = SHADES.map(() => svg("path", { class: "mfdp-shade" }));
  private readonly paths = {
    up: svg("path", { class: "mfdp-cluster-up" }),
    down: svg("path", { class: "mfdp-cluster-down" }),
    upEdge: svg("path", { class: "mfdp-cluster-edge" }),
    downEdge: svg("path", { class: "mfdp-cluster-edge mfdp-dotted" }),
    curve: svg("path", { class: "mfdp-map-curve" }),
    selected: svg("path", { class: "mfdp-selected-edge" }),
    crosshair: svg("path", { class: "mfdp-crosshair" }),
  };
  private readonly title = html("figcaption");
  private pixels: Pixel[] = [];
  private at: [number, number];
  private level = -1;

  /** `range` marks the bottom and the top of a curve. */
  constructor(
    private slice: Slice,
    range: string[],
    point: Point | null,
    signal: AbortSignal,
  ) {
    const [[width, height], [wide, tall]] = [slice.size, slice.extent];
    this.at = slice.crosshair;
    const picture = svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none", "aria-hidden": "true" },
      svg(
        "g",
        { transform: `translate(0 ${height}) scale(1 -1)` },
        ...this.shades,
        ...Object.values(this.paths),
      ),
    );
    const ends = [...slice.ends, ...(this.isCurve ? range : [])].map((text, i) =>
      html("span", { class: `mfdp-end mfdp-end-${i}` }, text),
    );
    const name = slice.title ? `Slice in ${slice.title[0]}` : "Map";
    const role = { role: point ? "application" : "img" };
    const label = { "aria-label": point ? `${name}. ${KEYS}` : name };
    const frame = html("div", { class: "mfdp-frame", ...role, ...label }, picture, ...ends);
    this.element = html("figure", { class: "mfdp-slice" }, frame, this.title);
    this.element.classList.toggle("mfdp-flat", !slice.title);
    this.element.classList.toggle("mfdp-with-axes", slice.axes.length > 0);
    this.element.style.flexGrow = `${wide}`;
    if (slice.title) frame.style.aspectRatio = `${wide / tall}`;
    if (point) this.listen(frame, point, signal);
  }

  /** While the kernel has yet to hear of the latest move, the crosshair stays ahead of it. */
  show(slice: Slice, isAhead: boolean): void {
    const [width] = slice.size;
    [this.slice, this.pixels, this.level] = [slice, unpack(slice), -1];
    const { pixels, paths } = this;
    if (this.isCurve) {
      const isSigned = pixels.some(({ value }) => value < 0);
      const zero = isSigned ? `M0,0.5H${width}` : "";
      setAttributes(paths.curve, { d: curve(pixels, isSigned) + zero });
    } else {
      for (const [i, shade] of this.shades.entries()) {
        const marks = pixels.map(({ value }) => Math.abs(value) >= (SHADES[i] ?? 0));
        setAttributes(shade, { d: area(marks, width) });
      }
    }
    const selected = pixels.map((pixel) => pixel.isSelected);
    setAttributes(paths.selected, { d: outline(selected, width) });
    const axes = slice.axes.map((name, i) => `${name} ${i ? "↑" : "→"}`);
    setText(this.title, [slice.title, ...axes].filter(Boolean).join("   "));
    this.moveTo(isAhead ? this.at : slice.crosshair);
  }

  /** `level` is the place of γ among those that the pixels know. */
  showClusters(level: number): void {
    if (level === this.level) return;
    this.level = level;
    const [width] = this.slice.size;
    for (const way of ["up", "down"] as const) {
      const isDown = way === "down";
      const marks = this.pixels.map((each) => each.level <= level && each.sign < 0 === isDown);
      setAttributes(this.paths[way], { d: area(marks, width) });
      setAttributes(this.paths[`${way}Edge`], { d: outline(marks, width) });
    }
  }

  private get isCurve(): boolean {
    return this.slice.ends.length === 2;
  }

  private moveTo([x, y]: [number, number]): void {
    const [width, height] = this.slice.size;
    this.at = [clamp(x, 0, width - 1), clamp(y, 0, height - 1)];
    const level = this.isCurve ? "" : `M0,${this.at[1] + 0.5}H${width}`;
    setAttributes(this.paths.crosshair, { d: `M${this.at[0] + 0.5},0V${height}${level}` });
  }

  private listen(frame: HTMLElement, point: Point, signal: AbortSignal): void {
    frame.tabIndex = 0;
    const follow = (event: PointerEvent | MouseEvent) => {
      const box = frame.getBoundingClientRect();
      const [width, height] = this.slice.size;
      const x = Math.floor(((event.clientX - box.left) / box.width) * width);
      this.moveTo([x, Math.floor(((box.bottom - event.clientY) / box.height) * height)]);
      point(...this.at, event.type === "click" ? event : undefined);
    };
    frame.addEventListener("click", follow, { signal });
    frame.addEventListener("pointermove", (event) => event.buttons === 1 && follow(event), {
      signal,
    });
    const press = (event: KeyboardEvent) => {
      const [step, far] = [STEPS[event.key], event.shiftKey ? 10 : 1];
      if (!step && event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      if (step) this.moveTo([this.at[0] + far * step[0], this.at[1] + far * step[1]]);
      point(...this.at, step ? undefined : event);
    };
    frame.addEventListener("keydown", press, { signal });
  }
}
