"""One envelope on one dataset, by any method. Users see it as an `Analysis`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import NDArray

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.diagnostics.low_counts import (
    LowCounts,
    column_of_mean_counts,
    low_counts,
    tally,
)
from mfdp_widget.analysis.diagnostics.notes import find_notes, no_global_evidence
from mfdp_widget.analysis.diagnostics.verdict import Verdict, decide
from mfdp_widget.analysis.overlaps import as_overlap
from mfdp_widget.analysis.parts import Parts
from mfdp_widget.analysis.second_bounds import SecondBounds, second_bounds
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.display.promise import DOUBTS, Promise, joined
from mfdp_widget.display.sentences import Sentences
from mfdp_widget.engine.adjusted_rows import adjusted_tail, spread
from mfdp_widget.engine.arrays import Floats, Mask, read_only
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.lookup import doubts_about_order, find_rows
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_ids, plain_ids
from mfdp_widget.inputs.permutation_grid import on_grid
from mfdp_widget.inputs.where import Rule, restricted
from mfdp_widget.text import describe

if TYPE_CHECKING:
    import pandas as pd

_CHOSEN_BEFOREHAND = {
    "c": "c",
    "t_range": "T",
    "shape": "the shape",
    "weight": "the weight",
    "where": "the rows to test",
}


class RowsHeld(NamedTuple):
    """Which rows a fit has in memory, with sentences that say so. By default it has them all."""

    up_to: float | None = None
    on_screen: str = ""
    in_a_file: str = ""
    row_axis: str = "row"
    among: str = ""


class RowsNotHeldError(InputError):
    """What was asked needs rows that the fit does not hold."""


class Fit:
    """An envelope fitted to a dataset. The widget and the exports use it; it checks no argument.

    `dataset` has the rows that are *held* in memory. Here they are all of them; a subclass that
    holds fewer overrides what that changes, so that no caller needs to ask. `asked` has the
    settings of the call, and `settings` those that the `verdict` on the data made of them.
    """

    rows_held = RowsHeld()

    def __init__(
        self,
        dataset: Dataset,
        asked: Settings,
        p_values: PValues,
        verdict: Verdict,
        *,
        tuned: bool = False,
    ) -> None:
        self.dataset, self.asked, self.p_values, self.tuned = dataset, asked, p_values, tuned
        self.verdict = verdict
        self.settings = settings = verdict.settings
        self.envelope = settings.envelope(p_values)
        # With `tested`, m is more than `p_values` holds.
        self.m, self.t_range = self.envelope.m, settings.t_range
        self.c = settings.offset(self.m)

    @property
    def copies(self) -> NullCopies | None:
        """The null copies, if they set the slope."""
        return self.dataset.copies if self.settings.method.needs_copies else None

    @cached_property
    def promise(self) -> Promise:
        """The method and confidence of the bounds, and any reason why they may not hold."""
        doubts = tuple(each.code for each in self.warnings if each.code in DOUBTS)
        exactness = self.copies.exactness if self.copies else ""
        promise = replace(self.settings.promise, reason=self.verdict.reason, exactness=exactness)
        is_weak = any(each.code == "spike_at_one" for each in self.warnings)
        return replace(promise, doubts=doubts, tuned=self.tuned, is_weak=is_weak)

    @cached_property
    def if_rejecting(self) -> str:
        """The warning to show next to a non-empty result, if there is one."""
        note = no_global_evidence(self.settings.all_tests(self.p_values), self.promise)
        return note.message if note else ""

    def caption(self, *, warning: str) -> str:
        """Return the caption of a table of bounds: their confidence and their assumptions."""
        return joined(
            [self.promise.caption(warning=warning), self.rows_tested, self.fixed_beforehand]
        )

    @property
    def rows_tested(self) -> str:
        """A sentence on the rows that `where` keeps, if it was given."""
        where = self.settings.where
        if not isinstance(where, Rule):
            return "Only the rows in the mask where= are tested." if where else ""
        return f"Only the rows with {where.text} are tested{', on advice' * where.on_advice}."

    @property
    def fixed_beforehand(self) -> str:
        """A reminder of the settings that are not the default, unless they were tuned."""
        given, where = self.settings.arguments(), self.settings.where
        if isinstance(where, Rule) and where.on_advice:
            del given["where"]
        named = [name for key, name in _CHOSEN_BEFOREHAND.items() if key in given]
        if not named or self.tuned:
            return ""
        return (
            f"The {self.promise.level} needs {' and '.join(named)} to have been fixed before "
            "seeing the data."
        )

    @cached_property
    def sentences(self) -> Sentences:
        """Puts this fit's bounds into sentences."""
        return Sentences(self.envelope, self.p_values, self.promise)

    @cached_property
    def second(self) -> SecondBounds | None:
        """Bounds for the same sets at a second confidence, if there are any."""
        try:
            has_strata = bool(self.dataset.clues.strata)
            return second_bounds(self.p_values, self.settings, self.promise, has_strata=has_strata)
        except InputError:  # On Dask, the values that they need may not fit in memory.
            return None

    def second_bound(self, statement: Statement) -> int | None:
        """Return the bound that `second` gives for the same set."""
        if self.second is None:
            return None
        if isinstance(statement, Subset) and (overlap := statement.overlap):
            false_rows = self.second.among(self.dataset.p[overlap.rows], overlap.rows.size)
            return min(false_rows, overlap.statement.size)
        if isinstance(statement, Subset) and statement.chosen is not None:
            return self.second.among(self.dataset.p[statement.chosen], statement.size)
        return self.second.up_to_threshold(statement)

    def described_settings(self) -> dict[str, str]:
        """Return c, T and each further setting that is not the default, as text."""
        given = self.settings.arguments()
        others = {name: describe(given[name]) for name in sorted(given.keys() - {"c", "t_range"})}
        offset = {"c": f"{self.c:.3g}"} if "c" in self.settings.method.takes else {}
        return {**offset, "t_range": str(self.t_range), **others}

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings alone, which unlike the notes need no pass over the ids."""
        return [each for each in self.verdict.diagnostics if each.level == "warning"]

    @property
    def left_out(self) -> tuple[Diagnostic, ...]:
        """The notes on rows that were left out since they hold no test."""
        return self.dataset.no_tests

    @cached_property
    def low_counts(self) -> LowCounts | None:
        """The rows with low counts, if they are many. With `tested`, m would not fall."""
        return None if self.settings.tested else self._low_counts()

    def _low_counts(self) -> LowCounts | None:
        rows = self.dataset
        if column := column_of_mean_counts(rows.others.named):
            with suppress(InputError):  # A large file may have changed since it was read.
                return low_counts(column, tally(rows.others.numbers(column), rows.p))
        return None

    @property
    def advised_where(self) -> Rule | None:
        """The rows that the note on low counts advises to test. To follow that is no tuning."""
        return self.low_counts.rule if self.settings.where is None and self.low_counts else None

    @cached_property
    def parts(self) -> Parts:
        """The bounds by direction and by contrast."""
        return Parts(self.dataset, self.envelope.subsets)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings, and then the notes."""
        tests = self.settings.all_tests(self.p_values)
        notes = find_notes(self.envelope, tests, self.promise, self.dataset, self.rows_held.among)
        if self.low_counts:
            notes.insert(0, self.low_counts.note(has_where=bool(self.settings.where)))
        found = (*self.verdict.diagnostics, *notes)
        return tuple(sorted(found, key=lambda each: each.level == "note"))

    def reject(self, gamma: float) -> Subset:
        """Return what γ rejects."""
        return self.subset(self.envelope.reject(gamma))

    def at(self, t: float) -> Subset:
        """Return {p ≤ t}."""
        return self.subset(self.envelope.at(t))

    def select(self, ids_or_mask: Any, *, as_stored: bool = False) -> Subset:
        """Return the rows that a user means. `as_stored` is as for `find_rows`."""
        mask = find_rows(self.dataset, ids_or_mask, as_stored=as_stored)
        issue_warnings(doubts_about_order(self.dataset, ids_or_mask))
        return self.select_held(mask)

    def combined(self, first: Subset, second: Subset, *, adds: bool) -> Subset:
        """Return the rows of either, or else those of the first that the second lacks."""
        return self.select_held(first.held | second.held if adds else first.held & ~second.held)

    def ids_that_tell(self, ids: NDArray[Any], subset: Subset) -> list[str | int] | None:
        """Return a subset's ids as plain values, or None if they would select other rows too."""
        plain = plain_ids(ids)
        if plain is None or not set(PLACEHOLDERS).isdisjoint(plain):
            return None
        return plain if self.select(plain).size == subset.size else None

    def select_held(self, mask: Mask) -> Subset:
        """Select by a mask over `dataset`. The mask is kept, so do not change it afterwards."""
        return self.subset(self.envelope.select(self.dataset.p[mask]), chosen=mask)

    def reselect(self, subset: Subset) -> Subset:
        """Return the rows of a subset that was made under other settings, with their bound here."""
        again = self.select_held(subset.held)
        return as_overlap(again) if subset.overlap else again

    def subset(self, statement: Statement, chosen: Mask | None = None) -> Subset:
        """Return a `Subset` with this bound, of the rows `chosen` or those up to its threshold."""
        rows, bounds = self.dataset, self.envelope.subsets
        return Subset(
            **vars(statement), dataset=rows, promise=self.promise, chosen=chosen, bounds=bounds
        )

    def retuned(self, *, c: object = None, t_range: object = None) -> Fit:
        """Fit again with settings chosen after looking. None keeps a setting."""
        given = {"c": c, "t_range": t_range}
        changes: dict[str, Any] = {name: new for name, new in given.items() if new is not None}
        replace(self.settings, **changes)  # The method in force must have a use for them.
        return self.refitted(replace(self.asked, **changes), tuned=True)

    def refitted(self, settings: Settings, *, tuned: bool) -> Fit:
        """Fit the same input again."""
        return fit_dataset(self.dataset, settings, tuned=tuned)

    def as_given(self, t_range: tuple[float, float]) -> Fit:
        """Return a fit whose `dataset` has no row left out, by which a record knows its data."""
        return self.described_as(self.dataset.unrestricted()) if self.dataset.restriction else self

    def rows_kept(self) -> Floats:
        """Return numbers that tell one mask of `where` from another."""
        assert self.dataset.restriction
        return self.dataset.restriction.kept.astype(float)

    def all_rows(self, who_needs: str) -> Dataset:
        """Return every row, or raise `RowsNotHeldError` in words that begin with `who_needs`."""
        return self.dataset

    @property
    def missing(self) -> int:
        """How many of the rows held have no p-value, or are left out."""
        return max(self.dataset.p.size - self.p_values.m, 0)

    @cached_property
    def adjusted_held(self) -> Floats:
        """The adjusted value of each row of `dataset`."""
        return read_only(spread(self.dataset.p, *adjusted_tail(self.envelope)))

    @cached_property
    def adjusted(self) -> Floats:
        """The adjusted value of each row of the input."""
        return self.adjusted_held

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each row of the input."""
        import pandas as pd

        rows = self.dataset
        columns = {
            "contrast": rows.contrasts.name_of_each() if rows.contrasts else None,
            "id": rows.ids,
            "effect": rows.effect,
            "p": rows.given_p,
            "adjusted": self.adjusted,
        }
        present = {name: values for name, values in columns.items() if values is not None}
        try:
            return pd.DataFrame(present, index=rows.index)
        except UnicodeEncodeError:  # pandas' type for text cannot hold half a surrogate pair.
            texts = present.keys() & {"contrast", "id"}
            as_objects = {
                name: pd.Series(present[name], rows.index, dtype=object) for name in texts
            }
            return pd.DataFrame(present | as_objects, index=rows.index)

    def described_as(self, dataset: Dataset) -> Fit:
        """Return a copy with the same envelope and another `dataset`, as for new labels."""
        other = copy(self)
        other.dataset = dataset
        return other

    def under_other_ids(self) -> Iterator[Fit]:
        """Yield this fit once for each column, or index, that could have served as its ids."""
        rows, others = self.dataset, self.dataset.others
        for ids in chain([None, rows.index], map(others.cells, others.named)):
            yield self.described_as(replace(rows, own_ids=None if ids is None else as_ids(ids)))


def fit_dataset(dataset: Dataset, settings: Settings, *, tuned: bool = False) -> Fit:
    """Fit rows in memory, or refuse them. No warning is issued."""
    if settings.permutations is not None:
        whole = dataset if dataset.where == settings.where else dataset.unrestricted()
        dataset = on_grid(whole, settings.permutations)
    dataset = restricted(dataset, settings.where)
    p_values = settings.p_values(dataset.p, dataset.copies)
    return Fit(dataset, settings, p_values, decide(p_values, dataset, settings), tuned=tuned)
