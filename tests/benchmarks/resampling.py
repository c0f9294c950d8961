"""From samples to a bound at 95%: the time beside sanssouci, and the memory."""

import tracemalloc
import warnings

import numpy as np

import mfdp_widget as mfdp
from mfdp_widget.resampling import progress
from tests.benchmarks.timing import medians, print_table

COPIES = 999


def study(rows, first, second):
    """Rows that share five factors. One in twenty differs between the groups."""
    rng = np.random.default_rng(1)
    groups = np.arange(first + second) >= first
    values = rng.normal(size=(rows, groups.size))
    values += 0.3 * rng.normal(size=(rows, 5)) @ rng.normal(size=(5, groups.size))
    values[: rows // 20, groups] += 1
    return values, groups


def ours(values, groups, **options):
    return mfdp.analyze(mfdp.resample(values, groups, **options), confidence=0.95).reject(0.1)


def theirs(by_sample, groups):
    """Its copies are counted with the data among them."""
    import sanssouci  # Only `make bench` installs it, and pytest imports this file too.

    copies = sanssouci.get_permuted_p_values(
        by_sample, groups.astype(int), B=COPIES + 1, row_test_fun=sanssouci.row_welch_tests
    )
    return np.quantile(sanssouci.get_pivotal_stats(copies), 0.05)


def print_times():
    values, groups = study(12_625, 37, 42)
    by_sample = values.T.copy()
    gappy = np.where(np.random.default_rng(2).random(values.shape) < 0.1, np.nan, values)
    runs = {
        "sanssouci, Welch": lambda: theirs(by_sample, groups),
        "Welch": lambda: ours(values, groups),
        "Welch, a tenth missing": lambda: ours(gappy, groups),
        "Wilcoxon": lambda: ours(values, groups, test="wilcoxon"),
        "one sample": lambda: ours(values, None),
    }
    times = medians(list(runs.values()), rounds=5)
    print_table(
        ["12,625 × 79", "seconds", "sanssouci ÷ it"],
        [[name, f"{t:.2f}", f"{times[0] / t:.1f}"] for name, t in zip(runs, times, strict=True)],
    )


def print_ties():
    """Low counts give many copies all but the same slope, and each must then be settled."""
    rng, groups = np.random.default_rng(1), np.arange(100) < 50
    tables = {
        "normal": rng.normal(size=(20_000, 100)),
        "Poisson(0.05)": rng.poisson(0.05, (20_000, 100)),
    }
    runs = [lambda each=each: mfdp.explore(mfdp.resample(each, groups)) for each in tables.values()]
    times = medians(runs, rounds=5)
    print_table(
        ["explore, 20,000 × 100", "seconds", "÷ normal"],
        [[name, f"{t:.2f}", f"{t / times[0]:.1f}"] for name, t in zip(tables, times, strict=True)],
    )


def print_memory():
    values, groups = study(200_000, 10, 10)
    rows = []
    for count in (99, 999, 9999):
        tracemalloc.start()
        ours(values, groups, n_resamples=count)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append([f"{count:,}", f"{peak / 1e6:.0f}", f"{peak / values.nbytes:.1f}"])
    print_table(["copies of 200,000 × 20", "peak, MB", "peak ÷ input"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    progress._QUIET_SECONDS = np.inf
    print_times()
    print_ties()
    print_memory()
