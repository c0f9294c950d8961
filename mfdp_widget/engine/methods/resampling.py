"""The resampled envelope: the lowest line that covers enough of the null copies.

The paper's method is the case of one copy, the mirror image. `docs/proofs.md` has the proof.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.copies.kappas import Kappa, Kappas, LineFamily
from mfdp_widget.engine.line import Line
from mfdp_widget.engine.methods.method import Construction, Method, MethodSettings, exact_offset
from mfdp_widget.engine.numerics.decimals import as_fraction
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.tails import Tails
from mfdp_widget.errors import InputError
from mfdp_widget.text import show_percent


@dataclass(frozen=True, eq=False, kw_only=True)
class _ResampledLine(Line):
    kappas: Kappas
    rank: int

    def bound(self, t: Floats) -> Counts:
        """Return 0 before the first step, at t = θκ, and the line from there on."""
        bounds = super().bound(t)
        if 0 < self.kappa < math.inf:
            step = self.kappas.cover.theta * Fraction(self.kappa)
            nearest = float(step)
            bounds[t <= nearest if as_fraction(nearest) < step else t < nearest] = 0
        return bounds


def highest_confidence(copies: int) -> Fraction:
    """Return n/(n + 1), cut to a short decimal. Above it, the line covers the data itself."""
    unit = 10 ** max(len(str(copies)), 2)
    return Fraction(unit * copies // (copies + 1), unit)


def _fit(p: PValues, options: MethodSettings) -> Line:
    copies, confidence = p.copies, options.confidence
    if copies is None:
        raise InputError(
            'The method "resampling" needs null copies of the p-values, and the data has none. '
            "Make the data with resample(samples, groups) or linear_model(), or pass your own "
            "copies as null=."
        )
    rank = math.ceil(confidence * (copies.count + 1))
    if rank > copies.count:
        cause, remedy = copies.too_few(math.ceil(confidence / (1 - confidence)), float(confidence))
        most = float(highest_confidence(copies.count))
        advice = f"Pass confidence={most} or less, or" if most else "Instead,"
        level = show_percent(float(confidence))
        raise InputError(f"{level} confidence cannot be had. {cause} {advice} {remedy}.")
    cover = LineFamily(exact_offset(options.c, p.m), p.tails.t_range, p.m, (1 - confidence) / 4)
    if cover not in copies.settled:
        # Copies that often have a p-value of 0, as rounded ones do, leave no room for a step.
        for lines in [cover] * copies.allows_step + [cover._replace(theta=Fraction(0))]:
            if (found := _stepped_down(p.tails, copies.kappas(lines), rank, copies.noise))[0]:
                break
        copies.settled[cover] = found
    kappa, kappas = copies.settled[cover]
    return _ResampledLine(p.tails, cover.c, kappa, kappas=kappas, rank=rank)


def _stepped_down(tails: Tails, kappas: Kappas, rank: int, noise: Fraction) -> tuple[Kappa, Kappas]:
    """Take out the rows whose bound is 0, which are real, and set κ again until no more go."""
    cover, at = kappas.cover, np.maximum(tails.lower, tails.t_range[0])

    def count_real(kappa: Kappa) -> int:
        line = _ResampledLine(tails, cover.c, kappa * (1 - noise), kappas=kappas, rank=rank)
        return int(np.count_nonzero(line.bound(at) == 0))

    gone = 0
    while True:
        own = cover.kappa(tails.lower[gone:])
        # A κ that is a little too low takes out fewer rows in this round, but the same in the end.
        if (real := count_real(kappas.at_least(rank, own))) <= gone:
            kappa = kappas.ranked(rank, own)
            if (real := count_real(kappa)) <= gone:
                return kappa * (1 - noise), kappas
        kappas.take_out(tails.rows[gone:real])
        gone = real


def _explain(line: Line) -> Construction:
    assert isinstance(line, _ResampledLine)
    curves, count = line.kappas.curves(), line.kappas.count
    shown = "all" if len(curves) == count else len(curves)
    return Construction(
        summary="The lowest line that covers enough of the null copies",
        explanation=(
            "Relabelling the samples and testing again gives a null copy of the p-values, with "
            "their correlations intact. The false positives behave like one more such copy. Of "
            f"the {count + 1:,} curves, the data's included, the line is the lowest that covers "
            f"{line.rank:,} at every t. Rows where it is still 0 are real, and are left out of "
            f"them. The chart has {shown} of the copies."
        ),
        copy_thresholds=line.kappas.cover.thresholds().tolist(),
        copies=[(each.counts, each.kappa >= line.kappa) for each in curves],
    )


RESAMPLING = Method(
    key="resampling",
    name="Resampling",
    idea="Relabelled samples",
    title="the resampled envelope (Hemerik, Solari and Goeman, 2019)",
    assumption=(
        "exchangeable samples: in rows with no effect, each relabelling is as likely as the data"
    ),
    citation=(
        "Hemerik, J., Solari, A. and Goeman, J. J. (2019). Permutation-based simultaneous "
        "confidence bounds for the false discovery proportion. Biometrika 106(3), 635–649."  # noqa: RUF001
    ),
    fit=_fit,
    explain=_explain,
    takes=("c",),
    any_confidence=True,
    allows_linked=True,
    needs_copies=True,
)
