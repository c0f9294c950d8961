"""Find the columns that name a row, place it on the genome, or are worth showing."""

import re
from collections.abc import Iterable

import numpy as np

from mfdp_widget.inputs.annotations.other_columns import OtherColumns
from mfdp_widget.inputs.columns.names import CHROMOSOME, POSITION, words

# The column in which `linear_model` gives each row's mean.
MEAN = "mean"
_SYMBOL = re.compile(r".*symbols?\b.*")
_LABELS = (
    _SYMBOL,
    re.compile(r"(?:\w+ )?(?:gene|feature) ?(?:short )?names?"),
    re.compile(r"genes?|hgnc|label"),
    re.compile(r"(?:(?:protein|metabolite|compound|term|pathway) ?)?names?|rs ?ids?"),
)
# Longer cells are descriptions, which would cover the plot.
_LONGEST_LABEL = 25
_START = re.compile(r"(?:\w+ )?start(?: position)?")
_USEFUL = re.compile(
    r"base ?mean|ave ?expr|log ?cpm|mean(?: expr\w*| obs)?|maf|eaf|a1 ?freq|size|overlap"
    r"|(?:\w+ )?(?:description|title|biotype|protein names?)"
)
_MOST_USEFUL = 3


def find_label(others: OtherColumns) -> str | None:
    """Return the column of names that people know; None rather than one of another contrast."""
    ids = others.choice and others.choice.ids
    if ids and _SYMBOL.fullmatch(words(ids.name)):
        return None
    for pattern in _LABELS:
        found = [name for name in _named(others, pattern) if _could_label(others, name)]
        if found:
            first = others.named[found[0]].cells
            return found[0] if all(others.named[name].cells == first for name in found) else None
    return None


def _could_label(others: OtherColumns, name: str) -> bool:
    column, ids = others.named[name], others.choice and others.choice.ids
    if column.is_numeric or np.median([len(str(each)) for each in column.cells]) > _LONGEST_LABEL:
        return False
    # The ids again, or those of another contrast in an order of its own.
    own = set(map(str, column.cells))
    is_twin = ids and words(ids.name).split()[-1:] == words(name).split()[-1:]
    is_twin = is_twin and not _SYMBOL.fullmatch(words(name))
    return not is_twin and (not ids or 2 * len(own & set(map(str, ids.cells))) < len(own))


def find_locus(others: OtherColumns) -> tuple[str, str] | None:
    """Return the columns of the chromosome and of the position on it."""
    places = [*_named(others, POSITION), *_named(others, _START)]
    position = next(filter(others.is_numeric, places), None)
    chromosome = next(iter(_named(others, CHROMOSOME)), None)
    return (chromosome, position) if chromosome and position else None


def is_start(name: str) -> bool:
    """Return whether the column gives where a gene starts, and not where a variant lies."""
    return bool(_START.fullmatch(words(name)))


def find_useful(others: OtherColumns) -> list[str]:
    """Return the few columns to show unasked. A large file is not read again for them."""
    if others.is_slow:
        return []
    return [*(find_locus(others) or ()), *_named(others, _USEFUL)][:_MOST_USEFUL]


def _named(others: OtherColumns, pattern: re.Pattern[str]) -> Iterable[str]:
    return [name for name in others.named if pattern.fullmatch(words(name))]
