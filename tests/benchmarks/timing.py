"""What the benchmarks share: their data, and timing that gives fair ratios."""

import statistics
import time

import numpy as np

from mfdp_widget.simulate import Scenario


def shuffled(m, signal=0.1):
    """Two-sided p-values, of which a share carry a signal of 3, in random order."""
    p = Scenario(m=m, pi0=round(1 - signal, 10)).draw(seed=1).p
    return np.random.default_rng(2).permutation(p)


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def medians(functions, rounds):
    """Time the functions in turn, so that a slow spell of the machine hits them all."""
    times = [[seconds(function) for function in functions] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def print_table(heading, rows):
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
