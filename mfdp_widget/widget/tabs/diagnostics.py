"""The Diagnostics tab: what the p-values look like, and how the envelope follows from them."""

import numpy as np

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.curves import threshold_grid
from mfdp_widget.analysis.display import show_number
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.estimates import PI0_ESTIMATORS
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.tabs.tab import Tab, Traits, count_axis, input_caveat, needs_everything

_BINS_PER_HALF = 20
# The two estimates of π₀ agree at the last, which is the default.
_PI0_THRESHOLDS = (0.1, 0.25, 0.5)
_POINTS_PER_AXIS = 150


class DiagnosticsTab(Tab):
    """Depends on the analysis alone."""

    def state(self) -> Traits:
        """Return the histogram, the construction, and the notes on the input."""
        analysis = self._explorer.analysis
        columns = analysis._hypotheses.columns
        diagnostics = {
            "histogram": _histogram(analysis),
            "construction": _construction(analysis),
            "columns": str(columns or ""),
            "notes": [found.message for found in analysis.diagnostics if found.level == "note"],
        }
        return {"_diagnostics": diagnostics}


def _histogram(analysis: Analysis) -> Json:
    if analysis._partial:
        return needs_everything("The histogram and the estimates of π₀ need")
    p = analysis._hypotheses.p
    bins = 2 * _BINS_PER_HALF
    inner_edges = np.arange(1, bins) / bins
    # Each bin is closed on its inner side, as the tails p ≤ t and p ≥ 1 - t are.
    lower = inner_edges.searchsorted(p[p <= 0.5], side="left")
    upper = inner_edges.searchsorted(p[p > 0.5], side="right")
    counts = np.bincount(lower, minlength=bins) + np.bincount(upper, minlength=bins)
    pi0 = {
        name: [min(float(estimate(p, t)), 1.0) for t in _PI0_THRESHOLDS]
        for name, estimate in PI0_ESTIMATORS.items()
    }
    return {
        "counts": counts.tolist(),
        "pi0": pi0,
        "caveat": input_caveat(analysis),
        "pi0Thresholds": list(_PI0_THRESHOLDS),
        "nullsPerBin": pi0["median"][-1] * analysis.m / bins,
    }


def _construction(analysis: Analysis) -> Json:
    thresholds = _thinned(analysis)
    pointwise, plain = analysis._construction(thresholds)
    touch = analysis._touch
    return {
        "thresholds": thresholds.tolist(),
        "pointwise": pointwise.tolist(),
        "plain": plain.tolist(),
        "axis": count_axis(int(max(pointwise[-1], plain[-1]))),
        "touch": touch and {"t": float(touch.t), "count": int(touch.mirrored)},
        "explanation": _explain(analysis),
    }


def _thinned(analysis: Analysis) -> Floats:
    """Return a grid, the jumps of the pointwise bound next to it, and the point of contact."""
    grid = threshold_grid(analysis, _POINTS_PER_AXIS)
    jumps = analysis._mirror_steps
    after = jumps.searchsorted(grid)
    near = jumps[np.union1d(after - 1, after).clip(0, jumps.size - 1)] if jumps.size else jumps
    touch = [analysis._touch.t] if analysis._touch else []
    return np.unique(np.concatenate((grid, near, touch)).clip(*analysis.t_range))


def _explain(analysis: Analysis) -> str:
    touch = analysis._touch
    if touch is None:
        return (
            f"No p-value lies within {analysis.t_range[1]:g} of 1, so nothing holds the line up: "
            "it is 0, and every rejection passes for true."
        )
    values = "the one p-value" if touch.mirrored == 1 else f"the {touch.mirrored:,} p-values"
    where = f"within {show_number(float(f'{touch.t:.3g}'))} of 1" if touch.t else "equal to 1"
    weighted = analysis._settings.weight is not None
    covered = "their weights" if weighted else "that count"
    return (
        "Null p-values are about as common near 1 as near 0, so the count within t of 1 bounds "
        "the false positives up to t, with 50% confidence, for one t fixed beforehand. The "
        f"envelope is the lowest of its family that covers {covered} at every t. "
        f"Here it is held up by {values} {where}."
    ) + weighted * (
        " It is drawn as the most p-values up to t whose weights fit under it, which can be fewer "
        "than the mirrored count."
    )
