"""What both the widget and matplotlib draw: the axis, the labels and a few exact points."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.envelope import proportion_false

if TYPE_CHECKING:
    from mfdp_widget.analysis.analysis import Analysis

LABELS = {
    "envelopeTitle": "Envelope",
    "envelopeSubtitle": "If all p-values up to a threshold are rejected",
    "adjustedTitle": "Adjusted p-values",
    "adjustedSubtitle": "The smallest target γ that rejects each p-value",
    "threshold": "p-value threshold",
    "count": "count",
    "fdp": "FDP bound, with 50% confidence",
    "rejected": "rejected",
    "falsePositives": "false, at most",
    "confidence": "with 50% confidence",
    "adjusted": "adjusted p-value",
}
# For a square-root axis, which gives the usual targets room and still reaches 1.
FDP_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 1)

_POINTS_PER_AXIS = 400


def log_edge(analysis: Analysis) -> float:
    """Return the left end of the logarithmic axis; smaller p-values are drawn on it.

    The bound first rises near the smaller of κ and 1/m, so two decades below that are enough.
    """
    s1, s2 = analysis.t_range
    first_rise = min(max(analysis.kappa, 1e-4 / analysis.m), 1 / analysis.m)
    decade = round(math.log10(first_rise)) - 2

    steps = analysis._envelope.steps
    if not analysis.rejections(s1):
        smallest_p = steps[1] if steps.size > 1 else s2
        decade = max(decade, math.ceil(math.log10(smallest_p)) - 1)
    decade = min(decade, math.floor(math.log10(s2)) - 3)
    return max(s1, float(f"1e{decade}"), math.ulp(0))


def threshold_grid(analysis: Analysis, count: int) -> Floats:
    """Return thresholds in T, `count` evenly spaced on each of the two axes, in order."""
    s1, s2 = analysis.t_range
    on_log_axis = np.geomspace(log_edge(analysis), s2, count)
    return np.union1d(on_log_axis.clip(s1, s2), np.linspace(s1, s2, count))


def thinned_thresholds(analysis: Analysis) -> Floats:
    """Return thresholds enough to draw the steps, on either axis, however large m is.

    They are the steps on both sides of each point of a fine grid, so a step with room around it
    is always among them, in its exact place.
    """
    envelope = analysis._envelope
    s1, s2 = analysis.t_range
    edge = log_edge(analysis)
    grid = threshold_grid(analysis, _POINTS_PER_AXIS)
    before = envelope.step_at(grid)
    after = np.minimum(before + 1, envelope.steps.size - 1)
    # The plain envelope also rises between the steps.
    between = np.array([edge, s2]) if envelope.improved else grid
    return np.unique(np.concatenate(([s1], envelope.steps[before], envelope.steps[after], between)))


def curves_at(analysis: Analysis, thresholds: Floats) -> dict[str, Floats]:
    """Return the statement at each threshold, and the adjusted value of its largest p-value."""
    size = analysis.rejections(thresholds)
    false_positives = np.minimum(analysis.bound(thresholds), size)
    return {
        "threshold": thresholds,
        "size": size.astype(np.float64),
        "falsePositives": false_positives.astype(np.float64),
        "trueDiscoveries": (size - false_positives).astype(np.float64),
        "fdp": proportion_false(false_positives, size),
        "adjusted": np.where(size > 0, analysis._envelope.adjust(thresholds), np.nan),
    }


def largest_count(analysis: Analysis) -> int:
    """Return the count that the envelope chart must reach: a few, even if there are none."""
    return max(analysis.rejections(analysis.t_range[1]), 5)


def log_count_ticks(largest: int, smallest: int = 0) -> list[int]:
    """Return ticks for an axis in log(1 + count), from the last below `smallest`, or from 0."""
    span = largest / max(smallest, 1)
    digits = (1, 2, 5) if span < 100 else (1, 3) if span < 1000 else (1,)
    ticks = [digit * 10**power for power in range(len(str(largest))) for digit in digits]
    first = max((tick for tick in ticks if tick < smallest), default=0)
    return [first, *(tick for tick in ticks if first < tick <= largest)]


def edge_note(analysis: Analysis) -> str:
    """Say how many p-values are drawn on the left end of the logarithmic axis, if any."""
    count = analysis.rejections(log_edge(analysis))
    return f"{count:,} at or below this edge" if count else ""
