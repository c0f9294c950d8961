"""Permutation p-values, which must be multiples of 1/(n + 1)."""

from dataclasses import replace

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import counted, show_position

# Six significant digits or six decimals, as files often have, stay on the grid.
_PRINTED_ERROR = 5.01e-7
# But never so far that any number at all would pass for a multiple.
_SHARE_OF_A_STEP = 0.01


def nearest_on_grid(p: Floats, permutations: int) -> tuple[Floats, Mask]:
    """Return the nearest point of the grid to each p-value, and which are too far from it."""
    unit = permutations + 1
    nearest = np.maximum(np.rint(p * unit), 1) / unit
    return nearest, np.abs(p - nearest) > min(_PRINTED_ERROR, _SHARE_OF_A_STEP / unit)


def off_grid_error(value: float, where: str, count: int, permutations: int) -> InputError:
    """Word the refusal of `count` values, of which `value` is the first."""
    others = f", and {count - 1:,} more off that grid" if count > 1 else ""
    return InputError(
        f"With permutations={permutations}, each p-value is (b + 1)/{permutations + 1} for a count "
        f"b of 0 or more, but found {value}{where}{others}. Check the number of permutations, and "
        "that 1 was added above and below the line. For p-values that were merely rounded, "
        "leave the option out."
    )


def snapped(p: Floats, permutations: int) -> Floats:
    """Return the floats nearest to the multiples that the p-values stand for."""
    nearest, is_off = nearest_on_grid(p, permutations)
    if is_off.any():
        first = int(is_off.argmax())
        where = show_position(first, (p.size,))
        raise off_grid_error(p.flat[first], where, int(is_off.sum()), permutations)
    return nearest


def on_grid(dataset: Dataset, permutations: int) -> Dataset:
    """Like `snapped`, with a note if that restores digits that the input had lost."""
    p = snapped(dataset.p, permutations)
    moved = int(np.count_nonzero(np.abs(p - dataset.p) > 0))
    if not moved:
        return dataset
    return replace(dataset, p=p, unsnapped=dataset.p).with_notes(snapped_note(moved, permutations))


def snapped_note(count: int, permutations: int) -> Diagnostic:
    """Say that p-values were taken at their exact multiples."""
    return Diagnostic(
        "snapped_to_grid",
        "note",
        f"{counted(count, 'p-value differs', 'p-values differ')} in the last digits from a "
        f"multiple of 1/{permutations + 1}, as after saving to a file. The exact multiple was "
        "taken, so there is nothing to do.",
    )
