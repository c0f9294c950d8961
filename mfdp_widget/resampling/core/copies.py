"""Null copies that are made from the samples whenever they are needed."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.copies.kappas import Kappas, LineFamily
from mfdp_widget.engine.copies.null_copies import EXAMPLES, NullCopies
from mfdp_widget.resampling.core.schemes import Scheme
from mfdp_widget.resampling.core.screening import Contrasts, Screening
from mfdp_widget.resampling.core.statistic import Statistic
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import counted


class ResampledCopies(NullCopies):
    """The samples and a scheme. A subclass adds the statistic, and words for its design."""

    # Counts and ranks give many p-values that are equal on paper. No tie may lower a bound.
    noise = Fraction(1, 1 << 41)
    # One for each contrast. They all share each rearrangement.
    _statistics: Sequence[Statistic]

    def __init__(self, samples: Samples, scheme: Scheme) -> None:
        super().__init__()
        self._samples, self._scheme, self.count = samples, scheme, scheme.count

    def _measure(self, cover: LineFamily) -> Kappas:
        return Screening(self._contrasts, self._rows(), self._scheme, cover)

    @property
    def _tables(self) -> Sequence[Samples]:
        """The samples of each contrast. They all have the same rows."""
        return [self._samples] * len(self._statistics)

    def _rows(self) -> Counts:
        """Return the rows that count, of all the contrasts' one after another."""
        counts = np.concatenate([each.is_tested for each in self._tables])
        return np.flatnonzero(counts if self._kept is None else counts & self._kept)

    def _contrasts(self, rows: Counts) -> Contrasts:
        """Return each contrast's statistic, with the samples of its share of these sorted rows."""
        size = self._samples.values.shape[0]
        shares = np.split(rows, rows.searchsorted(size * np.arange(1, len(self._statistics))))
        return [
            (replace(table, tested=share - size * at if at else share), self._statistics[at])
            for at, (share, table) in enumerate(zip(shares, self._tables, strict=True))
        ]

    def examples(self) -> list[Floats]:
        """Test some of the rows in the first few copies."""
        contrasts = (each for each in self._contrasts(self._rows()) if each[0].shape[0])
        return list(np.concatenate([self._examples(*each) for each in contrasts]).T)

    def _examples(self, samples: Samples, statistic: Statistic) -> Floats:
        which = np.arange(min(EXAMPLES, self.count))
        designs = statistic.designs(self._scheme[which])

        def tested(values: Floats) -> Floats:
            rows, copies = np.indices((len(values), which.size)).reshape(2, -1)
            return statistic.on(values).p_values(rows, designs, copies).reshape(-1, which.size)

        return Samples(samples.some_rows()).row_by_row(tested, statistic.arrays)

    def too_few(self, needed: int, confidence: float) -> tuple[str, str]:
        """Say why there are fewer than `needed`, and how to get more."""
        possible, noun = self._scheme.possible, self._scheme.noun
        if possible > needed:
            cause = f"It takes at least {needed:,} {noun}s, and n_resamples is {self.count:,}."
            return cause, f"give {self.made_by}() n_resamples={needed} or more"
        samples, remedy = self._too_small(confidence)
        cause = (
            f"{samples} allow only {counted(possible, noun, f'{noun}s')} that the test tells "
            f"apart, their own included, and it takes {needed + 1:,}."
        )
        return cause, remedy

    @abstractmethod
    def _too_small(self, confidence: float) -> tuple[str, str]:
        """Name the samples, and say what to do where they allow too few copies."""

    @property
    def _within(self) -> str:
        return " within the strata" if self._scheme.strata.any() else ""

    @property
    def _used(self) -> str:
        """As in "999 random relabellings (seed 0) within the strata"."""
        scheme, within = self._scheme, self._within
        if scheme.are_all:
            return f"each of the {scheme.possible:,} distinct {scheme.noun}s once{within}"
        kind = f"random {scheme.noun}"
        return f"{counted(self.count, kind, kind + 's')} (seed {scheme.seed}){within}"

    @property
    def _how_many(self) -> str:
        """As in "all 35 relabellings"."""
        scheme = self._scheme
        number = f"all {scheme.possible:,}" if scheme.are_all else f"{self.count:,}"
        return f"{number} {scheme.noun}s"

    def choices(self) -> dict[str, Any]:
        """Return what a record needs to notice other copies of the same data, such as the seed."""
        scheme, strata = self._scheme, self._scheme.strata
        # Each sample's first batch-mate tells the batches, whatever they are called.
        batches = np.unique(strata, return_index=True)[1][strata].astype(np.float64)
        seed = None if scheme.are_all else scheme.seed
        return {"count": self.count, "seed": seed, "strata": batches}

    def measurements(self) -> Iterator[Floats]:
        """Yield the rows."""
        for table in dict.fromkeys(self._tables):
            yield from replace(table, rescale=np.asarray).blocks()
