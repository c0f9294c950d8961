"""The paper's four tables: one row a cell, with its number beside ours."""

from typing import Any

import numpy as np
import pandas as pd

from mfdp_widget.analysis.fdr import bh
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.benjamini_hochberg import step_up
from mfdp_widget.fitting import analyze
from mfdp_widget.inputs.examples import example
from mfdp_widget.simulate.runner import Runner, mean_and_se
from mfdp_widget.simulate.scenarios import Draw, Scenario
from mfdp_widget.simulate.studies import error_rate, power

from . import published

_DESIRED_REJECTIONS = 20
_LOWEST_ALPHA, _HIGHEST_ALPHA = 0.01, 0.2


def table_1(repeats: int = 10_000, **running: Any) -> pd.DataFrame:
    """Estimate the error rates. `running` takes a study's seed, workers and progress."""
    cells = {
        Scenario(dependence, pi0=pi0, rho=rho): rates[column]
        for column, pi0 in enumerate(published.ERROR_RATE_PI0S)
        for (dependence, rho), rates in published.ERROR_RATES.items()
    }
    study = error_rate(list(cells), repeats=repeats, improved=False, **running)
    return study[["pi0", "dependence", "rho"]].assign(
        paper=list(cells.values()), ours=study["error_rate"], se=study["error_rate_se"]
    )


def table_2(repeats: int = 10_000, **running: Any) -> pd.DataFrame:
    """Estimate the power and the false discovery rate of BH and its adaptive versions."""
    scenarios = [Scenario(dependence, delta=delta) for dependence, delta in published.BH_POWER]
    study = power(
        scenarios, gamma=0.05, methods=list(published.BH_METHODS), repeats=repeats, **running
    )
    return study[["dependence", "delta"]].assign(
        method=study["method"].map(published.BH_METHODS),
        paper=np.ravel(list(published.BH_POWER.values())),
        ours=study["power"],
        se=study["power_se"],
        fdr=study["mean_fdp"],
        fdr_se=study["mean_fdp_se"],
    )


def table_3(
    repeats: int = 50_000, *, seed: int = 0, workers: int | None = None, progress: bool = True
) -> pd.DataFrame:
    """Estimate the mean of FDP/alpha for BH, when alpha is chosen after seeing the data."""
    cells = [
        (Scenario(pi0=(1000 - signals) / 1000, delta=delta if signals else 0), delta, mean)
        for signals, means in published.POST_HOC_BH.items()
        for delta, mean in zip(published.DELTAS, means, strict=True)
    ]
    distinct = list(dict.fromkeys(scenario for scenario, _, _ in cells))
    runner = Runner.checked(repeats, seed, workers, progress)
    ratios = runner.run([(scenario, fdp_over_alpha) for scenario in distinct])
    rows = [
        {"signals": scenario.signals, "delta": delta, "paper": mean}
        | mean_and_se("ours", ratios[distinct.index(scenario)])
        for scenario, delta, mean in cells
    ]
    return pd.DataFrame(rows).rename(columns={"ours_se": "se"})


def fdp_over_alpha(draw: Draw) -> Floats:
    """Choose alpha as the largest of the 20 smallest adjusted values that is at most 0.2.

    It is raised to 0.01 if lower. The rule in the paper's text, which takes 0.2 itself when the
    20th is above it, does not give the paper's table.
    """
    adjusted = step_up(draw.p)
    wanted = np.sort(adjusted[adjusted <= _HIGHEST_ALPHA])[:_DESIRED_REJECTIONS]
    if not wanted.size:
        return np.zeros(1)
    alpha = max(wanted[-1], _LOWEST_ALPHA)
    return np.array([draw.is_null[adjusted <= alpha].mean() / alpha])


def table_4() -> pd.DataFrame:
    """Count the rejections in the platelet data."""
    results = example("platelets")
    analysis = analyze(results, improved=False)
    adjusted = {"mFDP": analysis.adjusted, "BH": bh(results["pvalue"].to_numpy())}
    rows = [
        (method, gamma, count, np.count_nonzero(adjusted[method] <= gamma))
        for method, counts in published.PLATELET_REJECTIONS.items()
        for gamma, count in zip(published.GAMMAS, counts, strict=True)
    ]
    return pd.DataFrame(rows, columns=["method", "gamma", "paper", "ours"])
