"""An analysis of simulated data, held against what is really so."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mfdp_widget.analysis.diagnostics.verdict import Verdict
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.inputs.loading import as_dataset
from mfdp_widget.simulate import Draw
from mfdp_widget.text import show_number

DEFAULTS = Settings()


class Outcome(NamedTuple):
    """How many were rejected, and how many of them are really false."""

    size: int
    false_positives: int

    @property
    def fdp(self) -> float:
        """The true FDP; 0 if nothing was rejected."""
        return self.false_positives / max(self.size, 1)


class Outcomes:
    """What any method's adjusted values lead to, at every level."""

    def __init__(self, adjusted: Floats, is_null: Mask) -> None:
        self._levels, ranks = np.unique(adjusted, return_inverse=True)
        self._sizes = np.bincount(ranks).cumsum()
        self._false = np.bincount(ranks[is_null], minlength=self._levels.size).cumsum()

    def at(self, level: float) -> Outcome:
        """Return the outcome of rejecting all whose adjusted value is at most `level`."""
        reached = int(self._levels.searchsorted(level, side="right"))
        if not reached:
            return Outcome(0, 0)
        return Outcome(int(self._sizes[reached - 1]), int(self._false[reached - 1]))


@dataclass(frozen=True, repr=False)
class Truth:
    """What `Classroom.reveal` shows.

    Attributes
    ----------
    gamma : float
        The target FDP.
    size, false_positives : int
        How many it rejects, and how many of those are really false.
    fdp : float
        The true FDP.
    held : bool
        Whether the false positives stayed within the envelope at every threshold.
    """

    gamma: float
    size: int
    false_positives: int
    fdp: float
    held: bool

    def __repr__(self) -> str:
        return (
            f"<Truth at γ = {show_number(self.gamma)}: {self.false_positives:,} false among "
            f"{self.size:,} rejected, an FDP of {self.fdp:.1%}; "
            f"the envelope {'held' if self.held else 'failed'}>"
        )


class Experiment:
    """One draw and its envelope."""

    def __init__(self, draw: Draw, settings: Settings = DEFAULTS) -> None:
        self._draw = draw
        # A draw is whole, and the lesson is about the method that it names. So nothing is checked.
        self.fit = Fit.of(
            as_dataset(draw.p), settings, settings.p_values(draw.p), Verdict(settings)
        )
        s1, s2 = self.fit.t_range
        # The thresholds at which a false positive comes in.
        self.arrivals = np.sort(draw.p[draw.is_null & (draw.p <= s2)]).clip(s1)

    def false_positives(self, thresholds: Floats) -> Counts:
        """Return V(t), for t in T."""
        return self.arrivals.searchsorted(thresholds, side="right")

    def excess(self, thresholds: Floats) -> Counts:
        """Return by how many the false positives exceed the envelope, for t in T."""
        return self.false_positives(thresholds) - self.fit.envelope.bound(thresholds)

    @cached_property
    def breach(self) -> float | None:
        """The threshold at which the envelope fails by most, if it fails.

        An envelope never falls, so it can only be passed where a false positive comes in.
        """
        excess = self.excess(self.arrivals)
        return float(self.arrivals[excess.argmax()]) if excess.max(initial=0) else None

    @cached_property
    def outcomes(self) -> Outcomes:
        """The outcome of every target FDP."""
        return Outcomes(self.fit.adjusted, self._draw.is_null)

    def truth(self, gamma: float) -> Truth:
        """Return what is really so of the set that `gamma` rejects."""
        outcome = self.outcomes.at(gamma)
        return Truth(gamma, *outcome, outcome.fdp, held=self.breach is None)
