"""The Compare tab: what other methods make of the same γ and the same selection."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mfdp_widget.analysis.fit import Fit, fit_dataset
from mfdp_widget.analysis.options import REFUSED
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.analysis.subset import false_by
from mfdp_widget.display.curves import log_edge, threshold_grid
from mfdp_widget.display.promise import assumptions
from mfdp_widget.display.stops import GAMMA_STOPS
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.benjamini_hochberg import BH_ASSUMPTION, step_up
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.methods import METHODS, SIMES
from mfdp_widget.engine.methods.method import Method
from mfdp_widget.engine.numerics.decimals import as_fraction
from mfdp_widget.errors import InputError
from mfdp_widget.export.call_source import literal
from mfdp_widget.inputs.annotations.adjusted_column import own_column
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.explorer.tabs.tab import Context, Tab, Traits, count_axis, unavailable
from mfdp_widget.widget.page_text import as_labels

_POINTS_PER_AXIS = 150
_SMALLEST_USUAL_TARGET = 0.01
_OWN_STYLE = -1


class _Row(NamedTuple):
    name: str
    label: str
    promise: str
    assumption: str
    # A method that gives no bounds has no envelope, and its sorted adjusted values instead.
    envelope: Envelope | None = None
    caveat: str = ""
    adjusted: Floats = np.empty(0)


_BH = (
    "The FDP is at most γ on average, but that level must be fixed beforehand. "
    "It bounds no count and no selection."
)
_IGNORE_STRATA = (
    "The other methods take the p-values alone, which ignore the strata. Their bounds would not "
    "hold, so there is nothing to compare with."
)


class CompareTab(Tab):
    """Fits BH and every other method in the table once; a γ is then a binary search in each."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._selected: list[Json | None] | None = None
        self._unavailable: Json | None = None
        self._rivals: dict[Settings, _Row] = {}
        fit = context.fit()
        try:
            fit.dataset.all_rows("BH and closed testing need")
        except InputError as why:
            self._unavailable = unavailable(why)
            return
        if fit.dataset.clues.strata:
            self._unavailable = unavailable(_IGNORE_STRATA)
            return
        # Tests that were left out count as p = 1, as they do for the envelopes.
        self._bh = np.sort(np.minimum(step_up(fit.dataset.p, Fraction(fit.m, fit.p_values.m)), 1))
        self._own = _own_adjusted(fit.dataset)

    def state(self) -> Traits:
        """Return the curves, and the numbers for the current γ and selection."""
        if self._unavailable:
            return {"_rivals": self._unavailable, "_comparison": self._unavailable}

        fit = self.context.fit()
        self._rivals = {
            each: self._rivals.get(each) or _rival(fit_dataset(fit.dataset, each))
            for each in _rivals(fit.settings)
        }
        rows = self._rows()
        thresholds, edge = threshold_grid(fit.envelope, _POINTS_PER_AXIS), log_edge(fit.envelope)
        true_discoveries = [
            row.envelope and [row.envelope.at(t).true_discoveries for t in thresholds.tolist()]
            for row in rows
        ]
        on_log_axis = np.array(list(filter(None, true_discoveries)))[:, thresholds >= edge]
        # A method keeps its colour, whichever of the others is the explorer's own.
        offered = list(_offered())
        stops = [self._rejections(gamma) for gamma in GAMMA_STOPS]
        least = self._rejections(_SMALLEST_USUAL_TARGET)["sizes"]
        curves = {
            "names": [row.label for row in rows],
            "styles": [
                0,
                *[_OWN_STYLE] * len(self._own),
                1,
                *(2 + offered.index((s.method, s.confidence)) for s in self._rivals),
            ],
            "promises": [row.promise for row in rows],
            "caveats": [row.caveat for row in rows],
            "assumptions": assumptions(
                (row.name, row.assumption) for row in rows if row.assumption
            ),
            "gammaStops": stops,
            # At smaller targets some method rejects so few that it would stretch the axis.
            "rejectedAxis": count_axis(fit.m, min(filter(None, least), default=0)),
            "thresholds": thresholds.tolist(),
            "trueDiscoveries": true_discoveries,
            "trueAxis": count_axis(int(on_log_axis.max()), int(on_log_axis.min())),
        }
        return {"_rivals": curves, **self.after_selection()}

    def after_selection(self) -> Traits:
        """Bound the selection by each method that can."""
        selected = self.context.state().selected.subset
        self._selected = None
        if selected and not self._unavailable:
            size = selected.stated.size
            self._selected = [
                {"size": size, "trueDiscoveries": size - false_by(row.envelope, selected)}
                if row.envelope
                else None
                for row in self._rows()
            ]
        return self.after_gamma()

    def after_gamma(self) -> Traits:
        """Return the numbers for the current γ."""
        if self._unavailable:
            return {}
        rejections = self._rejections(self.context.state().gamma)
        return {"_comparison": {**rejections, "selected": self._selected}}

    def _rows(self) -> list[_Row]:
        fit = self.context.fit()
        rows = [_row(fit, "This explorer"), *self._rivals.values()]
        # BH assumes what Simes does, so the same things put it in doubt.
        caveat = next(row.caveat for row in rows[::-1] if row.name == SIMES.name)
        padded = ", with a 1 for each test that was left out" if fit.m > fit.p_values.m else ""
        padded += " on the rows that are tested" if fit.settings.where else ""
        words = f"{_BH} It equals compare.bh(p){padded}."
        bh = _Row("BH", "BH", words, BH_ASSUMPTION, caveat=caveat, adjusted=self._bh)
        return [rows[0], *self._own, bh, *rows[1:]]

    def _rejections(self, gamma: float) -> Json:
        rows = self._rows()
        rejected = [row.envelope.reject(gamma) if row.envelope else None for row in rows]
        by_values = [int(row.adjusted.searchsorted(gamma, side="right")) for row in rows]
        return {
            "gamma": gamma,
            "sizes": [
                each.size if each else n for each, n in zip(rejected, by_values, strict=True)
            ],
            "falsePositives": [each and each.false_positives for each in rejected],
        }


def _own_adjusted(rows: Dataset) -> list[_Row]:
    """Return a row for the table's own adjusted column, if it has one."""
    family = rows.contrasts
    found = own_column(rows.given_p, rows.table, family.rows[0] if family else slice(None))
    if found is None:
        return []
    (name,) = as_labels(np.array(found[:1], object))
    words = (
        "The rows at or below γ in the table's own column, as the tool that wrote it adjusted "
        "them. It may have left rows out, as DESeq2 does with low counts. It bounds no count and "
        "no selection here."
    )
    words += " If each contrast was adjusted alone, it promises nothing for all." if family else ""
    return [_Row(name, f"{name}, from the table", words, "", adjusted=np.sort(found[1]))]


def _row(fit: Fit, idea: str, more: str = "") -> _Row:
    method, promise = fit.settings.method, fit.promise
    words = (
        f"{idea}. With {promise.level}, the bounds hold for every γ and selection, "
        f"even if chosen afterwards.{more}"
    )
    return _Row(method.name, promise.label, words, method.assumption, fit.envelope, promise.caveat)


def _rival(fit: Fit) -> _Row:
    allow = tuple(each.code for each in fit.verdict.warnings if each.code in REFUSED)
    arguments = {"method": fit.settings.method.key} | replace(fit.asked, allow=allow).arguments()
    written = ", ".join(f"{name}={literal(value)}" for name, value in arguments.items())
    return _row(fit, fit.settings.method.idea, f" It equals analyze(data, {written}).")


def _offered() -> Iterator[tuple[Method, Fraction]]:
    # The table of statements already has the null copies' bounds at a second confidence.
    for method in (each for each in METHODS.values() if not each.needs_copies):
        yield from ((method, as_fraction(each)) for each in method.confidences)


def _rivals(own: Settings) -> Iterator[Settings]:
    for method, confidence in _offered():
        is_able = not own.tested or "tested" in method.takes
        if is_able and (method, confidence) != (own.method, own.confidence):
            yield Settings(
                t_range=own.t_range,
                permutations=own.permutations,
                method=method,
                confidence=confidence,
                tested=own.tested,
                where=own.where,
                allow=tuple(REFUSED),
            )
