"""What the source of the p-values shows about them, beyond their values."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.ids.hashing import distinct
from mfdp_widget.inputs.ids.text import as_ids, id_texts

# PLINK's name for the variant's own term, beside those of the covariates.
ADDITIVE = "ADD"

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


def clues_in(table: Table) -> Clues:
    """Look for columns that show linked tests, a filtered table, or a mix of a model's terms."""
    is_enrichment = any(_OF_ENRICHMENT.search(names.words(c.name)) for c in table.columns)
    found = [Clues(positions=_positions(table))]
    for column in table.others.values():
        name = names.words(column.name)
        if _OVERLAP.fullmatch(name) or (is_enrichment and _COUNT.fullmatch(name)):
            found.append(Clues(overlap=str(column.name) * _is_never_zero(column)))
        elif _TERM.fullmatch(name) and not column.is_numeric and column.share_distinct <= 0.5:
            found.append(Clues(terms=_terms(column, table)))
    return together(found)


def _positions(table: Table) -> str:
    """Name the column that places the rows on a genome, where neighbours give alike tests."""
    columns, ids = table.columns, table.ids
    chromosomes = (c for c in columns if names.CHROMOSOME.fullmatch(names.words(c.name)))
    places = (c for c in columns if names.POSITION.fullmatch(names.words(c.name)) and c.is_numeric)
    place = next(places, None) if next(chromosomes, None) else None
    if ids and not place:
        variants = sum(bool(_VARIANT.fullmatch(str(cell))) for cell in ids.first_cells)
        place = ids if 2 * variants > len(ids.first_cells) else None
    return str(place.name) or "row names" if place else ""


def _distinct_texts(column: Column) -> list[str]:
    return sorted(set(id_texts(as_ids(distinct(column.values)))) - {"", "NA"})


def _is_never_zero(column: Column) -> bool:
    matches = map(_FIRST_COUNT.fullmatch, _distinct_texts(column))
    return 0 < min((int(each[1]) if each else 0 for each in matches), default=0) <= _USUAL_MINIMUM


def _terms(column: Column, table: Table) -> Terms | None:
    import pandas as pd

    values = _distinct_texts(column)
    are_terms = names.words(column.name) == "test" or any(map(_COVARIATE.fullmatch, values))
    if len(values) < 2 or not are_terms:
        return None
    ids = table.ids.values if table.ids else table.index
    if ids is None or isinstance(ids, pd.RangeIndex):
        is_mixed = ADDITIVE in values
    else:
        is_mixed = len(distinct(ids)) <= _MOST_DISTINCT * len(ids)
    return Terms(str(column.name), tuple(values)) if is_mixed else None
