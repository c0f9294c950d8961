"""What both the widget and matplotlib draw: the axis, the labels and a few exact points."""

import math

import numpy as np

from mfdp_widget.display.promise import Promise
from mfdp_widget.engine.adjusted_rows import adjusted_at
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.statement import proportion_false

# Past this many decades of p, a square root keeps the smallest from flattening the others.
LINEAR_DECADES = 30
# For a square-root axis, which gives the usual targets room and still reaches 1.
FDP_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 1)

_POINTS_PER_AXIS = 400


def chart_labels(promise: Promise) -> dict[str, str]:
    """Return the words on the two charts."""
    return {
        "envelopeTitle": "Envelope",
        "envelopeSubtitle": "If all p-values up to a threshold are rejected",
        "adjustedTitle": "Adjusted p-values",
        "adjustedSubtitle": "The smallest target γ that rejects each p-value",
        "threshold": "p-value threshold",
        "count": "count",
        "fdp": f"FDP bound, with {promise.level}",
        "rejected": "rejected",
        "falsePositives": "false, at most",
        "confidence": f"with {promise.level}",
        "adjusted": "adjusted p-value",
    }


def log_edge(envelope: Envelope) -> float:
    """Return the left end of the logarithmic axis; smaller p-values are drawn on it.

    The bound first rises near the smaller of κ and 1/m, so two decades below that are enough.
    """
    s1, s2 = envelope.t_range
    first_rise = min(max(float(envelope.line.kappa), 1e-4 / envelope.m), 1 / envelope.m)
    decade = round(math.log10(first_rise)) - 2

    steps = envelope.steps.thresholds
    if not envelope.at(s1).size:
        smallest_p = steps[1] if steps.size > 1 else s2
        decade = max(decade, math.ceil(math.log10(smallest_p)) - 1)
    decade = min(decade, math.floor(math.log10(s2)) - 3)
    return max(s1, float(f"1e{decade}"), math.ulp(0))


def threshold_grid(envelope: Envelope, count: int) -> Floats:
    """Return thresholds in T, `count` evenly spaced on each of the two axes, in order."""
    s1, s2 = envelope.t_range
    on_log_axis = np.geomspace(log_edge(envelope), s2, count)
    return np.union1d(on_log_axis.clip(s1, s2), np.linspace(s1, s2, count))


def thinned_thresholds(envelope: Envelope) -> Floats:
    """Return enough thresholds to draw the steps on either axis, a few thousand at most.

    They are the steps on both sides of each point of a fine grid, so a step with room around it
    is always among them, in its exact place.
    """
    s1, s2 = envelope.t_range
    edge = log_edge(envelope)
    grid = threshold_grid(envelope, _POINTS_PER_AXIS)
    steps, before = envelope.steps.thresholds, envelope.steps.at(grid)
    after = np.minimum(before + 1, steps.size - 1)
    # The plain envelope also rises between the steps.
    between = np.array([edge, s2]) if envelope.improved else grid
    return np.unique(np.concatenate(([s1], steps[before], steps[after], between)))


def curves_at(envelope: Envelope, thresholds: Floats) -> dict[str, Floats]:
    """Return the statement at each threshold, and the adjusted value of its largest p-value."""
    size = envelope.rejections(thresholds)
    false_positives = np.minimum(envelope.bound(thresholds), size)
    return {
        "threshold": thresholds,
        "size": size.astype(np.float64),
        "falsePositives": false_positives.astype(np.float64),
        "trueDiscoveries": (size - false_positives).astype(np.float64),
        "fdp": proportion_false(false_positives, size),
        "adjusted": np.where(size > 0, adjusted_at(envelope, thresholds), np.nan),
    }


def largest_count(envelope: Envelope) -> int:
    """Return the count that the envelope chart must reach: a few, even if there are none."""
    return max(envelope.at(envelope.t_range[1]).size, 5)


def log_count_ticks(largest: int, smallest: int = 0) -> list[int]:
    """Return ticks for an axis in log(1 + count), from the last below `smallest`, or from 0."""
    span = largest / max(smallest, 1)
    digits = (1, 2, 5) if span < 100 else (1, 3) if span < 1000 else (1,)
    ticks = [digit * 10**power for power in range(len(str(largest))) for digit in digits]
    first = max((tick for tick in ticks if tick < smallest), default=0)
    return [first, *(tick for tick in ticks if first < tick <= largest)]


def edge_note(envelope: Envelope) -> str:
    """Say how many p-values are drawn on the left end of the logarithmic axis, if any."""
    count = envelope.at(log_edge(envelope)).size
    return f"{count:,} at or below this edge" if count else ""
