"""The volcano, MA or Manhattan plot in matplotlib, with its names and its selections."""

import itertools
import re
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mfdp_widget.analysis import captions
from mfdp_widget.display.curves import LINEAR_DECADES
from mfdp_widget.display.placement import WHOLE, Placement
from mfdp_widget.display.plot import BLUE, GREY
from mfdp_widget.display.point_names import name_points
from mfdp_widget.display.promise import joined
from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.state import Kept
from mfdp_widget.inputs.annotations.x_axis import XAxis
from mfdp_widget.inputs.ids.text import id_texts
from mfdp_widget.text import drawable, shortened, show_number

# As on the screen. Four colours and five shapes, each in turn, tell twenty selections apart.
_COLOURS, _SHAPES = ("#d55e00", "#009e73", "#b8860b", "#cc79a7"), "^vsph"
_SELECTED = ("#9c2fab", "D")
_LONGEST_IN_LEGEND = 28
# A vector file with more points than this is too slow to open.
_MOST_AS_SHAPES = 5000
_TOP_HITS, _CANDIDATES, _SMALL_SELECTION = 10, 40, 15
_MOST_AVOIDED = 1500
_LEGEND_COLUMNS = 4
# The width of a peak of the Manhattan plot, as a share of the axis.
_PEAK = 0.005


def plot_volcano(ax: Axes, findings: Findings, placement: Placement) -> None:
    """Draw the rows in the view's window. One beyond an axis sits on its edge, in a ring."""
    state, p, across = findings.state, placement.p, placement.axis
    scaled, placed = across.scaled(), placement.within(state.view.window)
    x, ends = _on_axis(scaled, placement.across)
    is_beyond = x != scaled
    if placement.effect:
        effects = placement.effect.scaled()
        y, heights = _on_axis(effects, placement.up)
        is_beyond |= y != effects
    else:
        most = placement.up["decades"]
        with np.errstate(divide="ignore"):
            y, heights = (-np.log10(p)).clip(0, most * 1.04), np.array([0, 1.1 * most])
        is_beyond |= p == 0
    is_beyond &= placed
    if state.view.window != WHOLE:
        ends, heights = placement.limits(state.view.window)
        if heights[1] <= heights[0]:  # The window lies wholly in the margin under p = 1.
            heights = heights + np.array([0, 1e-9])
        x, y = x.clip(*ends), y.clip(*heights)
    x = np.exp2(x.clip(max=1023)) if across.is_log else x
    _draw_x_axis(ax, across, *ends)
    ax.spines[["top", "right"]].set_visible(False)
    if placement.effect:
        ax.set_ylim(*heights)
        ax.set_ylabel(
            textwrap.fill(drawable(_in_print(placement.up["name"])), 50), parse_math=False
        )
        ax.axhline(0, color="black", linewidth=0.5, zorder=4)
    else:
        _draw_p_axis(ax, most, *heights)

    rejected = findings.rejected.held
    layers = [_Layer("not rejected", ~rejected, "#b0b4ba", "o", 2.2)]
    layers += [_Layer(f"rejected at γ = {show_number(findings.gamma)}", rejected, BLUE, "o", 2.6)]
    sets = _selections(findings)
    keys: dict[int, Any] = {}
    on_top: dict[int, Counts] = {}
    left = placed
    for layer in [*layers, *sets.values()][::-1]:
        rows, left = layer.rows & left, left & ~layer.rows
        on_top[id(layer)] = np.flatnonzero(rows)
        style: dict[str, Any] = {"color": layer.colour, "markersize": layer.size, "mew": 0}
        style |= {"rasterized": rows.sum() > _MOST_AS_SHAPES, "zorder": 3 - len(keys) / 100}
        (keys[id(layer)],) = ax.plot(x[rows], y[rows], layer.shape, **style)
    layers += [sets[position] for position in sorted(sets)]
    handles, names = [keys[id(each)] for each in layers], [each.name for each in layers]
    if is_beyond.any():
        handles += ax.plot(
            x[is_beyond], y[is_beyond], "o", color="black", mfc="none", ms=5, mew=0.5
        )
        names.append("off the scale" + ", or p = 0" * (not placement.effect))
    _draw_legend(ax, handles, [shortened(drawable(name), _LONGEST_IN_LEGEND) for name in names])

    threshold = findings.rejected.threshold
    if threshold is not None and findings.rejected.size and not placement.effect:
        lowest = min(-np.log10(max(threshold, 5e-324)), most * 1.02)
        ax.axhspan(lowest, max(heights[1], lowest), color=BLUE, alpha=0.06, linewidth=0)

    best = np.flatnonzero(placed)[np.argsort(p[placed], kind="stable")[:_MOST_AVOIDED]]
    seen = (on_top[id(each)] for each in sets.values())
    small = [rows for rows in seen if rows.size <= _SMALL_SELECTION]
    asked: Counts = np.array(list(dict.fromkeys(itertools.chain(state.pinned, *small))), np.int64)
    asked = asked[placed[asked]]
    top = best[rejected[best]] if rejected[best].any() else best
    top = _leads(top, x, (ends[1] - ends[0]) * _PEAK) if across.chromosomes else top[:_CANDIDATES]
    rows = np.r_[asked, top[~np.isin(top, asked)]]
    are_optional = np.arange(rows.size) >= asked.size
    labels = map(drawable, id_texts(placement.names(rows)))
    wanted = zip(labels, x[rows], y[rows], are_optional.tolist(), strict=True)
    avoided: Floats = np.column_stack((x, y))[np.r_[best, asked]]
    name_points(ax, list(wanted), avoided, _TOP_HITS)


def _on_axis(values: Floats, axis: dict[str, Any]) -> tuple[Floats, Floats]:
    """Return the values, moved onto an even axis if they lie beyond it, and that axis' ends."""
    low, high = axis["domain"]
    return values.clip(low, high), np.array([low, high]) + np.array([-0.02, 0.02]) * (high - low)


class _Layer(NamedTuple):
    name: str
    rows: Mask
    colour: str
    shape: str
    size: float = 3.6


def _selections(findings: Findings) -> dict[int, _Layer]:
    """Return the selections in the order of drawing, each under its place in the legend."""
    layers, state = {}, findings.state
    for each in state.layers():
        if isinstance(each, Kept):
            style = _COLOURS[each.style % len(_COLOURS)], _SHAPES[each.style % len(_SHAPES)]
            layers[state.kept.index(each)] = _Layer(each.name, each.subset.held, *style)
        elif selected := findings.unkept_selection:
            layers[len(state.kept)] = _Layer("selection", selected.held, *_SELECTED)
    return layers


def described(findings: Findings, placement: Placement) -> str:
    """Say what the picture shows, and what it leaves out."""
    up = placement.up["name"] if placement.effect else "−log₁₀ p"
    only = f" in “{placement.contrast}”" * bool(placement.contrast)
    shows = (
        f"Each point is one test{only}: {_in_print(up)} against {_in_print(placement.axis.name)}."
    )
    zoomed = ""
    if (window := findings.state.view.window) != WHOLE:
        seen = int(placement.within(window).sum())
        zoomed = f"The plot is zoomed in, and shows {seen:,} of its {placement.rows.size:,} points."
    notes = (captions.rows_listed(findings.fit), placement.unplaced_note)
    return joined([shows, *notes, zoomed])


def _in_print(column: str) -> str:
    """Spell out a name such as log2FoldChange or avg_log2FC."""
    is_known = re.fullmatch(r"(?i)(avg_)?log2[ _.]?(fold[ _.]?change|fc)", column)
    return "log₂ fold change" if is_known else column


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
    ends, name = np.array([low, high]), _in_print(across.name)
    if across.is_log:
        ax.set_xscale("log", base=2 if high - low < 12 else 10)
        ax.xaxis.set_major_formatter("{x:,g}")
        ends = np.exp2(ends.clip(max=1023))
    seen = [each for each in across.chromosomes if each.end >= low and each.start <= high]
    for each in across.chromosomes[1::2]:
        ax.axvspan(each.start, each.end, color=GREY, alpha=0.08, linewidth=0)
    ticks: dict[float, str] = {}
    if len(seen) == 1:
        chromosome, offset, start, end = seen[0]
        first, last = max(low, start) - offset, min(high, end) - offset
        places = MaxNLocator(5, integer=True).tick_values(first, last)
        ticks = {at + offset: f"{at:,.0f}" for at in places if first <= at <= last}
        name, seen = f"position on chromosome {chromosome}", []
    room, letter = -np.inf, (high - low) / 100
    for chromosome, _, start, end in seen:
        middle, half = (max(start, low) + min(end, high)) / 2, letter * (len(chromosome) + 0.4) / 2
        if middle - half > room:
            ticks[middle], room = drawable(chromosome), middle + half
    if across.chromosomes:
        ax.set_xticks(list(ticks), list(ticks.values()), parse_math=False)
    ax.set_xlim(*ends)
    ax.set_xlabel(shortened(drawable(name), 100), parse_math=False)


def _draw_p_axis(ax: Axes, most: float, low: float, high: float) -> None:
    if most > LINEAR_DECADES:
        root = (lambda y: np.sign(y) * np.abs(y) ** 0.5, lambda y: np.sign(y) * y**2)
        ax.set_yscale("function", functions=root)
        if high > 10 * max(low, 3):
            ax.set_yticks([0, 2, 5, 10, 20, 50, 100, 200, 300])
    ax.set_ylim(low, high)
    ax.set_ylabel("−log₁₀ p")
