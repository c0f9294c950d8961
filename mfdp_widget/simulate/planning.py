"""Choose c and T before seeing the data, by their power on simulated data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mfdp_widget.analysis.options import check_choice, check_confidence
from mfdp_widget.analysis.settings import Function, Settings
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.methods import METHODS, MIRROR
from mfdp_widget.errors import InputError
from mfdp_widget.simulate.procedures import Procedure, discoveries
from mfdp_widget.simulate.runner import Runner, mean_and_se
from mfdp_widget.simulate.scenarios import Scenario
from mfdp_widget.simulate.studies import (
    Scenarios,
    as_frame,
    as_gammas,
    as_list,
    as_scenarios,
    share_found,
)

if TYPE_CHECKING:
    import pandas as pd

_Range = tuple[float, float]
_USUAL_C_TIMES_M = (0, 0.5, 2, 8)


def plan(
    scenarios: Scenarios,
    *,
    c: float | Iterable[float | None] | None = None,
    t_range: _Range | Iterable[_Range] = ((0, 0.01), (0, 0.1), (0, 0.3)),
    gamma: float | Iterable[float] = 0.05,
    repeats: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
    improved: bool = True,
    shape: Function | None = None,
    weight: str | Function | None = None,
    method: str | None = None,
    confidence: float = 0.5,
    tested: int | None = None,
) -> pd.DataFrame:
    """Rank choices of c and T by their power, for your own m and the signal that you expect.

    Base the scenario on earlier studies. If it is fitted to the data that you will analyze, the
    choice is no longer made beforehand, and the 50% confidence is lost.

    Parameters
    ----------
    scenarios : Scenario or list of Scenario
    c : float or list of float, optional
        The offsets to try; None in a list is the usual 1/(2m). By default 0, 1/(2m), 2/m and 8/m.
    t_range : (float, float) or list of them
        The ranges T to try, each with every offset.
    gamma : float or list of float
        The targets at which to compare.
    repeats, seed, workers, progress, improved, shape, weight
        As for `error_rate`.
    method, confidence, tested
        As for `adjust`, but the default method is always "mirror". "simes" has no c, so only its
        ranges are compared.

    Returns
    -------
    pandas.DataFrame
        For each scenario and `gamma`, the choices of `c` and `t_range`, most powerful first, with
        their `power` and their `shortfall` from the best. All choices see the same draws, so judge
        a shortfall by `shortfall_se`, not by `power_se`.

    Examples
    --------
    >>> from mfdp_widget import simulate
    >>> expected = simulate.Scenario(m=2000, pi0=0.9, delta=3)
    >>> ranges = [(0, 0.0001), (0, 0.1)]
    >>> simulate.plan(expected, t_range=ranges, repeats=50, progress=False).t_range[0]
    (0.0, 0.1)
    """
    runner, cases = Runner.checked(repeats, seed, workers, progress), as_scenarios(scenarios)
    if not all(scenario.signals for scenario in cases):
        raise InputError(
            "Power needs a signal to find: give a scenario with pi0 < 1 and delta > 0, and an m "
            "for which (1 - pi0)·m does not round to 0."
        )
    gammas, ranges = as_gammas(gamma), as_list(t_range, "t_range")
    if not any(map(np.iterable, ranges)):
        ranges = [tuple(ranges)]
    base = Settings(
        method=MIRROR if method is None else METHODS[check_choice(method, "method", METHODS)],
        confidence=check_confidence(confidence),
        tested=tested,
    )
    offsets = None if c is None and "c" in base.method.takes else as_list(c, "c")

    fixed = partial(replace, base, improved=improved, shape=shape, weight=weight)
    choices = [
        [
            Procedure("mfdp", fixed(c=offset, t_range=ends))
            for offset in offsets
            or [times / (base.tested or scenario.m) for times in _USUAL_C_TIMES_M]
            for ends in ranges
        ]
        for scenario in cases
    ]
    measures = [partial(discoveries, methods, gammas) for methods in choices]
    results = runner.run(list(zip(cases, measures, strict=True)))
    return as_frame(
        asdict(scenario) | {"gamma": target} | row
        for scenario, methods, counts in zip(cases, choices, results, strict=True)
        for j, target in enumerate(gammas)
        for row in _ranked(scenario, methods, share_found(scenario, counts[:, :, j]))
    )


def _ranked(
    scenario: Scenario, methods: list[Procedure], found: Floats
) -> Iterator[dict[str, Any]]:
    order = np.argsort([-column.mean() for column in found.T], kind="stable")
    for i in order:
        settings = methods[i].settings
        yield {
            "c": settings.offset(settings.tested or scenario.m),
            "t_range": settings.t_range,
            "repeats": len(found),
            **mean_and_se("power", found[:, i]),
            **mean_and_se("shortfall", found[:, order[0]] - found[:, i]),
        }
