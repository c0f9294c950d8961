"""Settle how a study is fitted: on samples or subjects, on what scale, and with what weights."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.contrasts.stacked import naming
from mfdp_widget.resampling.design.model import Model
from mfdp_widget.resampling.design.sheet import Grouping, Sheet
from mfdp_widget.resampling.least_squares import spread
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.least_squares.statistic import LinearStatistic
from mfdp_widget.resampling.linear import checks
from mfdp_widget.resampling.linear.counts import Normalised, normalised
from mfdp_widget.resampling.linear.pseudobulk import pseudobulk
from mfdp_widget.resampling.linear.relatives import objection_to, related_within
from mfdp_widget.resampling.linear.subjects import Reduction, reductions
from mfdp_widget.resampling.sample_checks import FEWEST_ROWS, allowed, varying_rows
from mfdp_widget.resampling.samples import Samples, TooLittleError
from mfdp_widget.text import counted, show


class Options(NamedTuple):
    """Those of `linear_model` that bear on the fit."""

    allow: tuple[str, ...]
    counts: bool
    moderated: bool


class Fitted(NamedTuple):
    """One contrast: its model on the samples, any on the subjects, and its test of the `table`."""

    model: Model
    reduction: Reduction | None
    statistic: LinearStatistic
    table: Samples
    # How counts became the table's values, if they did.
    normalised: Normalised | None
    notes: tuple[Diagnostic, ...]


class Study:
    """Each dict has an entry for each contrast by name. A lone contrast has the name ""."""

    def __init__(
        self, table: Samples, sheet: Sheet, contrasts: dict[str, Any], options: Options
    ) -> None:
        self._given, self._options, allow = contrasts, options, options.allow
        notes = self._prepare(table, sheet)
        related = related_within(self._table, self._model, self._row_models.values())
        # With `by`, the other values would have to do the same, so the user is asked instead.
        may_repair = "related_samples" not in allow and not sheet.by
        if related and isinstance(related.name, Grouping) and may_repair:
            notes = [_strata_are_subjects(related.name)]
            one_stratum = Grouping(0 * related.codes, "strata=")
            sheet = sheet._replace(strata=one_stratum, subjects=related.name)
            if options.counts:
                table, sheet, summing = pseudobulk(table, sheet, np.arange(table.shape[1]))
                notes += summing
            notes += self._prepare(table, sheet)
            related = related_within(self._table, self._model, self._row_models.values())
        notes += allowed([related and objection_to(related)], allow)
        with varying_rows(self._table) as values:
            if len(values) >= FEWEST_ROWS:
                notes += allowed(checks.on_samples(values, self._table, self._model), allow)
            self._notes = {name: (*notes, *self._weigh(name, values)) for name in self._given}
            for name, model in self._models.items():
                if model.contrast.is_intercept and len(values) >= FEWEST_ROWS:
                    found = checks.on_errors(values, self._table, self._row_models[name])
                    self._notes[name] += (*allowed(found, allow),)

    def fitted(self) -> dict[str, Fitted]:
        """Test each contrast in each row."""
        fits = {}
        for name, model in self._models.items():
            table, moderated = self._table, self._options.moderated
            tests = LinearStatistic(table, self._row_models[name], moderated=moderated)
            if np.isnan(tests.p).all():
                raise TooLittleError(
                    f"No row can be tested{f' in {show(name)}' * bool(name)}: each is constant, or "
                    "has too few measurements."
                )
            notes = (*self._notes[name], *model.contrast.notes)
            notes += (*checks.on_leverage(table, model), *checks.on_rows(table, tests))
            reduction = self._reductions.get(name)
            fits[name] = Fitted(model, reduction, tests, table, self._normalised, notes)
        return fits

    def _prepare(self, table: Samples, sheet: Sheet) -> list[Diagnostic]:
        """Set up the models and the values, and return what there is to say of them."""
        allow, counts, moderated = self._options
        terms, self._models = sheet.terms(), {}
        for name, given in self._given.items():
            with naming(name):
                self._models[name] = Model(sheet, terms, given)
        self._model, *_ = models = list(self._models.values())
        if counts and any(each.contrast.is_intercept for each in models):
            raise InputError("The intercept of counts is never 0. Test a difference instead.")
        tested = {name for each in models for name in each.contrast.term.variables}
        notes = allowed(checks.on_design(self._model, tested), allow)
        self._reductions: dict[str, Reduction] = {}
        if sheet.subjects:
            self._reductions = dict(zip(self._models, reductions(models), strict=True))
        self._row_models = {}
        for name, model in self._models.items():
            reduced = self._reductions.get(name)
            self._row_models[name] = RowModel(
                (reduced or model).regressors,
                reduced.estimates if reduced else None,
                # A prior that followed the mean would follow the very thing that is tested.
                has_trend=not model.contrast.is_intercept,
            )
        self._table, self._normalised = table, None
        if counts:
            plain = list(self._row_models.values())
            found = normalised(table, self._model.regressors, plain, moderated=moderated)
            self._table, self._normalised = found.samples, found
            # Weights by depth already follow the mean, and leave the prior no trend.
            for name, plain_model in self._row_models.items():
                weighted = replace(plain_model, by_depth=found.voom, has_trend=not found.voom)
                self._row_models[name] = weighted
            notes += found.notes
        return notes

    def _weigh(self, name: str, values: Floats) -> Iterator[Diagnostic]:
        """Weight a contrast's groups if they need it, and yield the notes that are its own."""
        if (reduction := self._reductions.get(name)) and reduction.left_out:
            message = (
                f"{counted(reduction.left_out, 'subject lacks', 'subjects lack')} a level that the "
                "contrast needs. Such a subject was left out."
            )
            done = (
                f"We left out {counted(reduction.left_out, 'subject', 'subjects')} lacking a level."
            )
            yield repair("subjects_left_out", message, done)
        model = self._row_models[name]
        found = spread.differences(values, model) if len(values) >= FEWEST_ROWS else []
        if any(each.needs_weights for each in found):
            self._row_models[name] = model = spread.weighted(self._table, model)
            assert model.by_group is not None
            groups = {key: model.by_group[at][0] for key, at in model.regressors.groups.items()}
            quiet, *_, noisy = sorted(groups, key=groups.__getitem__)
            message = (
                f"Over the whole table, group {show(noisy)} has "
                f"{np.sqrt(groups[noisy] / groups[quiet]):.2f} times the spread of {show(quiet)}. "
                "So each group was weighted by the inverse of its variance."
            )
            done = "The groups differed in spread, and were weighted by their inverse variances."
            yield repair("unequal_spread", message, done)


def _strata_are_subjects(strata: Grouping) -> Diagnostic:
    message = (
        f"The effect differs between the {strata.count:,} strata throughout the table. So "
        "they were taken as subjects, and each gave one estimate."
    )
    done = (
        f"The effect differed between the {strata.count:,} strata, so they were taken as subjects."
    )
    return repair("related_samples", message, done)
