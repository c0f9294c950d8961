"""Find the columns that name a row, place it on the genome, or are worth showing."""

import re
from collections.abc import Mapping

import numpy as np

from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.names import CHROMOSOME, POSITION, words

# The columns in which `linear_model` gives each row's mean, its t or F, and its effect's error.
MEAN, STATISTIC, STANDARD_ERROR = "mean", "statistic", "se"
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
_MEANS = re.compile(
    r"base ?mean|ave ?expr|a ?mean|(?:ave ?)?log ?cpm|a"
    r"|(?:log ?\d* )?(?:mean|ave|avg|average)(?: log ?\d*)?"
    r"(?: (?:expr|obs|intens|abund|count|tpm|cpm)\w*)?"
)
_MOST_USEFUL = 3

_Named = Mapping[str, Column]


def find_label(others: _Named, ids: Column | None) -> Column | None:
    """Return the column of names that people know; None rather than one of another contrast."""
    if ids and _SYMBOL.fullmatch(words(ids.name)):
        return None
    for pattern in _LABELS:
        found = [others[n] for n in _named(others, pattern) if _could_label(others[n], n, ids)]
        if found:
            return found[0] if all(c.first_cells == found[0].first_cells for c in found) else None
    return None


def _could_label(column: Column, name: str, ids: Column | None) -> bool:
    if column.is_numeric or np.median([len(str(c)) for c in column.first_cells]) > _LONGEST_LABEL:
        return False
    # The ids again, or those of another contrast in an order of its own.
    own = set(map(str, column.first_cells))
    is_twin = ids and words(ids.name).split()[-1:] == words(name).split()[-1:]
    is_twin = is_twin and not _SYMBOL.fullmatch(words(name))
    return not is_twin and (not ids or 2 * len(own & set(map(str, ids.first_cells))) < len(own))


def find_locus(others: _Named) -> tuple[str, str] | None:
    """Return the columns of the chromosome and of the position on it."""
    places = [*_named(others, POSITION), *_named(others, _START)]
    position = next((name for name in places if others[name].has_numbers), None)
    chromosome = next(iter(_named(others, CHROMOSOME)), None)
    return (chromosome, position) if chromosome and position else None


def find_mean(others: _Named) -> str | None:
    """Return the column of each row's mean over all the samples."""
    return next((name for name in _named(others, _MEANS) if others[name].has_numbers), None)


def is_start(name: str) -> bool:
    """Return whether the column gives where a gene starts, and not where a variant lies."""
    return bool(_START.fullmatch(words(name)))


def find_useful(others: _Named) -> list[str]:
    """Return the few columns to show unasked."""
    return [*(find_locus(others) or ()), *_named(others, _USEFUL)][:_MOST_USEFUL]


def _named(others: _Named, pattern: re.Pattern[str]) -> list[str]:
    return [name for name in others if pattern.fullmatch(words(name))]
