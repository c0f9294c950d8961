"""Sound studies of many shapes, and how often they are refused.

Run as a module, it prints the false alarms of docs/evidence.md.
"""

import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats

import mfdp_widget as mfdp
from tests.resampling.linear.simulations import negative_binomial, patients

SECOND, FEW = np.arange(12) >= 6, np.arange(15) >= 3
resampled = partial(mfdp.resample, n_resamples=19)


def normal(rng, count, correlation=0.0):
    values = (1 - correlation) ** 0.5 * rng.normal(size=(300, count))
    values[:30, count // 2 :] += 2
    return values + correlation**0.5 * rng.normal(size=count)


def own_copies(rng):
    values = rng.poisson(2, (300, 12))
    labellings = [SECOND, *(rng.permutation(SECOND) for _ in range(19))]
    p, *null = (2 * stats.norm.sf(np.abs(values @ (each - 0.5)) / 6**0.5) for each in labellings)
    return mfdp.analyze(p, null=null, confidence=0.95)


def with_idle_columns(rng, values, **options):
    """The sheet groups the samples in three ways, of which none matters."""
    at = np.arange(values.shape[1])
    sheet = {
        "x": at >= at.size // 2,
        "cage": at // 2,
        "day": at % 4,
        "age": rng.permutation(at) // 3,
    }
    return mfdp.linear_model(values, "~ x", sheet, contrast="x", n_resamples=19, **options)


def gappy(rng, values):
    return np.where(rng.random(values.shape) < 0.3, np.nan, values)


def counts(rng):
    return negative_binomial(rng, rng.lognormal(3, 1.5, (300, 1)) * rng.lognormal(0, 0.5, 12))


SOUND = {
    "3 against 3": lambda rng: resampled(normal(rng, 6), SECOND[3:9]),
    "one correlation of 0.9": lambda rng: resampled(normal(rng, 12, 0.9), SECOND),
    "the same, 3 against 12": lambda rng: resampled(normal(rng, 15, 0.9)[30:], FEW),
    "60 rows, one correlation of 0.7": lambda rng: resampled(normal(rng, 12, 0.7)[-60:], SECOND),
    "samples of unequal noise": lambda rng: resampled(
        normal(rng, 12) * rng.lognormal(0, 0.3, 12), SECOND
    ),
    "skewed, 3 against 12": lambda rng: resampled(rng.lognormal(0, 1.5, (300, 15)), FEW),
    "sparse counts, 3 against 12": lambda rng: resampled(rng.poisson(0.1, (300, 15)), FEW),
    "patients, 3 against 12": lambda rng: resampled(patients(rng, 15)[0], FEW),
    "patients, in six strata": lambda rng: resampled(
        patients(rng, 24)[0], np.arange(24) % 2, strata=np.arange(24) // 4
    ),
    "one sample, heavy tails": lambda rng: resampled(rng.standard_t(3, (300, 12))),
    "own copies of a discrete test": own_copies,
    "`linear_model` with idle columns in the sheet": lambda rng: with_idle_columns(
        rng, normal(rng, 12)
    ),
    "the same with one correlation of 0.9": lambda rng: with_idle_columns(
        rng, normal(rng, 12, 0.9)
    ),
    "the same with missing values": lambda rng: with_idle_columns(rng, gappy(rng, normal(rng, 12))),
    "the same on patients": lambda rng: with_idle_columns(rng, patients(rng, 16)[0]),
    "the same on counts at random depths": lambda rng: with_idle_columns(
        rng, counts(rng), counts=True
    ),
}


def refusals(name, repeats):
    """Count them by their code."""
    found = Counter()
    for seed in range(repeats):
        try:
            if isinstance(tests := SOUND[name](np.random.default_rng(seed)), mfdp.Hypotheses):
                mfdp.analyze(tests)
        except mfdp.InputError as error:
            found[re.search('allow="(.*)"', str(error))[1]] += 1
    return found


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 1000
    print("| study | refused | as |\n| --- | --- | --- |")
    with ProcessPoolExecutor() as pool:
        for name, found in zip(
            SOUND, pool.map(partial(refusals, repeats=repeats), SOUND), strict=True
        ):
            print(f"| {name} | {found.total()} | {', '.join(found)} |", flush=True)
