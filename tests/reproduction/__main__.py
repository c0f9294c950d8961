"""Run the paper's simulations, and write their tables and figures into docs/reproduction.md."""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from mfdp_widget.errors import InputError
from notebooks import reproduction as paper
from notebooks.reproduction.published import POWER_FIGURES
from tests.reproduction.report import fill, markdown, side_by_side, verdict

_BLOCKS = ("table 1", "table 2", "fdr", "table 3", "table 4", "figures", "orderings")
_OURS_AND_PAPER = "{ours:.3f} ({paper:.3f})"


def reproduce(page: Path, *, repeats: int | None = None, workers: int | None = None) -> None:
    """Rewrite the page's numbers, and its figures in images/. None means the paper's repeats."""
    # A page that cannot be filled is refused before the long run, not after.
    fill(page.read_text(encoding="utf-8"), dict.fromkeys(_BLOCKS, ""))
    running: dict[str, Any] = {"workers": workers}
    if repeats is not None:
        running["repeats"] = repeats

    step_ups = paper.table_2(**running)
    blocks = {
        "table 1": _table_1(paper.table_1(**running)),
        "table 2": _table_2(step_ups),
        "fdr": _false_discovery_rates(step_ups),
        "table 3": _table_3(paper.table_3(**running)),
        "table 4": side_by_side(
            paper.table_4(), {"method": "method"}, "gamma", "γ = {:g}", "{ours} ({paper})"
        ),
    }
    studies = [
        paper.power_study(m, pi0, **{"repeats": full, **running})
        for (m, pi0), full in POWER_FIGURES.items()
    ]
    blocks["figures"] = "\n\n".join(_save_figure(study, page.parent) for study in studies)
    blocks["orderings"] = _orderings(paper.orderings(studies, step_ups))
    page.write_text(fill(page.read_text(encoding="utf-8"), blocks), encoding="utf-8")
    print(*(block for name, block in blocks.items() if name != "figures"), sep="\n\n")


def _table_1(table: pd.DataFrame) -> str:
    rows = {"dependence": "dependence", "rho": "rho"}
    laid_out = side_by_side(table, rows, "pi0", "π₀ = {:g}", _OURS_AND_PAPER)
    return f"{laid_out}\n\n{_precision(table)} {verdict(table, 0.02)}"


def _table_2(table: pd.DataFrame) -> str:
    rows = {"dependence": "dependence", "delta": "Δ"}
    laid_out = side_by_side(table, rows, "method", "{}", _OURS_AND_PAPER)
    return f"{laid_out}\n\n{_precision(table)} {verdict(table, 0.015)}"


def _precision(table: pd.DataFrame) -> str:
    return f"The largest standard error is {table['se'].max():.3f}."


def _false_discovery_rates(table: pd.DataFrame) -> str:
    rates = table.groupby(["dependence", "method"], sort=False)["fdr"].agg(["min", "max"])
    rows = {"dependence": "dependence"}
    return side_by_side(rates.reset_index(), rows, "method", "{}", "{min:.3f} to {max:.3f}")


def _table_3(table: pd.DataFrame) -> str:
    rows = {"signals": "false hypotheses"}
    laid_out = side_by_side(table, rows, "delta", "Δ = {:g}", "{ours:.3f} ± {se:.3f} ({paper:.2f})")
    return f"{laid_out}\n\n{verdict(table, 3, in_standard_errors=True)}"


def _save_figure(study: pd.DataFrame, folder: Path) -> str:
    m, pi0 = study["m"].iloc[0], study["pi0"].iloc[0]
    name = f"images/power-{m}-{pi0}.png"
    (folder / name).parent.mkdir(exist_ok=True)
    paper.power_figure(study).savefig(folder / name, dpi=110)
    return f"![Power of three methods against γ, for m = {m:,} and π₀ = {pi0}]({name})"


def _orderings(table: pd.DataFrame) -> str:
    rows = [
        [statement, f"{difference:+.3f}", ahead, "yes" if holds else "NO"]
        for statement, difference, ahead, holds in table.itertuples(index=False)
    ]
    return markdown(["the paper says", "mean difference", "first is ahead in", "holds"], rows)


def main(arguments: list[str] | None = None) -> None:
    """Run the command."""
    parser = argparse.ArgumentParser("python -m tests.reproduction", description=__doc__)
    parser.add_argument("page", nargs="?", type=Path, default=Path("docs/reproduction.md"))
    parser.add_argument("--workers", type=int, help="by default all cores")
    options = parser.parse_args(arguments)
    if not options.page.is_file():
        parser.error(f"{options.page} is not there. Run this from the root of a checkout.")
    try:
        reproduce(options.page, workers=options.workers)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
