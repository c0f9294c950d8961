"""From samples to p-values that carry their null copies."""

import os
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from mfdp_widget.analysis.options import check_allow, check_whole
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.clues import Clues
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.held_objects import is_anndata
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.resampling.groups.copies import BuiltInCopies, GroupCopies, UsersCopies
from mfdp_widget.resampling.groups.design import Design, TwoGroups, checked_design
from mfdp_widget.resampling.intake import borrowed_samples
from mfdp_widget.resampling.kind_of_values import on_values, without_totals
from mfdp_widget.resampling.sample_checks import allowed, untested, varying_rows
from mfdp_widget.resampling.sample_sheet import names_in, read_sheet
from mfdp_widget.resampling.samples import row_means
from mfdp_widget.text import show

# Values that differ by no more than this share are equal but for rounding errors.
_ROUNDING_ERROR = 1e-14


def resample(
    samples: Any,
    groups: Any = None,
    *,
    n_resamples: int = 999,
    seed: int = 0,
    test: str | Callable[..., Any] = "welch",
    strata: Any = None,
    mask: Any = None,
    allow: str | Iterable[str] | None = None,
) -> Hypotheses:
    """Test each row, and relabel the samples for null copies of the p-values.

    `adjust`, `analyze` and `explore` then give bounds at any `confidence`, under any dependence
    between the rows. They assume exchangeable samples: in rows with no effect, each relabelling
    is as likely as the data. So the groups must have the same spread, and with no groups the rows
    must be symmetric, not skewed. Normalise counts first. Give all the rows, or choose them
    without a look at the groups.

    Parameters
    ----------
    samples : path, data frame, array_like, sparse matrix, xarray, AnnData or images
        A row for each hypothesis and a column for each sample, NaN where missing. An AnnData is
        taken its own way round, from its `X`. A 4-D image, or a list of images, gives a map.
    groups : array_like, str or path, optional
        One of two values for each sample, or a column of an AnnData's `obs`. A Series, a dict, an
        xarray or a sheet of the samples' names and groups is matched by name. The effect is the
        second group's mean minus the first's: True minus False, or in the order of the categories,
        or in sorted order. With no groups, each row is tested against 0 by flipping the signs of
        whole samples, which suits paired differences.
    n_resamples : int
        How many relabellings to draw. If there are no more than that, each is used once. At most a
        million are used.
    seed : int
        It fixes the relabellings. Choose it before seeing the results.
    test : {"welch", "wilcoxon"} or function
        Welch's t-test or the rank-sum test; with no groups, the one-sample t-test or the
        signed-rank test. All are two-sided. A function is called as ``test(values, in_second)``,
        with the whole array and True for each sample of the second group, or with no groups as
        ``test(values)``. It returns a p-value for each row, or a result with a ``pvalue``.
    strata : array_like or str, optional
        Each sample's batch or pair, given like `groups`. Samples are relabelled only within one.
        The p-values themselves take no account of it, so they are then for this method alone.
        `linear_model` also adjusts the statistic.
    mask : image, path or array, optional
        The voxels of the images to test. By default, those that are neither 0 nor NaN in any.
    allow : str or list of str, optional
        The code of a refusal to go past, as its message gives it. Each analysis then has a warning.

    Returns
    -------
    Hypotheses
        A row that is constant, or has too few measurements, has no p-value. The copies are made
        when they are first needed.

    Raises
    ------
    InputError
        If the groups are not two or do not fit the samples, a measurement is no finite number,
        or no bound would hold, as for raw counts or a small group that is the noisier.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> samples = mfdp.example("yeast_samples")
    >>> tests = mfdp.resample(samples, samples.columns.str.startswith("mutant"))
    >>> mfdp.analyze(tests, confidence=0.95).reject(0.1)
    <Selection of 2,942: with 95% confidence, at most 294 false>
    """
    most = check_whole(n_resamples, "n_resamples", least=1)
    seed = check_whole(seed, "seed", least=0)
    if not callable(test) and not (isinstance(test, str) and test in TwoGroups.tests):
        raise InputError(f'test must be "welch", "wilcoxon" or a function, not {show(test)}.')
    allow = check_allow(allow)
    groups = read_sheet(groups) if _is_a_path(groups, samples) else groups
    table = borrowed_samples(samples, names_in(groups), mask, groups)
    table, notes = without_totals(table.keeping())
    notes += table.notes
    design = checked_design(table, groups, strata)
    copies: GroupCopies
    if callable(test):
        copies = UsersCopies(table, design, test, most, seed)
    else:
        copies = BuiltInCopies(table, design, test, most, seed)

    p = copies.p if callable(test) else np.where(table.row_by_row(_are_constant), np.nan, copies.p)
    if np.isnan(p).all():
        raise InputError("No row can be tested: each is constant, or has too few measurements.")
    with varying_rows(table) as values:
        # The user's own test may normalise.
        found = chain(design.notes, () if callable(test) else on_values(values, table, counts=None))
        signs = allowed(chain(found, design.signs_of_trouble(values, table)), allow)
    if test == "welch":  # Its p-values allow for unequal spread. Only the relabelling does not.
        copies.faults = tuple(each for each in signs if each.code == "unequal_spread")
    rows = Dataset(
        table.for_every_row(p),
        effect=table.for_every_row(table.row_by_row(design.effects)),
        notes=(*(each for each in signs if each not in copies.faults), *notes, *_notes(design, p)),
        clues=Clues(strata=design.strata_count if design.strata_count > 1 else 0),
        copies=copies,
        stated_direction=copies.direction,
        effect_name=design.effect_name,
        table=table.other_columns(table.row_by_row(row_means)),
        **table.named_rows(),
    )
    return wrap(Hypotheses, rows)


def _is_a_path(groups: Any, samples: Any) -> bool:
    """Return whether the groups are in a file. Beside an AnnData, a text names a column."""
    is_text = isinstance(groups, str) and not is_anndata(samples)
    return isinstance(groups, os.PathLike) or (is_text and "." in groups)


def _are_constant(values: Floats) -> Mask:
    """Return which rows have one value throughout, but for rounding errors."""
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    is_constant: Mask = high - low <= _ROUNDING_ERROR * np.abs(high)
    return is_constant


def _notes(design: Design, p: Floats) -> Iterator[Diagnostic]:
    if count := int(np.isnan(p).sum()):
        yield untested(count)
    if design.strata_count > 1:
        message = (
            "resample() keeps each relabelling within the strata, but their differences still "
            "count as noise in the test. linear_model() with strata= also adjusts the statistic "
            "for them, and often finds far more."
        )
        yield Diagnostic("unadjusted", "note", message)
