"""From raw counts to values that a linear model suits: limma-trend, or voom for uneven depths."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.least_squares.statistic import LinearStatistic
from mfdp_widget.resampling.linear.lowess import lowess
from mfdp_widget.resampling.samples import Samples, TooLittleError
from mfdp_widget.text import counted

_LEAST_MEAN = 10
# The trend allows for a row's mean count, and not for each sample's depth.
_MOST_UNEVEN = 3
# A median over fewer rows than this, and than a tenth of all, may well be that of real effects.
_FEWEST_FOR_SIZES = 10
# A row looks null if its p-values are all above this. In any case this share of the rows is used.
_LOOKS_NULL, _LEAST_SHARE = 0.1, 0.1
# The sizes are taken again so many times, and beyond that while the rows that look null grow.
_FEWEST_ROUNDS, _MOST_ROUNDS, _GROWTH = 3, 12, 1.01
_SIZES = (
    "Anders, S. and Huber, W. (2010). Differential expression analysis for sequence count data. "
    "Genome Biology 11, R106."
)
_VOOM = (
    "Law, C. W., Chen, Y., Shi, W. and Smyth, G. K. (2014). voom: precision weights unlock linear "
    "model analysis tools for RNA-seq read counts. Genome Biology 15, R29."
)


@dataclass(frozen=True, eq=False)
class Logs:
    """Turns counts into logarithms."""

    sizes: Floats
    is_for_voom: bool = False

    def __call__(self, counts: Floats) -> Floats:
        """Return log₂(1 + count/size), or for voom log₂((count + ½)/size)."""
        logs: Floats = np.log2(
            (counts + 0.5) / self.sizes if self.is_for_voom else 1 + counts / self.sizes
        )
        return logs


@dataclass(frozen=True, eq=False)
class Voom:
    """The variance of each value, by its fitted log count (Law et al. 2014).

    The curve gives the root of a row's residual SD at each log count.
    """

    model: RowModel
    log_sizes: Floats
    curve: tuple[Floats, Floats]

    @staticmethod
    def of(table: Samples, regressors: Regressors, sizes: Floats) -> "Voom | None":
        """Fit the curve, unless no row has residuals."""
        model, log_sizes = RowModel(regressors), np.log2(sizes)
        fits = model.fits(table)
        if not (used := (fits.df > 0) & (fits.squares > 0)).any():
            return None
        roots = (fits.squares[used] / fits.df[used]) ** 0.25
        corners, heights = lowess(fits.mean[used] + log_sizes.mean(), roots)
        return Voom(model, log_sizes, (corners, np.maximum(heights, roots.min())))

    def __call__(self, values: Floats) -> Floats:
        """Return the variances of these rows."""
        rows = self.model.on(values)
        fitted = np.where(rows.present, values - rows.residuals()[0], rows.mean[:, None])
        roots = np.interp(np.nan_to_num(fitted) + self.log_sizes, *self.curve)
        variances: Floats = np.square(np.square(roots))
        return variances


class Normalised(NamedTuple):
    """`samples` now gives logarithms, and tests only the rows with enough counts."""

    samples: Samples
    voom: Voom | None
    uses_medians: bool
    # How many rows had too few counts.
    dropped: int
    notes: tuple[Diagnostic, ...]


def normalised(
    table: Samples, regressors: Regressors, models: Sequence[RowModel], *, moderated: bool
) -> Normalised:
    """Filter, scale and take logarithms. `regressors` are the design's, on the samples."""
    with warnings.catch_warnings(action="ignore"):  # Of rows and samples with no values.
        means = table.row_by_row(lambda block: np.nanmean(block, axis=1))
        if not (has_enough := means >= _LEAST_MEAN).any():
            raise TooLittleError(
                f"No row has a mean count of {_LEAST_MEAN} or more, so none can be tested. If the "
                "values are logarithms, leave counts=True out. If they are single cells, pass "
                "each cell's animal or patient as subject=."
            )
        table = table.among(has_enough)
        geometric = np.exp(table.row_by_row(lambda block: np.nanmean(np.log(block), axis=1)))
        uses_medians = (geometric > 0).sum() >= min(_FEWEST_FOR_SIZES, geometric.size / 10)
        typical = geometric if uses_medians else means[has_enough]
        sizes = _sizes(table, typical, typical > 0, uses_medians=uses_medians)
        # Where many genes go one way, the median is biased, and the rest seem to go the other.
        count = 0
        for done in range(_MOST_ROUNDS):
            logs = replace(table, rescale=Logs(sizes))
            p = (LinearStatistic(logs, each, moderated=moderated).p for each in models)
            least = np.where(typical > 0, np.fmin.reduce(list(p)), np.nan)
            limit = np.nanquantile(least, 1 - _LEAST_SHARE)
            looks_null = (least > _LOOKS_NULL) | (least >= limit)
            before, count = count, int(looks_null.sum())
            if done >= _FEWEST_ROUNDS and count <= _GROWTH * before:
                break
            if count >= _FEWEST_FOR_SIZES:
                sizes = _sizes(table, typical, looks_null, uses_medians=uses_medians)

    ratio = sizes.max() / sizes.min()
    table = replace(table, rescale=Logs(sizes, bool(ratio > _MOST_UNEVEN)))
    voom = Voom.of(table, regressors, sizes) if ratio > _MOST_UNEVEN else None
    dropped = int((~has_enough).sum())
    notes = _notes(table, sizes, dropped, uses_medians=uses_medians)
    return Normalised(table, voom, bool(uses_medians), dropped, tuple(notes))


def in_words(found: Sequence[Normalised]) -> str:
    """Say how the counts became logarithms, in one table or in one for each cell type."""
    dropped = sum(each.dropped for each in found)
    rows = dropped + sum(each.samples.shape[0] for each in found)
    values = {False: "log2(1 + count/size)", True: "log counts with voom (Law et al., 2014)"}
    sizes = {False: "median ratios (Anders and Huber, 2010)", True: "mean ratios"}
    value = " or ".join(values[each] for each in sorted({bool(f.voom) for f in found}))
    size = " or ".join(sizes[each] for each in sorted({not f.uses_medians for f in found}))
    low = f"left out {dropped:,} of {rows:,} rows with a mean count below {_LEAST_MEAN}, "
    return (
        f"We {low * bool(dropped)}took size factors as {size} over the rows with "
        f"p > {_LOOKS_NULL}, and analysed {value}."
    )


def is_low(table: Samples, row: int) -> bool:
    """Return whether a row has too few counts to be tested."""
    counts = replace(table, rescale=np.asarray).row(row)
    return bool(np.nansum(counts) < _LEAST_MEAN * np.isfinite(counts).sum())


def citations(found: Sequence[Normalised]) -> list[str]:
    """Return the references for `in_words`."""
    return [_SIZES] * any(f.uses_medians for f in found) + [_VOOM] * any(f.voom for f in found)


def _sizes(table: Samples, typical: Floats, used: Mask, *, uses_medians: bool) -> Floats:
    """Return each sample's count over the `typical` one, on average over the rows `used`."""
    average: Any = np.nanmedian if uses_medians else np.nanmean
    rows, typical = table.among(used).tested, typical[used]
    assert rows is not None
    sizes = np.array([average(table.column(at, rows) / typical) for at in range(table.shape[1])])
    if (is_empty := ~(sizes > 0)).any():
        raise TooLittleError(
            f"The {table.name_of(int(is_empty.argmax()))} has no counts in the rows that are "
            "tested, so its depth is unknown. Drop that sample."
        )
    return sizes


def _notes(
    table: Samples, sizes: Floats, dropped: int, *, uses_medians: bool
) -> Iterator[Diagnostic]:
    if not uses_medians:
        message = (
            "Hardly any row is free of zeros. So each sample's size is a mean over the rows, and "
            "not a median."
        )
        yield Diagnostic("rough_sizes", "note", message)
    if (ratio := sizes.max() / sizes.min()) > _MOST_UNEVEN:
        deepest, shallowest = (table.name_of(int(at)) for at in (sizes.argmax(), sizes.argmin()))
        message = (
            f"The {deepest} has {ratio:,.1f} times the depth of {shallowest}. So each count is "
            "weighted by its precision, as voom does."
        )
        yield Diagnostic("uneven_depth", "note", message)
    if dropped:
        message = (
            f"{counted(dropped, 'row has', 'rows have')} a mean count below {_LEAST_MEAN}, which "
            "is too little to test. Such a row stays in the table, with no p-value."
        )
        yield Diagnostic("few_counts", "note", message)
