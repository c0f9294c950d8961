"""Samples that are alike because they share something that the design ignores, such as a subject.

Within each group of such samples, the residuals then add up along the contrast, and so the test
understates its variance. That is measured over all the rows at once. Rows may be correlated, so it
is judged against what a random turn of the same residuals would give.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.resampling.least_squares.projection import IN_SPAN, of_unit_length, without
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.sample_sheet import codes_of, combined, is_named_as_labels
from mfdp_widget.resampling.samples import membership
from mfdp_widget.text import show

# Sound samples show a sign this seldom, however many columns the sheet has.
_FALSE_ALARM = 0.0003
# The least factor by which the variance must be understated. A few blocks, such as three sites,
# are seldom a sample of subjects, so the effect must differ far more between them.
_LEAST_INFLATION, _FEW_BLOCKS, _LEAST_IN_FEW_BLOCKS = 1.1, 4, 2
_MOST_VECTORS = 6


class Suspect(NamedTuple):
    """A way to group the samples. It `is_adjusted` for if it is a stratum, or in the design."""

    name: Any
    codes: Counts
    is_adjusted: bool = False


def suspects_in(sheet: Any, factors: Sequence[str] = ()) -> Iterator[Suspect]:
    """Yield the columns that could name subjects, by their several small groups or their name."""
    columns = [(name, codes_of(column)) for name, column in sheet.items()]
    cells = combined(
        [np.zeros(len(sheet), np.int64), *(codes for name, codes in columns if name in factors)]
    )
    for name, codes in columns:
        sizes = np.bincount(codes)
        # A column that only names the cells of the design says nothing new.
        is_new = name in factors or not np.array_equal(codes, cells)
        is_even = sizes.max() <= codes.size / 3 + 1 or is_named_as_labels(name)
        if is_new and is_even and sizes.size > 3 and sizes.max() > 1:
            yield Suspect(name, codes, name in factors)


def most_related(
    values: Floats, models: Sequence[RowModel], suspects: Sequence[Suspect]
) -> Suspect | None:
    """Return the grouping whose samples are most surely alike in these rows, if any are."""
    if not suspects:
        return None
    regressors = models[0].regressors
    design = np.vstack([regressors.nuisance, regressors.tested])
    residuals = of_unit_length(models[0].on(values).residuals()[0])
    residuals = residuals[np.isfinite(residuals).all(axis=1) & residuals.any(axis=1)]
    # A noisy sample must not pass for a group that is alike, so each is given the same spread.
    spreads, expected = np.square(residuals).mean(axis=0), 1 - np.square(design).sum(axis=0)
    residuals *= np.sqrt(np.where(expected > IN_SPAN, expected / spreads, 0))
    residuals = without(design, np.nan_to_num(residuals))
    if not residuals.any():
        return None
    _, lengths, patterns = np.linalg.svd(residuals, full_matrices=False)
    shares = np.square(lengths) / np.square(lengths).sum()

    vectors = np.vstack([each.regressors.tested for each in models])[:_MOST_VECTORS]
    tries = len(vectors) * len({each.codes.tobytes() for each in suspects})
    found = []
    for at, suspect in enumerate(suspects):
        is_few = suspect.is_adjusted and suspect.codes.max() < _FEW_BLOCKS
        for vector in vectors:
            chance, inflation = _judged(patterns, shares, design, vector, suspect.codes)
            is_large = inflation >= (_LEAST_IN_FEW_BLOCKS if is_few else _LEAST_INFLATION)
            if is_large and chance < _FALSE_ALARM / tries:
                found.append((not suspect.is_adjusted, chance, at))
    return suspects[min(found)[2]] if found else None


def objection(found: Suspect, blocks: str, way_on: str) -> Diagnostic:
    """Say that samples are related. `blocks` names the grouping, where it is adjusted for."""
    seen = f"Samples with the same {show(found.name)} are alike"
    if found.is_adjusted:
        seen = f"The effect differs between {blocks}"
    message = (
        f"{seen} throughout the table, so the samples are not independent, and the bounds are too "
        f"good to be true. {way_on}"
    )
    return Diagnostic("related_samples", "warning", message)


def _judged(
    patterns: Floats, shares: Floats, design: Floats, vector: Floats, codes: Counts
) -> tuple[float, float]:
    """Return a p-value, and the contrast's variance by groups over that by independent samples.

    The residuals are given as their principal `patterns`, each with its share of the variance.
    """
    from scipy.special import betainc

    df, lengths = design.shape[1] - len(design), np.bincount(codes, np.square(vector))
    pieces = membership(codes).multiply(vector / np.sqrt(lengths.max())).tocsr()
    lengths, fitted = lengths / lengths.max(), pieces @ design.T
    # The sum of the pieces' squared projections is a quadratic form. These are its two traces.
    first = lengths.sum() - np.square(fitted).sum()
    second = (
        lengths @ (lengths - 2 * np.square(fitted).sum(axis=1)) + np.square(fitted.T @ fitted).sum()
    )
    along, mean = np.square(pieces @ patterns.T).sum(axis=0), first / df
    # Real tables have a few large patterns, which would drown what all the small ones agree on.
    weights = shares / (shares + 1 / df)
    weights /= weights.sum()
    share, unevenness = along @ weights, weights @ weights - 1 / df
    if df < 2 or second - first * mean < IN_SPAN or not unevenness > 0:
        return 1, 1
    variance = 2 * (second - first * mean) * unevenness / ((df - 1) * (df + 2))
    size = mean * (1 - mean) / variance - 1
    return float(betainc((1 - mean) * size, mean * size, max(1 - share, 0))), float(
        along @ shares / mean
    )
