"""What 5,000 sets cost, against their number times m. Run `python -m tests.benchmarks.sets`."""

import time
import timeit
from functools import partial

import numpy as np

import mfdp_widget as mfdp
from tests.benchmarks.drag import p_values

SETS = 5000
CASES = [(20_000, 100), (20_000, 400), (1_000_000, 100), (1_000_000, 400)]
SAMPLE = 10


def seconds(run):
    return min(timeit.repeat(run, timer=time.process_time, number=1, repeat=3))


def measure(m, size):
    rng = np.random.default_rng(0)
    ids = np.array([f"gene{i}" for i in range(m)], object)
    analysis = mfdp.analyze(p_values(m), ids=ids)
    sets = {i: ids[rng.choice(m, size, replace=False)].tolist() for i in range(SETS)}
    together = seconds(partial(analysis.sets, sets))
    hashing = seconds(partial(analysis.sets, {0: sets[0]}))
    one_by_one = seconds(lambda: [analysis.select(sets[i]) for i in range(SAMPLE)]) * SETS / SAMPLE
    return together, hashing, one_by_one


def main():
    print(f"{SETS:,} sets, in processor seconds. The loop of select() is scaled up from {SAMPLE}.")
    print(
        f"{'m':>10} {'ids a set':>10} {'all sets':>9} {'one set':>8} {'select()':>9} {'ratio':>6}"
    )
    for m, size in CASES:
        together, hashing, loop = measure(m, size)
        print(
            f"{m:10,} {size:10} {together:9.2f} {hashing:8.3f} {loop:9.1f} {loop / together:6.0f}"
        )


if __name__ == "__main__":
    main()
