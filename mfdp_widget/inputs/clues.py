"""What the source of the p-values shows about them, beyond their values."""

from collections.abc import Iterable
from typing import NamedTuple

# PLINK's name for the variant's own term, beside those of the covariates.
ADDITIVE = "ADD"


class Terms(NamedTuple):
    """A column in which each id has a row for each of a model's terms, and the terms' names."""

    column: str
    names: tuple[str, ...]


class Clues(NamedTuple):
    """Each is empty unless it was seen.

    Attributes
    ----------
    positions : str
        The column that has positions on a genome.
    overlap : str
        The column of an enrichment table's overlaps, if none of those is 0.
    adjusted_by : str
        The kind of result that held the p-values, if that adjusts them.
    terms : Terms or None
        The terms of a model, if the table mixes them.
    underflows : int
        How many p-values were written out, but are too small for a float and so 0.
    strata : int
        How many strata the samples were in, if the p-values ignore those.
    """

    positions: str = ""
    overlap: str = ""
    adjusted_by: str = ""
    terms: Terms | None = None
    underflows: int = 0
    strata: int = 0


def together(each: Iterable[Clues]) -> Clues:
    """Return the first clue of each kind, but all the underflows."""
    each = list(each)
    first = (next(filter(None, kind), kind[0]) for kind in zip(Clues(), *each, strict=True))
    return Clues._make(first)._replace(underflows=sum(one.underflows for one in each))
