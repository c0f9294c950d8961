"""The Diagnostics tab: what the p-values look like, and how the envelope follows from them."""

from statistics import NormalDist

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.display.curves import largest_count, threshold_grid
from mfdp_widget.display.promise import Promise, joined
from mfdp_widget.display.sentences import allowance
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.estimates import PI0_ESTIMATORS
from mfdp_widget.engine.methods.method import Construction
from mfdp_widget.engine.numerics.sorting import run_ends
from mfdp_widget.errors import InputError
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.explorer.tabs.tab import Tab, Traits, count_axis, unavailable

_BINS_PER_HALF = 20
# The two estimates of π₀ agree at the last, which is the default.
_PI0_THRESHOLDS = (0.1, 0.25, 0.5)
_POINTS_PER_AXIS = 150
_QUANTILES = 200
# The QQ plot ends at this many times the diagonal's height, or signal would flatten its start.
_TALLEST = 3


class DiagnosticsTab(Tab):
    """Depends on the fit alone."""

    def state(self) -> Traits:
        """Return the histogram, the construction, and the notes on the input."""
        fit = self.context.fit()
        columns = fit.dataset.table.taken
        diagnostics = {
            "histogram": _histogram(fit),
            "construction": _construction(fit),
            "columns": str(columns or ""),
            "notes": [found.message for found in fit.diagnostics if found.level == "note"],
        }
        return {"_diagnostics": diagnostics}


def _histogram(fit: Fit) -> Json:
    who_needs = "The histogram and the estimates of π₀ need"
    if left_out := fit.m - fit.p_values.m:
        return unavailable(f"{who_needs} all the p-values, and {left_out:,} were left out.")
    try:
        p = fit.dataset.all_rows(who_needs).p
    except InputError as why:
        return unavailable(why)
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
        "caveat": fit.promise.input_caveat,
        # That of the paper's estimate, whatever the envelope's is.
        "pi0Confidence": Promise().percent,
        "pi0Thresholds": list(_PI0_THRESHOLDS),
        "nullsPerBin": pi0["median"][-1] * fit.m / bins,
        "quantiles": _quantiles(p),
    }


def _quantiles(p: Floats) -> Json:
    """Return a QQ plot in -log10, and λ: the median χ² statistic over that of the null."""
    p = np.sort(p[~np.isnan(p)])
    ranks = np.unique(np.geomspace(1, p.size, _QUANTILES).round().astype(np.int64))
    expected = -np.log10(ranks / (p.size + 1))
    with np.errstate(divide="ignore"):
        observed = -np.log10(p[ranks - 1])
    tallest = _TALLEST * max(expected[0], 1)
    half, z_of = float(np.median(p)) / 2, NormalDist().inv_cdf
    inflation = (z_of(half) / z_of(0.25)) ** 2 if half else np.inf
    above = int(p.searchsorted(10**-tallest))
    return {
        "expected": expected.round(3).tolist(),
        "observed": observed.clip(0, tallest).round(3).tolist(),
        "inflation": f"λ = {inflation:.2f}".replace("inf", "∞"),
        "edgeNote": f"{above:,} at or above this edge" if above else "",
    }


def _construction(fit: Fit) -> Json:
    line = fit.envelope.line
    built, touch = fit.settings.method.explain(line), line.touch
    rises = np.empty(0) if built.count_rises is None else built.count_rises
    thresholds = _thinned(fit.envelope, rises)
    counted, plain = rises.searchsorted(thresholds, side="right"), line.bound(thresholds)
    highest, copies = max(counted[-1], plain[-1]), {}
    if built.copies:
        copies = {"copies": _copies(fit.envelope, built, thresholds)}
        highest = max(highest, largest_count(fit.envelope), *(each[-1] for each, _ in built.copies))
    return {
        **copies,
        "thresholds": thresholds.tolist(),
        "pointwise": counted.tolist(),
        "plain": plain.tolist(),
        "axis": count_axis(int(highest)),
        "touch": touch and {"t": float(touch.t), "count": int(touch.mirrored)},
        "summary": built.summary,
        "countName": built.count_name,
        "explanation": joined([built.explanation, allowance(line.digits)]),
    }


def _copies(envelope: Envelope, built: Construction, thresholds: Floats) -> Json:
    return {
        "thresholds": built.copy_thresholds,
        "covered": [counts.tolist() for counts, is_covered in built.copies if is_covered],
        "above": [counts.tolist() for counts, is_covered in built.copies if not is_covered],
        "data": envelope.rejections(thresholds).tolist(),
    }


def _thinned(envelope: Envelope, rises: Floats) -> Floats:
    """Return a grid, the jumps of the count next to it, and the point of contact."""
    grid = threshold_grid(envelope, _POINTS_PER_AXIS)
    jumps = rises[run_ends(rises)]
    jumps = jumps[jumps >= envelope.t_range[0]]
    after = jumps.searchsorted(grid)
    near = jumps[np.union1d(after - 1, after).clip(0, jumps.size - 1)] if jumps.size else jumps
    touch = [envelope.line.touch.t] if envelope.line.touch else []
    return np.unique(np.concatenate((grid, near, touch)).clip(*envelope.t_range))
