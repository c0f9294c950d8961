"""Load a file so that its other columns can be fetched later, from the very same rows."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.other_columns import OtherColumns
from mfdp_widget.inputs.columns.choice import Choice
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.files import limits
from mfdp_widget.inputs.files.formats import Table, load
from mfdp_widget.inputs.files.unpacking import damage_explained, from_stream, local_path, open_file

# Up to this size the bytes are kept, and the file may then change or go.
KEPT_IN_MEMORY = 16 * limits.MB


def load_with_others(given: str | os.PathLike[str], options: dict[str, Any]) -> Dataset:
    """Read the chosen columns now, and leave the way to the others in the dataset."""
    path = local_path(given)
    packed = open_file(path)
    is_large = packed.packed_size > KEPT_IN_MEMORY and path.is_file()
    if not is_large:
        with damage_explained(), packed.open_packed() as file:
            packed = from_stream(file)
    path, stamp = path.absolute(), _stamp(path)

    def check_unchanged() -> None:
        if _stamp(path) != stamp:
            raise InputError(
                f"The file {path.name!r} has changed or gone since it was read, so its other "
                "columns cannot be shown. Run the cell again."
            )

    return with_others(*load(packed, **options), check_unchanged if is_large else None)


def with_others(
    dataset: Dataset, table: Table, choice: Choice, check_file: Callable[[], None] | None = None
) -> Dataset:
    """Add the way to the other columns. `check_file` is for a table that is not in memory."""
    p = dataset.p

    def fetch(column: Column) -> NDArray[Any]:
        if check_file:
            check_file()
        # Read as ids, a column takes the fast way. But short rows then count for something else.
        with suppress(InputError):
            again = table.load(replace(choice, ids=column, effect=None, telltales=()))
            if np.array_equal(again.p, p, equal_nan=True):
                return again.ids
        at = column.position
        return np.fromiter(("".join(row[at : at + 1]) for row in table.rows(choice)), object)

    return replace(
        dataset, others=OtherColumns(table.columns, choice, fetch, is_slow=bool(check_file))
    )


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        return (status := path.stat()).st_size, status.st_mtime_ns
    return None
