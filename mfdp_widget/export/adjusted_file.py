"""A file's own table, cell for cell, with the adjusted values as a new column."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mfdp_widget.export import csv_table
from mfdp_widget.export.findings import Findings
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.files.dialect import decimal_mark
from mfdp_widget.inputs.ids.text import id_text

_ROWS_AT_ONCE = 10_000


class WithAdjusted:
    """Writes with the file's separator and decimal mark, unless the output's name asks otherwise.

    Attributes
    ----------
    defused : int
        How many of the cells written so far would have been formulas in a spreadsheet.
    """

    def __init__(self, findings: Findings, output: Path, *, decide: bool) -> None:
        family, table = findings.fit.dataset.contrasts, findings.fit.dataset.table
        # A wide table has each of its rows once for each contrast, and gets columns for each.
        parts: dict[str, Any] = {"": slice(None)}
        if family and family.by is None:
            parts = {f" {name}": at for name, at in zip(family.names, family.rows, strict=True)}
            table = family.alone[0].table
        assert table.p
        self._columns, self._mark = table.columns, decimal_mark(table.p)
        self._separator = _separator(table.separator, self._mark, output)
        self.defused, added = 0, csv_table.Columns()
        for suffix, rows in parts.items():
            added[f"adjusted{suffix}"] = csv_table.numbers(findings.fit.adjusted[rows], self._mark)
            if decide:
                decisions = csv_table.decision_columns(findings, self._mark, rows)
                added[f"rejected{suffix}"] = decisions["rejected"]
        if decide:
            added["gamma"] = decisions["gamma"]
        self._added = added | csv_table.warning_columns(findings)

    def chunks(self) -> Iterator[bytes]:
        """Yield the header and the rows."""
        given = [each.name for each in self._columns]
        names = _numbered(len(given)) if given[0] == 0 else list(map(str, given))
        header = [*map(self._cell, names), *(_unused(name, names) for name in self._added)]
        body = zip(*map(self._cells, self._columns), *self._added.values(), strict=False)
        return csv_table.delimited(itertools.chain([header], body), self._separator, self._mark)

    def _cells(self, column: Column) -> Iterator[str]:
        for start in range(0, len(column.values), _ROWS_AT_ONCE):
            yield from map(self._cell, column.cells(slice(start, start + _ROWS_AT_ONCE)).tolist())

    def _cell(self, value: Any) -> str:
        cell = csv_table.as_data(text := id_text(value))
        self.defused += cell != text
        return cell


def _separator(own: str | None, decimal: str, output: Path) -> str:
    asked = csv_table.separator_for(output)
    if asked == "\t":
        return "\t"
    if own == ";" or (own is None and decimal == ","):
        return ";"
    if asked == "," or own in (",", None):
        return ";" if decimal == "," and own != "," else ","
    return "\t"


def _numbered(count: int) -> list[str]:
    return ["p"] if count == 1 else [f"column_{position}" for position in range(count)]


def _unused(name: str, taken: list[str]) -> str:
    while name in taken:
        name = f"mfdp_{name}"
    return name
