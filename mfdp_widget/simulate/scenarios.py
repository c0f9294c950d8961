"""The paper's four scenarios: z-tests of which we know which hypotheses are true."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mfdp_widget.analysis.options import check_choice, check_proportion, check_whole
from mfdp_widget.engine.arrays import Floats, Mask, read_only
from mfdp_widget.engine.numerics.decimals import as_fraction
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.simulate.correlation import block_sizes, correlate, lowest_between, lowest_within
from mfdp_widget.simulate.normal import upper_tail
from mfdp_widget.text import show

if TYPE_CHECKING:
    import pandas as pd


class _Defaults(NamedTuple):
    rho: float
    blocks: int


_PAPER = {
    "IN": _Defaults(rho=0.0, blocks=1),
    "HO": _Defaults(rho=0.5, blocks=1),
    "BL": _Defaults(rho=0.8, blocks=5),
    "NE": _Defaults(rho=-0.01, blocks=50),
}
_WITHIN_NEGATIVE_BLOCKS = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Draw:
    """One simulated data set with its truth. Get one from `Scenario.draw`.

    Attributes
    ----------
    p, z : numpy.ndarray
        The p-values, and the z-statistics that they come from.
    is_null : numpy.ndarray
        True where there is no signal, so that a rejection is a false positive.
    """

    p: Floats
    z: Floats
    is_null: Mask

    def to_frame(self) -> pd.DataFrame:
        """Return the columns p, effect (which is z) and is_null, ready for `explore`."""
        import pandas as pd

        return pd.DataFrame({"p": self.p, "effect": self.z, "is_null": self.is_null})

    def __repr__(self) -> str:
        return f"<Draw of {self.p.size:,} p-values, {np.sum(~self.is_null):,} with signal>"


@dataclass(frozen=True, init=False)
class Scenario:
    """A way to draw m z-tests, of which the first (1 - π₀)·m, rounded, carry a signal.

    Parameters
    ----------
    dependence : {"IN", "HO", "BL", "NE"}
        Independent; one correlation for all pairs; independent blocks; or blocks with a
        correlation of 0.5 within and a negative one between.
    m : int
        The number of tests.
    pi0 : float
        The share of true null hypotheses.
    delta : float
        The signal Δ ≥ 0 that is added to a z-statistic. At 0, every hypothesis is null.
    rho : float, optional
        The correlation of all pairs (HO, by default 0.5), within blocks (BL, 0.8) or between
        blocks (NE, -0.01).
    blocks : int, optional
        By default 5 for BL and 50 for NE. If they do not divide m, the first hold one more test.
    two_sided : bool, optional
        By default the tests are two-sided, except for NE, where they are right-sided.

    Raises
    ------
    InputError
        If an option is out of range, or no correlation matrix has that `rho`.

    Examples
    --------
    >>> from mfdp_widget import simulate
    >>> simulate.Scenario("BL", m=500, pi0=0.8, rho=0.5).draw(seed=1)
    <Draw of 500 p-values, 100 with signal>
    """

    dependence: str
    _: KW_ONLY
    m: int
    pi0: float
    delta: float
    rho: float
    blocks: int
    two_sided: bool

    def __init__(
        self,
        dependence: str = "IN",
        *,
        m: int = 1000,
        pi0: float = 0.9,
        delta: float = 3.0,
        rho: float | None = None,
        blocks: int | None = None,
        two_sided: bool | None = None,
    ) -> None:
        dependence = check_choice(dependence, "dependence", _PAPER)
        if not isinstance(two_sided, bool | np.bool_ | None):
            raise InputError(f"two_sided must be True, False or None, not {show(two_sided)}.")
        m = check_whole(m, "m", least=1)
        blocks = _check_blocks(blocks, dependence)
        vars(self).update(
            dependence=dependence,
            m=m,
            pi0=check_proportion(pi0, "pi0"),
            delta=_check_delta(delta),
            rho=_check_rho(rho, dependence, m, blocks),
            blocks=blocks,
            two_sided=dependence != "NE" if two_sided is None else bool(two_sided),
        )

    @property
    def signals(self) -> int:
        """How many hypotheses are false."""
        return round((1 - as_fraction(self.pi0)) * self.m) if self.delta else 0

    def draw(self, seed: int = 0, *, repeat: int = 0) -> Draw:
        """Draw one data set, in O(m).

        The same seed gives the same data on every machine and numpy version, up to rounding in
        the last digit. Scenarios that differ in π₀, Δ or the dependence share their noise.

        Parameters
        ----------
        seed : int
            Any whole number from 0 up.
        repeat : int
            Which of the seed's independent data sets to draw. A study uses 0, 1, 2 and so on.
        """
        stream = np.random.SeedSequence(
            check_whole(seed, "seed", least=0), spawn_key=(check_whole(repeat, "repeat", least=0),)
        )
        # numpy keeps the streams of PCG64 and RandomState fixed, but not those of Generator.
        z = np.random.RandomState(np.random.PCG64(stream)).standard_normal(self.m)
        sizes = block_sizes(self.m, self.blocks)
        if self.dependence == "NE":
            z = correlate(z, sizes, within=_WITHIN_NEGATIVE_BLOCKS, between=self.rho)
        elif self.rho:
            z = correlate(z, sizes, within=self.rho, between=0)

        signals = self.signals
        z[:signals] += self.delta
        p = 2 * upper_tail(np.abs(z)) if self.two_sided else upper_tail(z)
        return Draw(read_only(p), read_only(z), read_only(np.arange(self.m) >= signals))


def _check_delta(delta: object) -> float:
    number = as_number(delta)
    if number is None or not 0 <= number < math.inf:
        raise InputError(f"delta must be a finite number of at least 0, not {show(delta)}.")
    return number


def _check_blocks(blocks: object, dependence: str) -> int:
    default = _PAPER[dependence].blocks
    number = default if blocks is None else check_whole(blocks, "blocks", least=1)
    if default == 1 and number != 1:
        raise InputError(f'blocks={number} needs dependence "BL" or "NE": {dependence} has none.')
    return number


def _check_rho(rho: object, dependence: str, m: int, blocks: int) -> float:
    number = _PAPER[dependence].rho if rho is None else as_number(rho)
    if dependence == "IN":
        if number != 0:
            raise InputError(f'IN is independent, so rho={show(rho)} needs "HO", "BL" or "NE".')
        return 0.0

    sizes = block_sizes(m, blocks)
    if dependence == "NE":
        lowest, highest = lowest_between(sizes, _WITHIN_NEGATIVE_BLOCKS), 0
        meaning = f"between {sizes.size:,} blocks of {m:,} tests in all"
    else:
        lowest, highest = lowest_within(sizes), 1
        meaning = f"among {sizes[0]:,} tests"
    if number is None or not lowest <= number <= highest:
        raise InputError(
            f"rho, the correlation {meaning}, must be a number from {lowest!r} to {highest} "
            f"for {dependence}, not {show(number if rho is None else rho)}."
        )
    return number
