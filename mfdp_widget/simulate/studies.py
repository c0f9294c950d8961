"""Studies of error rate and power, and planning by them. Each returns one row a combination."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mfdp_widget.analysis.options import check_alpha, check_choice, check_confidence, check_gamma
from mfdp_widget.analysis.settings import Function, Settings
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.statement import proportion_false
from mfdp_widget.errors import InputError
from mfdp_widget.simulate.procedures import (
    PROCEDURES,
    WITH_ENVELOPE,
    Procedure,
    discoveries,
    failures,
)
from mfdp_widget.simulate.runner import Runner, mean_and_se
from mfdp_widget.simulate.scenarios import Scenario
from mfdp_widget.text import show

if TYPE_CHECKING:
    import pandas as pd

Scenarios = Scenario | Iterable[Scenario]


def error_rate(
    scenarios: Scenarios,
    *,
    methods: str | Iterable[str] = "mfdp",
    repeats: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
    alpha: float = 0.5,
    c: float | None = None,
    t_range: tuple[float, float] = (0, 0.1),
    improved: bool = True,
    shape: Function | None = None,
    weight: str | Function | None = None,
    confidence: float | None = None,
    tested: int | None = None,
) -> pd.DataFrame:
    """Estimate how often the false positives exceed their bound at some threshold.

    With 50% confidence promised, that rate should be at most 0.5.

    Parameters
    ----------
    scenarios : Scenario or list of Scenario
    methods : str or list of str
        Any of "mfdp" (or "mirror"), "pooled", "simes" and "katsevich_ramdas". All see the same
        draws.
    repeats : int
        The number of draws from each scenario.
    seed : int
        Repeat i is ``scenario.draw(seed, repeat=i)``.
    workers : int, optional
        The number of processes, which never changes the result. By default there is one for each
        core, unless the study is too small to gain by it.
    progress : bool
        Show a progress bar.
    alpha : float
        For "simes" and "katsevich_ramdas", which have confidence 1 - alpha over all thresholds.
        The latter is proved for alpha ≤ 0.31 only.
    c, t_range, improved, shape, weight
        For "mfdp", as in `adjust`. The first three are for "pooled" too.
    confidence, tested
        As in `adjust`, for all the methods; one that cannot oblige is refused. With `tested`, the
        scenario's m hypotheses are those kept of so many tests.

    Returns
    -------
    pandas.DataFrame
        The scenario's fields, `method`, `repeats`, `error_rate`, and its Monte Carlo standard
        error `error_rate_se`.

    Examples
    --------
    >>> from mfdp_widget import simulate
    >>> study = simulate.error_rate(simulate.Scenario(pi0=1), repeats=400, progress=False)
    >>> bool(abs(study.error_rate[0] - 0.5) < 3 * study.error_rate_se[0])
    True
    """
    settings = Settings(c=c, t_range=t_range, improved=improved, shape=shape, weight=weight)
    chosen = _methods(methods, WITH_ENVELOPE, settings, alpha, confidence, tested)
    runner, cases = Runner.checked(repeats, seed, workers, progress), as_scenarios(scenarios)
    results = runner.run([(scenario, partial(failures, chosen)) for scenario in cases])
    return as_frame(
        asdict(scenario)
        | {"method": method.name, "repeats": runner.repeats}
        | mean_and_se("error_rate", failed[:, i])
        for scenario, failed in zip(cases, results, strict=True)
        for i, method in enumerate(chosen)
    )


def power(
    scenarios: Scenarios,
    *,
    gamma: float | Iterable[float] = (0.01, 0.05, 0.1),
    methods: str | Iterable[str] = "mfdp",
    repeats: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
    alpha: float = 0.5,
    c: float | None = None,
    t_range: tuple[float, float] = (0, 0.1),
    improved: bool = True,
    shape: Function | None = None,
    weight: str | Function | None = None,
    confidence: float | None = None,
    tested: int | None = None,
) -> pd.DataFrame:
    """Estimate the power: the mean share of the false hypotheses that is rejected.

    Parameters
    ----------
    scenarios : Scenario or list of Scenario
    gamma : float or list of float
        The target FDP. For BH it is the level of the false discovery rate.
    methods : str or list of str
        Those of `error_rate`, "bh", and the adaptive "bh_storey" and "bh_median".
    repeats, seed, workers, progress, alpha, c, t_range, improved, shape, weight
        As for `error_rate`.
    confidence, tested
        As for `error_rate`.

    Returns
    -------
    pandas.DataFrame
        The scenario's fields, `method`, `gamma`, `repeats`, and the means `power`, `rejections`
        and `mean_fdp`, each with its Monte Carlo standard error in a column that ends in `_se`.
        The power is NaN for a scenario without signal.

    Examples
    --------
    >>> from mfdp_widget import simulate
    >>> scenario = simulate.Scenario(delta=4)
    >>> study = simulate.power(scenario, gamma=0.05, methods="bh", repeats=100, progress=False)
    >>> study.power.round(1).tolist()
    [0.9]
    """
    settings = Settings(c=c, t_range=t_range, improved=improved, shape=shape, weight=weight)
    chosen = _methods(methods, PROCEDURES, settings, alpha, confidence, tested)
    gammas = as_gammas(gamma)
    runner, cases = Runner.checked(repeats, seed, workers, progress), as_scenarios(scenarios)
    results = runner.run([(scenario, partial(discoveries, chosen, gammas)) for scenario in cases])
    return as_frame(
        asdict(scenario)
        | {"method": method.name, "gamma": target, "repeats": runner.repeats}
        | mean_and_se("power", share_found(scenario, counts[:, i, j]))
        | mean_and_se("rejections", counts[:, i, j, 0])
        | mean_and_se("mean_fdp", _fdp(counts[:, i, j]))
        for scenario, counts in zip(cases, results, strict=True)
        for i, method in enumerate(chosen)
        for j, target in enumerate(gammas)
    )


def share_found(scenario: Scenario, counts: Floats) -> Floats:
    """Turn `discoveries` into the share of the signals that was rejected."""
    return (counts[..., 0] - counts[..., 1]) / (scenario.signals or np.nan)


def _fdp(counts: Floats) -> Floats:
    rejections, false_positives = counts.astype(np.int64).T
    return proportion_false(false_positives, rejections)


def as_list(given: Any, name: str) -> list[Any]:
    """Take one value or several."""
    is_one = isinstance(given, str) or not np.iterable(given)
    values = [given] if is_one else list(given)
    if not values:
        raise InputError(f"{name} is empty, so there is nothing to simulate.")
    return values


def as_scenarios(scenarios: object) -> list[Scenario]:
    """Take one scenario or several."""
    cases = as_list(scenarios, "scenarios")
    for case in cases:
        if not isinstance(case, Scenario):
            raise InputError(
                f'scenarios must be such as simulate.Scenario("IN", m=1000), not {show(case)}.'
            )
    return cases


def as_gammas(gamma: object) -> list[float]:
    """Take one target or several."""
    return [check_gamma(target) for target in as_list(gamma, "gamma")]


def as_frame(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Gather the rows of a study."""
    import pandas as pd

    return pd.DataFrame(list(rows))


def _methods(
    names: object,
    allowed: Sequence[str],
    settings: Settings,
    alpha: object,
    confidence: object,
    tested: object,
) -> list[Procedure]:
    level, asked = check_alpha(alpha), {"tested": tested}
    if confidence is not None:
        if level != 0.5:
            raise InputError("Give alpha or confidence, not both: the one is 1 minus the other.")
        asked["confidence"] = check_confidence(confidence)
    return [
        Procedure.named(check_choice(name, "Each of methods", allowed), settings, level, **asked)
        for name in as_list(names, "methods")
    ]
