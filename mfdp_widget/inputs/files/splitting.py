"""The one parser: pandas splits whole lines into cells.

It pads a short row and cuts a long one in silence. So each line first gets a last cell, `END`,
and where that lands shows how many cells the line had.
"""

import io
import re
from collections.abc import Collection
from contextlib import suppress
from statistics import median_high
from typing import Any

import numpy as np
import pandas as pd

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.number_text import is_number

END = "\x03"
SPACES = " "  # As a separator: any run of spaces and tabs.
_USUAL_MISSING = ["", "NA", "NaN", "nan", ".", "#N/A"]
# Before pandas 3.1, the default parser can be off in the last digits.
_IS_EXACT = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2])) >= (3, 1)
_EXACT: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}
_MOST_PADDING = 20_000_000


def split(
    data: bytes, separator: str, width: int, numeric: Collection[int] = (), decimal: str = "."
) -> tuple[pd.DataFrame, int]:
    """Return the rows, with `width` cells and one more, and how many lines the text has.

    A row's index is the number of its line, from 1.
    The cells are text as typed, but for those of the `numeric` columns, if all are plain numbers.
    """
    if separator == SPACES:
        data = data.replace(b"\t", b" ")
    if separator.encode() not in data:  # In a single column, this is a missing value.
        data = data.replace(b'""\n', b"NA\n")
    try:
        with suppress(pd.errors.ParserError):
            return _split(data, separator, width, numeric, decimal)
        # A quote that no other closes is text, and must not swallow the rows below it.
        mended = "\n".join(
            _with_quotes_as_text(line, separator) for line in data.decode().split("\n")
        )
        return _split(mended.encode(), separator, width, numeric, decimal)
    except pd.errors.ParserError as error:
        raise InputError(f"The file's quotes do not pair up: {error}") from error


def cell_counts(lines: list[str], separator: str) -> list[int]:
    """Return how many cells each line has at most."""
    if separator == SPACES:
        return [len(line.split()) for line in lines]
    return [line.count(separator) + 1 for line in lines]


def _split(
    data: bytes, separator: str, width: int, numeric: Collection[int], decimal: str
) -> tuple[pd.DataFrame, int]:
    mark = f"{separator}{END}\n"
    marked = data.replace(b"\n", mark.encode())
    lines = (len(marked) - len(data)) // 2
    if lines * width > len(data) + _MOST_PADDING:
        raise InputError(f"The table has {width:,} columns, but most lines have far fewer cells.")
    has_spaces = b" " in data
    if separator == SPACES and b'"' not in data:  # Single ones are no padding.
        is_gap = np.frombuffer(data, np.uint8) <= ord(" ")
        has_spaces = bool(is_gap[0] or (is_gap[1:] & is_gap[:-1]).any())
    # A made-up first row keeps 007 as text. Asking for text by dtype takes twice as long.
    made_up = separator.join("0" if at in numeric else "text" for at in range(width + 1))
    missing: dict[Any, list[str]] = dict.fromkeys(numeric, _USUAL_MISSING)
    frame: pd.DataFrame = pd.read_csv(
        io.BytesIO(f"{made_up}\n".encode() + marked),
        sep=separator,
        header=None,
        usecols=range(width + 1),
        skipinitialspace=has_spaces,  # It takes half as long again.
        # Most programs double a quote within quotes; R's write.table puts a backslash before it.
        escapechar="\\" if b"\\" in data and b'\\"' in data else None,
        keep_default_na=False,
        na_values=missing,
        decimal=decimal,
        low_memory=False,
        **_EXACT,
    )
    frame = frame.iloc[1:]
    texts = [at for at, dtype in frame.dtypes.items() if dtype.kind == "O"]
    is_padded = has_spaces or not data.isascii() or (separator != "\t" and b"\t" in data)
    for at in texts:
        if is_padded or at in numeric:
            frame[at] = frame[at].fillna("").str.strip()
    if len(frame) == lines:
        return frame, lines
    # Some cells have several lines.
    usual = median_high(
        cell_counts([line for line in data.decode().split("\n") if line], separator)
    )
    heights = np.ones(len(frame), int)
    for at in texts:
        for row, cell in enumerate(frame[at]):
            if mark in cell:
                pieces = cell.replace(mark, separator).split(separator)
                if len(pieces) > usual and any(map(is_number, pieces)):
                    raise pd.errors.ParserError("a cell holds rows of the table")
                heights[row] += cell.count(mark)
        frame[at] = frame[at].str.replace(mark, "\n", regex=False)
    if heights.sum() != lines:
        raise pd.errors.ParserError("a row runs on past its last cell")
    return frame.set_axis(heights.cumsum() - heights + 1), lines


def _with_quotes_as_text(line: str, separator: str) -> str:
    if not (line.count('"') - line.count('\\"')) % 2:
        return line
    cells = line.split(None if separator == SPACES else separator)
    plain = (re.sub(r'^"(.*)"$', r"\1", cell).replace('"', '""') for cell in cells)
    return separator.join(f'"{cell}"' for cell in plain)
