"""Check that every line of a block has all its cells, in a few passes over its bytes."""

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Mask
from mfdp_widget.inputs.files.splitting import SPACES

_Bits = NDArray[np.uint64]  # A mask with 64 bytes to the word, the first in the lowest bit.

_NEWLINE, _RETURN, _QUOTE, _SPACE = b'\n\r" '
_ONE, _TOP = np.uint64(1), np.uint64(63)


def count_regular_lines(block: bytes, separator: str, width: int) -> int | None:
    """Count the lines, if each has `width` cells and quotes only around whole ones."""
    data = np.frombuffer(block, dtype=np.uint8)
    if data[-1] != _NEWLINE:
        return None
    if b"\r" in block and ((data[:-1] == _RETURN) & (data[1:] != _NEWLINE)).any():
        return None  # After a lone return, pandas can lose an empty first cell.
    is_border = _gaps(data, separator)
    if separator == SPACES:
        is_border = np.concatenate(([False], is_border[1:] > is_border[:-1]))  # One ends each cell.
    if b'"' in block:
        if (quoted := _quoted(block, separator)) is None:
            return None
        is_border = _mask(_bits(is_border) & ~quoted, data.size)

    stops = np.flatnonzero(data == _NEWLINE)
    starts = np.concatenate(([0], stops[:-1] + 1))
    counter = np.uint8 if (stops - starts).max() < 255 else np.intp
    counts = np.add.reduceat(is_border.view(np.uint8), starts, dtype=counter)
    return stops.size if (counts == (width if separator == SPACES else width - 1)).all() else None


def has_regular_quotes(block: bytes, separator: str) -> bool:
    """Tell whether quotes stand only around whole cells, each within one line."""
    return _quoted(block, separator) is not None


def has_single_spaces(block: bytes) -> bool:
    """Tell whether every gap is one space between cells, or one line end."""
    is_gap = _gaps(np.frombuffer(block, dtype=np.uint8), SPACES)
    return b"\t" not in block and not is_gap[0] and not (is_gap[1:] & is_gap[:-1]).any()


def _gaps(data: NDArray[np.uint8], separator: str) -> Mask:
    is_gap: Mask = data <= _SPACE if separator == SPACES else data == ord(separator)
    return is_gap


def _quoted(block: bytes, separator: str) -> _Bits | None:
    """Mark from each opening quote up to its closing one; None if any is out of place."""
    data = np.frombuffer(block, dtype=np.uint8)
    quotes, ends = _bits(data == _QUOTE), _bits(data == _NEWLINE)
    if b"\r" in block:
        ends |= _bits(data == _RETURN)

    # A byte is inside if the number of quotes up to it is odd: first within words, then across.
    inside = quotes.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        inside ^= inside << np.uint64(shift)
    inside[1:] ^= -np.bitwise_xor.accumulate(inside[:-1] >> _TOP)

    allowed = _bits(_gaps(data, separator)) | ends | quotes  # Two quotes in a row stand for one.
    opens_within = quotes & inside & ~_after(allowed, first=1)
    closes_within = _after(quotes & ~inside, first=0) & ~allowed
    return None if (opens_within | closes_within | (inside & ends)).any() else inside


def _after(bits: _Bits, *, first: int) -> _Bits:
    """Mark the byte after each marked one."""
    moved = bits << _ONE
    moved[1:] |= bits[:-1] >> _TOP
    moved[0] |= np.uint64(first)
    return moved


def _bits(mask: Mask) -> _Bits:
    packed = np.packbits(mask, bitorder="little")
    return np.concatenate((packed, np.zeros(-packed.size % 8, np.uint8))).view("<u8")


def _mask(bits: _Bits, size: int) -> Mask:
    packed = bits.astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(np.bool_)
