"""Whether the values are counts, intensities or logarithms, and which rows are no features."""

import re
from collections.abc import Iterator

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import as_ids, id_texts
from mfdp_widget.resampling.sample_checks import FEWEST_ROWS
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import listed

# Whole numbers up to this are more likely scores or genotypes than reads.
_LARGEST_SCORE = 10
# No logarithm of a count is this large, and no table of real counts stays below it.
_LARGEST_LOG = 30
# The variance of a count is at least its mean. That of a logarithm, or of a low TPM, is far less.
_LEAST_DISPERSION, _LOW_MEAN = 0.3, 3
# Counts with zeros also have small values, and no typical count is this large.
_LEAST_INTENSITY, _TYPICAL_INTENSITY = 100, 1e6
# What STAR, HTSeq and featureCounts call their totals of the reads that belong to no gene.
_TOTALS = re.compile(
    r"N_(?:unmapped|multimapping|noFeature|ambiguous)|Unassigned_\w+"
    r"|(?:__)?(?:no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
)


def without_totals(table: Samples) -> tuple[Samples, tuple[Diagnostic, ...]]:
    """Leave untested the rows in which a read counter sums up what it could not assign."""
    if table.ids is None or table.ids.dtype.kind != "O":
        return table, ()
    names = id_texts(as_ids(table.ids))
    is_total = np.fromiter((_TOTALS.fullmatch(name) is not None for name in names), bool)
    if not is_total.any() or is_total.all():
        return table, ()
    message = (
        f"The rows {listed(names[at] for at in np.flatnonzero(is_total))} count reads that belong "
        "to no gene. They were left out, and have no p-value."
    )
    done = "The totals of unassigned reads were left out."
    return table.among(~is_total), (repair("totals_left_out", message, done),)


def on_values(values: Floats, table: Samples, *, counts: bool | None) -> Iterator[Diagnostic]:
    """Object if some rows of the table are not what `counts` says. None means that it is unsaid."""
    if not values.size or np.nanmin(values) < 0:
        return
    are_whole = np.array_equal(values, values.round(), equal_nan=True)
    means, positive = np.nanmean(values, axis=1), values[values > 0]
    dispersions = np.nanvar(values, axis=1, ddof=1) / means
    # Unlike their logarithms, amounts are large, and their means span orders of magnitude.
    is_wide = positive.max() > _LARGEST_LOG and means.max() > 50 * np.median(means)
    has_gap = np.mean(values == 0) > 0.01 and positive.min() >= _LEAST_INTENSITY
    if is_wide and (has_gap or np.median(positive) > _TYPICAL_INTENSITY):
        message = (
            "The values look like raw intensities, in which a zero means that nothing was "
            "measured. Take logarithms with the zeros as missing, as in "
            "np.log2(samples.replace(0, np.nan)), and leave counts= out."
        )
        yield Diagnostic("intensities", "warning", message)
    elif counts and (seen := _why_no_counts(table, means, dispersions, are_whole=are_whole)):
        message = (
            f"{seen}, so they look like logarithms or TPM, and not like counts. Give the raw "
            "counts, or else give logarithms and leave counts=True out."
        )
        yield Diagnostic("not_counts", "warning", message)
    elif counts is None and are_whole:
        if positive.max() > _LARGEST_SCORE and np.nanmedian(dispersions) >= _LEAST_DISPERSION:
            yield _raw_counts("")
    elif counts is None and is_wide:
        yield _raw_counts(", or other amounts with no logarithm taken")


def _raw_counts(or_else: str) -> Diagnostic:
    message = (
        f"The values look like raw counts{or_else}, in which the depth of sequencing passes for an "
        "effect. For counts, call linear_model() with counts=True. Take logarithms of other "
        "amounts, and for scores give it counts=False."
    )
    return Diagnostic("raw_counts", "warning", message)


def _why_no_counts(table: Samples, means: Floats, dispersions: Floats, *, are_whole: bool) -> str:
    if not are_whole and np.fmax.reduce(table.stored, None) < _LARGEST_LOG:
        return "The values are small and not whole"
    # TPM that were filtered no longer add up, but their low values still vary too little.
    low = dispersions if are_whole else dispersions[means < _LOW_MEAN]
    if low.size >= FEWEST_ROWS and np.nanmedian(low) < _LEAST_DISPERSION:
        return "The values vary less than counts can"
    totals = np.sum(table.block_by_block(lambda block: np.nansum(block, axis=0)), axis=0)
    if not are_whole and np.allclose(totals, 1e6, rtol=0.02):
        return "Each sample's values add up to a million"
    if not are_whole and np.allclose(totals, totals[0], rtol=1e-5):
        return f"Each sample's values add up to {totals[0]:,.0f}"
    return ""


def refuse_negative(table: Samples) -> None:
    """Refuse counts below 0."""
    if (least := np.fmin.reduce(table.stored, None, initial=0)) < 0:
        row, column = (int(where[0]) for where in (table.values == least).nonzero())
        raise InputError(
            f"counts=True needs counts, which are never negative, but found {least:g} in row "
            f"{row}, {table.name_of(column)}. If the values are already logarithms, leave it out."
        )
