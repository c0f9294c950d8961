"""A contrast as weights on a design's coefficients, and the vectors that test it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.resampling.design.expression import Cell
from mfdp_widget.resampling.design.terms import Part, Term
from mfdp_widget.resampling.least_squares.projection import basis_of, centred
from mfdp_widget.text import show

Weights = dict[str, Floats]
"""By the name of each term that has any: a row of weights for each thing that is tested."""

_ROUNDING_ERROR = 1e-12


def split(terms: Sequence[Term], weights: Weights) -> tuple[Floats, Floats]:
    """Return the tested vectors, and others that span all the fits in which the contrast is 0.

    Beside those others, a lone tested vector has the contrast as its coefficient. The first of the
    `terms` is the intercept.
    """
    from scipy.linalg import null_space

    # Centring keeps the digits of a number such as a date. It moves only the intercept.
    may_centre = str(terms[0]) not in weights
    vectors = [centred(t.vectors) if may_centre and t.parts else t.vectors for t in terms]
    weighted = np.vstack([v for t, v in zip(terms, vectors, strict=True) if str(t) in weights])
    others = [v for t, v in zip(terms, vectors, strict=True) if str(t) not in weights]
    lengths = np.linalg.norm(weighted, axis=1)
    matrix = np.hstack([weights[str(t)] for t in terms if str(t) in weights]) / lengths
    weighted = weighted / lengths[:, None]
    if len(matrix) > 1:  # Only a whole term is tested by several rows.
        return basis_of(weighted), np.vstack(others)
    tested = matrix @ weighted / np.square(matrix).sum()
    return tested, np.vstack([*others, null_space(matrix).T @ weighted])


def of_cells(
    terms: Sequence[Term], parts: Sequence[Part], cells: Mapping[Cell, Fraction]
) -> Weights:
    """Return the weights of a sum of the model's means in these cells of `parts`."""
    named = {name for part in parts for name in part.variables}
    everyone = np.ones(terms[0].vectors.shape[1], bool)
    members = [_having(everyone, parts, cell) for cell in cells]
    factors = np.array([float(weight) for weight in cells.values()])
    weights = {}
    for term in terms:
        if named.isdisjoint(term.variables) and not sum(cells.values()):
            continue
        means = np.array([_mean(term, named, each) for each in members])
        row = factors @ means
        row[np.abs(row) <= _ROUNDING_ERROR * (np.abs(factors) @ np.abs(means))] = 0
        if row.any():
            weights[str(term)] = row[None]
    if not weights:
        raise InputError("The design cannot estimate the contrast, since its coding makes that 0.")
    return weights


def _having(among: Mask, parts: Sequence[Part], cell: Cell) -> Mask:
    """Return the samples of a cell, or refuse if it has none."""
    members: Mask = np.all([among, *(p.levels[n] for p, n in zip(parts, cell, strict=True))], 0)
    if not members.any():
        where = " and ".join(f"{p.name} {show(n)}" for p, n in zip(parts, cell, strict=True))
        raise InputError(
            f"The design cannot estimate the contrast, since it needs samples with {where}, and "
            "there are none. Compare only cells that have samples."
        )
    return members


def _mean(term: Term, named: set[str], members: Mask) -> Floats:
    """Return a term's columns where the `named` variables are as in these samples.

    Other factors are averaged equally over their levels, and numbers are taken at their mean.
    """
    fixed = [part for part in term.parts if named.issuperset(part.variables)]
    free = [part for part in term.parts if named.isdisjoint(part.variables)]
    if len(fixed) + len(free) < len(term.parts):
        raise InputError(
            f"The design's term {show(str(term))} mixes the contrast's factors with other columns "
            "in one call, so a level has no mean of its own. Write it as a product, with a colon."
        )
    factors = [part for part in free if part.levels]
    here, numbers, typical = np.ones(members.size, bool), np.ones((1, members.size)), np.ones(1)
    for part in term.parts:
        is_fixed = named.issuperset(part.variables)
        if part.levels and is_fixed:
            here &= next(each for each in part.levels.values() if each[members].any())
        elif not part.levels:
            numbers = (numbers[:, None] * part.numbers).reshape(-1, members.size)
            typical = np.kron(typical, part.numbers[:, members | (not is_fixed)].mean(axis=1))
    # Within a cell of the term's factors, its columns are fixed multiples of its numbers.
    cells = (_having(here, factors, cell) for cell in product(*(part.levels for part in factors)))
    means = [term.vectors[:, at] @ (np.linalg.pinv(numbers[:, at]) @ typical) for at in cells]
    return np.asarray(np.mean(means, axis=0))
