"""The explorer's two charts, in matplotlib."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from mfdp_widget.display.curves import (
    FDP_TICKS,
    chart_labels,
    curves_at,
    edge_note,
    largest_count,
    log_count_ticks,
    log_edge,
    thinned_thresholds,
)
from mfdp_widget.display.promise import Promise
from mfdp_widget.display.sentences import Sentence
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.errors import InputError
from mfdp_widget.text import show, show_number

# From Okabe and Ito's palette for colour-blind readers.
BLUE = "#0072b2"
VERMILLION = "#d55e00"
GREY = "#6b7280"
CAVEAT_COLOUR = "#b34700"
# In points: the line for the thresholds' names. In ems: a letter, with some to spare.
_MARKER_ROOM, _LETTER = 10, 0.72


def plot_envelope(
    envelope: Envelope,
    promise: Promise,
    gamma: float,
    markers: Iterable[float],
    sentence: Sentence,
    axes: Iterable[Axes] | None,
    xscale: str,
) -> tuple[Axes, Axes]:
    """Draw both charts, with the sentence's caveat. New axes get the rest of it as their title."""
    if xscale not in ("log", "linear"):
        raise InputError(f'xscale must be "log" or "linear", not {show(xscale)}.')
    markers = sorted(set(markers))
    rejected, labels = envelope.reject(gamma), chart_labels(promise)
    headline, detail, caveat = sentence
    pair = _new_axes(f"{headline} {detail}") if axes is None else _two(axes)

    log = xscale == "log"
    left, right = log_edge(envelope) if log else envelope.t_range[0], envelope.t_range[1]
    points = thinned_thresholds(envelope)
    if rejected.threshold is not None:
        points = np.union1d(points, [rejected.threshold])
    curves = curves_at(envelope, points[points >= left])
    cut = None if rejected.threshold is None else max(rejected.threshold, left)

    for ax, chart in zip(pair, ("envelope", "adjusted"), strict=True):
        _draw_frame(ax, labels, chart, xscale, (left, right), _MARKER_ROOM * bool(markers))
        _name_markers(ax, markers)
        if cut is not None:
            ax.axvspan(left, cut, color=BLUE, alpha=0.1, linewidth=0)
        for t in markers:
            ax.axvline(max(t, left), color=GREY, linestyle=(0, (4, 3)), linewidth=0.7)

    counts, adjusted = pair
    _draw_envelope(counts, labels, curves, largest_count(envelope), log=log)
    _draw_adjusted(adjusted, labels, curves, gamma)
    if cut is not None:
        counts.plot(cut, rejected.size, "o", color=BLUE, markersize=5, clip_on=False)
        adjusted.plot(cut, rejected.fdp, "o", color=BLUE, markersize=5, clip_on=False)
    if log and (note := edge_note(envelope)):
        counts.plot(left, curves["size"][0], "<", color=BLUE, markersize=6, clip_on=False)
        _label(counts, f"◂ {note}", (0, 1), (4, -2), "top", xycoords="axes fraction", color=GREY)
    if caveat:
        # On the axes, so that it is there in a figure of the user's own too.
        style: dict[str, Any] = {"xycoords": counts.xaxis.label, "ha": "center", "weight": "bold"}
        text = textwrap.fill(caveat, 55)
        _label(counts, text, (0.5, 0), (0, -6), "top", color=CAVEAT_COLOUR, **style)
    return pair


def _new_axes(title: str) -> tuple[Axes, Axes]:
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(1, 2, figsize=(10, 4.2), sharex=True, layout="constrained")
    figure.suptitle(textwrap.fill(title, 110), x=0.01, ha="left", fontsize="large")
    return _two(axes)


def _two(axes: object) -> tuple[Axes, Axes]:
    found: list[Any] = list(axes) if isinstance(axes, Iterable) else [axes]
    if len(found) != 2 or not all(isinstance(ax, Axes) for ax in found):
        raise InputError(
            f"axes must be two matplotlib Axes, as from plt.subplots(1, 2), not {show(axes)}."
        )
    return found[0], found[1]


def _draw_frame(
    ax: Axes,
    labels: dict[str, str],
    chart: str,
    xscale: str,
    limits: tuple[float, float],
    lift: float,
) -> None:
    ax.set_xscale(xscale)
    ax.set_xlim(limits)
    if xscale == "log" and limits[1] < 100 * limits[0]:
        # Over so few decades matplotlib labels the minor ticks too, and they run into each other.
        is_narrow = limits[1] < 5 * limits[0]
        ax.xaxis.set_major_locator(MaxNLocator(4) if is_narrow else LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:.10g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlabel(labels["threshold"])
    ax.set_title(
        labels[f"{chart}Title"], loc="left", fontweight="bold", size="medium", pad=19 + lift
    )
    _label(
        ax, labels[f"{chart}Subtitle"], (0, 1), (0, 5 + lift), xycoords="axes fraction", color=GREY
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=GREY, alpha=0.15, linewidth=0.6)
    ax.set_axisbelow(True)


def _name_markers(ax: Axes, markers: list[float]) -> None:
    """Name each threshold above its line. Those that are too close for that share a label."""
    left = ax.get_xlim()[0]
    to_share = (ax.transData + ax.transAxes.inverted()).transform
    letter = _LETTER * FontProperties(size="small").get_size_in_points() / 72
    letter *= ax.figure.dpi / ax.bbox.width

    def place(group: list[float]) -> tuple[str, float, float]:
        values = [show_number(t) for t in group]
        text = "p ≤ " + (", ".join(values) if len(group) < 4 else f"{values[0]} … {values[-1]}")
        middle = np.mean([to_share((max(t, left), 1))[0] for t in (group[0], group[-1])])
        half = letter * len(text) / 2
        return text, min(max(float(middle), half), 1.05 - half), half

    groups: list[list[float]] = []
    for t in markers:
        groups.append([t])
        while len(groups) > 1:
            (_, before, reach), (_, after, half) = map(place, groups[-2:])
            if before + reach < after - half:
                break
            groups[-2:] = [groups[-2] + groups[-1]]
    for text, middle, _ in map(place, groups):
        _label(ax, text, (middle, 1), (0, 2), xycoords="axes fraction", ha="center", color=GREY)


def _draw_envelope(
    ax: Axes, labels: dict[str, str], curves: dict[str, Floats], most: int, *, log: bool
) -> None:
    t, size, false = curves["threshold"], curves["size"], curves["falsePositives"]
    ax.step(t, size, where="post", color=BLUE, linewidth=1.8, label=labels["rejected"])
    false_label = f"{labels['falsePositives']}\n{labels['confidence']}"
    ax.step(t, false, where="post", color=VERMILLION, lw=1.2, dashes=(4, 1.5), label=false_label)
    ax.fill_between(t, false, step="post", color=VERMILLION, alpha=0.12, linewidth=0)

    if log:
        ax.set_yscale("function", functions=(np.log1p, np.expm1))
        ax.set_yticks(log_count_ticks(most))
        ax.set_ylim(0, np.expm1(1.12 * np.log1p(most)))
    else:
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        ax.set_ylim(0, 1.12 * most)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set_ylabel(labels["count"])

    # The curves never fall, so above-left and below-right of a point are always clear of them.
    upper = _point_at(ax, t, size, 0.88)
    _label(ax, labels["rejected"], upper, (-4, 4), ha="right", color=BLUE)
    lower = _point_at(ax, t, false, 0.58)
    if _axes_fraction(ax, lower)[1] > 0.15:
        _label(ax, false_label, lower, (5, -5), "top", color=VERMILLION)
    else:
        _label(ax, false_label, lower, (0, 5), ha="right", color=VERMILLION)


def _draw_adjusted(
    ax: Axes, labels: dict[str, str], curves: dict[str, Floats], gamma: float
) -> None:
    t, adjusted = curves["threshold"], np.minimum(curves["adjusted"], 1)
    ax.step(t, adjusted, where="post", color=BLUE, lw=1.8, label=labels["adjusted"])
    ax.set_yscale("function", functions=(_signed_root, _signed_square))
    ax.set_ylim(0, 1.02)  # A curve at 1 stays clear of the top.
    ax.set_yticks(FDP_TICKS, [show_number(tick) for tick in FDP_TICKS])
    ax.set_ylabel(labels["fdp"])

    line = ax.axhline(gamma, color=ax.xaxis.label.get_color(), linewidth=1)
    style: dict[str, Any] = {"xycoords": ax.get_yaxis_transform(), "color": line.get_color()}
    text = f"γ = {show_number(gamma)}"
    if gamma < 0.8:
        _label(ax, text, (0, gamma), (5, 3), **style)
    else:
        _label(ax, text, (0, gamma), (5, -4), "top", **style)

    anchor = _point_at(ax, t, adjusted, 0.88)
    if anchor[1] < 0.8:
        _label(ax, labels["adjusted"], anchor, (-4, 4), ha="right", color=BLUE)
    elif not np.isnan(anchor[1]):
        anchor = (t[-1], np.fmin(_point_at(ax, t, adjusted, 0.7)[1], anchor[1]))
        _label(ax, labels["adjusted"], anchor, (-2, -5), "top", ha="right", color=BLUE)


def _signed_root(y: Any) -> Any:
    return np.sign(y) * np.sqrt(np.abs(y))


def _signed_square(y: Any) -> Any:
    return np.sign(y) * np.square(y)


def _point_at(ax: Axes, t: Floats, y: Floats, share: float) -> tuple[float, float]:
    """Return the point of a step curve that lies this share of the way across the axes."""
    x = float((ax.transAxes + ax.transData.inverted()).transform((share, 0))[0])
    return x, float(y[max(int(np.searchsorted(t, x, side="right")) - 1, 0)])


def _axes_fraction(ax: Axes, point: tuple[float, float]) -> Floats:
    return np.asarray((ax.transData + ax.transAxes.inverted()).transform(point))


def _label(
    ax: Axes,
    text: str,
    point: tuple[float, float],
    offset: tuple[float, float],
    va: str = "bottom",
    **style: Any,
) -> None:
    halo = patheffects.withStroke(linewidth=3.5, foreground=ax.get_facecolor())
    ax.annotate(
        text,
        point,
        offset,
        textcoords="offset points",
        va=va,
        fontsize="small",
        path_effects=[halo],
        annotation_clip=False,
        parse_math=False,
        **style,
    )
