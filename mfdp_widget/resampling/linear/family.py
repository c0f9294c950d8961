"""Fit each contrast, within each value of `by` if that is given, as one family."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.contrasts.contrasts import MOST_CONTRASTS, checked_names
from mfdp_widget.inputs.contrasts.stacked import naming
from mfdp_widget.resampling.design.model import Model
from mfdp_widget.resampling.design.sheet import Sheet
from mfdp_widget.resampling.linear.relatives import related_across
from mfdp_widget.resampling.linear.sharing import shared
from mfdp_widget.resampling.linear.study import Fitted, Options, Study
from mfdp_widget.resampling.linear.subjects import reductions
from mfdp_widget.resampling.sample_checks import allowed
from mfdp_widget.resampling.samples import Samples, TooLittleError
from mfdp_widget.text import listed, show

# Each is fitted to every row of every copy.
_MOST_IN_A_MODEL = 200
_MOST_NAMED = 5


class Family(NamedTuple):
    """`fits` has each contrast by name. A lone contrast has the name "".

    `strata` has one for each unit that a copy moves, and `notes` are on the family as a whole.
    """

    fits: dict[str, Fitted]
    sheet: Sheet
    strata: Counts
    notes: tuple[Diagnostic, ...]


def fitted_family(table: Samples, sheet: Sheet, contrast: Any, options: Options) -> Family:
    """Take the user's `contrast`: one, or a dict of them."""
    given = {"": contrast}
    if isinstance(contrast, Mapping) and contrast:
        names = checked_names(list(contrast), _MOST_IN_A_MODEL)
        given = dict(zip(names, contrast.values(), strict=True))
    notes: list[Diagnostic] = []
    if sheet.by:
        fits, samples, notes = _fitted_by(table, sheet, given, options)
    else:
        fits = Study(table, sheet, given, options).fitted()
        sheet = next(iter(fits.values())).model.sheet
        samples = [np.arange(len(sheet.frame))] * len(fits)
    strata, regressors = shared(list(fits.values()), sheet, samples)
    for fit, each in zip(fits.values(), regressors, strict=True):
        fit.statistic.model = replace(fit.statistic.model, regressors=each)
    return Family(fits, sheet, strata, tuple(notes))


def _fitted_by(
    table: Samples, sheet: Sheet, given: dict[str, Any], options: Options
) -> tuple[dict[str, Fitted], list[Counts], list[Diagnostic]]:
    """Return the fits, the samples of each, and the notes. What cannot be fitted is left out."""
    by = sheet.by
    assert by
    if by.count * len(given) > MOST_CONTRASTS:
        raise InputError(
            f"A family can have at most {MOST_CONTRASTS:,} contrasts, but {by.name} has "
            f"{by.count:,} values, which make {by.count * len(given):,}."
        )
    fits, samples, parts = dict[str, Fitted](), [], {}
    failures: dict[str, dict[str, InputError]] = {name: {} for name in given}
    for code, value in enumerate(checked_names(list(by.labels))):
        at = np.flatnonzero(by.codes == code)
        own, asked, found = sheet.take(at), {}, {}
        for name, contrast in given.items():
            if error := _why_unfit(own, contrast):
                failures[name][value] = error
            else:
                asked[name] = contrast
        with naming(value):
            try:
                if asked:
                    found = Study(table.keeping(at), own, asked, options).fitted()
            except TooLittleError as cause:
                for name in asked:
                    failures[name][value] = cause
        for name, fit in found.items():
            fits[_joined(value, name)], parts[value] = fit, (fit, at)
            samples.append(at)
    for name, errors in failures.items():
        if len(errors) == by.count:  # The value with the most samples has the most to say of it.
            value = by.labels[np.bincount(by.codes).argmax()]
            with naming(_joined(value, name)):
                raise errors[value]
    if len(fits) < len(samples):
        raise InputError(f"The values of {by.name} and the contrasts' names run into each other.")
    ends = [(fit.table, fit.model.regressors, at) for fit, at in parts.values()]
    notes = allowed([related_across(ends, sheet)], options.allow)
    notes += _on_gaps(sheet, {value: fit.model.sheet for value, (fit, _) in parts.items()})
    unfit = {_joined(v, name): why for name in failures for v, why in failures[name].items()}
    if unfit:
        name, why = next(iter(unfit.items()))
        message = f"No model could be fitted in {listed(unfit)}, which the family leaves out."
        notes.append(repair("left_out_of_family", message))
        notes.append(Diagnostic("why_left_out", "note", f"In {show(name)}: {why}"))
    return fits, samples, notes


def _joined(value: str, name: str) -> str:
    return f"{value}: {name}" if name else value


def _why_unfit(sheet: Sheet, contrast: Any) -> InputError | None:
    """Try the design alone, so that one contrast does not cost a cell type its others."""
    try:
        model = Model(sheet, sheet.terms(), contrast)
        if sheet.subjects:
            reductions([model])
    except InputError as error:
        return error
    return None


def _on_gaps(sheet: Sheet, parts: dict[str, Sheet]) -> Iterator[Diagnostic]:
    """Note the subjects, and the levels of the design, that some values of `by` lack."""

    def subjects(own: Sheet) -> tuple[str, ...]:
        return own.subjects.labels if own.subjects else ()

    def levels(own: Sheet) -> tuple[str, ...]:
        factors = own.frame.select_dtypes("category").items()
        return tuple(f"{name} {level}" for name, each in factors for level in each.cat.categories)

    gaps = (
        ("subjects_missing", subjects, "A subject with no samples or too few cells is missing"),
        ("levels_missing", levels, "A level with no samples is not compared or averaged over"),
    )
    for code, held, start in gaps:
        every = held(sheet)
        lacking = {value: set(every) - set(held(own)) for value, own in parts.items()}
        found = [f"{listed(sorted(each))} in {show(v)}" for v, each in lacking.items() if each]
        if found:
            more = f"; and some in {len(found) - _MOST_NAMED:,} more" * (len(found) > _MOST_NAMED)
            yield Diagnostic(code, "note", f"{start}: {'; '.join(found[:_MOST_NAMED])}{more}.")
