"""Null copies that are made from the samples whenever they are needed."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.engine.null_copies import (
    EXAMPLES,
    Cover,
    Kappas,
    KnownKappas,
    NullCopies,
    spread_over,
)
from mfdp_widget.inputs.wording import counted
from mfdp_widget.resampling.design import Design
from mfdp_widget.resampling.given import checked_copy
from mfdp_widget.resampling.progress import progress
from mfdp_widget.resampling.relabellings import Relabellings
from mfdp_widget.resampling.row_tests import RowTest
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.resampling.screening import Screening
from mfdp_widget.text import describe


class UsersTest:
    """Calls ``function(values, in_second_group)`` or, with no groups, ``function(flipped)``."""

    details = ""

    def __init__(self, function: Callable[..., Any], design: Design) -> None:
        self._function, self._has_groups = function, design.names is not None
        self.name = f"a test of our own ({describe(function)})"

    def p_values(self, values: Floats, labels: Mask, when: str) -> Floats:
        """Test all the rows at once, so that a test may borrow strength between them."""
        given = (
            (values, labels.copy()) if self._has_groups else (np.where(labels, values, -values),)
        )
        try:
            result = self._function(*given)
        except Exception as error:
            error.add_note(
                f"resample called test(values{', in_second_group' * self._has_groups}) {when}, "
                "with a read-only array that has a row for each hypothesis."
            )
            raise
        name, advice = f"The result of test= {when}", "It must return one p-value for each row."
        return checked_copy(result, len(values), name, advice)


class RelabelledCopies(NullCopies):
    """The samples, their relabellings and a test."""

    # Counts and ranks give many p-values that are equal on paper. No tie may lower a bound.
    noise = Fraction(1, 1 << 41)

    def __init__(
        self, samples: Samples, relabellings: Relabellings, test: type[RowTest] | UsersTest
    ) -> None:
        super().__init__()
        self._samples, self._relabellings, self._test = samples, relabellings, test
        self._design, self.count = relabellings.design, relabellings.count
        self._noun = "sign flip" if self._design.names is None else "relabelling"

    def _measure(self, cover: Cover) -> Kappas:
        if isinstance(self._test, UsersTest):
            return KnownKappas(self._by(self._test, self.count), cover, self.count)
        return Screening(self._samples, self._relabellings, self._test, cover)

    def examples(self) -> list[Floats]:
        """Test some of the rows under the first few relabellings."""
        count = min(EXAMPLES, self.count)
        if isinstance(self._test, UsersTest):
            return [p[spread_over(p.size)] for p in self._by(self._test, count)]
        test, labellings = (
            self._test(self._samples.some_rows()),
            self._relabellings[np.arange(count)],
        )
        rows = np.arange(len(test.values))
        with np.errstate(all="ignore"):
            return [test.p_values(rows, labellings, np.full(rows.size, j)) for j in range(count)]

    def _by(self, test: UsersTest, count: int) -> Iterator[Floats]:
        values = self._samples.dense()
        with progress("Relabelling", count * len(values)) as advance:
            for j in range(count):
                labels = self._relabellings[np.array([j])][0]
                yield test.p_values(values, labels, f"on {self._noun} {j + 1:,}")
                advance(len(values))

    def too_few(self, needed: int) -> tuple[str, str]:
        """Say why there are fewer than `needed`, and how to get more."""
        possible = self._relabellings.possible
        if possible > needed:
            cause = (
                f"It takes at least {needed:,} {self._noun}s, and n_resamples is {self.count:,}."
            )
            return cause, f"give resample() n_resamples={needed} or more"
        cause = (
            f"{self._design} allow only {counted(possible, self._noun, f'{self._noun}s')} that the "
            f"test tells apart, their own included, and it takes {needed + 1:,}."
        )
        # The p-values alone take no account of strata.
        by_simes = ', or method="simes", which assumes more' * (len(self._design.batches) == 1)
        return cause, f"use more samples{by_simes}"

    def described(self) -> str:
        """Say how they were made, for a methods paragraph."""
        design, relabellings = self._design, self._relabellings
        kind = f"random {self._noun}"
        used = f"{counted(self.count, kind, kind + 's')} (seed {relabellings.seed})"
        if relabellings.are_all:
            used = f"each of the {relabellings.possible:,} distinct {self._noun}s once"
        within = " within the strata" * (len(design.batches) > 1)
        if design.names is None:
            assumed = (
                "Signs were flipped for whole samples, so these must be independent, and the null "
                "rows jointly symmetric about 0, and so not skewed."
            )
        else:
            assumed = (
                "The assumption excludes groups that differ in spread, related samples, and "
                f"batches that follow the groups{', other than the strata' * bool(within)}."
            )
        return f"For null copies of the p-values we used {used}{within}. {assumed}"

    def described_test(self) -> str:
        """Say how the p-values themselves were made."""
        has_groups = self._design.names is not None
        effect = "its mean" + " in the former minus that in the latter" * has_groups
        return (
            f"We applied {self._test.name}{self._test.details} to each row, on {self._design}; "
            f"a row's effect is {effect}."
        )

    def choices(self) -> dict[str, Any]:
        """Return what tells them from other copies of the same data."""
        relabellings, strata = self._relabellings, self._design.strata
        # Each sample's first batch-mate tells the batches, whatever they are called.
        batches = np.unique(strata, return_index=True)[1][strata].astype(np.float64)
        seed = None if relabellings.are_all else relabellings.seed
        return {"count": self.count, "seed": seed, "strata": batches}

    def by_group(self, row: int) -> dict[str, Floats]:
        """Return one hypothesis' measurements in each group."""
        values, design = self._samples.row(row), self._design
        if design.names is None:
            return {"samples": values}
        first, second = design.short_names
        return {first: values[~design.labels], second: values[design.labels]}

    def measurements(self) -> Iterator[Floats]:
        """Yield which samples share a group, and then the rows."""
        yield (self._design.labels == self._design.labels[0]).astype(np.float64)
        yield from self._samples.blocks()

    def __str__(self) -> str:
        how_many = (
            f"all {self._relabellings.possible:,}"
            if self._relabellings.are_all
            else f"{self.count:,}"
        )
        return f"{self._test.name}, {how_many} {self._noun}s"
