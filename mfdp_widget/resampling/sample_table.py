"""Tell a table's samples from its other columns, which name and describe the rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.building import numbers_in
from mfdp_widget.inputs.columns.column import Column, columns_of_frame
from mfdp_widget.inputs.columns.id_column import find_ids
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.ids.matching import is_numbering
from mfdp_widget.inputs.ids.text import as_ids, id_text, id_texts
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.resampling.samples import Samples, as_numbers
from mfdp_widget.text import counted, listed, show

_NUMBERED_IDS = re.compile(r"|unnamed 0|(?:\w+ )*(?:gene|entrez|(?:gene|entrez|probe)?id)")
# Columns of numbers that read counters and browsers write beside the samples.
_DESCRIBES_ROWS = re.compile(
    r"(?:(?:gene|transcript|effective) )?(?:length|width)|chr|chrom|chromosome|start|end|strand"
    r"|entrez(?: ?(?:gene|id))*"
)


def of_file(path: Any, names: Sequence[Any]) -> Samples:
    """Take the columns that the sheet names, or without names all that could be samples."""
    import pandas as pd

    from mfdp_widget.inputs.files.reading import read_table  # It loads pandas.

    table = read_table(path, None, None, as_typed=False)
    known, notes = _named(table.columns, names)
    taken = list(known) or _could_be_samples(table.columns, known)
    others = _without(table.columns, taken)
    values = np.empty((len(table.columns[0].values), len(taken)))
    for at, column in enumerate(taken):
        values[:, at] = numbers_in(table, column, "The measurements")[0]
    _refuse_thousands(values)
    first = others[0] if others and not others[0].position else None
    ids = table.ids or find_ids(others, None, None) or first
    others = _without(others, [ids])
    return Samples(
        values,
        ids and pd.Index(_ids_in(ids), name=ids.name or None),
        pd.Index([known.get(column, column.name) for column in taken]),
        row_annotations=_as_frame(others),
        notes=table.notes + notes + _set_aside(others),
    )


def of_frame(frame: Any, names: Sequence[Any]) -> Samples:
    """Take every column that could be a sample, since a frame is easily cut to those meant."""
    import pandas as pd

    columns = columns_of_frame(frame)
    known, notes = _named(columns, names)
    taken = _could_be_samples(columns, known)
    others = _without(columns, taken)
    has_ids = bool(others) and not others[0].position and is_numbering(frame.index)
    values = np.empty((len(frame), len(taken)))
    for at, column in enumerate(taken):
        values[:, at] = as_numbers(column.values, f"The measurements in column {show(column.name)}")
    _refuse_thousands(values)
    own_names = frame.columns[[column.position for column in taken]]
    return Samples(
        values,
        (frame.iloc[:, 0] if has_ids else frame.index).copy(),
        pd.Index([known.get(c, c.name) for c in taken]) if notes else own_names,
        row_annotations=_as_frame(others[has_ids:]),
        lost_a_column=has_ids,
        notes=notes + _set_aside(others[has_ids:]),
    )


def _refuse_thousands(values: Floats) -> None:
    """Refuse whole numbers whose thousands were marked, so that 1,232 was read as 1.232.

    They then run from 1 to 999, and a row that crosses a thousand has values at both ends.
    """
    highest = np.fmax.reduce(values, axis=1, initial=0)
    if highest.max(initial=0) >= 1000 or ((values > 0) & (values < 1)).any():
        return
    for row in values[(highest >= 500) & (highest % 1 == 0)]:
        has_three_decimals = (row == row.round(3)) & (row != row.round(2))
        if (small := row[has_three_decimals & (row > 1) & (row < 2)]).size:
            raise InputError(
                f"The measurements seem to have a mark between their thousands: a row has "
                f"{np.nanmax(row):g} beside {small[0]:.3f}, which may mean {1000 * small[0]:.0f}. "
                "Save the table without thousands separators."
            )


def _ids_in(column: Column) -> list[Any]:
    """Return rising numbers, such as the times of a curve, as numbers, and other ids as written."""
    texts: list[Any] = column.texts.tolist()
    is_plain = column.has_numbers and not any(re.match(r"0\d", text) for text in texts)
    if not (is_plain and (np.diff(numbers := column.numbers) > 0).all() and numbers[-1] < 2**53):
        return texts
    return list(numbers.astype(np.int64) if (numbers % 1 == 0).all() else numbers)


def named_paths(paths: list[str], names: Sequence[Any]) -> tuple[Any, tuple[Diagnostic, ...]]:
    """Return the sheet's name for each path; None if they have nothing of the sheet's names."""
    import pandas as pd

    columns = [Column(at, path, partial(np.zeros, 1)) for at, path in enumerate(paths)]
    known, notes = _named(columns, names)
    texts = (name for each in _distinct(names) for name in each if not is_number(name))
    if known or sum(name in "\n".join(paths) for name in texts) > len(paths) / 2:
        return pd.Index([known.get(column, column.name) for column in columns]), notes
    return None, ()


def _distinct(names: Sequence[Any]) -> list[set[str]]:
    """Return those of the sheet's columns that have no name twice."""
    texts = ([name for name in id_texts(as_ids(each)) if name] for each in names)
    return [set(each) for each in texts if len(set(each)) == len(each) > 1]


def _could_be_samples(columns: Sequence[Column], known: Collection[Column]) -> list[Column]:
    """Leave out what describes the rows. Text amid the samples is a slip, and will be refused."""
    could = [c for c in columns if c in known or not _is_no_sample(c)] or list(columns)
    amid = columns[could[0].position : could[-1].position + 1] if could else ()
    return [c for c in amid if c in known or not _DESCRIBES_ROWS.fullmatch(words(c.name))]


def _without(columns: Sequence[Column], taken: Iterable[Column | None]) -> list[Column]:
    gone = set(taken)
    return [column for column in columns if column not in gone]


def _set_aside(columns: Sequence[Column]) -> tuple[Diagnostic, ...]:
    message = (
        f"{counted(len(columns), 'column was', 'columns were')} taken to describe the rows, and "
        f"not as samples: {listed(column.name for column in columns)}."
    )
    return (Diagnostic("row_annotations", "note", message),) if columns else ()


def _as_frame(columns: Sequence[Column]) -> Any:
    import pandas as pd

    cells = [pd.Series(c.cells(), name=c.name) for c in columns]
    return pd.concat(cells, axis=1) if cells else None


def _is_no_sample(column: Column) -> bool:
    """Return whether it holds text or numbered ids, or is named like a gene's length."""
    name = words(column.name)
    if not column.position and isinstance(column.name, str) and _NUMBERED_IDS.fullmatch(name):
        is_distinct = len(set(column.first_cells)) == len(column.first_cells)
        if column.is_whole and is_distinct:
            return True
    is_text = any(isinstance(cell, str) for cell in column.first_cells) and not column.is_numeric
    return is_text or bool(_DESCRIBES_ROWS.fullmatch(name))


def _named(
    columns: Sequence[Column], names: Sequence[Any]
) -> tuple[dict[Column, str], tuple[Diagnostic, ...]]:
    """Return the columns that the sheet names, each with its name there."""
    choices = _distinct(names)
    headed = [column for column in columns if not isinstance(column.name, int)]
    exact = ({c: id_text(c.name) for c in headed if id_text(c.name) in own} for own in choices)
    found, own = max(zip(exact, choices, strict=True), key=lambda e: len(e[0]), default=({}, set()))
    if len(found) > 1:
        others = [c.name for c in headed if c not in found and not _is_no_sample(c)]
        if others and (lacking := sorted(own - set(found.values()))):
            raise InputError(
                f"The sample sheet does not match the sample columns by name: it has nothing for "
                f"sample column {listed(others)}; there is no sample column {listed(lacking)}. "
                "Give both the same names."
            )
        return found, ()
    for own in choices:
        if found := _within_names(headed, own):
            (column, name), *_ = found.items()
            message = (
                f"Each sample was matched to the one column whose name holds its own, as "
                f"{show(name)} to {show(column.name)}."
            )
            return found, (Diagnostic("matched_in_part", "note", message),)
    return {}, ()


def _within_names(columns: Sequence[Column], names: set[str]) -> dict[Column, str]:
    """Find each of the names in a longer one, such as a BAM file's path, if all are there."""
    if any(map(is_number, names)):
        return {}
    # WT_1 is not in WT_10. STAR puts "Aligned" right after the name.
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![^\W_])(?:{longest_first})(?=Aligned|(?![^\W_]))")
    held = {c: found for c in columns if (found := set(pattern.findall(id_text(c.name))))}
    if set().union(*held.values()) != names:
        return {}
    uses = Counter(name for found in held.values() for name in found)
    for column, found in held.items():
        if len(found) > 1 or uses[name := min(found)] > 1:
            problem = f"{show(column.name)} holds each of {listed(sorted(found))}"
            if len(found) == 1:
                problem = f"{show(name)} is in {listed(c.name for c in held if name in held[c])}"
            raise InputError(
                f"The sheet's names stand within the columns' names, but {problem}. Give both the "
                "same names."
            )
    return {column: found.pop() for column, found in held.items()}
