"""Sessions that leave a record: the call that opens the explorer, and what is then done in it."""

import warnings
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd

import mfdp_widget as mfdp
from tests import studies
from tests.released.outputs import GENES, attributes, null_copies, permutation_p_values, yeast_study
from tests.released.plain import plain
from tests.widget.explorer.page import Page


class Session(NamedTuple):
    call: Callable[[], dict]
    traits: dict
    retuning: dict | None = None
    # What is done in the browser first.
    clicks: Callable[[Page], None] | None = None

    def open(self, record):
        action = "ignore" if self.clicks else "error"
        with warnings.catch_warnings(action=action, category=mfdp.MFDPWarning):
            return Page(**self.call(), record=record)

    def run(self, record):
        page = self.open(record)
        explorer = page.explorer
        if self.clicks:
            self.clicks(page)
        if self.retuning:
            explorer.retune(**self.retuning)
        for name, value in self.traits.items():
            setattr(explorer, name, value)
        return explorer


def state_of(explorer):
    """All that a record must bring back."""
    return plain(
        attributes(explorer, "gamma thresholds selection tuned rejected selected")
        | attributes(explorer.analysis, "c t_range method confidence m")
        | {"kappa": explorer.analysis.kappa, "kept": dict(explorer.kept)}
        | {"pinned": pinned_rows(explorer).tolist(), "view": Page(explorer)["_view"]}
    )


def pinned_rows(explorer):
    page = Page(explorer, "volcano")
    return page.points(page["_marks"]["pinned"])["row"]


def keep_and_pin(page):
    explorer = page.explorer
    explorer.selection = GENES
    explorer.keep("two genes")
    explorer.selection = explorer.rejected
    explorer.keep("γ = 0.05")
    page.ask("open", tab="volcano")
    for row in (12, 3):
        page.ask("pin", row=row, pinned=True)


def change_the_view(page):
    page.ask("low_counts")
    page.explorer.selection = ["g3", "g7"]
    page.explorer.keep("two genes")
    page.ask("open", tab="volcano")
    page.ask("contrast", contrast=1)
    page.ask("pin", row=403, pinned=True)
    page.ask("view", xscale="linear", window={"left": 0.2, "right": 0.9, "bottom": 0, "top": 0.5})


def rounded_scan():
    p = mfdp.example("platelets").pvalue.round(3)
    return {"data": pd.DataFrame({"CHR": 1, "BP": np.arange(p.size) * 1000, "P": p})}


def platelets(**settings):
    return {"data": mfdp.example("platelets"), **settings}


def dated():
    return {
        "data": [0.0001, 0.0002, 0.003, 0.04, 0.5, 0.97],
        "ids": [date(2020, 1, day) for day in range(1, 7)],
        "shape": np.sqrt,
        "weight": lambda x: x * x,
    }


def evenly_spread():
    return np.arange(1, 20_000) / 20_000


SESSIONS = {
    "platelets": Session(
        platelets, {"gamma": 0.1, "thresholds": [0.001, 0.01], "selection": GENES}
    ),
    "retuned": Session(
        dated,
        {"selection": np.array([True, True, False, True, False, False])},
        retuning={"c": 0.2, "t_range": (0, 0.3)},
    ),
    "missing-values": Session(
        lambda: {"data": mfdp.example("yeast")},
        {"gamma": 0.01, "thresholds": [], "selection": ["15S_rRNA"]},
    ),
    "weighted": Session(
        lambda: platelets(weight="x^2", c=0.001, t_range=(0.001, 0.2), improved=False),
        {"gamma": 0.2, "thresholds": [0.15]},
    ),
    "permutations": Session(
        lambda: {"data": permutation_p_values(), "permutations": 19_999},
        {"gamma": 0.2, "selection": [7, 2, 9000]},
    ),
    "runs-of-rows": Session(
        lambda: {"data": evenly_spread()}, {"selection": [3, *range(10, 12_000)]}
    ),
    "dask-frame": Session(
        lambda: {"data": dd.from_pandas(mfdp.example("platelets"), npartitions=3)},
        {"gamma": 0.1, "selection": GENES},
    ),
    "dask-retuned": Session(
        lambda: {"data": da.from_array(evenly_spread(), 7000)},
        {"selection": [3, *range(10, 12_000)]},
        retuning={"t_range": (0, 0.2)},
    ),
    "simes": Session(
        lambda: platelets(method="simes", confidence=0.95), {"gamma": 0.2, "selection": GENES}
    ),
    "top-hits": Session(
        lambda: {
            "data": mfdp.example("platelets").query("pvalue < 0.05"),
            "method": "pooled",
            "tested": 10_042,
        },
        {"gamma": 0.1},
    ),
    "pooled-by-the-button": Session(
        rounded_scan, {"selection": [5, 1]}, clicks=lambda page: page.ask("remedy")
    ),
    "null-copies": Session(lambda: platelets(null=null_copies()), {"selection": GENES}),
    "resampled": Session(
        lambda: {
            "data": mfdp.resample(*yeast_study(), strata=np.arange(16) % 2, seed=3),
            "confidence": 0.95,
        },
        {"gamma": 0.1, "selection": ["15S_rRNA"]},
    ),
    "kept-and-pinned": Session(platelets, {"selection": GENES[:1]}, clicks=keep_and_pin),
    "view-and-low-counts": Session(
        lambda: {"data": studies.tables()}, {"gamma": 0.1}, clicks=change_the_view
    ),
}
