"""What the kernel sends to the browser. `js/src/kernel/traits.ts` describes the same shapes.

All that is drawn goes in traits, which coalesce during a drag and survive a reload; messages carry
only one-off requests. The scene has the exact statement at each round value where a drag can rest.
"""

from collections.abc import Iterable

import numpy as np

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.maps.space import looks_like_a_map
from mfdp_widget.analysis.subset import Subset, false_by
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
from mfdp_widget.display.promise import joined
from mfdp_widget.display.stops import GAMMA_STOPS, threshold_stops
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.statement import Statement
from mfdp_widget.export.state import Kept
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.page_text import as_labels


class Presenter:
    """Turns one fit into widget state, whose size does not grow with m."""

    def __init__(self, fit: Fit, *, side: bool = False) -> None:
        """With `side`, statements also have a bound at a higher confidence, and a direction."""
        self._is_signed = side and fit.dataset.direction.signs is not None
        self._fit, self._side = fit, fit.second if side else None
        self._selection: tuple[Statement | None, Json | None] = (None, None)
        self._kept: tuple[tuple[Kept, ...], list[Json]] = ((), [])

    def scene(self) -> tuple[Json, bytes]:
        """Return all that no marker changes: the layout, and the table of points as bytes."""
        fit = self._fit
        envelope, promise = fit.envelope, fit.promise
        edge = log_edge(envelope)
        stops = threshold_stops(fit.t_range, edge)
        thresholds = np.union1d(thinned_thresholds(envelope), stops)
        columns = curves_at(envelope, thresholds)
        columns["isStop"] = np.isin(thresholds, stops).astype(np.float64)
        layout = {
            "tRange": list(fit.t_range),
            "logEdge": edge,
            "edgeNote": edge_note(envelope),
            "confidence": promise.percent,
            "method": {
                "name": promise.method.name,
                "about": joined([promise.about, promise.reason]),
                "basis": promise.basis,
            },
            "labels": chart_labels(promise),
            "holds": promise.holds,
            "caption": joined([promise.caveat, captions.conditions(fit)]),
            "ifRejecting": captions.if_rejecting(fit),
            "side": self._last_column(thresholds[columns["isStop"] > 0]),
            "largestCount": largest_count(envelope),
            "logCountTicks": log_count_ticks(largest_count(envelope)),
            "fdpTicks": list(FDP_TICKS),
            "columns": list(columns),
            "warnings": [found.message for found in fit.verdict.warnings],
            "hasSamples": bool(fit.dataset.copies and fit.dataset.copies.by_group(0)),
            "hasMa": RowDisplay(fit.dataset).has_ma,
            "settings": _settings(fit),
            "gammaStops": [self._rejection(gamma) for gamma in GAMMA_STOPS],
        }
        if looks_like_a_map(fit.dataset):
            layout["map"] = "image" if fit.dataset.grid else "array"
        if self._is_signed:
            layout["onDirection"] = promise.on_direction
        if family := fit.dataset.contrasts:
            layout["contrasts"] = as_labels(np.array(family.names, object))
        if fit.low_counts and not fit.settings.where:
            layout["lowCounts"] = {
                "action": "Leave out low counts",
                "note": f"{fit.low_counts.finding} The button tests only those with "
                f"{fit.low_counts.rule.text}. Taking this advice is not tuning.",
            }
        return layout, np.column_stack(list(columns.values())).astype("<f8").tobytes()

    def answer(
        self, gamma: float, thresholds: Iterable[float], selected: Statement | None = None
    ) -> Json:
        """Return the statements for the markers and the selection. Each costs a binary search."""
        return {
            "rejection": self._rejection(gamma),
            "statements": [self.statement(self._fit.envelope.at(t)) for t in thresholds],
            "selection": selected and self._selected(selected),
        }

    def kept(self, kept: tuple[Kept, ...]) -> list[Json]:
        """State the kept selections once, so that a drag does not pay for their size."""
        if kept is not self._kept[0]:
            rows = [{"name": k.name, "style": k.style, **self.statement(k.subset)} for k in kept]
            self._kept = (kept, rows)
        return self._kept[1]

    def _last_column(self, stops: Floats) -> Json | None:
        if self._side is None:
            return None
        heading, caption = self._side.promise.beside()
        false = [false_by(self._side.envelope, self._fit.envelope.at(t)) for t in stops.tolist()]
        return {"heading": heading, "caption": caption, "atStops": false}

    def _selected(self, selected: Statement) -> Json | None:
        """Word a selection once, so that a drag does not pay for its size."""
        if selected is not self._selection[0]:
            say, subset = self._fit.sentences, selected if isinstance(selected, Subset) else None
            words = {"sentence": say.selection(selected)}
            if subset and subset.overlap:
                words["sentence"] = say.overlap(subset.stated, subset.overlap.contrasts)
            elif subset and self._is_signed:
                words["direction"] = say.direction(self._fit.parts.chosen(subset.held))
            self._selection = (selected, {**self.statement(selected), **words})
        return self._selection[1]

    def _rejection(self, gamma: float) -> Json:
        rejected = self._fit.envelope.reject(gamma)
        words = self._fit.sentences.on_screen(rejected)._asdict()
        said = {part: text for part, text in words.items() if text}
        if self._is_signed:
            signed = self._fit.parts.rejected(rejected.threshold)
            said["direction"] = self._fit.sentences.direction(signed, "the rejected")
        return {"gamma": gamma, **self.statement(rejected), **said}

    def statement(self, statement: Statement) -> Json:
        """Return one row of the table of statements."""
        beside: Json = {"side": false_by(self._side.envelope, statement)} if self._side else {}
        if isinstance(statement, Subset) and statement.overlap:
            statement, beside = statement.stated, beside | {"isOverlap": True}
        return {
            "threshold": statement.threshold,
            "size": statement.size,
            "falsePositives": statement.false_positives,
            "trueDiscoveries": statement.true_discoveries,
            "fdp": statement.fdp,
            **beside,
        }


def _settings(fit: Fit) -> Json:
    described = captions.described_settings(fit)
    others = [f"{name}={text}" for name, text in described.items() if name not in ("c", "t_range")]
    fixed = {"whyFixed": fit.copies.why_fixed} if fit.copies and fit.copies.why_fixed else {}
    return {"c": fit.c if "c" in described else None, "tuned": fit.tuned, "others": others, **fixed}
