"""The null copies of `resample`, by a test that is built in or by the user's own."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.copies.kappas import Kappas, LineFamily
from mfdp_widget.engine.copies.null_copies import EXAMPLES, spread_over
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.resampling.core.copies import ResampledCopies
from mfdp_widget.resampling.core.statistic import Block, Distribution, Statistic, two_sided
from mfdp_widget.resampling.core.stored_tails import StoredTails
from mfdp_widget.resampling.given import checked_copy
from mfdp_widget.resampling.groups.design import Design
from mfdp_widget.resampling.groups.row_tests import RowTest
from mfdp_widget.resampling.progress import progress
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import describe


class GroupCopies(ResampledCopies):
    """`p` has the p-values of the data itself, and `direction` the signs of its statistics."""

    made_by = "resample"
    p: Floats
    direction = Direction(
        None,
        "A test of your own gives no sign, and that of the difference of means need not be the "
        "test's own. So the data has no direction.",
    )
    _name: str
    _details = ""

    def __init__(
        self, samples: Samples, design: Design, most: int, seed: int, *, two_sided: bool
    ) -> None:
        scheme = design.scheme(most, seed, two_sided=two_sided)
        if not scheme.count:
            raise InputError(
                f"{design} can only change places, which tells nothing. Use more samples."
            )
        scheme.check_count(most)
        super().__init__(samples, scheme)
        self._design = design

    def _too_small(self, confidence: float) -> tuple[str, str]:
        # The p-values alone take no account of strata.
        by_simes = (
            ', or method="simes", which assumes more' if self._design.strata_count == 1 else ""
        )
        return str(self._design), f"use more samples{by_simes}"

    @property
    def assumption(self) -> str:
        """Completes "which assumes …" in a methods paragraph."""
        return self._design.assumption

    def described(self) -> str:
        """Describe how the copies were made, for a methods paragraph."""
        return f"It used {self._used}."

    def described_test(self) -> str:
        """Say how the p-values themselves were made."""
        return (
            f"We applied {self._name}{self._details} to each row, on {self._design}; "
            f"a row's effect is {self._design.effect_in_words}."
        )

    def by_group(self, row: int) -> dict[str, Floats]:
        """Return one hypothesis' measurements in each group."""
        values = self._samples.row(row)
        return {name: values[members] for name, members in self._design.members().items()}

    def measurements(self) -> Iterator[Floats]:
        """Yield which samples share a group, and then the rows."""
        yield (self._design.own == self._design.own[0]).astype(np.float64)
        yield from super().measurements()

    def __str__(self) -> str:
        return f"{self._name}, {self._how_many}"


class _BuiltIn(Statistic):
    def __init__(self, test: type[RowTest], design: Design, *, has_missing: bool) -> None:
        self._test, self._design = test, design
        fewest, most = test.df_range(design.sizes)
        fewest = 1 if has_missing and np.isfinite(fewest) else fewest
        self.distribution = Distribution(np.unique([float(fewest), most]))
        self.number_type = test.number_type(design.sizes)

    def designs(self, batch: NDArray[Any]) -> NDArray[Any]:
        return self._design.rearranged(batch)

    def on(self, values: Floats) -> Block:
        return self._test(values)


class BuiltInCopies(GroupCopies):
    """By one of `Design.tests`."""

    def __init__(self, samples: Samples, design: Design, name: str, most: int, seed: int) -> None:
        test = design.tests[name]
        if min(design.sizes) < test.fewest_per_group:
            raise InputError(
                f"{test.name} needs two samples in each group, but there is {design}. "
                'Use more samples, or test="wilcoxon".'
            )
        super().__init__(samples, design, most, seed, two_sided=True)
        self._name, self._details = test.name, test.details
        self._statistics = [_BuiltIn(test, design, has_missing=samples.has_missing)]

        def tested(values: Floats) -> Floats:
            rows = np.arange(len(values))
            t, df = test(values).statistic(rows, design.own[None][0 * rows])
            return np.column_stack((two_sided(t, df), t))

        p, t = samples.row_by_row(tested).T
        self.p, self.direction = p.copy(), Direction.of(samples.for_every_row(t))


class UsersCopies(GroupCopies):
    """By a function. It gets all the rows at once, so it may borrow strength between them."""

    def __init__(
        self, samples: Samples, design: Design, test: Callable[..., Any], most: int, seed: int
    ) -> None:
        self._test, self._design = test, design
        self._name, values = f"a test of our own ({describe(test)})", samples.dense()
        self.p, is_two_sided = self._tested(values, design.own, "on the data").copy(), False
        if design.opposite is not None:
            opposite = self._tested(values, design.opposite, "on the opposite labels")
            is_two_sided = np.allclose(self.p, opposite, rtol=1e-9, atol=0, equal_nan=True)
        super().__init__(samples, design, most, seed, two_sided=is_two_sided)

    def _measure(self, cover: LineFamily) -> Kappas:
        return StoredTails(self._first(self.count), cover)

    def examples(self) -> list[Floats]:
        """Return some of the rows of the first few copies."""
        return [p[spread_over(p.size)] for p in self._first(min(EXAMPLES, self.count))]

    def _first(self, count: int) -> Iterator[Floats]:
        values = self._samples.dense()
        with progress("Relabelling", count * len(values)) as advance:
            for j in range(count):
                (design,) = self._design.rearranged(self._scheme[np.array([j])])
                p = self._tested(values, design, f"on {self._scheme.noun} {j + 1:,}")
                yield self._counted(self._samples.for_every_row(p))
                advance(len(values))

    def _tested(self, values: Floats, design: NDArray[Any], when: str) -> Floats:
        try:
            result = self._test(*self._design.arguments(values, design))
        except Exception as error:
            error.add_note(
                f"resample called {self._design.signature} {when}, "
                "with a read-only array that has a row for each hypothesis."
            )
            raise
        name, advice = f"The result of test= {when}", "It must return one p-value for each row."
        return checked_copy(result, len(values), name, advice)
