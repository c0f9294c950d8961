"""Settle how a study is fitted: on samples or subjects, on what scale, and with what weights."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, Repair
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.inputs.contrasts.contrasts import checked_names
from mfdp_widget.inputs.contrasts.stacked import naming
from mfdp_widget.resampling.least_squares import spread
from mfdp_widget.resampling.least_squares.related import (
    Suspect,
    most_related,
    objection,
    suspects_in,
)
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.least_squares.statistic import LinearStatistic
from mfdp_widget.resampling.linear import checks
from mfdp_widget.resampling.linear.copies import Fitted
from mfdp_widget.resampling.linear.counts import normalised
from mfdp_widget.resampling.linear.model import Model
from mfdp_widget.resampling.linear.sheet import Grouping, Sheet
from mfdp_widget.resampling.linear.subjects import Reduction, reductions
from mfdp_widget.resampling.sample_checks import FEWEST_ROWS, allowed, varying_rows
from mfdp_widget.resampling.sample_sheet import codes_of, is_fixed_within
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import counted, show

# Each is fitted to every row of every copy.
_MOST_CONTRASTS = 200


class Study:
    """Each dict has an entry for each contrast by name. A lone contrast has the name "".

    Attributes
    ----------
    table : Samples
        The values that are fitted: for counts, their logarithms.
    preparation : str
        How counts became those values, if they did.
    citations : tuple of str
        The references for that.
    """

    def __init__(
        self,
        table: Samples,
        sheet: Sheet,
        contrast: Any,
        allow: tuple[str, ...],
        *,
        counts: bool,
        moderated: bool,
    ) -> None:
        self._given = {"": contrast}
        if isinstance(contrast, Mapping) and contrast:
            names = checked_names(list(contrast), _MOST_CONTRASTS)
            self._given = dict(zip(names, contrast.values(), strict=True))
        self._allow, self._counts, self._moderated = allow, counts, moderated
        notes = self._prepare(table, sheet)
        related = self._related()
        if related and isinstance(related.name, Grouping) and "related_samples" not in allow:
            one_stratum = Grouping(0 * related.codes, "strata=")
            notes = self._prepare(table, sheet._replace(strata=one_stratum, subjects=related.name))
            notes.append(_strata_are_subjects(related.name))
            related = self._related()
        notes += allowed([related and _related_samples(related)], allow)
        with varying_rows(self.table) as values:
            if len(values) >= FEWEST_ROWS:
                notes += allowed(checks.on_samples(values, self.table, self._model), allow)
            self.notes = {name: (*notes, *self._weigh(name, values)) for name in self._given}

    def fitted(self) -> dict[str, Fitted]:
        """Test each contrast in each row."""
        return {
            name: Fitted(
                self._models[name],
                self._reductions.get(name),
                LinearStatistic(self.table, model, moderated=self._moderated),
            )
            for name, model in self.row_models.items()
        }

    def _prepare(self, table: Samples, sheet: Sheet) -> list[Diagnostic]:
        """Set up the models and the values, and return what there is to say of them."""
        if sheet.subjects and self._counts:
            table, sheet = table.summed(cells := sheet.cells()), sheet.first_of(cells)
        terms, self._models = sheet.formula.terms(sheet.frame), {}
        for name, given in self._given.items():
            with naming(name):
                self._models[name] = Model(sheet, terms, given)
        self._model, *_ = models = list(self._models.values())
        tested = {name for each in models for name in each.contrast.term.variables}
        notes = allowed(checks.on_design(self._model, tested), self._allow)

        self._reductions: dict[str, Reduction] = {}
        self.row_models = {name: RowModel(each.regressors) for name, each in self._models.items()}
        if sheet.subjects:
            self._reductions = dict(zip(self._models, reductions(models), strict=True))
            for name, each in self._reductions.items():
                self.row_models[name] = RowModel(each.regressors, each.estimates)
        self.table, self.preparation = table, ""
        self.citations: tuple[str, ...] = ()
        if self._counts:
            plain = list(self.row_models.values())
            found = normalised(table, self._model.regressors, plain, moderated=self._moderated)
            self.table, self.preparation = found.samples, found.in_words
            self.citations = found.citations
            self.row_models = {
                n: replace(m, by_depth=found.voom) for n, m in self.row_models.items()
            }
            notes += found.notes
        return notes

    def _related(self) -> Suspect | None:
        """Return the strata, or else the column of the sheet, whose samples are alike, if any."""
        sheet = self._model.sheet
        models = [replace(each, by_depth=None) for each in self.row_models.values()]
        parts = [part for term in self._model.terms for part in term.parts if part.levels]
        factors = list(dict.fromkeys(name for part in parts for name in part.variables))
        whole, strata = sheet.whole, []
        if sheet.subjects:
            # Subjects can be related too, as by their litter, which matters between subjects.
            models = [each for each in models if each.regressors.has_intercept][:1]
            units = sheet.subjects.codes
            if not models or models[0].regressors.tested.shape[1] != sheet.subjects.count:
                return None
            is_fixed = [is_fixed_within(units, codes_of(each)) for _, each in whole.items()]
            whole = sheet.first_of(units).whole.loc[:, is_fixed]
            factors = [name for name in factors if name in whole]
        elif sheet.strata.count > 2:
            strata = [Suspect(sheet.strata, sheet.strata.codes, is_adjusted=True)]
        columns = suspects_in(whole, factors)
        others = [each for each in columns if not np.array_equal(each.codes, sheet.strata.codes)]
        with varying_rows(self.table) as values:
            return most_related(values, models, [*strata, *others]) if values.size else None

    def _weigh(self, name: str, values: Floats) -> Iterator[Diagnostic]:
        """Weight a contrast's groups if they need it, and yield the notes that are its own."""
        if (reduction := self._reductions.get(name)) and reduction.left_out:
            message = (
                f"{counted(reduction.left_out, 'subject lacks', 'subjects lack')} a level that the "
                "contrast needs. Such a subject was left out."
            )
            yield Repair("subjects_left_out", "note", message)
        model = self.row_models[name]
        found = spread.differences(values, model) if len(values) >= FEWEST_ROWS else []
        if any(each.needs_weights for each in found):
            self.row_models[name] = model = spread.weighted(self.table, model)
            assert model.by_group is not None
            groups = {key: model.by_group[at][0] for key, at in model.regressors.groups.items()}
            quiet, *_, noisy = sorted(groups, key=groups.__getitem__)
            message = (
                f"Over the whole table, group {show(noisy)} has "
                f"{np.sqrt(groups[noisy] / groups[quiet]):.2f} times the spread of {show(quiet)}. "
                "So each group was weighted by the inverse of its variance."
            )
            yield Repair("unequal_spread", "note", message)


def _strata_are_subjects(strata: Grouping) -> Diagnostic:
    message = (
        f"The effect differs between the {strata.count:,} strata throughout the table. So "
        "they were taken as subjects, and each gave one estimate."
    )
    return Repair("related_samples", "note", message)


def _related_samples(found: Suspect) -> Diagnostic:
    name = show(found.name)
    if isinstance(found.name, Grouping):
        name = found.name.name.removeprefix("strata=")
    or_else = "" if found.is_adjusted else ", or add it to the design if it is a batch"
    return objection(
        found, f"the levels of {name or 'the strata'}", f"Pass subject={name}{or_else}."
    )
