"""What each method does on one draw, held against the truth."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.engine.competitors import fit_katsevich_ramdas, fit_simes
from mfdp_widget.engine.envelope import Envelope, PlainEnvelope
from mfdp_widget.engine.estimates import median_pi0, storey_pi0
from mfdp_widget.engine.step_up import right_boundary_pi0, step_up
from mfdp_widget.simulate.scenarios import Draw

_COMPETITORS = {"simes": fit_simes, "katsevich_ramdas": fit_katsevich_ramdas}
_STEP_UPS = {"bh": None, "bh_storey": storey_pi0, "bh_median": median_pi0}

WITH_ENVELOPE = ("mfdp", *_COMPETITORS)
METHODS = (*WITH_ENVELOPE, *_STEP_UPS)


@dataclass(frozen=True)
class Method:
    """One of `METHODS`. The settings are those of mfdp, and alpha is that of its competitors."""

    name: str
    settings: Settings
    alpha: float = 0.5

    def envelope(self, p: Floats) -> Envelope[PlainEnvelope]:
        """Fit a method that has an envelope."""
        if self.name in _COMPETITORS:
            return _COMPETITORS[self.name](p, self.alpha)
        return self.settings.envelope(self.settings.tails(self.settings.split(p)))

    def rejected(self, p: Floats, gammas: Sequence[float]) -> list[Mask]:
        """Return what is rejected at each target."""
        if self.name in _STEP_UPS:
            estimator = _STEP_UPS[self.name]
            adjusted = step_up(p, right_boundary_pi0(p, estimator) if estimator else Fraction(1))
            return [adjusted <= gamma for gamma in gammas]
        thresholds = map(self.envelope(p).threshold_for, gammas)
        return [p <= (-np.inf if t is None else t) for t in thresholds]


def envelope_fails(envelope: Envelope[PlainEnvelope], draw: Draw) -> bool:
    """Tell whether the false positives exceed their bound anywhere in T."""
    false_positives = np.searchsorted(np.sort(draw.p[draw.is_null]), envelope.steps, side="right")
    return bool((false_positives > envelope.bound(envelope.steps)).any())


def failures(methods: Sequence[Method], draw: Draw) -> Floats:
    """Return 1 for each method whose envelope fails, and 0 for the others."""
    return np.array([envelope_fails(method.envelope(draw.p), draw) for method in methods], float)


def discoveries(methods: Sequence[Method], gammas: Sequence[float], draw: Draw) -> Floats:
    """Return the rejections and the false positives, along the last axis, by method and target."""
    counts = [
        [
            (np.count_nonzero(rejected), np.count_nonzero(rejected & draw.is_null))
            for rejected in method.rejected(draw.p, gammas)
        ]
        for method in methods
    ]
    return np.array(counts, dtype=np.float64)
