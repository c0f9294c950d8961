"""The fast way through a block in which every line is a plain row of the table.

pandas parses it, but would pad a short row, ignore the end of a long one and follow a stray
quote. So the lines are checked first, and any doubt leaves the block to be read line by line.
"""

import io
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.inputs.cells import Inexact, NotANumberError, read_numbers
from mfdp_widget.inputs.columns import Choice
from mfdp_widget.inputs.files.parts import Part
from mfdp_widget.inputs.files.splitting import SPACES, Splitter

_Bytes = NDArray[np.uint8]
_Positions = NDArray[np.intp]

_NEWLINE, _RETURN, _QUOTE, _HASH, _SPACE, _TAB = b'\n\r"# \t'
_MAY_BE_EMPTY = np.array([not bytes([code]).isalnum() for code in range(256)])
_USUAL_MISSING = ["", "NA", "NaN", "nan", ".", "#N/A"]
# Before pandas 3.1, the default parser can be off in the last digits.
_IS_EXACT = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2])) >= (3, 1)
_EXACT: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


class RegularReader:
    """Reads regular blocks. It keeps no state, so that threads can share it."""

    def __init__(self, separator: str, width: int, choice: Choice, decimal: str) -> None:
        self._separator, self._width, self._choice = separator, width, choice
        self._decimal = "." if decimal == separator else decimal
        self._splitter = Splitter(separator)
        self._borders = list(b"\r\n" + (b" \t" if separator == SPACES else separator.encode()))

    def read(self, block: bytes) -> Part | None:
        """Return the values of a block, with rows numbered from 0; None if it is not regular."""
        data = np.frombuffer(block, dtype=np.uint8)
        has_quotes = b'"' in block
        ends = self._ends_if_regular(data, has_quotes=has_quotes)
        if ends is None:
            return None
        starts = np.concatenate(([0], ends[:-1] + 1))
        if (data[starts] == _HASH).any() or (has_quotes and b'"#' in block):
            return None

        def cells(rows: _Positions) -> list[list[str]]:
            spans = zip(starts[rows].tolist(), ends[rows].tolist(), strict=True)
            return [self._splitter.cells(block[a:b].decode().rstrip("\r")) for a, b in spans]

        try:
            part = self._parse(block)
        except (NotANumberError, ValueError, OverflowError):
            return None
        if part.p.size != ends.size:
            return None

        # An empty row is no hypothesis, and a last row with only its first cell may be a footer.
        missing = np.flatnonzero(np.isnan(part.p))
        suspects = missing[_MAY_BE_EMPTY[data[starts[missing]]]]
        suspects = suspects[_MAY_BE_EMPTY[data[ends[suspects] - 1]]]
        if not all(map(any, cells(suspects))):
            return None
        if self._width > 1 and not any(cells(np.array([ends.size - 1]))[0][1:]):
            return None

        zeros = cells(np.flatnonzero(part.p == 0))
        underflows = read_numbers(row[self._choice.p.position] for row in zeros)[1].underflows
        inexact = Inexact(part.inexact.bounds, part.inexact.largest_bound, underflows)
        return Part(part.p, inexact, part.ids, part.effect, part.numbers)

    def _ends_if_regular(self, data: _Bytes, *, has_quotes: bool) -> _Positions | None:
        """Return where each line ends, if each has all its cells and closes its quotes."""
        is_stop = data == _NEWLINE
        if has_quotes:
            is_stop |= data == _QUOTE
        stops = np.flatnonzero(is_stop)
        if not stops.size or stops[-1] != data.size - 1:
            return None

        # Count the borders of cells in each stretch that ends with a line end or a quote.
        if self._separator == SPACES:
            is_gap = (data == _SPACE) | (data == _TAB) | (data == _NEWLINE) | (data == _RETURN)
            is_border = np.concatenate(([False], is_gap[1:] > is_gap[:-1]))
        else:
            is_border = data == ord(self._separator)
        starts = np.concatenate(([0], stops[:-1] + 1))
        counter = np.uint8 if (stops - starts).max() < 255 else np.intp
        counts = np.add.reduceat(is_border.view(np.uint8), starts, dtype=counter)

        if has_quotes:
            is_quote = data[stops] == _QUOTE
            opened = np.logical_xor.accumulate(is_quote)
            if (opened & ~is_quote).any() or not self._encloses_cells(data, stops[is_quote]):
                return None
            counts[is_quote & ~opened] = 0
            stops = stops[~is_quote]
            counts = np.diff(np.cumsum(counts, dtype=np.intp)[~is_quote], prepend=0)
        borders = self._width if self._separator == SPACES else self._width - 1
        return stops if (counts == borders).all() else None

    def _encloses_cells(self, data: _Bytes, quotes: _Positions) -> bool:
        is_border = np.zeros(256, dtype=bool)
        is_border[[*self._borders, _QUOTE]] = True
        # Before the first byte comes the last, which is a line end.
        return bool(
            is_border[data[quotes[::2] - 1]].all() & is_border[data[quotes[1::2] + 1]].all()
        )

    def _parse(self, block: bytes) -> Part:
        choice = self._choice
        numeric = [column.position for column in (choice.p, choice.effect) if column]
        if choice.ids and choice.ids.position in numeric:
            raise ValueError("One column cannot be parsed both as text and as numbers.")
        missing: dict[Any, list[str]] = dict.fromkeys(numeric, _USUAL_MISSING)
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(block),
            sep=r"\s+" if self._separator == SPACES else self._separator,
            header=None,
            usecols=choice.positions,
            dtype={choice.ids.position: str} if choice.ids else None,
            keep_default_na=False,
            na_values=missing,
            decimal=self._decimal,
            low_memory=False,
            **_EXACT,
        )
        p, inexact = _floats(frame[choice.p.position])
        effect = _floats(frame[choice.effect.position])[0] if choice.effect else None
        ids = frame[choice.ids.position] if choice.ids else None
        if ids is not None and (b" " in block or self._separator != "\t" or not block.isascii()):
            ids = ids.str.strip()
        return Part(p, inexact, ids, effect, range(p.size))


def _floats(column: "pd.Series[Any]") -> tuple[Floats, Inexact]:
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=np.float64), Inexact()
    return read_numbers(map(str, column.tolist()))
