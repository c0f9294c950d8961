"""Checks of other columns, which can show that a table was filtered or mixes a model's terms."""

import re
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, NamedTuple

from mfdp_widget.inputs.clues import ADDITIVE, Clues, Terms, together
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column

# How many of the user's genes a term has. Other tables have counts and hits too.
_OVERLAP = re.compile(r"(?:\w+ )*(?:overlap(?:ping)?|intersection)(?: \w+)?|gene ?ratio")
_COUNT = re.compile(r"(?:(?:n|num|observed|gene|genes) )*(?:counts?|hits?)")
_OF_ENRICHMENT = re.compile(r"\b(?:terms?|pathways?|go|category|gene ?sets?|bg ?ratio|expected)\b")
_FIRST_COUNT = re.compile(r"(\d+)(?: ?/ ?\d+)?")
# Tools drop the terms with no overlap, or with less than a minimum, which is seldom set above this.
_USUAL_MINIMUM = 5

_TERM = re.compile(r"test|term|covariate|predictor|variable|parameter|coefficient")
_COVARIATE = re.compile(r"\(?intercept\)?|const|age|sex\w*|gender\w*|pc_?\d+|batch\w*", re.I)
# Two terms of a model make half of the ids distinct. Chance repeats leave far more.
_MOST_DISTINCT = 0.75
# As in 6:32115592 and chr6_32115592_A_G, but not the range of a peak.
_VARIANT = re.compile(r"(?i)(?:chr)?(?:\d{1,2}|[XY])[:_]\d{3,}(?:[:_/]\w+)*")


class ColumnCheck(NamedTuple):
    """A column, and the function that judges its distinct values and the table's ids."""

    column: Column
    judge: Callable[[Any, list[str], Any], Clues]


def find_checks(columns: Sequence[Column], others: Sequence[Column]) -> tuple[ColumnCheck, ...]:
    """Return a check for each of `others` whose name suggests one. Those are read in full."""
    is_enrichment = any(_OF_ENRICHMENT.search(names.words(column.name)) for column in columns)
    found = []
    for column in others:
        name = names.words(column.name)
        if _OVERLAP.fullmatch(name) or (is_enrichment and _COUNT.fullmatch(name)):
            found.append(ColumnCheck(column, _never_zero))
        elif _TERM.fullmatch(name) and not column.is_numeric and column.share_distinct <= 0.5:
            found.append(ColumnCheck(column, _several_terms))
    return tuple(found)


def find_positions(columns: Sequence[Column], ids: Column | None) -> Clues:
    """Find the column that places the rows on a genome, where neighbours give alike tests."""
    chromosomes = (c for c in columns if names.CHROMOSOME.fullmatch(names.words(c.name)))
    places = (c for c in columns if names.POSITION.fullmatch(names.words(c.name)) and c.is_numeric)
    place = next(places, None) if next(chromosomes, None) else None
    if ids and not place:
        variants = sum(bool(_VARIANT.fullmatch(str(cell))) for cell in ids.cells)
        place = ids if 2 * variants > len(ids.cells) else None
    return Clues(positions=str(place.name) or "row names") if place else Clues()


def run_checks(checks: Sequence[ColumnCheck], distinct: Mapping[int, Set[str]], ids: Any) -> Clues:
    """Run each check on its column's `distinct` values."""
    return together(
        judge(column.name, sorted(distinct[column.position] - {"", "NA"}), ids)
        for column, judge in checks
    )


def _never_zero(name: Any, values: list[str], _ids: Any) -> Clues:
    counts = [int(match[1]) if (match := _FIRST_COUNT.fullmatch(each)) else 0 for each in values]
    return Clues(overlap=str(name)) if 0 < min(counts, default=0) <= _USUAL_MINIMUM else Clues()


def _several_terms(name: Any, values: list[str], ids: Any) -> Clues:
    import pandas as pd

    are_terms = names.words(name) == "test" or any(map(_COVARIATE.fullmatch, values))
    if len(values) < 2 or not are_terms:
        return Clues()
    if ids is None or isinstance(ids, pd.RangeIndex):
        is_mixed = ADDITIVE in values
    else:
        distinct = pd.Series(ids, dtype=ids.dtype, copy=False).nunique()
        is_mixed = distinct <= _MOST_DISTINCT * len(ids)
    return Clues(terms=Terms(str(name), tuple(values))) if is_mixed else Clues()
