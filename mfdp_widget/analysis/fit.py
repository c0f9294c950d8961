"""One envelope on one dataset, by any method. Users see it as an `Analysis`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.diagnostics.low_counts import LowCounts, low_counts
from mfdp_widget.analysis.diagnostics.notes import find_notes
from mfdp_widget.analysis.diagnostics.verdict import Verdict, decide
from mfdp_widget.analysis.overlaps import as_overlap
from mfdp_widget.analysis.parts import Parts
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.analysis.subset import NO_ROWS, Subset
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.display.promise import Promise
from mfdp_widget.display.sentences import Sentences
from mfdp_widget.engine.adjusted_rows import adjusted_tail, spread
from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.methods import SIMES
from mfdp_widget.engine.methods.resampling import highest_confidence
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.lookup import doubts_about_order, find_rows
from mfdp_widget.inputs.permutation_grid import on_grid
from mfdp_widget.inputs.where import restricted

_HIGH, _MEDIAN = Fraction(95, 100), Fraction(1, 2)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """It bounds sets of the dataset's rows, and checks no argument.

    `asked` has the settings of the call, and `settings` those that the `verdict` on the data made
    of them. It is `tuned` if they changed after a look, and `on_advice` if a note gave `where`.
    """

    dataset: Dataset
    asked: Settings
    p_values: PValues
    verdict: Verdict
    envelope: Envelope
    tuned: bool = False
    on_advice: bool = False

    @staticmethod
    def of(dataset: Dataset, asked: Settings, p_values: PValues, verdict: Verdict) -> Fit:
        """Fit the envelope as the verdict has it."""
        return Fit(dataset, asked, p_values, verdict, verdict.settings.envelope(p_values))

    @property
    def settings(self) -> Settings:
        """Those in force."""
        return self.verdict.settings

    @property
    def m(self) -> int:
        """The number of tests. With `tested`, it is more than `p_values` holds."""
        return self.envelope.m

    @property
    def t_range(self) -> tuple[float, float]:
        """The thresholds that the bounds cover."""
        return self.envelope.t_range

    @property
    def c(self) -> float:
        """The offset in force."""
        return self.settings.offset(self.m)

    @property
    def copies(self) -> NullCopies | None:
        """The null copies, if they set the slope."""
        return self.dataset.copies if self.settings.method.needs_copies else None

    @property
    def assumption(self) -> str:
        """Completes "which assumes …". Null copies word it for their own design."""
        return (self.copies or self.settings.method).assumption

    @cached_property
    def promise(self) -> Promise:
        """The method and confidence of the bounds, and any reason why they may not hold."""
        exactness = self.copies.exactness if self.copies else ""
        return replace(self.verdict.promise, exactness=exactness, tuned=self.tuned)

    @cached_property
    def sentences(self) -> Sentences:
        """Puts the bounds into sentences."""
        return Sentences(self.envelope, self.p_values, self.promise)

    @cached_property
    def parts(self) -> Parts:
        """The bounds by direction and by contrast."""
        return Parts(self.dataset, self.envelope.subsets)

    @cached_property
    def low_counts(self) -> LowCounts | None:
        """The rows with low counts, if they are many. With `tested`, m would not fall."""
        return None if self.settings.tested else low_counts(self.dataset)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings, and then the notes."""
        tests = self.settings.all_tests(self.p_values)
        notes = find_notes(self.envelope, tests, self.promise, self.dataset)
        if self.low_counts:
            notes.insert(0, self.low_counts.note(has_where=bool(self.settings.where)))
        found = (*self.verdict.diagnostics, *self.verdict.against, *notes)
        return tuple(sorted(found, key=lambda each: each.level == "note"))

    @cached_property
    def adjusted(self) -> Floats:
        """The adjusted value of each row of `dataset`."""
        return read_only(spread(self.dataset.p, *adjusted_tail(self.envelope)))

    @cached_property
    def second(self) -> Fit | None:
        """The same rows at a second confidence: from the same copies, or else by Simes at 95%."""
        own = self.settings
        if self.copies:
            high = min(_HIGH, highest_confidence(self.copies.count))
            other = replace(
                own, confidence=high if own.confidence < high else _MEDIAN, improved=True
            )
        else:
            other = Settings(method=SIMES, confidence=_HIGH, tested=own.tested)
        if other.promise == own.promise or (self.dataset.clues.strata and not self.copies):
            return None
        try:  # Under Simes only p ≤ α can count as a true discovery, whatever T is.
            p_values = self.p_values if self.copies else self.p_values.cut_at(float(1 - _HIGH))
        except InputError:  # So many do not fit in memory.
            return None
        fit = Fit.of(self.dataset, other, p_values, Verdict(other, self.verdict.diagnostics))
        # Tuning does not void Simes' bounds, since none of its settings enters them.
        return replace(fit, tuned=self.tuned and bool(self.copies))

    @cached_property
    def forests(self) -> dict[str, Any]:
        """Where `maps/` keeps the clusters of every threshold, by their rule for neighbours."""
        return {}

    def reject(self, gamma: float) -> Subset:
        """Return what γ rejects."""
        return self.subset(self.envelope.reject(gamma))

    def at(self, t: float) -> Subset:
        """Return {p ≤ t}."""
        return self.subset(self.envelope.at(t))

    def select(self, ids_or_mask: Any, find: Callable[[Dataset, Any], Mask] = find_rows) -> Subset:
        """Return the rows that a user means."""
        if rest := self.dataset.rest:
            return self.at_positions(rest.find(ids_or_mask, find))
        mask = find(self.dataset, ids_or_mask)
        issue_warnings(doubts_about_order(self.dataset, ids_or_mask))
        return self.select_held(mask)

    def select_held(self, mask: Mask, beyond: Counts = NO_ROWS) -> Subset:
        """Select by a mask over `dataset`, which is kept. Rows `beyond` it count as false."""
        held = self.envelope.select(self.dataset.p[mask])
        whole = Statement(held.size + beyond.size, held.false_positives + beyond.size)
        return replace(self.subset(whole), chosen=mask, beyond=beyond)

    def at_positions(self, positions: Counts) -> Subset:
        """Select by distinct positions in the input."""
        own = self.dataset.positions
        beyond = positions[~np.isin(positions, own, assume_unique=True)]
        return self.select_held(np.isin(own, positions, assume_unique=True), beyond)

    def reselect(self, subset: Subset) -> Subset:
        """Return the rows of a subset that was made under other settings, with their bound here."""
        again = self.at_positions(subset.positions)
        return as_overlap(again) if subset.overlap else again

    def subset(self, statement: Statement) -> Subset:
        """Return the rows up to a statement's threshold, with its bound."""
        rows, bounds = self.dataset, self.envelope.subsets
        return Subset(**vars(statement), dataset=rows, promise=self.promise, bounds=bounds)

    def retuned(self, *, c: object = None, t_range: object = None) -> Fit:
        """Fit again with settings chosen after looking. None keeps a setting."""
        given = {"c": c, "t_range": t_range}
        changes: dict[str, Any] = {name: new for name, new in given.items() if new is not None}
        replace(self.settings, **changes)  # The method in force must have a use for them.
        return replace(self.refitted(replace(self.asked, **changes)), tuned=True)

    def refitted(self, settings: Settings) -> Fit:
        """Fit the same input again."""
        rest = self.dataset.rest
        fit: Fit = rest.fitted(settings) if rest else fit_dataset(self.dataset, settings)
        return replace(fit, tuned=self.tuned, on_advice=self.on_advice)


def fit_dataset(dataset: Dataset, settings: Settings) -> Fit:
    """Fit rows in memory, or refuse them. No warning is issued."""
    if settings.permutations is not None:
        whole = dataset if dataset.where == settings.where else dataset.unrestricted()
        dataset = on_grid(whole, settings.permutations)
    dataset = restricted(dataset, settings.where)
    p_values = settings.p_values(dataset.p, dataset.copies)
    return Fit.of(dataset, settings, p_values, decide(p_values, dataset, settings))
