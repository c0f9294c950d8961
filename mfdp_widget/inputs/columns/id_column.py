"""Find the column that names the rows, and make sure that it goes with the p-values."""

import re
from collections.abc import Sequence

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.p_column import as_arguments
from mfdp_widget.text import show

# Real tables repeat a few ids, so a column this distinct still counts as telling the rows apart.
_NEARLY_ALL = 0.9
# What R puts after a row name that would repeat.
_COUNTER = re.compile(r"(?:\.?\d+)?")
_ACCESSION = re.compile(r"^(?!rs)[A-Za-z]+_?\d{5}")


def find_ids(columns: Sequence[Column], p: Column | None, effect: Column | None) -> Column | None:
    """Take row names, a column named like ids, any text that tells rows apart, or row numbers."""
    others = [column for column in columns if column not in (p, effect)]
    first = others[0] if others and others[0].position == 0 else None
    found = first if first and names.is_row_names(first.name) and _holds_labels(first) else None
    found = found and (genes_behind(found.first_cells, others[1:]) or found)
    found = found or _named_like_ids(others) or next(filter(_holds_labels, others), None)
    if found:
        return _of_the_same_contrast(found, columns, p) if p else found
    if first and names.says_nothing(first.name) and first.is_whole and first.share_distinct == 1:
        return first
    return _stacked(others)


def genes_behind(row_names: Sequence[object], columns: Sequence[Column]) -> Column | None:
    """Return the genes of a table of clusters' markers, whose row names are those made unique."""
    named = {names.words(column.name): column for column in columns}
    genes = named.get("gene") if "cluster" in named else None
    if genes is None or len(genes.first_cells) != len(row_names):
        return None
    pairs = zip(map(str, row_names), map(str, genes.first_cells), strict=True)
    fit = (name.startswith(gene) and _COUNTER.fullmatch(name[len(gene) :]) for name, gene in pairs)
    return genes if all(fit) else None


def _named_like_ids(columns: Sequence[Column]) -> Column | None:
    ranks = {
        column: rank
        for column in columns
        if (rank := names.id_rank(column.name)) is not None and _could_be_ids(column, rank)
    }
    if not ranks:
        return None
    most = max(column.share_distinct for column in ranks)
    specific = [column for column in ranks if column.share_distinct >= _NEARLY_ALL * most]
    # The order of the columns decides only between those that are alike in all of this.
    return min(
        specific, key=lambda c: (ranks[c], not _are_accessions(c), _lists(c), c.share_distinct < 1)
    )


def _are_accessions(column: Column) -> bool:
    """Return whether most of its cells are codes such as ENSG00000000938, and not symbols."""
    return 2 * sum(bool(_ACCESSION.search(str(cell))) for cell in column.first_cells) > len(
        column.first_cells
    )


def _could_be_ids(column: Column, rank: int) -> bool:
    if not column.first_cells or not column.is_numeric:
        return bool(column.first_cells)
    if names.words(column.name) in ("id", "gene", "name", "feature"):
        return True
    # Numbers under "genes" or "peptides" are counts, unless they tell the rows apart.
    whole = bool((column.first_numbers == np.floor(column.first_numbers)).all())
    return whole and (
        rank == 0 or len(set(column.first_cells)) > _NEARLY_ALL * len(column.first_cells)
    )


def _lists(column: Column) -> int:
    """Count the further members in cells such as "P1;P2". An id should name one thing."""
    return sum(str(cell).count(";") for cell in column.first_cells)


def _is_text(column: Column) -> bool:
    return not column.is_numeric and all(isinstance(cell, str) for cell in column.first_cells)


def _holds_labels(column: Column) -> bool:
    """Return whether its text names the rows, and does not just group them as "up" or "down"."""
    return _is_text(column) and column.share_distinct > 0.5 and not names.effect_name(column.name)


def _stacked(columns: Sequence[Column]) -> Column | None:
    """In tables set one below another, find what tells apart the rows of each."""
    labels = [
        c
        for c in columns
        if _is_text(c) or (names.says_nothing(c.name) and c.first_cells and c.is_whole)
    ]
    for column in sorted(labels, key=lambda c: (_is_text(c), c.share_distinct), reverse=True):
        groups = [c.first_cells for c in labels if c.share_distinct < column.share_distinct]
        rows = set(zip(*(map(str, cells) for cells in (column.first_cells, *groups)), strict=False))
        if groups and len(rows) > _NEARLY_ALL * len(column.first_cells):
            return column
    return None


def _of_the_same_contrast(found: Column, columns: Sequence[Column], p: Column) -> Column:
    """Where contrasts stand side by side, each in an order of its own, take the ids of `p`'s."""
    own = names.p_name(p.name)
    kind = own and (own.adjusted, own.logarithm)
    contrasts = {
        column: name.qualifiers if name else ()
        for column in columns
        for name in [names.p_name(column.name)]
        if column is p or (name and kind in (None, (name.adjusted, name.logarithm)))
    }
    if len(contrasts) < 2:
        return found
    labels = {word for contrast in contrasts.values() for word in contrast}
    stem = names.parted(found.name, labels)[0]
    alike = [
        column
        for column in columns
        if column not in contrasts and names.parted(column.name, labels)[0] == stem
        # Row names have no name, and nor has a statistic that is named for its test alone.
        if column is found or not column.is_numeric or column.is_whole
    ]
    rivals = [c for c in columns if c in alike or _reorders(c, found)]
    if all(column.first_cells == found.first_cells for column in rivals):
        return found

    named = {column: names.parted(column.name, labels)[1] for column in alike}
    if any(named.values()):
        mine = [column for column in alike if named[column] == names.parted(p.name, labels)[1]]
        twins = [column for column in contrasts if contrasts[column] == contrasts[p]]
        if len(mine) == len(twins):
            return mine[twins.index(p)]
    else:
        is_test = [column in contrasts for column in columns if column in (*rivals, *contrasts)]
        if len(set(is_test[::2])) == len(set(is_test[1::2])) == 1 and len(alike) == len(contrasts):
            return alike[list(contrasts).index(p)]
        if is_test == sorted(is_test):  # They all come first, as the two genes of a pair do.
            return found
    raise InputError(
        f"Several columns could hold the ids of {show(p.name)}, and they differ from row to row. "
        f"Choose with {as_arguments('ids', rivals, columns)}."
    )


def _reorders(column: Column, ids: Column) -> bool:
    """Return whether the column has the same labels as `ids`, in another order."""
    if not _holds_labels(column):
        return False
    shared = len(set(column.first_cells) & set(map(str, ids.first_cells)))
    return (
        shared
        > 2 * sum(a == b for a, b in zip(column.first_cells, ids.first_cells, strict=False)) + 1
    )
