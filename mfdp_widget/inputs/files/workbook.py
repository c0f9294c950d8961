"""Read a sheet of an xlsx, xls or ods workbook as the text that its cells hold."""

import datetime
from contextlib import suppress
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.choice import Choice, column_named
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS
from mfdp_widget.inputs.columns.p_column import p_candidates
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.files.formulas import uncomputed
from mfdp_widget.inputs.files.rows.in_memory import RowsInMemory
from mfdp_widget.inputs.files.unpacking import FileBytes, damage_explained, pick
from mfdp_widget.inputs.values.scales import Scale
from mfdp_widget.inputs.wording import counted, show

# How well a sheet suits: empty, without p-values, with what may be p-values, or naming them.
_EMPTY, _WITHOUT_P, _MAY_HAVE_P, _NAMES_P = range(4)


class Sheet(RowsInMemory):
    """One sheet, or its first rows."""

    notes: tuple[Diagnostic, ...] = ()

    def __init__(self, content: FileBytes, sheet: CalamineSheet, most: int | None = None) -> None:
        values = sheet.to_python(nrows=most)
        top, self._left = sheet.start or (0, 0)
        self._content, self._name, first = content, sheet.name, top + 1
        self._dates = {
            cell_text(cell) for row in values for cell in row if isinstance(cell, datetime.date)
        }
        rows = [(number, list(map(cell_text, row))) for number, row in enumerate(values, first)]
        super().__init__(rows, "row")

    def load(self, choice: Choice) -> Dataset:
        """Read the chosen columns, and point out ids that the spreadsheet made into dates."""
        self._check_formulas(choice)
        dataset = super().load(choice).with_notes(*self.notes)
        dates = [text for text in dataset.ids if text in self._dates] if self._dates else []
        if dates:
            message = (
                f"{counted(len(dates), 'id is', 'ids are')} stored as a date, such as {dates[0]}. "
                "Spreadsheets do this to names like MARCH1, and what was typed is then lost."
            )
            return dataset.with_notes(Diagnostic("ids_as_dates", "note", message))
        return dataset

    def _check_formulas(self, choice: Choice) -> None:
        taken = {
            self._left + each.position for each in (choice.p, choice.ids, choice.effect) if each
        }
        with damage_explained(), self._content.seekable() as file:
            found = uncomputed(file, self._name)
            cells = [name for column, name in found if column in taken]
        if cells:
            raise InputError(
                f"{counted(len(cells), 'cell holds', 'cells hold')} a formula whose value was "
                f"never stored, starting with {cells[0]}. Open the workbook in a spreadsheet "
                "program and save it, which works them out."
            )


def cell_text(cell: object) -> str:
    """Write a typed cell as a text file would hold it, with every digit."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return "" if cell is None else str(cell).strip()


def open_sheet(
    content: FileBytes, sheet: Any = None, p: Any = None, scale: Scale | None = None
) -> Sheet:
    """Open the sheet that is asked for, or else the only visible one that has raw p-values."""
    try:
        with damage_explained(), content.seekable() as file:
            book = CalamineWorkbook.from_filelike(file)
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        names = [each.name for each in sheets]
        if sheet is not None or len(names) < 2:
            name = pick(names, 0 if sheet is None else sheet, "sheets")
            return Sheet(content, book.get_sheet_by_name(name, load_merged_cells=False))

        def merit(name: str) -> int:
            return _merit(content, book.get_sheet_by_name(name, load_merged_cells=False), p, scale)

        shown = {
            each.name: merit(each.name)
            for each in sheets
            if each.visible == SheetVisibleEnum.Visible
        }
        best = max(shown.values(), default=_EMPTY)
        hidden = (name for name in names if name not in shown and merit(name) >= _MAY_HAVE_P)
        if best < _MAY_HAVE_P and (name := next(hidden, "")):
            raise InputError(
                f"Only a hidden sheet has p-values. If you mean it, choose with sheet={name!r}."
            )
        suited = [name for name in shown if shown[name] == best]
        name = pick(suited, 0 if len(suited) == 1 else None, "sheets")
        opened = Sheet(content, book.get_sheet_by_name(name, load_merged_cells=False))
    except CalamineError as error:
        if "limit" in str(error):
            raise InputError(
                "A sheet's cells lie too far apart, and every cell between them takes memory "
                f"({error}). Delete any stray cells, or save the table as CSV."
            ) from error
        raise InputError(f"The workbook is damaged, or has a password: {error}.") from error
    message = f"Of {len(names)} sheets, {show(name)} was taken. For another, pass sheet=."
    opened.notes = (Diagnostic("sheet", "note", message),)
    return opened


def _merit(content: FileBytes, sheet: CalamineSheet, p: Any, scale: Scale | None) -> int:
    if not sheet.height:
        return _EMPTY
    with suppress(InputError):
        head = Sheet(content, sheet, 2 * SAMPLE_ROWS)
        if p is not None and column_named(head.columns, p, "p"):
            return _NAMES_P
        if any(column.numbers.size for column in p_candidates(head.columns, scale)):
            return _NAMES_P if head.layout.names_p else _MAY_HAVE_P
    return _WITHOUT_P
