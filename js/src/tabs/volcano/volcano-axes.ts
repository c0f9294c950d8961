/** The volcano's axes, and the strips for points that lie beyond them. */

import { ticks as evenTicks, range } from "d3-array";
import { format } from "d3-format";
import { scaleLinear, scaleLog } from "d3-scale";
import { svg } from "../../base/dom";
import { formatCount, formatNumber } from "../../base/format";
import type { Axis, Frame, Tick } from "../../charts/axes";
import { label } from "../../charts/drawing";
import type { EffectAxis, PAxis, Volcano, Window } from "./dots";

const PX_PER_TICK = { across: 90, up: 30 };
const PX_PER_LETTER = 7.5;

/** From a share of the whole picture to a pixel of what the window shows. */
function pixels({ left, right, bottom, top }: Window, width: number, height: number) {
  return {
    across: scaleLinear([left, right], [0, width]).clamp(true),
    up: scaleLinear([bottom, top], [height, 0]).clamp(true),
  };
}

export function xAxis({ x, xName }: Volcano, window: Window, width: number): Axis {
  const isLog = x.kind === "ratio" || x.kind === "log";
  const share = (isLog ? scaleLog : scaleLinear)(x.domain, x.span).clamp(true);
  const { across } = pixels(window, width, 0);
  const position = (value: number) => across(share(value));
  const seen: [number, number] = [share.invert(window.left), share.invert(window.right)];
  const count = Math.max(2, width / PX_PER_TICK.across);
  if (x.kind === "genome") return genomeAxis(x.chromosomes, seen, position, count);

  const values = isLog ? logTicks(seen, count) : evenTicks(...seen, count);
  const text = format(x.kind === "row" ? ",d" : ",.10~g");
  const ticks = values
    .filter((value) => x.kind !== "row" || Number.isInteger(value))
    .map((value) => ({ value, text: text(value) }));
  const beyond = (value: number) => sideOf(share(value), window.left, window.right);
  return { position, beyond, ticks: apart(ticks, position), label: xName };
}

function sideOf(share: number, low: number, high: number): number {
  return share < low ? -1 : share > high ? 1 : 0;
}

/** Names the chromosomes; or, within one, gives the positions. */
function genomeAxis(
  chromosomes: Volcano["x"]["chromosomes"],
  [low, high]: [number, number],
  position: Axis["position"],
  count: number,
): Axis {
  const seen = chromosomes.filter(({ start, end }) => end >= low && start <= high);
  const [only, another] = seen;
  if (only && !another) {
    const [from, to] = [Math.max(low, only.start), Math.min(high, only.end)];
    const ticks = evenTicks(from - only.offset, to - only.offset, count)
      .filter(Number.isInteger)
      .map((at) => ({ value: at + only.offset, text: formatCount(at) }));
    return {
      position,
      ticks: apart(ticks, position),
      label: `position on chromosome ${only.name}`,
    };
  }
  const ticks = seen.map(({ name, start, end }) => ({
    value: (Math.max(start, low) + Math.min(end, high)) / 2,
    text: name,
  }));
  return { position, ticks: apart(ticks, position), label: "chromosome" };
}

/** Leaves out each tick whose text would touch the one before. */
function apart(ticks: Tick[], position: Axis["position"]): Tick[] {
  let end = Number.NEGATIVE_INFINITY;
  return ticks.filter(({ value, text }) => {
    const half = (PX_PER_LETTER * text.length) / 2 + 2;
    const fits = position(value) - half >= end;
    if (fits) end = position(value) + half;
    return fits;
  });
}

/** Round powers, which for ratios come in pairs about 1, such as 0.5 and 2. */
function logTicks([low, high]: [number, number], count: number): number[] {
  if (high / low < 4) return evenTicks(low, high, count);
  const base = high / low < 1e3 ? 2 : 10;
  const [least = 0, most = 0] = [low, high].map((end) => Math.log(end) / Math.log(base));
  const every = Math.ceil((most - least) / count);
  const powers = range(Math.ceil(least), Math.floor(most) + 1);
  return powers.filter((power) => power % every === 0).map((power) => base ** power);
}

export function yAxis({ y }: Volcano, window: Window, height: number): Axis {
  return "decades" in y ? pAxis(y, window, height) : effectAxis(y, window, height);
}

function effectAxis(y: EffectAxis, window: Window, height: number): Axis {
  const { up } = pixels(window, 0, height);
  const share = scaleLinear(y.domain, y.span).clamp(true);
  const count = height / PX_PER_TICK.up / 1.4;
  const values = evenTicks(share.invert(window.bottom), share.invert(window.top), count);
  const ticks = values.map((value) => ({ value, text: format(",.10~g")(value) }));
  // A long contrast is cut, since the axis is short. The tooltip has it in full.
  const room = Math.floor(height / PX_PER_LETTER) + 8;
  const label = y.name.length > room ? `${y.name.slice(0, room - 1)}…` : y.name;
  return { position: (value) => up(share(value)), ticks, label };
}

function pAxis(y: PAxis, window: Window, height: number): Axis {
  const { up } = pixels(window, 0, height);
  const share = scaleLinear([0, 1], y.span).clamp(true);
  const shareOf = (p: number) =>
    p === 0 && y.beyond ? 1 - y.edge / 2 : share((Math.abs(Math.log10(p)) / y.decades) ** y.power);
  const position = (p: number) => up(shareOf(p));
  const beyond = (p: number) => 0 - sideOf(shareOf(p), window.bottom, window.top);

  const [least = 0, most = 0] = [window.bottom, window.top].map(
    (end) => y.decades * share.invert(end) ** (1 / y.power),
  );
  const count = height / PX_PER_TICK.up;
  const isSquashed = y.power < 1 && most > 10 * Math.max(least, 3);
  const decades = (
    isSquashed ? [0, 2, 5, 10, 20, 50, 100, 200, 300] : evenTicks(least, most, count / 1.4)
  ).filter((decade) => Number.isInteger(decade) && decade >= least && decade <= most);
  const wanted: Tick[] =
    decades.length > 1
      ? decades.map((decade) =>
          decade
            ? { value: Number(`1e-${decade}`), text: "10", exponent: `−${decade}` }
            : { value: 1, text: "1" },
        )
      : evenTicks(10 ** -least, 10 ** -most, 4).map((value) => ({
          value,
          text: formatNumber(Number(value.toPrecision(9))),
        }));
  const ticks: Tick[] = [];
  for (const tick of wanted) {
    const below = ticks.at(-1);
    if (!below || position(below.value) - position(tick.value) >= PX_PER_TICK.up / 2)
      ticks.push(tick);
  }
  if (y.beyond && window.top > 1 - y.edge / 2) ticks.push({ value: 0, text: "0" });
  return { position, beyond, ticks, label: "p-value" };
}

/** Shades every other chromosome, and the strips that hold the points which lie beyond an axis. */
export function drawStrips({ x, y }: Volcano, window: Window, frame: Frame): SVGElement[] {
  const { width, height } = frame;
  const { across, up } = pixels(window, width, height);
  const band = (className: string, from: number, to: number, tall = height) =>
    svg("rect", { class: className, x: from, width: to - from, height: tall });
  const strips: SVGElement[] = x.chromosomes
    .filter((_, i) => i % 2)
    .map(({ start, end }) =>
      band("mfdp-chromosome", frame.x.position(start), frame.x.position(end)),
    );
  const top = up(1 - y.edge);
  if (!("decades" in y)) {
    for (const [i, count] of y.beyond.entries()) {
      const [from = 0, to = 0] = (i ? [1, 1 - y.edge] : [y.edge, 0]).map(up);
      const strip = { class: "mfdp-edge-strip", y: from, width, height: to - from };
      if (count) strips.push(svg("rect", strip));
    }
  } else if (y.beyond && top) {
    const text = `${formatCount(y.beyond)} with p = 0`;
    strips.push(
      band("mfdp-edge-strip", 0, width, top),
      label([text], "mfdp-edge-text", 0.04 * width, top / 2 + 4, "start"),
    );
  }
  for (const [i, count] of x.beyond.entries()) {
    const [from = 0, to = 0] = (i ? [1 - x.edge, 1] : [0, x.edge]).map(across);
    if (!count || from === to) continue;
    const text = `${formatCount(count)} off the scale`;
    strips.push(
      band("mfdp-edge-strip", from, to),
      i
        ? label([`${text} ▸`], "mfdp-edge-text", width, height + 37, "end")
        : label([`◂ ${text}`], "mfdp-edge-text", 0, height + 37, "start"),
    );
  }
  return strips;
}
