"""How the p-values were rounded, going by the bulk of the small ones, which are what a bound uses.

Zeros may have been replaced by 1e-300, tiny values kept exact, or all of them passed through
single precision. The largest values tell only whether the last digit was rounded or cut off.
"""

from collections.abc import Callable

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.engine.copies.null_copies import spread_over
from mfdp_widget.engine.printed_digits import Digits

# The digits are read in the highest decade that has so many values, and from at most so many.
_FEWEST, _MOST = 5, 1000
# If so many values, and this share of them, have fewer digits than the rest, those digits count.
_FEWEST_SHORT, _SHORT_SHARE = 10, 0.1
# One value in ten ends in 0 by chance, and one in two on a grid of 1/2,000. This share is more.
_BEYOND_CHANCE = 0.75
# How far a value may be from one of 1, 2, ... 7 digits. Single precision hides nothing of five.
_NOISE = np.array([1e-7] * 5 + [1e-13] * 2)
_EXACT = 30
# A printed multiple lies this near to its step. A finer grid than this does no harm.
_OFF_STEP, _FINEST = 0.01, 1e-8
# Of continuous values, so many lie within twice the smallest in one of 500 data sets.
_CROWDED = 10


def rounding_of(
    small: Floats, zeros: int, largest: Floats, counts: Counts, of_all: Callable[[], Digits]
) -> Digits:
    """Return what the p-values were rounded to.

    `small` has the positive ones up to 0.1, in order. `largest` has the largest distinct ones,
    with their `counts`. Where the small ones are too few to tell, `of_all` reads them all.
    """
    digits = Digits(0) if _are_powers_of_ten(small, largest) else _read(small) or of_all()
    step = 10.0**-digits.decimals
    # Each 0 stands for anything below the first step of its grid.
    if zeros and (first := _first_step(small, largest, digits)) > max(1.5 * step, _FINEST):
        digits = digits._replace(first_step=first)
    if digits == Digits():
        return digits
    # Rounding turns half a step into ones, and cutting off turns none. A whole step of ones comes
    # from n permutations: b/n loses as much as cutting off, and (b + 1)/(n + 1) loses nothing.
    ones = int(counts[-1]) * (largest[-1] == 1)
    per_step = counts[(largest < 1) & (largest > 1 - 10.5 * step)].sum() / 10
    are_counted = per_step > 0 and ones >= max(2, _BEYOND_CHANCE * per_step)
    if are_counted and not zeros and ones <= 3 * per_step and grid_step(small):
        return Digits()
    return digits._replace(are_cut_off=bool(not ones or (are_counted and zeros)))


def grid_step(small: Floats) -> float:
    """Return the step of which the smallest values are multiples, or 0 if there is none."""
    starts = [0]
    while len(starts) <= 2 * _FEWEST and starts[-1] < small.size:
        starts.append(int(small.searchsorted(small[starts[-1]], side="right")))
    values = small[starts[:-1]]
    if values.size < _FEWEST or (step := np.diff(values, prepend=0).min()) < _FINEST:
        return 0
    multiples = values / step
    is_grid = multiples[-1] < _MOST and np.abs(multiples - multiples.round()).max() < _OFF_STEP
    return float(step) if is_grid else 0


def _first_step(small: Floats, largest: Floats, digits: Digits) -> float:
    """Return the grid's step, or the floor of tests that each had their own n permutations."""
    if step := grid_step(small):
        return step
    if small.size >= _CROWDED and small[_CROWDED - 1] <= 2 * small[0]:
        return float(small[0])
    if digits != Digits() or not small.size or small[0] < 1e-4:
        return 0
    # With few tests, the floor shows only in that the smallest value is 1/n, 2/n or 3/n.
    counts = np.arange(1, 4) / small[0]
    if small.size < _FEWEST:  # A typed value can be such a fraction, so the others must be too.
        counts = counts[_are_whole(counts[:, None] * largest).all(axis=1)]
    return float(1 / min(counts[_are_whole(counts)], default=np.inf))


def _are_whole(numbers: Floats) -> Mask:
    return np.abs(numbers - numbers.round()) < 1e-3


def _are_powers_of_ten(small: Floats, largest: Floats) -> bool:
    # Those must be all the values that there are, so the largest distinct ones reach far down.
    exponents = np.log10(largest[largest > 0])
    is_telling = small.size >= _FEWEST_SHORT and np.count_nonzero(exponents < -0.5) > 1
    return bool(is_telling and np.abs(exponents - exponents.round()).max() < 1e-6)


def _read(small: Floats) -> Digits | None:
    """Read the decimals in one decade. The next shows whether smaller values have more."""
    end = small.size
    while end >= _FEWEST:
        decade = min(int(_decades(small[end - 1])), -2)  # 0.1 goes with the values below it.
        start = int(small.searchsorted(10.0**decade * (1 - 2 * _NOISE[0])))
        if end - start >= _FEWEST:
            break
        end = min(start, end - 1)
    else:
        return None

    decimals = _common_decimals(small[start:end][spread_over(end - start, _MOST)])
    significant = decimals + decade + 1
    if significant > _NOISE.size:
        return Digits()
    below = small[small.searchsorted(small[start - 1] / 10) : start] if start else small[:0]
    own_digits, own_decimals = _digits(below[spread_over(below.size or 1, _MOST)])
    gain_decimals = (own_decimals > decimals) & (own_digits <= significant)
    if gain_decimals.sum() > (own_decimals <= decimals).sum():
        most = max(own_decimals[gain_decimals].max(), _digits(small[:_FEWEST])[1].max())
        return Digits.of(significant, int(most))
    return Digits.of(decimals, decimals)


def _common_decimals(p: Floats) -> int:
    """Return the most decimals that these have, or fewer if a good share was rounded to fewer."""
    decimals = _digits(p)[1]
    for count in np.unique(decimals)[:-1].tolist():
        short, with_one_more = p[decimals <= count], np.count_nonzero(decimals <= count + 1)
        enough = max(_FEWEST_SHORT, _SHORT_SHARE * p.size, _BEYOND_CHANCE * with_one_more)
        # A single short value that repeats is a floor, such as <0.05, or a discrete test's.
        if short.size >= enough and np.unique(short).size > 2:
            return int(count)
    return int(decimals.max())


def _digits(p: Floats) -> tuple[Counts, Counts]:
    """Return the significant digits and the decimals of each value."""
    p = np.maximum(p, 1e-290)
    decades = _decades(p)
    scaled = (p / 10.0**decades)[:, None] * 10.0 ** np.arange(_NOISE.size)
    fits = np.abs(scaled - np.rint(scaled)) <= _NOISE * scaled
    significant = np.where(fits.any(axis=1), fits.argmax(axis=1) + 1, _EXACT)
    return significant, significant - decades - 1


def _decades(p: Floats) -> Counts:
    decades: Counts = np.floor(np.log10(p * (1 + _NOISE[0]))).astype(np.int64)
    return decades
