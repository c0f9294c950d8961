"""Tell a table's rows from the comments and footers among them, and say what is left out.

A *part* is a frame of successive rows under their numbers, as `splitting.split` gives it.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.contrasts.wide import roles_of_each
from mfdp_widget.inputs.files.header import Layout, Row, find_layout, is_comment
from mfdp_widget.inputs.files.splitting import END
from mfdp_widget.inputs.values.number_text import Inexact, is_number, read_number
from mfdp_widget.inputs.values.numbers import parse_numbers
from mfdp_widget.text import counted, show

_FOOTNOTE = re.compile(
    r"[*†‡§]|(notes?|abbreviations?|sources?|legend)\b|.*\w: \w|.+ .+ \w+\.$", re.I
)
_MOST_ROWS_ABOVE, _LONGEST_FOOTER = 2, 100
_TOTALS = {"total", "totals", "grand total", "sum"}


Roles = dict[str, Any] | None
"""The user's `p`, `ids`, `effect` and `scale`; None for a table of samples, or a sample sheet."""


def with_their_roles(table: Table, roles: Roles) -> list[Table]:
    """Return the table once for each column of p-values. If it has none, its ids come first."""
    return roles_of_each(table, **roles) if roles else [replace(table, ids=table.columns[0])]


def table_of_cells(cells: list[list[str]], first: int, unit: str, roles: Roles) -> Table:
    """Take rows of text, all of one width, such as a sheet has. `first` is the first's number."""
    layout = layout_of_cells(cells, first, has_p=bool(roles))
    tables = with_their_roles(Table(layout.columns), roles)
    body = [[*row[: layout.width], END] for row in cells[layout.start - first :]]
    part = pd.DataFrame(body, np.arange(len(body)) + layout.start, dtype=str)
    return table_of_parts([part], layout, tables[0], unit)


def layout_of_cells(cells: list[list[str]], first: int, *, has_p: bool) -> Layout:
    """Find the header among such rows."""
    top = next((at for at, row in enumerate(cells) if any(row)), 0)
    return find_layout(
        list(enumerate(cells[top : top + 2 * SAMPLE_ROWS], first + top)), has_p=has_p
    )


def rows_of(part: pd.DataFrame) -> list[Row]:
    """Return each row's number, and the cells that it really has."""
    cells = part.to_numpy(object, na_value="").tolist() if len(part) else []
    rows = (list(map(str, row)) for row in cells)
    cut = (row[: row.index(END)] if END in row else row for row in rows)
    return list(zip(part.index.tolist(), cut, strict=True))


def table_of_parts(
    parts: Iterable[pd.DataFrame],
    layout: Layout,
    roles: Table,
    unit: str,
    *,
    is_spaced: bool = False,
    is_huge: bool = False,
) -> Table:
    """Return the columns of the rows that are tests.

    `unit` is what the user calls a row. If the table `is_spaced`, an empty cell shifts the rest.
    If it `is_huge`, memory counts for more than time.
    """
    rules = _Rules(layout, roles, unit, is_spaced=is_spaced)
    kept, ragged, last = [], [], list[pd.DataFrame]()
    for whole in parts:
        part = whole[~empty] if (empty := are_empty(whole)).any() else whole
        odd = rows_of(part[marked]) if (marked := _may_be_odd(part, layout, rules.p)).any() else []
        left_out = {number for number, cells in odd if rules.is_left_out(number, cells)}
        ragged += [row for row in odd if len(row[1]) != layout.width and row[0] not in left_out]
        if len(part := part.drop(list(left_out)) if left_out else part):
            last = [*last[-1:], part.iloc[-_LONGEST_FOOTER:]]
            cells = part.iloc[:, :-1].replace(END, "") if odd else part.iloc[:, :-1]
            kept.append(_compact(cells, layout) if is_huge else cells)
    footer = rules.footer([row for part in last for row in rows_of(part)]) if last else None
    for number, row in ragged:
        if footer is None or number < footer:
            rules.check_width(number, row)
    if footer is not None:
        kept = [part.loc[: footer - 1] for part in kept if part.index[0] < footer]
    if not kept:
        raise InputError("The table is empty below its header.")
    join = partial(_joined, kept)
    columns = [Column(c.position, c.name, partial(join, c.position), c) for c in layout.columns]
    lines = Column(-1, unit, partial(np.concatenate, [each.index for each in kept]))
    return Table(columns, notes=tuple(rules.notes()), lines=lines)


def are_empty(part: pd.DataFrame) -> Mask:
    """Mark the rows that have nothing in any cell."""
    found = np.ones(len(part), bool)
    # Numbers come first, since they are quick to look at.
    for at in np.argsort([dtype.kind == "O" for dtype in part.dtypes], kind="stable"):
        cells = part[at]
        found &= (
            cells.isin(["", END]).to_numpy()
            if cells.dtype.kind == "O"
            else np.isnan(cells.to_numpy())
        )
        if not found.any():
            break
    return found


def _may_be_odd(part: pd.DataFrame, layout: Layout, p: int) -> Any:
    """Mark the few rows that are worth a closer look, all at once."""
    is_odd = (part[layout.width] != END).to_numpy(bool, na_value=True, copy=True)
    if part[0].dtype.kind == "O":
        first = part[0]
        is_odd |= first.str.startswith(("#", "```")).to_numpy(bool)
        if layout.header and part[p].dtype.kind == "O":
            is_odd |= (first == layout.header[0]).to_numpy(bool)
    return is_odd


def _compact(part: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Store text that repeats only once, and whole numbers in fewer bytes."""
    repetitive = (c.position for c in layout.columns if not c.is_numeric and c.share_distinct < 0.1)
    small = {at: pd.to_numeric(part[at], downcast="integer") for at in part.select_dtypes("int")}
    return part.astype(dict.fromkeys(repetitive, "category") | {n: small[n].dtype for n in small})


def _joined(parts: list[pd.DataFrame], position: int) -> Any:
    """Return one column. Where some of its parts are numbers, all are, if that loses nothing."""
    pieces = [each[position] for each in parts]
    if pieces[0].dtype == "category":
        return pd.Series(pd.api.types.union_categoricals(pieces))
    if all(each.dtype.kind == "O" for each in pieces):
        return pd.concat(pieces, ignore_index=True)
    arrays = [each.to_numpy() for each in pieces]
    for at, cells in enumerate(arrays):
        with suppress(InputError):
            numbers, inexact = parse_numbers(cells, "The cells")
            arrays[at] = numbers if inexact == Inexact() else cells
    return np.concatenate(arrays)


class _Rules:
    """Judges odd rows one by one, and remembers what it has left out or filled in."""

    def __init__(self, layout: Layout, roles: Table, unit: str, *, is_spaced: bool) -> None:
        last = roles.p or layout.columns[-1]
        self._layout, self._unit, self._is_spaced = layout, unit, is_spaced
        self.p, self._scale = last.position, roles.p and roles.scale
        self._needed = max(each.position for each in (roles.p, roles.ids, roles.effect) if each)
        numeric = (c.position for c in layout.columns if c.has_numbers and c is not roles.ids)
        self._numeric = sorted({*numeric, *[self.p] * bool(roles.p)})
        self._skipped = [*self._above(), *filter(None, [layout.dashes])]
        self._short: list[int] = []

    def is_left_out(self, number: int, cells: list[str]) -> bool:
        """Return whether the row is a comment, or the header again."""
        if is_comment(cells) and not self._is_row_despite_mark(cells):
            if any(is_number(cell.lstrip("#")) for cell in cells) and cells[0][:3] != "#!{":
                self._skipped.append((number, cells))
            return True
        is_header = cells == (self._layout.header or [])[: self._layout.width + 1]
        self._skipped += [(number, cells)] * is_header
        return is_header

    def footer(self, last: list[Row]) -> int | None:
        """Return the number of the row at which remarks begin, if only remarks follow."""
        remarks: list[Row] = []
        for (before, _), (number, cells) in zip([last[0], *last], last, strict=False):
            is_set_apart = bool(remarks) or number > before + 1
            is_remark = self._is_remark(cells, is_set_apart=is_set_apart)
            remarks = [*remarks, (number, cells)] if is_remark else []
        self._skipped += remarks
        return remarks[0][0] if remarks else None

    def check_width(self, number: int, cells: list[str]) -> None:
        """Let a row lack or add empty cells at its end, if its numbers show that none has moved."""
        width = self._layout.width
        has_all = self._needed < len(cells) and not any(cells[width:])
        if self._is_spaced or not has_all or not self._has_numbers_in_place(cells):
            found, cause = f"{len(cells):,}", "is cut short or lacks a cell"
            if len(cells) > width:
                found, cause = "more", "has a separator within a cell, which then needs quotes"
            raise InputError(
                f"Expected {counted(width, 'cell', 'cells')} in {self._unit} {number:,}, but found "
                f"{found}: {_quoted(cells)}. If it is a row of the table, it {cause}; if "
                "not, delete it or start it with #."
            )
        if any(self._layout.names[len(cells) :]):
            self._short.append(number)

    def notes(self) -> Iterator[Diagnostic]:
        """Say what was left out or filled in."""
        unit = self._unit
        if skipped := sorted(self._skipped):
            listed = "; ".join(f"{unit} {n:,}, {_quoted(cells)}" for n, cells in skipped[:3])
            message = (
                f"Left out {counted(len(skipped), unit, unit + 's')} as a title, comment, row of "
                f"dashes, repeated header or footer: {listed}"
                f"{'; ...' if len(skipped) > 3 else '.'} If any is a row of the table, mend it."
            )
            yield Diagnostic("skipped_lines", "note", message)
        header, first = self._layout.header, self._layout.body[0]
        if header is None and first[1] == list(map(str, range(self._layout.width))):
            message = (
                f"The first {unit}, {_quoted(first[1])}, was taken as data. pandas writes such a "
                f"{unit} over columns that have no names: if that is what it is, delete it."
            )
            yield Diagnostic("doubtful_header", "note", message)
        if self._short:
            message = (
                f"{counted(len(self._short), 'line ends', 'lines end')} before the last columns of "
                f"text, first line {self._short[0]:,}. Those cells were taken as empty."
            )
            yield Diagnostic("short_rows", "note", message)

    def _has_numbers_in_place(self, cells: list[str]) -> bool:
        return all(i < len(cells) and read_number(cells[i]) is not None for i in self._numeric)

    def _above(self) -> list[Row]:
        """Return the titles with a number over the p-values, unless they are rows of the table."""
        above = [row for row in self._layout.above if not is_comment(row[1])]
        found = [row for row in above if self.p < len(row[1]) and is_number(row[1][self.p])]
        rows = [n for n, cells in found if len(cells) == self._layout.width and all(cells)]
        if len(rows) > _MOST_ROWS_ABOVE and self._has_numbers_in_place(found[-1][1]):
            raise InputError(
                f"Rows of the table stand above its header, from {self._unit} {rows[0]:,}. "
                "Move the header to the top."
            )
        return found

    def _is_row_despite_mark(self, cells: list[str]) -> bool:
        """Return whether this is a row whose id starts with #, and not a comment."""
        if len(cells) != self._layout.width or not re.match(r"#[^\s!#]", cells[0]):
            return False
        return self._has_numbers_in_place(cells) and any(cells[i] for i in self._numeric)

    def _is_remark(self, cells: list[str], *, is_set_apart: bool) -> bool:
        text, is_full = " ".join(filter(None, cells)), len(cells) == self._layout.width
        if is_full and cells[0].lower() in _TOTALS:
            # With a valid p-value, it may as well be the test of a total score.
            p = read_number(cells[self.p])
            return p is None or not self._scale or (not p <= 1 and self._scale == "raw")
        if (is_full and any(cells[1:])) or read_number(text) is not None:
            return False
        if _FOOTNOTE.match(text) and not any(cells[1:]):
            return True
        if is_full:
            return is_set_apart and " " in text
        if any(is_number(cells[i]) for i in self._numeric if i < len(cells)):
            return self._is_spaced and bool(_FOOTNOTE.match(text))
        return is_set_apart or (" " in text and (len(cells) == 1 or self._is_spaced))


def _quoted(cells: list[str]) -> str:
    return show(" ".join(filter(None, cells)))
