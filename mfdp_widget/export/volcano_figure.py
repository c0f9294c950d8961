"""The volcano or the Manhattan plot in matplotlib, with its names and its selections."""

import itertools
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mfdp_widget.display.curves import LINEAR_DECADES
from mfdp_widget.display.plot import BLUE, GREY
from mfdp_widget.display.point_names import name_points
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.export.findings import Findings
from mfdp_widget.inputs.annotations.x_axis import XAxis
from mfdp_widget.inputs.ids.text import id_texts
from mfdp_widget.text import drawable, show_number

# As on the screen: a colour and a shape for each kept selection in turn, and for the current one.
_KEPT = [("#d55e00", "^"), ("#009e73", "v"), ("#b8860b", "s"), ("#cc79a7", "p")]
_SELECTED = ("#9c2fab", "D")
# A vector file with more points than this is too slow to open.
_MOST_AS_SHAPES = 5000
_TOP_HITS, _CANDIDATES, _SMALL_SELECTION = 10, 40, 15
_MOST_AVOIDED = 1500
_LEGEND_COLUMNS = 4
# The width of a peak of the Manhattan plot, as a share of the axis.
_PEAK = 0.005


def plot_volcano(ax: Axes, findings: Findings) -> None:
    """Draw every row that has a place. One beyond an axis sits on its edge, in a ring."""
    shown, p = findings.shown, findings.fit.dataset.p
    across = shown.x_axis()
    scaled = across.scaled()
    placed = ~(np.isnan(p) | np.isnan(scaled))
    low, high = across.domain(scaled[placed])
    with np.errstate(divide="ignore"):
        decades = -np.log10(p)
    most = max(float(decades[placed & (p > 0)].max(initial=0)), 3)
    x, y = scaled.clip(low, high), decades.clip(0, most * 1.04)
    is_beyond = placed & ((x != scaled) | (p == 0))
    x = np.exp2(x.clip(max=1023)) if across.is_log else x
    _draw_x_axis(ax, across, low, high)
    _draw_p_axis(ax, most)

    rejected = findings.rejected.held
    layers = [("not rejected", ~rejected, "#b0b4ba", "o", 2.2)]
    layers += [(f"rejected at γ = {show_number(findings.gamma)}", rejected, BLUE, "o", 2.6)]
    sets = [(name, subset) for name, subset, _ in findings.kept]
    styles = [*itertools.islice(itertools.cycle(_KEPT), len(sets)), _SELECTED]
    if findings.selected and not any(findings.selected is subset for _, subset in sets):
        sets.append(("selection", findings.selected))
    layers += [(name, s.held, *style, 3.6) for (name, s), style in zip(sets, styles, strict=False)]
    keys: list[Any] = []
    left = placed
    for _, mask, colour, marker, size in layers[::-1]:
        rows, left = mask & left, left & ~mask
        style: dict[str, Any] = {"color": colour, "markersize": size, "markeredgewidth": 0}
        style |= {"rasterized": rows.sum() > _MOST_AS_SHAPES, "zorder": 3 - len(keys) / 100}
        keys[:0] = ax.plot(x[rows], y[rows], marker, **style)
    names = [textwrap.shorten(name, 30, placeholder="…") for name, *_ in layers]
    if is_beyond.any():
        keys += ax.plot(x[is_beyond], y[is_beyond], "o", color="black", mfc="none", ms=5, mew=0.5)
        names.append("off the scale, or p = 0")
    _draw_legend(ax, keys, names)

    if (threshold := findings.rejected.threshold) is not None and findings.rejected.size:
        lowest = min(-np.log10(max(threshold, 5e-324)), most * 1.02)
        ax.axhspan(lowest, ax.get_ylim()[1], color=BLUE, alpha=0.06, linewidth=0)

    best = np.flatnonzero(placed)[np.argsort(p[placed], kind="stable")[:_MOST_AVOIDED]]
    small = [np.flatnonzero(s.held) for _, s in sets if s.size <= _SMALL_SELECTION]
    asked: Counts = np.array(list(dict.fromkeys(itertools.chain(shown.pinned, *small))), np.int64)
    asked = asked[placed[asked]]
    top = best[rejected[best]] if rejected.any() else best
    top = _leads(top, x, (high - low) * _PEAK) if across.chromosomes else top[:_CANDIDATES]
    rows = np.r_[asked, top[~np.isin(top, asked)]]
    are_optional = np.arange(rows.size) >= asked.size
    labels = map(drawable, id_texts(shown.names(rows)))
    wanted = zip(labels, x[rows], y[rows], are_optional.tolist(), strict=True)
    avoided: Floats = np.column_stack((x, y))[np.r_[best, asked]]
    name_points(ax, list(wanted), avoided, _TOP_HITS)


def _leads(best: Counts, x: Floats, reach: float) -> Counts:
    """Keep the best row of each peak, or one peak would take all the names."""
    leads: list[int] = []
    for row in best.tolist():
        if len(leads) < _CANDIDATES and all(abs(x[row] - x[lead]) > reach for lead in leads):
            leads.append(row)
    return np.array(leads, np.int64)


def _draw_legend(ax: Axes, keys: list[Any], names: list[str]) -> None:
    """Set it above the plot. Given at once, a name that begins with "_" would be dropped."""
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    style: dict[str, Any] = {"fontsize": "small", "handletextpad": 0, "markerscale": 1.4}
    legend = ax.legend(
        keys, ["key"] * len(keys), ncols=_LEGEND_COLUMNS, frameon=False, **place, **style
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)


def legend_lines(findings: Findings) -> int:
    """Return how many lines the legend may take."""
    return -(-(len(findings.kept) + 4) // _LEGEND_COLUMNS)


def _draw_x_axis(ax: Axes, across: XAxis, low: float, high: float) -> None:
    ends = np.array([low, high]) + np.array([-0.02, 0.02]) * (high - low)
    if across.is_log:
        ax.set_xscale("log", base=2 if high - low < 12 else 10)
        ax.xaxis.set_major_formatter("{x:,g}")
        ends = np.exp2(ends.clip(max=1023))
    ax.set_xlim(*ends)
    ax.set_xlabel(textwrap.shorten(drawable(across.name), 100, placeholder="…"), parse_math=False)
    ticks: dict[float, str] = {}
    room, letter = -np.inf, (high - low) / 100
    for i, (name, _, start, end) in enumerate(across.chromosomes):
        if i % 2:
            ax.axvspan(start, end, color=GREY, alpha=0.08, linewidth=0)
        middle, half = (start + end) / 2, letter * (len(name) + 0.4) / 2
        if middle - half > room:
            ticks[middle], room = drawable(name), middle + half
    if across.chromosomes:
        ax.set_xticks(list(ticks), list(ticks.values()), parse_math=False)


def _draw_p_axis(ax: Axes, most: float) -> None:
    if most > LINEAR_DECADES:
        root = (lambda y: np.sign(y) * np.abs(y) ** 0.5, lambda y: np.sign(y) * y**2)
        ax.set_yscale("function", functions=root)
        ax.set_yticks([0, 2, 5, 10, 20, 50, 100, 200, 300])
    ax.set_ylim(0, 1.1 * most)
    ax.set_ylabel("−log₁₀ p")
    ax.spines[["top", "right"]].set_visible(False)
