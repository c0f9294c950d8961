"""Subjects are independent and their samples are not, so each is reduced to its own estimate.

An estimate is a weighted sum of the subject's samples. The same sums of the design's columns give
a linear model on the subjects, which is then fitted like any other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.resampling.least_squares.estimates import Estimates
from mfdp_widget.resampling.least_squares.projection import (
    basis_of,
    centred,
    of_unit_length,
    orthonormal,
)
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.linear.model import Model, groups_of
from mfdp_widget.resampling.linear.terms import Term, check_width
from mfdp_widget.resampling.sample_sheet import codes_of, combined, is_fixed_within
from mfdp_widget.resampling.samples import membership
from mfdp_widget.text import counted, show

# A term is fitted within each subject unless that raises the variance of its estimate by more.
_MOST_INFLATION = 2
_BETWEEN, _WITHIN, _MIXED, _LEVELS = (
    "its mean",
    "its own estimate of the contrast",
    "its own estimate of the part that varies within subjects",
    "its mean at each level",
)


class Reduction(NamedTuple):
    """One contrast on the subjects. `value` says in words what stands for each of them."""

    estimates: Estimates
    regressors: Regressors
    value: str
    # How many subjects have too few kinds of sample to give an estimate.
    left_out: int


def reductions(models: Sequence[Model]) -> list[Reduction]:
    """Return each contrast's model on the subjects. They all share their rearrangements."""
    kinds = [_kind(each) for each in models]
    is_one_f_test = len({str(each.contrast.term) for each in models}) == 1 and all(
        len(each.contrast.tested) > 1 for each in models
    )
    if is_one_f_test and set(kinds) == {_WITHIN}:
        return [_by_level(each) for each in models]
    sheet = models[0].sheet
    assert sheet.subjects
    units, first = sheet.subjects.codes, np.unique(sheet.subjects.codes, return_index=True)[1]
    strata = sheet.strata.codes[first] * is_fixed_within(units, sheet.strata.codes)
    # Where each contrast is within subjects, signs alone make the copies.
    strata = np.arange(first.size) if set(kinds) == {_WITHIN} else strata
    return [
        _reduced(model, _own_estimates(model, kind), kind, strata, flips=_WITHIN in kinds)
        for model, kind in zip(models, kinds, strict=True)
    ]


def _varying(model: Model, term: Term) -> set[str]:
    """Return the parts of a term that change within some subject."""
    frame, subjects = model.sheet.frame, model.sheet.subjects
    assert subjects
    return {
        part.text
        for part in term.parts
        if not all(
            is_fixed_within(subjects.codes, codes_of(frame[name])) for name in part.variables
        )
    }


def _kind(model: Model) -> str:
    count = len(_varying(model, model.contrast.term))
    return _BETWEEN if not count else _WITHIN if count == len(model.contrast.term.parts) else _MIXED


def _own_estimates(model: Model, kind: str) -> Estimates:
    assert model.sheet.subjects
    tested, units = model.contrast.term, model.sheet.subjects.codes
    ones, varying = np.ones((1, units.size)), _varying(model, tested)
    within = [term for term in model.terms if len(_varying(model, term)) == len(term.parts)]
    main = next((term for term in within if _varying(model, term) == varying), None)
    # The effect is measured where these are at their baseline, so each subject must fit them.
    wider = [term for term in model.terms if {*tested.variables} <= {*term.variables}]

    def is_needed(term: Term) -> bool:
        return any({*term.variables} <= {*each.variables} for each in wider)

    needed = list(filter(is_needed, within))
    if kind == _BETWEEN:
        columns = of_unit_length(np.vstack([ones, *(term.vectors for term in needed)]))
        others = [term for term in model.terms if _varying(model, term)]
        vectors = of_unit_length(centred(np.vstack([ones[:0], *(t.vectors for t in others)])))
        is_left_in = np.array([not is_needed(term) for term in others for _ in term.vectors], bool)
        return Estimates(units, columns * units.size**0.5, 1, (vectors, is_left_in))
    if main is None:
        raise InputError(
            f"With subject=, the design must also have the term {show(':'.join(sorted(varying)))}, "
            f"which is the part of {show(str(tested))} that varies within subjects."
        )
    own, rest = (
        (model.contrast.tested, model.contrast.rest)
        if kind == _WITHIN
        else (main.vectors, ones[:0])
    )
    # Orthonormal vectors have estimates that are about uncorrelated, as an F test wants.
    own = basis_of(centred(own))

    def fitted(terms: list[Term]) -> Estimates:
        others = np.vstack([rest, *(term.vectors for term in terms if term is not main)])
        columns = of_unit_length(np.vstack([own, ones, centred(others)]))
        return Estimates(units, columns * units.size**0.5, len(own))

    estimates = fitted(needed)
    least = estimates.variances
    for term in (each for each in within if not any(each is other for other in needed)):
        more = fitted([*needed, term])
        if (np.isnan(least) | (more.variances <= _MOST_INFLATION * least)).all():
            estimates, needed = more, [*needed, term]
    return estimates


def _by_level(model: Model) -> Reduction:
    """Average each subject's samples at each level, and permute the levels within subjects."""
    sheet, tested = model.sheet, {*model.contrast.term.variables}
    assert sheet.subjects
    check_width(sheet.subjects.count, f"An F test within {sheet.subjects.name}")
    names = {name for term in model.terms if tested <= {*term.variables} for name in term.variables}
    units = combined(
        [sheet.subjects.codes, *(codes_of(sheet.frame[name]) for name in sorted(names))]
    )
    strata = sheet.subjects.codes[np.unique(units, return_index=True)[1]]
    estimates = Estimates(units, np.ones((1, units.size)), 1)
    return _reduced(model, estimates, _LEVELS, strata, flips=False)


def _reduced(
    model: Model, estimates: Estimates, kind: str, strata: Counts, *, flips: bool
) -> Reduction:
    assert model.sheet.subjects
    subjects, term = model.sheet.subjects, model.contrast.term
    lacks = np.isnan(estimates.variances)
    if 2 * lacks.sum() > lacks.size:
        raise InputError(
            f"{show(str(term))} cannot be estimated within {lacks.sum():,} of the {lacks.size:,} "
            f"subjects of {subjects.name}, since they lack a level that it needs. Keep only the "
            "subjects that have them all, or one level of each subject."
        )
    # Such a subject is missing in every row, and so has no say in the design.
    nuisance, contrast = (
        np.nan_to_num(estimates.matrix @ each.T).T
        for each in (model.regressors.nuisance, centred(model.contrast.tested))
    )
    levels = membership(strata).toarray() if kind == _LEVELS else nuisance[:0]
    spanning, lengths = orthonormal(np.vstack([of_unit_length(levels), nuisance]))
    fixed = [
        part for part in term.parts if kind == _LEVELS or part.text not in _varying(model, term)
    ]
    first = np.unique(estimates.units, return_index=True)[1].repeat(estimates.width)
    groups = {name: at[first] for name, at in groups_of(fixed, subjects.codes.size).items()}
    regressors = Regressors.of(spanning[lengths > 0], contrast, strata, groups=groups, flips=flips)
    if not regressors.is_estimable or regressors.df <= lacks.sum() * estimates.width:
        raise InputError(
            f"The {counted(subjects.count, 'subject', 'subjects')} of {subjects.name} cannot tell "
            f"{show(str(term))} from the rest of the design, and leave a residual degree of "
            "freedom. Drop a term, or use more subjects: a test needs replicates."
        )
    return Reduction(estimates, regressors, kind, int(lacks.sum()))
