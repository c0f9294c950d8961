"""The Compare tab: what other methods make of the same γ and the same selection."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mfdp_widget.analysis import compare
from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.curves import log_edge, threshold_grid
from mfdp_widget.analysis.wording import Wording
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.stops import GAMMA_STOPS
from mfdp_widget.widget.tabs.tab import Tab, Traits, count_axis, input_caveat, needs_everything

if TYPE_CHECKING:
    from mfdp_widget.widget.model import ExplorerModel

_AFTER_LOOKING = "confidence, the bounds hold for every γ and selection, even if chosen afterwards."
_METHODS = {
    "mFDP, 50%": f"This explorer. With 50% {_AFTER_LOOKING}",
    "BH": "The FDP is at most γ on average, but that level must be fixed beforehand. "
    "It bounds no count and no selection.",
    "Simes, 50%": f"Closed testing. With 50% {_AFTER_LOOKING}",
    "Simes, 95%": f"Closed testing. With 95% {_AFTER_LOOKING}",
}
_POINTS_PER_AXIS = 150


class CompareTab(Tab):
    """Fits the other methods once; a γ is then a binary search in each."""

    def __init__(self, explorer: ExplorerModel) -> None:
        super().__init__(explorer)
        analysis = explorer.analysis
        self._selected: list[Json | None] | None = None
        self._simes: list[compare.Comparator] = []
        if not analysis._partial:
            self._bh = np.sort(compare.bh(analysis._hypotheses.p))
            self._simes = [compare.simes(analysis._hypotheses, alpha) for alpha in (0.5, 0.05)]

    def state(self) -> Traits:
        """Return the curves, and the numbers for the current γ and selection."""
        analysis = self._explorer.analysis
        if not self._simes:
            why = needs_everything("BH and closed testing need")
            return {"_compare": why, "_comparison": why}

        thresholds, edge = threshold_grid(analysis, _POINTS_PER_AXIS), log_edge(analysis)
        true_discoveries = [
            [method.at(t).true_discoveries for t in thresholds.tolist()] if method else None
            for method in self._bounding()
        ]
        on_log_axis = np.array(list(filter(None, true_discoveries)))[:, thresholds >= edge]
        stops = [self._rejections(gamma) for gamma in GAMMA_STOPS]
        caveats = [Wording(analysis).caveat, *[input_caveat(analysis)] * (len(_METHODS) - 1)]
        curves = {
            "names": list(_METHODS),
            "promises": list(_METHODS.values()),
            "caveats": caveats,
            "gammaStops": stops,
            # At γ = 0, BH rejects next to nothing, which must not stretch the axis.
            "rejectedAxis": count_axis(analysis.m, min(stops[1]["sizes"])),
            "thresholds": thresholds.tolist(),
            "trueDiscoveries": true_discoveries,
            "trueAxis": count_axis(int(on_log_axis.max()), int(on_log_axis.min())),
        }
        return {"_compare": curves, **self.after_selection()}

    def after_selection(self) -> Traits:
        """Bound the selection by each method that can."""
        selected = self._explorer._selected_if_any
        self._selected = None
        if selected and self._simes:
            bounds = [each.select(selected._held) if each else None for each in self._bounding()]
            self._selected = [
                {"size": each.size, "trueDiscoveries": each.true_discoveries} if each else None
                for each in bounds
            ]
        return self.after_gamma()

    def after_gamma(self) -> Traits:
        """Return the numbers for the current γ."""
        if not self._simes:
            return {}
        rejections = self._rejections(self._explorer.gamma)
        return {"_comparison": {**rejections, "selected": self._selected}}

    def _bounding(self) -> list[Analysis | compare.Comparator | None]:
        """Return the methods in order, with None for BH, which gives no bounds."""
        return [self._explorer.analysis, None, *self._simes]

    def _rejections(self, gamma: float) -> Json:
        rejected = [method and method.reject(gamma) for method in self._bounding()]
        by_bh = int(self._bh.searchsorted(gamma, side="right"))
        return {
            "gamma": gamma,
            "sizes": [each.size if each else by_bh for each in rejected],
            "falsePositives": [each and each.false_positives for each in rejected],
        }
