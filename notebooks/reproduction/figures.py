"""The paper's three figures of power."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mfdp_widget.display.promise import Promise
from mfdp_widget.simulate.scenarios import Scenario
from mfdp_widget.simulate.studies import power

from . import published

# The paper's line styles, in Okabe and Ito's colours.
_LINES: dict[str, dict[str, Any]] = {
    "mfdp": {"label": "mFDP", "color": "#0072b2", "linestyle": "-", "marker": "o", "zorder": 3},
    "simes": {
        "label": "Closed testing with Simes",
        "color": "#d55e00",
        "linestyle": "--",
        "marker": "s",
    },
    "katsevich_ramdas": {
        "label": "Katsevich-Ramdas",
        "color": "#009e73",
        "linestyle": ":",
        "marker": "^",
    },
}


def power_study(m: int, pi0: float, repeats: int, **running: Any) -> pd.DataFrame:
    """Estimate the power of the three methods at 50% confidence, in the paper's 12 settings."""
    scenarios = [
        Scenario(dependence, m=m, pi0=pi0, delta=delta) for dependence, delta in published.BH_POWER
    ]
    return power(
        scenarios,
        gamma=published.GAMMAS,
        methods=list(_LINES),
        repeats=repeats,
        improved=False,
        **running,
    )


def power_figure(study: pd.DataFrame) -> Figure:
    """Draw a `power_study`: a column for each dependence, and a row for each Δ."""
    dependences, deltas = study["dependence"].unique(), study["delta"].unique()
    figure = Figure(figsize=(9, 6.6), layout="constrained")
    axes = figure.subplots(len(deltas), len(dependences), sharex=True, sharey="row", squeeze=False)
    for row, delta in zip(axes, deltas, strict=True):
        row[0].set_ylabel(f"Power at Δ = {delta:g}")
        for ax, dependence in zip(row, dependences, strict=True):
            panel = study[(study["dependence"] == dependence) & (study["delta"] == delta)]
            for method, style in _LINES.items():
                line = panel[panel["method"] == method]
                ax.errorbar(
                    line["gamma"], line["power"], 2 * line["power_se"], markersize=4, **style
                )
            ax.set_xticks(published.GAMMAS, [f"{gamma:g}" for gamma in published.GAMMAS])
            ax.spines[["top", "right"]].set_visible(False)
            ax.grid(axis="y", alpha=0.25)
        row[0].set_ylim(0, min(row[0].get_ylim()[1], 1.03))
    for top, bottom, dependence in zip(axes[0], axes[-1], dependences, strict=True):
        top.set_title(dependence)
        bottom.set_xlabel("Target FDP γ")

    first = study.iloc[0]
    figure.suptitle(
        f"Power with {Promise().level}: m = {first['m']:,}, π₀ = {first['pi0']:g} "
        f"({first['repeats']:,} repeats, ±2 standard errors)"
    )
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    return figure
