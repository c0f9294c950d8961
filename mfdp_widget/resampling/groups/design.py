"""What `resample` compares: two groups, which may lie in strata, or one group with 0."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.resampling import sample_checks as checks
from mfdp_widget.resampling.core.schemes import Permutations, Scheme, SignFlips
from mfdp_widget.resampling.design.terms import MOST_COLUMNS
from mfdp_widget.resampling.groups.row_tests import (
    Moments,
    OneSample,
    RankSum,
    RowTest,
    SignedRank,
    Welch,
)
from mfdp_widget.resampling.least_squares import spread
from mfdp_widget.resampling.least_squares.projection import of_unit_length
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.least_squares.related import (
    Suspect,
    most_related,
    objection,
    suspects_in,
)
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.sample_sheet import levels_alike, per_sample
from mfdp_widget.resampling.samples import Samples, membership
from mfdp_widget.text import counted, show


class Design(ABC):
    """All that differs between one group and two.

    Attributes
    ----------
    own : ndarray
        The data's own design, as the tests take it.
    opposite : ndarray or None
        The design with every effect reversed, if the scheme can yield it.
    sizes : list of int
        The size of each group.
    notes : tuple of Diagnostic
        On how the groups and the strata were matched to the samples.
    """

    tests: ClassVar[dict[str, type[RowTest]]]
    # How a user's test is called, and the effect in the words of a methods paragraph.
    signature: ClassVar[str]
    effect_in_words: ClassVar[str]
    own: NDArray[Any]
    opposite: NDArray[Any] | None
    strata: Counts
    sizes: list[int]
    effect_name: str
    assumption: ClassVar[str]
    notes: tuple[Diagnostic, ...] = ()

    @property
    def strata_count(self) -> int:
        """How many strata there are; 1 without any."""
        return int(self.strata.max()) + 1

    @abstractmethod
    def scheme(self, most: int, seed: int, *, two_sided: bool) -> Scheme:
        """Return the way to rearrange the samples."""

    @abstractmethod
    def rearranged(self, batch: NDArray[Any]) -> NDArray[Any]:
        """Return what a batch of the scheme makes of `own`."""

    @abstractmethod
    def arguments(self, values: Floats, design: NDArray[Any]) -> tuple[NDArray[Any], ...]:
        """Return the arguments of a user's test."""

    @abstractmethod
    def effects(self, values: Floats) -> Floats:
        """Return the effect of each row."""

    @abstractmethod
    def members(self) -> dict[str, Mask]:
        """Return the samples of each group, under a name that is short enough for an axis."""

    @abstractmethod
    def signs_of_trouble(self, values: Floats, table: Samples) -> Iterator[Diagnostic | None]:
        """Run the checks that apply, on some rows of the table."""

    def _related(self, values: Floats, table: Samples, model: RowModel) -> Diagnostic | None:
        """Object to strata whose effects differ, and to a column of `obs` that names subjects."""
        strata = [Suspect(None, self.strata, is_adjusted=True)] * (self.strata_count > 2)
        columns = [] if table.annotations is None else list(suspects_in(table.annotations))
        if not (found := most_related(values, [model], strata + columns)):
            return None
        way_on = "Pass them to linear_model() as subject=, or average each subject."
        return objection(found, "the strata", way_on)


class OneGroup(Design):
    """Each row is tested against 0, and whole samples change sign."""

    tests: ClassVar = {"welch": OneSample, "wilcoxon": SignedRank}
    signature, effect_in_words, effect_name = "test(values)", "its mean", "mean"
    assumption = (
        "independent samples, which in null rows are jointly symmetric about 0, and so not skewed"
    )

    def __init__(self, size: int) -> None:
        self.own, self.strata, self.sizes = np.ones(size, np.int8), np.zeros(size, np.int64), [size]
        self.opposite = -self.own

    def scheme(self, most: int, seed: int, *, two_sided: bool) -> Scheme:
        """Flip signs."""
        return SignFlips(self.own.size, most, seed, halved=two_sided)

    def rearranged(self, batch: NDArray[Any]) -> NDArray[Any]:
        """Return the signs as they are."""
        return batch

    def arguments(self, values: Floats, design: NDArray[Any]) -> tuple[NDArray[Any], ...]:
        """Return the flipped values."""
        return (values * design,)

    def effects(self, values: Floats) -> Floats:
        """Return the means."""
        moments = Moments.of(values, ~np.isnan(values))
        return moments.origin + moments.offset

    def members(self) -> dict[str, Mask]:
        """Return all the samples."""
        return {"samples": self.own > 0}

    def signs_of_trouble(self, values: Floats, table: Samples) -> Iterator[Diagnostic | None]:
        """With no groups to count, nothing else would show a transposed table."""
        if table.annotations is None:
            yield checks.transposed(values, table)
        own = np.ones((1, self.own.size))
        yield self._related(values, table, RowModel(Regressors.of(own[:0], own, self.strata)))
        if len(values) >= checks.FEWEST_ROWS:
            yield checks.repeated_samples(values, table, [self.strata])
            yield checks.other_scale(values, table, [self.strata])
            yield checks.skewed(values)

    def __str__(self) -> str:
        return counted(self.own.size, "sample", "samples")


class TwoGroups(Design):
    """`own` is True in the second group."""

    tests: ClassVar = {"welch": Welch, "wilcoxon": RankSum}
    signature = "test(values, in_second_group)"
    effect_in_words = "its mean in the former minus that in the latter"
    assumption = "exchangeable samples, and so groups that do not differ in spread"

    def __init__(
        self, labels: Mask, strata: Counts, names: tuple[str, str], notes: tuple[Diagnostic, ...]
    ) -> None:
        self.own, self.strata, self._names, self.notes = labels, strata, names, notes
        self.sizes = [int((~self.own).sum()), int(self.own.sum())]
        are_even = not np.bincount(self.strata, np.where(self.own, 1, -1)).any()
        self.opposite = ~self.own if are_even else None
        self.effect_name = f"difference of means, {self._names[1]} − {self._names[0]}"

    def scheme(self, most: int, seed: int, *, two_sided: bool) -> Scheme:
        """Permute the labels within the strata."""
        halved = two_sided and self.opposite is not None
        return Permutations(self.own, self.strata, most, seed, halved=halved)

    def rearranged(self, batch: NDArray[Any]) -> NDArray[Any]:
        """Return the permuted labels."""
        return self.own.take(batch)

    def arguments(self, values: Floats, design: NDArray[Any]) -> tuple[NDArray[Any], ...]:
        """Return the values and the labels."""
        return values, design.copy()

    def effects(self, values: Floats) -> Floats:
        """Return the differences of the means."""
        present = ~np.isnan(values)
        return Moments.of(values, present & self.own).minus(Moments.of(values, present & ~self.own))

    def members(self) -> dict[str, Mask]:
        """Name a group by its own name, or else by the sample that it is named after."""
        short = [re.sub(r".* \(such as '(.*)'\)$", r"\1, …", each) for each in self._names]
        plain = [each.removeprefix("'").removesuffix("'") for each in short]
        first, second = plain if plain[0] != plain[1] else self._names
        return {first: ~self.own, second: self.own}

    def signs_of_trouble(self, values: Floats, table: Samples) -> Iterator[Diagnostic | None]:
        """Look at the residuals of the groups, within the strata unless those are very many."""
        strata = self.strata * (self.strata_count <= MOST_COLUMNS)
        groups = dict(zip(self._names, (~self.own, self.own), strict=True))
        nuisance = of_unit_length(membership(strata).toarray())
        model = RowModel(Regressors.of(nuisance, 1.0 * self.own[None], strata, groups=groups))
        if model.regressors.df > 0:
            yield self._related(values, table, model)
        if len(values) >= checks.FEWEST_ROWS:
            yield checks.repeated_samples(values, table, [2 * self.strata + self.own])
            yield checks.other_scale(values, table, [self.own])
            yield _unequal_spread(spread.differences(values, model))

    def __str__(self) -> str:
        """As in "8 samples in group 'b' against 9 in group 'a', in 2 strata"."""
        second = counted(self.sizes[1], "sample", "samples")
        strata = f", in {self.strata_count:,} strata" if self.strata_count > 1 else ""
        first = f"{self.sizes[0]:,} in group {self._names[0]}"
        return f"{second} in group {self._names[1]} against {first}{strata}"


def _unequal_spread(found: list[spread.Difference]) -> Diagnostic | None:
    if not found or not found[0].voids_relabelling:
        return None
    group, ratio, *_ = found[0]
    message = (
        f"Over the whole table, group {group} has {ratio:.2f} times the spread of the other. "
        "Relabelling assumes the same spread, so the bounds fail more often than stated. Use "
        "linear_model(), which weights the groups."
    )
    return Diagnostic("unequal_spread", "warning", message)


def checked_design(samples: Samples, groups: Any, strata: Any) -> Design:
    """Take the user's `groups` and `strata`."""
    count = samples.shape[1]
    if groups is None:
        if strata is not None:
            raise InputError(
                "strata= needs groups. With no groups each sample flips its own sign, which "
                "already stays within any batch, so leave strata out."
            )
        return OneGroup(count)

    codes, levels, notes = _coded(samples, groups, "groups")
    if len(levels) == 1:
        raise InputError(
            f"groups has only one group, {show(levels[0])}. Give two; or leave groups out, to test "
            "whether each row is centred on 0."
        )
    if len(levels) > 2:
        raise InputError(
            f"groups has {len(levels):,} groups, {show(levels)}, and the tests compare two. Keep "
            f"the samples of two, or compare one with the rest, as in groups == {show(levels[0])}. "
            "linear_model() takes any number."
        )
    batches = np.zeros(count, np.int64)
    if strata is not None:
        batches, _, more_notes = _coded(samples, strata, "strata")
        notes += more_notes
    first, second = (_name(level, samples, codes == code) for code, level in enumerate(levels))
    if not np.intersect1d(batches[codes == 0], batches[codes == 1]).size:
        raise InputError(
            "No stratum holds both groups, so no sample can be relabelled. If the batches follow "
            "the groups, no test can tell a batch effect from a group effect."
        )
    return TwoGroups(codes == 1, batches, (first, second), notes)


def _name(level: Any, samples: Samples, members: Mask) -> str:
    """Name a group. True or 1 says little, so one of its samples is named too."""
    sample = None if samples.columns is None else samples.columns[members.argmax()]
    if isinstance(level, str) or not isinstance(sample, str):
        return show(level)
    return f"{show(level)} (such as {show(sample)})"


def _coded(
    samples: Samples, given: Any, name: str
) -> tuple[Counts, list[Any], tuple[Diagnostic, ...]]:
    """Return each sample's position among the levels: in a categorical's order, or sorted."""
    coded, notes = per_sample(samples, given, name)
    if (unknown := coded.codes < 0).any():
        raise _missing(samples, unknown, name)
    if alike := levels_alike(coded.categories, name):
        notes += (alike,)
    return coded.codes.astype(np.int64), coded.categories.tolist(), notes


def _missing(samples: Samples, unknown: Mask, name: str) -> InputError:
    return InputError(
        f"{name} is missing for {counted(int(unknown.sum()), 'sample', 'samples')}, such as "
        f"{samples.name_of(int(unknown.argmax()))}. Fill it in, or drop those samples."
    )
