"""Subjects are independent and their samples are not, so each is reduced to its own estimate.

An estimate is a weighted sum of the subject's samples. The same sums of the design's columns give
a linear model on the subjects, which is then fitted like any other.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.wording import counted, show
from mfdp_widget.resampling.core.schemes import members_of
from mfdp_widget.resampling.linear.model import Model, groups_of
from mfdp_widget.resampling.linear.projection import (
    IN_SPAN,
    basis_of,
    centred,
    of_unit_length,
    orthonormal,
)
from mfdp_widget.resampling.linear.regressors import Regressors
from mfdp_widget.resampling.linear.terms import Term, check_width
from mfdp_widget.resampling.sample_sheet import codes_of, combined, is_fixed_within
from mfdp_widget.resampling.samples import membership

# A term is fitted within each subject unless that raises the variance of its estimate by more.
_MOST_INFLATION = 2
_BETWEEN, _WITHIN, _MIXED, _LEVELS = (
    "its mean",
    "its own estimate of the contrast",
    "its own estimate of the part that varies within subjects",
    "its mean at each level",
)


class Estimates:
    """Fits each unit's samples on `columns`, and gives the first `width` coefficients.

    `shared` has the columns that vary within units, and `is_left_in` marks those of them that the
    units' own fits leave out. A row with missing values has those taken out first.
    """

    def __init__(self, units: Counts, columns: Floats, width: int) -> None:
        from scipy.sparse import csr_matrix

        self.units, self._columns, self.width = units, columns, width
        self.shared, self.is_left_in = columns[:0], np.zeros(0, bool)
        self._members = members_of(units)
        weights = np.empty((width, units.size))
        for at in self._members:
            weights[:, at] = self._solved(at, np.ones((1, at.size), bool))[0]
        rows = (units * width + np.arange(width)[:, None]).ravel()
        self.matrix: Any = csr_matrix(
            (weights.ravel(), (rows, np.tile(np.arange(units.size), width)))
        )
        # NaN for a unit whose samples cannot give the estimate.
        self.variances = np.bincount(units, np.square(weights).sum(axis=0))

    def __call__(self, values: Floats) -> Floats:
        """Return each row's estimates, by unit. A unit's are NaN if too many of its values are."""
        estimates: Floats = np.ascontiguousarray((self.matrix @ values.T).T)
        if not (gappy := np.flatnonzero(np.isnan(values).any(axis=1))).size:
            return estimates
        present = ~np.isnan(values[gappy])
        known = self._balanced(np.nan_to_num(values[gappy]), present)
        for unit, at in enumerate(self._members):
            patterns, which = np.unique(present[:, at], axis=0, return_inverse=True)
            weights = self._solved(at, patterns)[which.ravel()]
            own = slice(unit * self.width, (unit + 1) * self.width)
            estimates[gappy, own] = np.einsum("rks,rs->rk", weights, known[:, at])
        return estimates

    def _solved(self, at: Counts, present: Mask) -> Floats:
        """Return the weights of these samples, for each pattern of those that are present."""
        design = self._columns[:, at].T * present[:, :, None]
        weights = np.linalg.pinv(design, IN_SPAN / 100)[:, : self.width]
        error = np.abs(weights @ design - np.eye(self.width, design.shape[2])).max(axis=(1, 2))
        return np.where(error[:, None, None] < 10 * IN_SPAN, weights, np.nan)

    def _balanced(self, values: Floats, present: Mask) -> Floats:
        """Take out what the other terms add, or a mean would depend on which samples it lacks."""
        if not self.is_left_in.any():
            return values
        sums = membership(self.units)
        sizes = np.maximum(sums @ present.T, 1)

        def within(each: Floats) -> Floats:
            means = (sums @ (each * present).T / sizes)[self.units].T
            deviations: Floats = (each - means) * present
            return deviations

        design = np.stack([within(each) for each in self.shared], axis=2)
        slopes = np.einsum("rqs,rs->rq", np.linalg.pinv(design, IN_SPAN), within(values))
        balanced: Floats = values - slopes[:, self.is_left_in] @ self.shared[self.is_left_in]
        return balanced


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
    needed = [t for t in within if any({*t.variables} <= {*w.variables} for w in wider)]

    if kind == _BETWEEN:
        columns = np.vstack([ones, *(term.vectors for term in needed)])
        estimates = Estimates(units, of_unit_length(columns) * units.size**0.5, 1)
        others = [t for t in model.terms if _varying(model, t)]
        if others:
            estimates.shared = of_unit_length(centred(np.vstack([t.vectors for t in others])))
            is_left_in = [not any({*t.variables} <= {*w.variables} for w in wider) for t in others]
            estimates.is_left_in = np.repeat(is_left_in, [len(t.vectors) for t in others])
        return estimates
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
