"""What the kernel sends to the browser. `js/src/state.ts` describes the same shapes."""

import numpy as np

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.curves import (
    FDP_TICKS,
    LABELS,
    curves_at,
    edge_note,
    largest_count,
    log_count_ticks,
    log_edge,
    thinned_thresholds,
)
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.wording import Wording
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.stops import GAMMA_STOPS, threshold_stops


class Presenter:
    """Turns one analysis into widget state, whose size does not grow with m."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._wording = Wording(analysis)

    def scene(self) -> tuple[Json, bytes]:
        """Return all that no marker changes: the layout, and the table of points as bytes."""
        analysis = self._analysis
        edge = log_edge(analysis)
        stops = threshold_stops(analysis.t_range, edge)
        thresholds = np.union1d(thinned_thresholds(analysis), stops)
        columns = curves_at(analysis, thresholds)
        columns["isStop"] = np.isin(thresholds, stops).astype(np.float64)
        layout = {
            "tRange": list(analysis.t_range),
            "logEdge": edge,
            "edgeNote": edge_note(analysis),
            "labels": LABELS,
            "largestCount": largest_count(analysis),
            "logCountTicks": log_count_ticks(largest_count(analysis)),
            "fdpTicks": list(FDP_TICKS),
            "columns": list(columns),
            "warnings": [found.message for found in analysis._warnings],
            "settings": _settings(analysis),
            "gammaStops": [self._rejection(gamma) for gamma in GAMMA_STOPS],
        }
        return layout, np.column_stack(list(columns.values())).astype("<f8").tobytes()

    def answer(
        self, gamma: float, thresholds: list[float], selected: Selection | None = None
    ) -> Json:
        """Return the statements for the markers and the selection. Each costs a binary search."""
        return {
            "rejection": self._rejection(gamma),
            "statements": [_statement(self._analysis.at(t)) for t in thresholds],
            "selection": selected and {**_statement(selected), "sentence": _vouch_for(selected)},
        }

    def _rejection(self, gamma: float) -> Json:
        rejected = self._analysis.reject(gamma)
        return {
            "gamma": gamma,
            **_statement(rejected),
            **self._wording.sentence(rejected)._asdict(),
        }


def _statement(selection: Selection) -> Json:
    return {
        "threshold": selection.threshold,
        "size": selection.size,
        "falsePositives": selection.false_positives,
        "trueDiscoveries": selection.true_discoveries,
        "fdp": selection.fdp,
    }


def _settings(analysis: Analysis) -> Json:
    described = analysis._described_settings()
    others = [f"{name}={text}" for name, text in described.items() if name not in ("c", "t_range")]
    return {"c": analysis.c, "tuned": analysis._tuned, "others": others}


def _vouch_for(selected: Selection) -> str:
    size, real = selected.size, selected.true_discoveries
    everything = {1: "This one", 2: "Both of these"}.get(size, f"All {size:,} of these")
    if not real:
        return f"{everything} could be false: with 50% confidence, nothing can be vouched for."
    subject = everything if real == size else f"At least {real:,} of these {size:,}"
    return f"{subject} {'is' if real == 1 else 'are'} real, with 50% confidence."
