"""Check that every line of a block has all its cells, in a few passes over its bytes."""

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Mask
from mfdp_widget.inputs.files.splitting import SPACES

Positions = NDArray[np.intp]
_Bits = NDArray[np.uint64]  # A mask with 64 bytes to the word, the first in the lowest bit.

_NEWLINE, _RETURN, _QUOTE, _SPACE = b'\n\r" '
_ONE, _TOP = np.uint64(1), np.uint64(63)


def regular_line_ends(block: bytes, separator: str, width: int) -> Positions | None:
    """Return where each line ends, if each has `width` cells and quotes only around whole ones."""
    data = np.frombuffer(block, dtype=np.uint8)
    is_end = data == _NEWLINE
    if not is_end[-1]:
        return None
    if separator == SPACES:
        is_gap = data <= _SPACE
        is_border = np.concatenate(([False], is_gap[1:] > is_gap[:-1]))  # One ends each cell.
    else:
        is_gap = is_border = data == ord(separator)

    if b'"' in block:
        ends, gaps = _bits(is_end), _bits(is_gap)
        edges = ends | gaps | (_bits(data == _RETURN) if b"\r" in block else ends)
        quoted = _quoted(_bits(data == _QUOTE), edges)
        if quoted is None or (quoted & ends).any():
            return None
        borders = gaps if is_border is is_gap else _bits(is_border)
        if (borders & quoted).any():
            is_border = _mask(borders & ~quoted, data.size)

    stops = np.flatnonzero(is_end)
    starts = np.concatenate(([0], stops[:-1] + 1))
    counter = np.uint8 if (stops - starts).max() < 255 else np.intp
    counts = np.add.reduceat(is_border.view(np.uint8), starts, dtype=counter)
    return stops if (counts == (width if separator == SPACES else width - 1)).all() else None


def _quoted(quotes: _Bits, edges: _Bits) -> _Bits | None:
    """Mark from each opening quote up to its closing one; None if a quote is within a cell."""
    # A byte is inside if the number of quotes up to it is odd: first within words, then across.
    inside = quotes.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        inside ^= inside << np.uint64(shift)
    inside[1:] ^= -np.bitwise_xor.accumulate(inside[:-1] >> _TOP)

    allowed = edges | quotes  # Two quotes in a row stand for one.
    opens_within = quotes & inside & ~_after(allowed, first=1)
    closes_within = _after(quotes & ~inside, first=0) & ~allowed
    return None if (opens_within | closes_within).any() else inside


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
