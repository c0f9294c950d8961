"""Look in a study's sheet for a grouping whose samples are alike, though the call ignores it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.resampling.design.model import Model
from mfdp_widget.resampling.design.sheet import Grouping, Sheet
from mfdp_widget.resampling.least_squares.projection import basis_of, without
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.least_squares.related import (
    Suspect,
    most_related,
    objection,
    suspects_in,
)
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.sample_checks import varying_rows
from mfdp_widget.resampling.sample_sheet import codes_of, first_of_each, is_fixed_within
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import show

# Rows enough to judge by, in values.
_LOOKED_AT = 1 << 18


def related_within(table: Samples, model: Model, row_models: Iterable[RowModel]) -> Suspect | None:
    """Return the strata, or else the column of the sheet, whose samples are alike, if any."""
    sheet = model.sheet
    models = [replace(each, by_depth=None) for each in row_models]
    parts = [part for term in model.terms for part in term.parts if part.levels]
    factors = list(dict.fromkeys(name for part in parts for name in part.variables))
    whole, strata = sheet.whole, []
    if sheet.subjects:
        # Subjects can be related too, as by their litter, which matters between subjects.
        models = [each for each in models if each.regressors.has_intercept][:1]
        units = sheet.subjects.codes
        if not models or models[0].regressors.tested.shape[1] != sheet.subjects.count:
            return None
        is_fixed = [is_fixed_within(units, codes_of(each)) for _, each in whole.items()]
        whole = whole.iloc[first_of_each(units)].loc[:, is_fixed]
        factors = [name for name in factors if name in whole]
    elif sheet.strata.count > 2:
        strata = [Suspect(sheet.strata, sheet.strata.codes, is_adjusted=True)]
    columns = suspects_in(whole, factors)
    others = [each for each in columns if not np.array_equal(each.codes, sheet.strata.codes)]
    with varying_rows(table) as values:
        return most_related(values, models, [*strata, *others]) if values.size else None


def related_across(
    parts: Sequence[tuple[Samples, Regressors, Counts]], sheet: Sheet
) -> Diagnostic | None:
    """Object if samples in different values of `by` are alike, as one donor's tissues are.

    Without subjects, each value is permuted by itself, which would hide how its tests move with
    the others'. Each part has its table, its regressors, and its rows of the sheet.
    """
    from scipy.linalg import block_diag

    if sheet.subjects or len(parts) < 2:
        return None
    tables, regressors, samples = zip(*parts, strict=True)
    at = np.concatenate(samples)
    rows = np.flatnonzero(np.all([table.is_tested for table in tables], axis=0))
    if not (rows := rows[:: rows.size * at.size // _LOOKED_AT + 1]).size:
        return None
    values = np.hstack([replace(table, tested=rows).dense() for table in tables])
    together = basis_of(np.hstack([each.tested[:1] for each in regressors]))
    design = block_diag(*(np.vstack([each.nuisance, each.tested]) for each in regressors))
    spanning = np.linalg.svd(without(together, design), full_matrices=False)[2][:-1]
    model = RowModel(Regressors(spanning, together, 1, np.zeros(at.size, np.int64)))
    suspects = list(suspects_in(sheet.whole.iloc[at].drop(columns=sheet.formula.variables)))
    if sheet.strata.count > 2:
        suspects.append(Suspect(sheet.strata, sheet.strata.take(at).codes, is_adjusted=True))
    with np.errstate(all="ignore"):
        found = most_related(values, [model], suspects)
    return found and objection_to(found)


def objection_to(found: Suspect) -> Diagnostic:
    """Say that the samples are related, and what to pass."""
    name = show(found.name)
    if isinstance(found.name, Grouping):
        name = found.name.name.removeprefix("strata=")
    or_else = "" if found.is_adjusted else ", or add it to the design if it is a batch"
    return objection(
        found, f"the levels of {name or 'the strata'}", f"Pass subject={name}{or_else}."
    )
