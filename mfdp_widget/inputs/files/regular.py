"""The fast way through a block in which every line is a plain row of the table.

pandas parses it, but would pad a short row, ignore the end of a long one and follow a stray
quote. So the lines are checked first, and any doubt leaves the block to be read line by line.
"""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.inputs.cells import Inexact, NotANumberError, read_numbers
from mfdp_widget.inputs.columns import Choice
from mfdp_widget.inputs.files.parts import Part
from mfdp_widget.inputs.files.sieve import may_be_footer
from mfdp_widget.inputs.files.splitting import SPACES, Splitter
from mfdp_widget.inputs.files.widths import Positions, regular_line_ends

_MAY_BE_EMPTY = np.array([not bytes([code]).isalnum() for code in range(256)])
_MARKED = re.compile(rb'[ \t"]*[#`]')
_USUAL_MISSING = ["", "NA", "NaN", "nan", ".", "#N/A"]
# Before pandas 3.1, the default parser can be off in the last digits.
_IS_EXACT = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2])) >= (3, 1)
_EXACT: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


class RegularReader:
    """Reads regular blocks. It keeps no state, so that threads can share it."""

    def __init__(self, separator: str, width: int, choice: Choice, decimal: str) -> None:
        self._separator, self._width, self._choice = separator, width, choice
        self._decimal = "." if decimal == separator else decimal
        self._splitter = Splitter(separator, width)
        # A made-up first row keeps 007 as text. Asking for text by dtype is four times slower.
        cells = [f"0{self._decimal}5"] * width
        if choice.ids:
            cells[choice.ids.position] = "text"
        self._first_row = f"{separator.join(cells)}\n".encode()

    def read(self, block: bytes) -> Part | None:
        """Return the values of a block, with rows numbered from 0; None if it is not regular."""
        ends = regular_line_ends(block, self._separator, self._width)
        if ends is None:
            return None
        try:
            part = self._parse(block)
        except (NotANumberError, ValueError):
            return None
        lines = _Lines(block, ends, self._splitter)
        if part.p.size != ends.size or lines.has_comment():
            return None
        # An empty row is no hypothesis.
        missing = np.flatnonzero(np.isnan(part.p))
        if lines.any_is_empty(missing) or (self._width > 1 and may_be_footer(lines.cells(-1))):
            return None

        zeros = (lines.cells(row)[self._choice.p.position] for row in np.flatnonzero(part.p == 0))
        underflows = read_numbers(zeros)[1].underflows
        return replace(part, inexact=replace(part.inexact, underflows=underflows))

    def _parse(self, block: bytes) -> Part:
        choice = self._choice
        numeric = [column.position for column in (choice.p, choice.effect) if column]
        missing: dict[Any, list[str]] = dict.fromkeys(numeric, _USUAL_MISSING)
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(self._first_row + block),
            sep=r"\s+" if self._separator == SPACES else self._separator,
            header=None,
            usecols=choice.positions,
            keep_default_na=False,
            na_values=missing,
            decimal=self._decimal,
            low_memory=False,
            **_EXACT,
        )
        p, inexact = _floats(frame[choice.p.position])
        effect = _floats(frame[choice.effect.position])[0] if choice.effect else None
        ids = frame[choice.ids.position].iloc[1:] if choice.ids else None
        has_tabs = self._separator != "\t" and b"\t" in block
        if ids is not None and (b" " in block or has_tabs or not block.isascii()):
            ids = ids.str.strip()
        return Part(p[1:], inexact, ids, None if effect is None else effect[1:], range(p.size - 1))


def _floats(column: "pd.Series[Any]") -> tuple[Floats, Inexact]:
    if column.dtype.kind == "f":
        return column.to_numpy(), Inexact()
    return read_numbers(map(str, column.tolist()))


class _Lines:
    """A closer look at a few lines of a block."""

    def __init__(self, block: bytes, ends: Positions, splitter: Splitter) -> None:
        self._block, self._ends, self._splitter = block, ends, splitter
        self._starts = np.concatenate(([0], ends[:-1] + 1))
        self._data = np.frombuffer(block, dtype=np.uint8)

    def cells(self, row: int | np.intp) -> list[str]:
        line = self._block[self._starts[row] : self._ends[row]]
        return self._splitter.cells(line.decode().rstrip("\r"))

    def has_comment(self) -> bool:
        if b"#" not in self._block and b"`" not in self._block:
            return False
        marks = np.flatnonzero((self._data == ord("#")) | (self._data == ord("`")))
        rows = np.unique(np.searchsorted(self._ends, marks))
        return any(_MARKED.match(self._block, start) for start in self._starts[rows].tolist())

    def any_is_empty(self, rows: Positions) -> bool:
        # Nearly every row starts or ends with a letter or a digit, just inside any quote or return.
        for edge in (self._starts, self._starts + 1, self._ends - 1, self._ends - 2):
            at = edge[rows].clip(self._starts[rows], self._ends[rows])
            rows = rows[_MAY_BE_EMPTY[self._data[at]]]
        return not all(any(self.cells(row)) for row in rows)
