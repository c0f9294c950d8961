"""Signs in the whole table that its samples are not what resampling assumes.

Rows may be correlated in any way, so each sign is reduced to one number for each sample, and
judged by how the samples vary.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis.options import REFUSED_SAMPLES, refuse
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.resampling.core.schemes import members_of
from mfdp_widget.resampling.core.statistic import two_sided
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import counted, listed

# With fewer rows, one sample's number says too little.
FEWEST_ROWS = 50
# Sound samples show a sign this seldom, even where it is large.
_FALSE_ALARM = 0.001
# Columns that stray this many times as far as any other are taken to be no samples.
_OTHER_SCALE = 5
# Copies are this correlated, and this much closer than the farthest sample of their group.
_ALL_BUT_THE_SAME, _CLOSER, _MOST_COMPARED = 0.98, 0.02, 200
# Below this, the bounds hardly suffer.
_SKEWNESS = 0.3
# With no groups to count, a table with so many columns, and so many for each row, is suspect.
_TOO_MANY_SAMPLES, _TOO_WIDE = 300, 10
# Neighbouring time points are this alike or more. Independent samples are not.
_SMOOTH, _FEWEST_IN_A_SERIES = 0.5, 30


@contextmanager
def varying_rows(table: Samples) -> Iterator[Floats]:
    """Yield some rows that are not constant, for the checks to look at."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):  # Of empty rows.
        values = table.some_rows()
        yield values[np.nanmax(values, axis=1) > np.nanmin(values, axis=1)]


def allowed(found: Iterable[Diagnostic | None], allow: tuple[str, ...]) -> list[Diagnostic]:
    """Refuse at the first warning that the user has not allowed, or else return what was found."""
    kept = []
    for each in filter(None, found):
        refuse([each], allow, REFUSED_SAMPLES)
        kept.append(each)
    return kept


def transposed(values: Floats, table: Samples) -> Diagnostic | None:
    """Object to far more columns than rows, or to columns that form a series."""
    rows, count = table.shape
    centred = values - np.nanmean(values, axis=1, keepdims=True)
    likeness = np.nansum(centred[:, 1:] * centred[:, :-1]) / np.nansum(centred**2)
    is_series = count >= max(_FEWEST_IN_A_SERIES, 2 * rows) and likeness > _SMOOTH
    if not is_series and count < max(_TOO_MANY_SAMPLES, _TOO_WIDE * rows):
        return None
    message = (
        f"The table has {counted(rows, 'row', 'rows')} and {count:,} columns"
        f"{', each much like the next' * bool(is_series)}, so it may be transposed. Each row is "
        "taken as a hypothesis, and each column as an independent sample. If the rows are the "
        "samples, pass the table's .T."
    )
    return Diagnostic("transposed", "warning", message)


def repeated_samples(
    values: Floats, table: Samples, known: Sequence[NDArray[Any]]
) -> Diagnostic | None:
    """Object to near copies that agree in all that is `known` of them, their group first."""
    if not 3 < table.shape[1] <= _MOST_COMPARED:
        return None
    centred = values - np.nanmean(values, axis=1, keepdims=True)
    # Unlike a distance, a correlation ignores a shift that all of a sample's rows share.
    similar = np.corrcoef(np.nan_to_num(centred / np.nanstd(values, axis=1, keepdims=True)).T)
    is_twin = np.triu(similar > _ALL_BUT_THE_SAME, 1)
    for each in known:
        is_twin &= each[:, None] == each
    # Strong effects make a whole group alike. Copies are far closer than the rest of their group.
    for first, second in zip(*is_twin.nonzero(), strict=True):
        peers = similar[first, known[0] == known[0][first]]
        if 1 - similar[first, second] < _CLOSER * (1 - np.nanmin(peers)):
            message = (
                f"The {table.name_of(first)} and {table.name_of(second)} are all but the same, as "
                "technical replicates are. Relabelling assumes independent samples, so the bounds "
                "are too good to be true. Keep one, or pass subject= to linear_model()."
            )
            return Diagnostic("repeated_samples", "warning", message)
    return None


def other_scale(values: Floats, table: Samples, known: Sequence[NDArray[Any]]) -> Diagnostic | None:
    """Object to columns far from the rest, unless their group or another `known` value says why."""
    median = np.nanmedian if np.isnan(values).any() else np.median  # The former is far slower.
    residuals = values - median(values, axis=1, keepdims=True)
    for members in members_of(known[0]):
        if members.size > 2:
            own = values[:, members]
            residuals[:, members] = own - median(own, axis=1, keepdims=True)
    scatter = np.nanmean(np.abs(residuals - median(residuals, axis=0)), axis=0)
    order = np.flatnonzero(scatter > 0)
    order = order[np.argsort(-scatter[order])]
    # Fewer than half can be the odd ones, and a whole group that differs has another warning.
    steps = (scatter[order[:-1]] / scatter[order[1:]])[: (order.size - 1) // 2]
    if not steps.size or steps.max() < _OTHER_SCALE / 2:
        return None
    odd, rest = np.split(order, [steps.argmax() + 1])
    # A shift alone is no sign: rows that move together give each sample one.
    distance, odd = np.nanmean(np.abs(residuals), axis=0), np.sort(odd)
    if (times := max(steps.max(), distance[odd].min() / distance[rest].max())) < _OTHER_SCALE:
        return None
    if any(np.array_equal(odd, np.flatnonzero(each == each[odd[0]])) for each in known):
        return None
    names = listed(odd.tolist() if table.columns is None else table.columns[odd])
    subject = f"The column {names} is" if odd.size == 1 else f"The columns {names} are"
    message = (
        f"{subject} on another scale than the rest, and {times:,.0f} times as far from them. "
        "Every column counts as a sample, so the tests mean little. Drop what is no sample, such "
        "as a gene's length, and put all the samples on one scale."
    )
    return Diagnostic("other_scale", "warning", message)


def skewed(values: Floats) -> Diagnostic | None:
    """Object if the rows are mostly skewed to the same side."""
    centred = values - np.nanmean(values, axis=1, keepdims=True)
    cubes = np.nanmean((centred / np.nanstd(values, axis=1, keepdims=True)) ** 3, axis=0)
    skewness, count = np.nanmean(cubes), np.count_nonzero(~np.isnan(cubes))
    t = skewness / np.nanstd(cubes, ddof=1) * np.sqrt(count)
    if not (abs(skewness) >= _SKEWNESS and two_sided(t, count - 1.0) < _FALSE_ALARM):
        return None
    message = (
        f"Over the whole table, the rows are skewed to the {'right' if skewness > 0 else 'left'}, "
        f"by {abs(skewness):.1f} on average. The tests and the sign flips assume symmetry, so the "
        "bounds fail more often than stated. Transform the values, as by taking logarithms."
    )
    return Diagnostic("skewed", "warning", message)


def untested(count: int) -> Diagnostic:
    """Return the note that `count` rows have no p-value."""
    message = (
        f"{counted(count, 'row has', 'rows have')} no p-value, as when a row is constant or has "
        "too few measurements. Such a row does not count as a test, and is never rejected."
    )
    return Diagnostic("untested", "note", message)
