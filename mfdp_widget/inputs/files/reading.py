"""Read a file once, into a `Table`. Its content decides how, and not its name."""

from dataclasses import replace
from typing import Any

from mfdp_widget.errors import InputError
from mfdp_widget.host import is_installed
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.files.opening import ZIP, opened, starts_with
from mfdp_widget.inputs.files.parquet import read_parquet
from mfdp_widget.inputs.files.rows import Roles
from mfdp_widget.inputs.files.text import read_text
from mfdp_widget.text import show

# Any other zip than a workbook has been unpacked.
WORKBOOK, PARQUET = ZIP + rb"|\xd0\xcf\x11\xe0", rb"PAR1[\x00-\x08\x15-\x19]"


def read_table(source: Any, sheet: Any, roles: Roles, *, as_typed: bool) -> Table:
    """Return all the columns. The user's `roles` help to tell the rows from titles and footers.

    With None for them, the table is not expected to have p-values.
    """
    with opened(source, sheet) as (file, packed_size, sheet, notes):
        if starts_with(file, WORKBOOK):
            if not is_installed("python_calamine"):
                raise InputError(
                    "Reading a workbook needs python-calamine, which is not installed here, as in "
                    "JupyterLite. Save the sheet as CSV."
                )
            from mfdp_widget.inputs.files.workbook import read_workbook

            table = read_workbook(file, sheet, roles)
        elif sheet is not None:
            raise InputError(f"sheet={show(sheet)} names a sheet, but the file is not a workbook.")
        elif starts_with(file, PARQUET):
            table = read_parquet(file, packed_size)
        else:
            table = read_text(file, roles, as_typed=as_typed)
    return replace(table, notes=table.notes + notes)
