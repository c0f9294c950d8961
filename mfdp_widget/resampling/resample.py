"""From samples to p-values that carry their null copies."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mfdp_widget.analysis.options import check_whole
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask, read_only
from mfdp_widget.errors import InputError
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.dataset import Dataset, Misread
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.wording import counted, show
from mfdp_widget.resampling.design import Design, checked_design
from mfdp_widget.resampling.progress import progress
from mfdp_widget.resampling.relabelled import RelabelledCopies, UsersTest
from mfdp_widget.resampling.relabellings import Relabellings
from mfdp_widget.resampling.row_tests import TESTS, Moments, RowTest, Welch
from mfdp_widget.resampling.sample_checks import check_samples
from mfdp_widget.resampling.samples import Samples, checked_samples

# Each takes memory, and a million already pin a confidence down to a tenth of a percent.
_MOST_COPIES = 10**6
# Values that differ by no more than this share are equal but for rounding errors.
_ROUNDING_ERROR = 1e-14

_Test = type[RowTest] | UsersTest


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
    most, seed = (
        check_whole(n_resamples, "n_resamples", least=1),
        check_whole(seed, "seed", least=0),
    )
    if not callable(test) and not (isinstance(test, str) and test in TESTS):
        raise InputError(f'test must be "welch", "wilcoxon" or a function, not {show(test)}.')
    table = checked_samples(samples, groups)
    design = checked_design(table, groups, strata)
    chosen = UsersTest(test, design) if callable(test) else TESTS[test][design.names is None]
    every_p, copies = _run(table, design, chosen, most, seed)

    p = every_p if callable(test) else np.where(_constant_rows(table), np.nan, every_p)
    if np.isnan(p).all():
        raise InputError("No row can be tested: each is constant, or has too few measurements.")
    notes = check_samples(table, design, takes_counts=callable(test))
    if chosen is Welch and notes and notes[0].code == "unequal_spread":
        copies.faults, notes = (_with_way_out(notes[0], design),), []
    rows = Dataset(
        p,
        effect=_effects(table, design),
        notes=(*notes, *_notes(design, p, chosen), *design.notes),
        copies=copies,
        effect_name=design.effect_name,
    )
    if table.ids is not None:
        index = table.ids.index if is_pandas(table.ids, "Series") else table.ids
        rows = replace(rows, own_ids=read_only(as_ids(table.ids).copy()), index=index)

    # Earlier releases tested constant rows, and took numbered samples by position.
    if not np.array_equal(p, every_p, equal_nan=True):
        rows = replace(rows, misread=partial(Misread, every_p))
    if all(each is None or isinstance(each, np.ndarray | list) for each in (groups, strata)):
        return wrap(Hypotheses, rows)
    with suppress(InputError):
        old = checked_design(table, groups, strata, by_name=False)
        if (old.labels != design.labels).any() or (old.strata != design.strata).any():
            rows = replace(rows, misread=partial(_misread, table, old, chosen, most, seed))
    return wrap(Hypotheses, rows)


def _misread(table: Samples, design: Design, test: _Test, most: int, seed: int) -> Misread:
    p, copies = _run(table, design, test, most, seed)
    return Misread(p, copies=copies)


def _run(
    table: Samples, design: Design, test: _Test, most: int, seed: int
) -> tuple[Floats, RelabelledCopies]:
    """Test every row, and prepare the copies."""
    if isinstance(test, UsersTest):
        p, two_sided = _tested_by_user(table, design, test)
    else:
        p, two_sided = _tested(table, design, test), True
    relabellings = Relabellings(design, most, seed, two_sided=two_sided)
    if not relabellings.count:
        raise InputError(f"{design} can only change places, which tells nothing. Use more samples.")
    if relabellings.count > _MOST_COPIES:
        raise InputError(
            f"At most 10⁶ relabellings can be used, and n_resamples={most} asks for "
            f"{relabellings.count:,}. Pass fewer: 9,999 already give a steady result."
        )
    return p, RelabelledCopies(table, relabellings, test)


def _tested(table: Samples, design: Design, test: type[RowTest]) -> Floats:
    if min(design.sizes) < test.fewest_per_group:
        raise InputError(
            f"{test.name} needs two samples in each group, but there is {design}. "
            'Use more samples, or test="wilcoxon".'
        )
    parts = []
    with np.errstate(all="ignore"), progress("Testing", table.shape[0]) as advance:
        for block in table.blocks():
            rows = np.arange(len(block))
            parts.append(test(block).p_values(rows, design.labels[None], 0 * rows))
            advance(rows.size)
    return np.concatenate(parts)


def _constant_rows(table: Samples) -> Mask:
    def of(block: Floats) -> Mask:
        low, high = np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1)
        is_constant: Mask = high - low <= _ROUNDING_ERROR * np.abs(high)
        return is_constant

    return np.concatenate([of(block) for block in table.blocks()])


def _tested_by_user(table: Samples, design: Design, test: UsersTest) -> tuple[Floats, bool]:
    """Return the p-values, and whether the opposite labelling gives the same."""
    values = table.dense()
    p = test.p_values(values, design.labels, "on the data").copy()
    if not design.has_opposite:
        return p, False
    opposite = test.p_values(values, ~design.labels, "on the opposite labels")
    return p, np.allclose(p, opposite, rtol=1e-9, atol=0, equal_nan=True)


def _effects(table: Samples, design: Design) -> Floats:
    def of(block: Floats) -> Floats:
        present = ~np.isnan(block)
        second = Moments.of(block, present & design.labels)
        if design.names is None:
            return second.origin + second.offset
        return second.minus(Moments.of(block, present & ~design.labels))

    with np.errstate(all="ignore"):
        return np.concatenate([of(block) for block in table.blocks()])


def _with_way_out(unequal_spread: Diagnostic, design: Design) -> Diagnostic:
    """Welch's p-values allow for unequal spread. Only the relabelling does not."""
    if len(design.batches) > 1:
        return unequal_spread
    message = unequal_spread.message.removesuffix(".") + ', or use method="simes".'
    return replace(unequal_spread, message=message)


def _notes(design: Design, p: Floats, test: _Test) -> Iterator[Diagnostic]:
    if untested := int(np.isnan(p).sum()):
        message = (
            f"{counted(untested, 'row has', 'rows have')} no p-value, as when a row is constant or "
            "has too few measurements. Such a row does not count as a test, and is never rejected."
        )
        yield Diagnostic("untested", "note", message)
    if len(design.batches) > 1:
        unless = (
            "Unless your own test allows for them, the" if isinstance(test, UsersTest) else "The"
        )
        message = (
            f"The samples have {len(design.batches):,} strata, which only the relabelling allows "
            f"for. {unless} p-values take no account of them, so a batch can pass for an effect "
            'under any other method. Use method="resampling".'
        )
        yield Diagnostic("strata_ignored", "warning", message)
