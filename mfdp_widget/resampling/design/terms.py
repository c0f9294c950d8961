"""The terms of a design as vectors, and whether they can be told apart."""

import math
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.resampling.least_squares.projection import (
    IN_SPAN,
    basis_of,
    centred,
    of_unit_length,
    orthonormal,
    without,
)
from mfdp_widget.text import counted, listed, show

# More would take gigabytes, and each copy is fitted on them all.
MOST_COLUMNS = 1000


class Part(NamedTuple):
    """What a term multiplies, such as ``np.log(dose)`` or ``C(batch)``.

    Attributes
    ----------
    text, name : str
        As it is written, and the same without any ``C()`` around it.
    variables : tuple of str
        The columns of the sheet that it is made from.
    levels : dict
        The samples of each level, if it is a factor or a number with only two values.
    numbers : ndarray
        Its own columns, unless it has levels.
    """

    text: str
    name: str
    variables: tuple[str, ...]
    is_number: bool
    levels: dict[str, Mask]
    numbers: Floats = np.empty((0, 0))

    @property
    def width(self) -> int:
        """How many columns it has, beside an intercept."""
        return max(len(self.levels) - 1, len(self.numbers), 1)


class Term(NamedTuple):
    """One term of a design, with a name and a vector for each of its columns."""

    parts: tuple[Part, ...]
    names: tuple[str, ...]
    vectors: Floats

    @property
    def variables(self) -> tuple[str, ...]:
        """The columns of the sheet that it is made from."""
        return tuple(dict.fromkeys(name for part in self.parts for name in part.variables))

    def __str__(self) -> str:
        return ":".join(part.text for part in self.parts) or "(Intercept)"


def intercept(size: int) -> Term:
    """Return the term that has no parts."""
    return Term((), ("Intercept",), np.ones((1, size)))


def width_of(parts: Iterable[Part]) -> int:
    """Return how many columns a term has beside all the terms that it is made of."""
    return math.prod(part.width for part in parts)


def check_width(columns: int, what: str) -> None:
    """Refuse a design with too many columns, before they are made."""
    if columns > MOST_COLUMNS:
        raise InputError(
            f"{what} takes {columns:,} columns, and a design can have at most {MOST_COLUMNS:,}. "
            "Cross fewer factors, or pass a column of subjects as subject=."
        )


def checked_terms(terms: list[Term], size: int, *, may_idle: bool) -> list[Term]:
    """Refuse a design that cannot be fitted on so many samples, and drop its idle columns.

    With `may_idle`, a term that is the same for all the samples stays, with no columns.
    """
    for term in terms:
        if unusable := int((~np.isfinite(term.vectors).all(axis=0)).sum()):
            raise InputError(
                f"The design's term {show(str(term))} is no finite number for "
                f"{counted(unusable, 'sample', 'samples')}. Change it, or drop those samples."
            )
    spanned = basis_of(np.zeros((1, size)), *(term.vectors for term in terms))
    if np.abs(without(spanned, np.ones((1, size)))).max() > IN_SPAN:
        raise InputError(
            "The design has no intercept, so the rows' own levels would pass for effects. "
            "Leave out the 0 or the -1."
        )
    kept: list[Term] = []
    basis = basis_of(np.ones((1, size)))
    for term in (each for each in terms if each.variables):
        if may_idle and not centred(term.vectors).any():
            kept.append(term._replace(names=(), vectors=term.vectors[:0]))
            continue
        is_new = _are_new(basis, term.vectors)
        # A term may repeat the intercept, and an interaction the factors that it is made of.
        margins = [part.levels.values() for part in term.parts if len(term.parts) > 1]
        own = basis_of(basis[:1], *(np.array(each, np.float64) for m in margins for each in m))
        whole = basis_of(basis, own)
        is_sound = _are_new(whole, term.vectors).sum() == _are_new(own, term.vectors).sum()
        is_sound &= len(term.parts) == 1 or is_new.sum() >= width_of(term.parts)
        is_lone = len(term.vectors) == 1 and not is_new.all()
        if is_lone or not (is_sound or is_new.all()) or not term.vectors.any(axis=1).all():
            if sum(len(each.names) for each in terms) >= size:
                raise no_freedom(size, terms)
            raise _confounded(term, kept)
        names = tuple(compress(term.names, is_new))
        kept.append(term._replace(names=names, vectors=term.vectors[is_new]))
        basis = basis_of(basis, centred(kept[-1].vectors))
    if len(basis) >= size:
        raise no_freedom(size, kept)
    return kept


def _are_new(basis: Floats, vectors: Floats) -> Mask:
    """Return which vectors add to the span. The last come first, so a reference level is spared."""
    left = without(basis, of_unit_length(centred(vectors)))
    return orthonormal(left[::-1])[1][::-1] > 0


def no_freedom(size: int, terms: list[Term], *more: str) -> InputError:
    """Return the error for a design that has as many columns as there are samples."""
    largest = sorted((term for term in terms if term.variables), key=lambda t: -len(t.names))[:5]
    taken = [*(f"{show(str(term))} takes {len(term.names):,}" for term in largest), *more]
    is_wide = largest and 2 * len(largest[0].names) > size
    hint = " A column with any text among its numbers is a factor." if is_wide else ""
    return InputError(
        f"The design leaves no residual degrees of freedom: there are "
        f"{counted(size, 'sample', 'samples')}, and beside the intercept {', '.join(taken)}. "
        f"Drop a term, or use more samples: a test needs replicates.{hint}"
    )


def _confounded(term: Term, before: list[Term]) -> InputError:
    if len(term.parts) > 1 and not (occurs := term.vectors.any(axis=1)).all():
        return InputError(
            f"The design is confounded: no sample has the combination "
            f"{show(term.names[occurs.argmin()])}, so {show(str(term))} cannot be fitted. Drop "
            "that term, or merge its columns into one."
        )

    def count_new(others: list[Term]) -> int:
        ones = np.ones((1, term.vectors.shape[1]))
        basis = basis_of(ones, *(centred(each.vectors) for each in others))
        return int(_are_new(basis, term.vectors).sum())

    least = count_new(before)
    named = [str(t) for t in before if count_new([u for u in before if u is not t]) > least]
    if not named:
        why = "has too few different values" if len(term.names) > 1 else "never changes"
        return InputError(f"The design is confounded: {show(str(term))} {why}. Drop it.")
    return InputError(
        f"The design is confounded: {show(str(term))} follows from {listed(named)}, wholly or in "
        "part, so their effects cannot be told apart. Drop one of them. If one is what you test, "
        "no analysis can separate it from the other."
    )
