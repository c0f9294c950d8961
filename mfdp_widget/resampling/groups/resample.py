"""From samples to p-values that carry their null copies."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mfdp_widget.analysis.options import check_whole
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.clues import Clues
from mfdp_widget.inputs.dataset import Dataset, Misread
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.wording import show
from mfdp_widget.resampling.groups.copies import BuiltInCopies, GroupCopies, UsersCopies
from mfdp_widget.resampling.groups.design import Design, TwoGroups, checked_design
from mfdp_widget.resampling.sample_checks import first_sign, untested
from mfdp_widget.resampling.samples import Samples, checked_samples

# Values that differ by no more than this share are equal but for rounding errors.
_ROUNDING_ERROR = 1e-14

_Test = str | Callable[..., Any]


def resample(
    samples: Any,
    groups: Any = None,
    *,
    n_resamples: int = 999,
    seed: int = 0,
    test: str | Callable[..., Any] = "welch",
    strata: Any = None,
) -> Hypotheses:
    """Test each row, and relabel the samples for null copies of the p-values.

    `adjust`, `analyze` and `explore` then give bounds at any `confidence`, under any dependence
    between the rows. They assume exchangeable samples: in rows with no effect, each relabelling
    is as likely as the data. So the groups must have the same spread, and with no groups the rows
    must be symmetric, not skewed. Normalise counts first. Give all the rows, or choose them
    without a look at the groups.

    Parameters
    ----------
    samples : data frame, array_like, sparse matrix, xarray or AnnData
        A row for each hypothesis and a column for each sample, NaN where missing. An AnnData is
        taken its own way round, from its `X`.
    groups : array_like or str, optional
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

    Returns
    -------
    Hypotheses
        A row that is constant, or has too few measurements, has no p-value. The copies are made
        when they are first needed.

    Raises
    ------
    InputError
        If the groups are not two or do not fit the samples, or a measurement is no finite number.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> samples = mfdp.example("yeast_samples")
    >>> tests = mfdp.resample(samples, samples.columns.str.startswith("mutant"))
    >>> mfdp.analyze(tests, confidence=0.95).reject(0.1)
    <Selection of 2,894: with 95% confidence, at most 289 false>
    """
    most = check_whole(n_resamples, "n_resamples", least=1)
    seed = check_whole(seed, "seed", least=0)
    if not callable(test) and not (isinstance(test, str) and test in TwoGroups.tests):
        raise InputError(f'test must be "welch", "wilcoxon" or a function, not {show(test)}.')
    table = checked_samples(samples, groups)
    design = checked_design(table, groups, strata)
    copies = _copies(table, design, test, most, seed)

    p = copies.p if callable(test) else np.where(table.row_by_row(_are_constant), np.nan, copies.p)
    if np.isnan(p).all():
        raise InputError("No row can be tested: each is constant, or has too few measurements.")
    signs = first_sign(table, design.signs_of_trouble)
    if signs and signs[0].code == "depth" and callable(test):  # The user's test may normalise.
        signs = []
    elif signs and signs[0].code == "unequal_spread" and test == "welch":
        copies.faults, signs = (_with_way_out(signs[0], design),), []
    rows = Dataset(
        p,
        effect=table.row_by_row(design.effects),
        notes=(*signs, *_notes(design, p), *design.notes),
        clues=Clues(strata=design.strata_count if design.strata_count > 1 else 0),
        copies=copies,
        stated_direction=copies.direction,
        effect_name=design.effect_name,
        **table.named_rows(),
    )

    # Earlier releases tested constant rows, and took numbered samples by position.
    if not np.array_equal(p, copies.p, equal_nan=True):
        rows = replace(rows, misread=partial(Misread, copies.p))
    if all(each is None or isinstance(each, np.ndarray | list) for each in (groups, strata)):
        return wrap(Hypotheses, rows)
    with suppress(InputError):
        old = checked_design(table, groups, strata, by_name=False)
        if (old.own != design.own).any() or (old.strata != design.strata).any():
            rows = replace(rows, misread=partial(_misread, table, old, test, most, seed))
    return wrap(Hypotheses, rows)


def _copies(table: Samples, design: Design, test: _Test, most: int, seed: int) -> GroupCopies:
    if callable(test):
        return UsersCopies(table, design, test, most, seed)
    return BuiltInCopies(table, design, test, most, seed)


def _misread(table: Samples, design: Design, test: _Test, most: int, seed: int) -> Misread:
    copies = _copies(table, design, test, most, seed)
    return Misread(copies.p, copies=copies)


def _are_constant(values: Floats) -> Mask:
    """Return which rows have one value throughout, but for rounding errors."""
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    is_constant: Mask = high - low <= _ROUNDING_ERROR * np.abs(high)
    return is_constant


def _with_way_out(unequal_spread: Diagnostic, design: Design) -> Diagnostic:
    """Welch's p-values allow for unequal spread. Only the relabelling does not."""
    if design.strata_count > 1:
        return unequal_spread
    message = unequal_spread.message.removesuffix(".") + ', or use method="simes".'
    return replace(unequal_spread, message=message)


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
