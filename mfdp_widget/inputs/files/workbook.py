"""Read a sheet of an xlsx, xls or ods workbook as the text that its cells hold."""

import datetime
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS
from mfdp_widget.inputs.columns.p_column import p_candidates
from mfdp_widget.inputs.columns.table import Table, column_named
from mfdp_widget.inputs.contrasts.wide import as_list
from mfdp_widget.inputs.files.formulas import uncomputed
from mfdp_widget.inputs.files.opening import pick
from mfdp_widget.inputs.files.rows import Roles, layout_of_cells, table_of_cells, with_their_roles
from mfdp_widget.inputs.values.scales import check_scale
from mfdp_widget.text import counted, listed, show

# How well a sheet suits: empty, without p-values, with what may be p-values, or naming them.
_EMPTY, _WITHOUT_P, _MAY_HAVE_P, _NAMES_P = range(4)


def read_workbook(file: IO[bytes], sheet: Any, roles: Roles) -> Table:
    """Read the sheet that is asked for, or else the only visible one that has raw p-values."""
    try:
        book = CalamineWorkbook.from_filelike(file)
        name, notes = _sheet_name(book, sheet, roles)
        chosen = book.get_sheet_by_name(name, load_merged_cells=False)
    except CalamineError as error:
        if "limit" in str(error):
            raise InputError(
                "A sheet's cells lie too far apart, and every cell between them takes memory "
                f"({error}). Delete any stray cells, or save the table as CSV."
            ) from error
        raise InputError(f"The workbook is damaged, or has a password: {error}.") from error
    values, (top, left) = chosen.to_python(), chosen.start or (0, 0)
    table = table_of_cells(_texts(values), top + 1, "row", roles)
    tables = with_their_roles(table, roles)
    taken = {left + c.position for each in tables for c in (each.p, each.ids, each.effect) if c}
    if cells := [cell for column, cell in uncomputed(file, name) if column in taken or not roles]:
        raise InputError(
            f"{counted(len(cells), 'cell holds', 'cells hold')} a formula whose value was "
            f"never stored, starting with {cells[0]}. Open the workbook in a spreadsheet "
            "program and save it, which works them out."
        )
    dates = {_text(cell) for row in values for cell in row if isinstance(cell, datetime.date)}
    if (ids := tables[0].ids) and (found := [text for text in ids.texts if text in dates]):
        message = (
            f"{counted(len(found), 'id is', 'ids are')} stored as a date, such as {found[0]}. "
            "Spreadsheets do this to names like MARCH1, and what was typed is then lost."
        )
        notes.append(Diagnostic("ids_as_dates", "note", message))
    return replace(table, notes=(*table.notes, *notes))


def _texts(values: list[list[Any]]) -> list[list[str]]:
    return [list(map(_text, row)) for row in values]


def _text(cell: object) -> str:
    """Write a typed cell as a text file would hold it, with every digit."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return "" if cell is None else str(cell).strip()


def _sheet_name(book: CalamineWorkbook, sheet: Any, roles: Roles) -> tuple[str, list[Diagnostic]]:
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets]
    if sheet is not None or len(names) < 2:
        return pick(names, 0 if sheet is None else sheet, "sheets"), []

    def merit(name: str) -> int:
        return _merit(book.get_sheet_by_name(name, load_merged_cells=False), roles)

    shown = {s.name: merit(s.name) for s in sheets if s.visible == SheetVisibleEnum.Visible}
    best = max(shown.values(), default=_EMPTY)
    hidden = (name for name in names if name not in shown and merit(name) >= _MAY_HAVE_P)
    if best < _MAY_HAVE_P and (name := next(hidden, "")):
        raise InputError(
            f"Only a hidden sheet has p-values. If you mean it, choose with sheet={name!r}."
        )
    suited = [name for name in shown if shown[name] == best]
    if len(suited) > 1 and not roles:
        raise InputError(
            f"The workbook has several sheets: {listed(suited)}. Save the one that you mean by "
            "itself, or pass pandas.read_excel(path, sheet_name=...)."
        )
    name = pick(suited, 0 if len(suited) == 1 else None, "sheets")
    advice = " For another, pass sheet=." * bool(roles)
    message = f"Of {len(names)} sheets, {show(name)} was taken.{advice}"
    return name, [Diagnostic("sheet", "note", message)]


def _merit(sheet: CalamineSheet, roles: Roles) -> int:
    if not sheet.height:
        return _EMPTY
    if not roles:
        return _WITHOUT_P
    p, scale = (as_list(roles["p"]) or [roles["p"]])[0], check_scale(roles["scale"])
    with suppress(InputError):
        layout = layout_of_cells(_texts(sheet.to_python(nrows=2 * SAMPLE_ROWS)), 1, has_p=True)
        if p is not None and column_named(layout.columns, p, "p"):
            return _NAMES_P
        if any(column.first_numbers.size for column in p_candidates(layout.columns, scale)):
            return _NAMES_P if layout.names_p else _MAY_HAVE_P
    return _WITHOUT_P
