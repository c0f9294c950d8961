"""Subjects are independent and their samples are not, so each is reduced to its own estimate.

An estimate is a weighted sum of the subject's samples. The same sums of the design's columns give
a linear model on the subjects, which is then fitted like any other.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.errors import InputError
from mfdp_widget.resampling.design.expression import Cell
from mfdp_widget.resampling.design.model import Model, groups_of
from mfdp_widget.resampling.design.terms import Term, check_width, intercept
from mfdp_widget.resampling.design.weights import of_cells, split
from mfdp_widget.resampling.least_squares.estimates import Estimates
from mfdp_widget.resampling.least_squares.projection import (
    centred,
    of_unit_length,
    orthonormal,
)
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.sample_sheet import codes_of, combined, first_of_each, is_fixed_within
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
    # The columns by whose levels a subject is split into several units, if it is.
    split_by: tuple[str, ...] = ()


def reductions(models: Sequence[Model]) -> list[Reduction]:
    """Return each contrast's model on the subjects. They all have the same units."""
    kinds = [_kind(each) for each in models]
    is_one_f_test = len({str(each.contrast.term) for each in models}) == 1 and all(
        each.contrast.is_f_test for each in models
    )
    if is_one_f_test and set(kinds) == {_WITHIN}:
        return [_by_level(each) for each in models]
    return [_by_subject(model, kind) for model, kind in zip(models, kinds, strict=True)]


def _by_subject(model: Model, kind: str) -> Reduction:
    sheet = model.sheet
    assert sheet.subjects
    units, first = sheet.subjects.codes, first_of_each(sheet.subjects.codes)
    strata = sheet.strata.codes[first] * is_fixed_within(units, sheet.strata.codes)
    # What all the subjects have in common is the same in any order, so signs make its copies.
    flips = kind == _WITHIN or model.contrast.is_intercept
    strata = np.arange(first.size) if flips else strata
    return _reduced(model, _own_estimates(model, kind), kind, strata, flips=flips)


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
    if model.contrast.cells:
        shares = _shares(model).values()
        if any(sum(each.values()) for each in shares):
            return _BETWEEN
        within = {cell for each in shares for cell in each}
        return _WITHIN if any(sum(e.get(cell, 0) for e in shares) for cell in within) else _MIXED
    count = len(_varying(model, model.contrast.term))
    return _BETWEEN if not count else _WITHIN if count == len(model.contrast.term.parts) else _MIXED


def _shares(model: Model) -> dict[Cell, dict[Cell, Fraction]]:
    """Sort an expression's weights by the levels that subjects keep, and then by the others."""
    term, shares = model.contrast.term, dict[Cell, dict[Cell, Fraction]]()
    varies = np.isin([part.text for part in term.parts], [*_varying(model, term)])
    for cell, weight in (model.contrast.cells or {}).items():
        kept, others = (tuple(compress(cell, mask)) for mask in (~varies, varies))
        shares.setdefault(kept, {})[others] = weight
    return shares


def _own_estimates(model: Model, kind: str) -> Estimates:
    assert model.sheet.subjects
    tested, units = model.contrast.term, model.sheet.subjects.codes
    own, varying = {*tested.variables}, _varying(model, tested)
    within = [term for term in model.terms if len(_varying(model, term)) == len(term.parts)]
    main = next((term for term in within if _varying(model, term) == varying), None)
    if varying and main is None:
        raise InputError(
            f"With subject=, the design must also have the term {show(':'.join(sorted(varying)))}, "
            f"which is the part of {show(str(tested))} that varies within subjects."
        )
    # These say where the effect is measured, so each subject must fit them.
    wider = [t for t in model.terms if own <= {*t.variables} or str(t) in model.contrast.weights]

    def is_needed(term: Term) -> bool:
        return any({*term.variables} <= {*each.variables} for each in wider)

    def columns(terms: list[Term]) -> tuple[Floats, int]:
        terms = [intercept(units.size), *terms]
        if model.contrast.cells:
            first, rest = _own_shares(model, terms)
        else:
            term = main or terms[0]
            whole = {str(term): np.eye(len(term.vectors))}
            first, rest = split(terms, model.contrast.weights if kind == _WITHIN else whole)
        return of_unit_length(np.vstack([first, rest])) * units.size**0.5, len(first)

    needed = list(filter(is_needed, within))
    if kind == _BETWEEN:
        others = [term for term in model.terms if _varying(model, term)]
        vectors = np.vstack([np.empty((0, units.size)), *(term.vectors for term in others)])
        is_left_in = np.array([not is_needed(term) for term in others for _ in term.vectors], bool)
        return Estimates(units, *columns(needed), (of_unit_length(centred(vectors)), is_left_in))

    estimates = Estimates(units, *columns(needed))
    least = estimates.variances
    for term in (each for each in within if not any(each is other for other in needed)):
        more = Estimates(units, *columns([*needed, term]))
        if (np.isnan(least) | (more.variances <= _MOST_INFLATION * least)).all():
            estimates, needed = more, [*needed, term]
    return estimates


def _own_shares(model: Model, terms: list[Term]) -> tuple[Floats, Floats]:
    """Like `split`, where each subject estimates its own group's share of an expression.

    The shares are brought to one size and sign, so that the estimates can be exchanged. A subject
    of a group that has no share estimates the first.
    """
    varying, parts = _varying(model, model.contrast.term), model.contrast.term.parts
    kept, others = ([p for p in parts if (p.text in varying) == each] for each in (False, True))
    shares = _shares(model)
    leading, columns = next(iter(shares.values())), np.empty(0)
    for levels, share in shares.items():
        agrees = sum(share.values()) or sum(w * leading.get(c, 0) for c, w in share.items())
        size = sum(map(abs, share.values())) * (-1 if agrees < 0 else 1)
        weights = of_cells(terms, others, {cell: weight / size for cell, weight in share.items()})
        own = np.vstack(split(terms, weights))
        members = np.all([p.levels[n] for p, n in zip(kept, levels, strict=True)], axis=0)
        columns = np.where(members, own, columns) if columns.size else own
    return columns[:1], columns[1:]


def _by_level(model: Model) -> Reduction:
    """Average each subject's samples at each level, and permute the levels within subjects."""
    sheet, tested = model.sheet, {*model.contrast.term.variables}
    assert sheet.subjects
    check_width(sheet.subjects.count, f"An F test within {sheet.subjects.name}")
    names = {name for term in model.terms if tested <= {*term.variables} for name in term.variables}
    units = combined(
        [sheet.subjects.codes, *(codes_of(sheet.frame[name]) for name in sorted(names))]
    )
    strata = sheet.subjects.codes[first_of_each(units)]
    estimates = Estimates(units, np.ones((1, units.size)), 1)
    reduction = _reduced(model, estimates, _LEVELS, strata, flips=False)
    return reduction._replace(split_by=tuple(sorted(names)))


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
        for each in (model.regressors.nuisance, model.tested)
    )
    levels = membership(strata).toarray() if kind == _LEVELS else nuisance[:0]
    spanning, lengths = orthonormal(np.vstack([of_unit_length(levels), nuisance]))
    fixed = [
        part for part in term.parts if kind == _LEVELS or part.text not in _varying(model, term)
    ]
    first = first_of_each(estimates.units).repeat(estimates.width)
    groups = {name: at[first] for name, at in groups_of(fixed, subjects.codes.size).items()}
    regressors = Regressors.of(spanning[lengths > 0], contrast, strata, groups=groups, flips=flips)
    if not regressors.is_estimable or regressors.df <= lacks.sum() * estimates.width:
        raise InputError(
            f"The {counted(subjects.count, 'subject', 'subjects')} of {subjects.name} cannot tell "
            f"{show(str(term))} from the rest of the design, and leave a residual degree of "
            "freedom. Drop a term, or use more subjects: a test needs replicates."
        )
    return Reduction(estimates, regressors, kind, int(lacks.sum()))
