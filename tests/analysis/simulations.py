"""How often the bounds on directions, on contrasts and after leaving out low counts fail.

Run as a module, it prints the tables of docs/evidence.md. The tests run it
more briefly.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import mfdp_widget as mfdp
from mfdp_widget.analysis.options import REFUSED, REFUSED_SAMPLES
from tests.benchmarks.timing import print_table

ROWS, SAMPLES, COPIES = 300, 12, 39
REAL = np.arange(ROWS) < ROWS // 5
# The true means, in standard deviations of one sample.
TRUTHS = {
    "all null": lambda rng: np.zeros(ROWS),
    "a fifth up or down, the rest null": lambda rng: REAL * rng.normal(0, 1, ROWS),
    "a fifth up, the rest null": lambda rng: REAL * 0.8,
    "tiny effects of either sign": lambda rng: rng.normal(0, 0.02, ROWS),
    "a fifth up, the rest a little down": lambda rng: np.where(REAL, 0.8, -0.02),
}
CORRELATIONS = (0, 0.4, 0.8)
AT_50 = ({"method": "mirror"}, {"method": "pooled"}, {"method": "simes"}, {"method": "resampling"})
AT_95 = tuple({"method": method, "confidence": 0.95} for method in ("simes", "resampling"))


def analyze(data, **options):
    with warnings.catch_warnings(action="ignore", category=mfdp.MFDPWarning):
        return mfdp.analyze(data, **{"allow": list(REFUSED)} | options)


def fails(analysis, p, is_false):
    """Tell whether the false rows pass the envelope anywhere. If not, every bound holds."""
    false = np.sort(p[is_false & (p <= 0.1)])
    return bool((np.arange(1, false.size + 1) > analysis.bound(false)).any())


def wrong_signs(seed, truth, rho, methods=AT_50 + AT_95):
    """One-sample t-tests, where a claim is false unless the mean has its sign."""
    rng = np.random.default_rng(seed)
    means = TRUTHS[truth](rng)
    noise = (
        rng.normal(size=(ROWS, SAMPLES)) * (1 - rho) ** 0.5 + rng.normal(size=SAMPLES) * rho**0.5
    )
    tests = mfdp.resample(
        means[:, None] + noise, n_resamples=COPIES, seed=seed, allow=list(REFUSED_SAMPLES)
    )
    analyses = [analyze(tests, **each) for each in methods]
    below = analyses[0].at(0.1)
    is_false = (below.up.mask & (means <= 0)) | (below.down.mask & (means >= 0))
    return [fails(each, tests.p, is_false) for each in analyses]


def shared_control(seed, count=5, rows=600):
    """Each of some groups against one control, with a tenth of the genes changed in each."""
    rng = np.random.default_rng(seed)
    group = np.arange(6 * (count + 1)) % (count + 1)
    is_real = (np.arange(rows) < rows // 5)[:, None] & (rng.random((rows, count)) < 0.5)
    means = np.c_[np.zeros(rows), is_real * rng.normal(0, 3, (rows, 1))]
    values = (means[:, group] + rng.normal(size=(rows, group.size))) / np.sqrt(
        rng.chisquare(5, (rows, 1)) / 5
    )
    contrasts = {level: ("x", level, 0) for level in range(1, count + 1)}
    model = partial(
        mfdp.linear_model, values, "~ C(x)", {"x": group}, n_resamples=COPIES, seed=seed
    )
    return model, contrasts, is_real.T


def family(seed, methods=AT_50 + AT_95):
    model, contrasts, is_real = shared_control(seed)
    tests = model(contrast=contrasts)
    return [fails(analyze(tests, **each), tests.p, ~is_real.ravel()) for each in methods]


def each_alone(seed, methods=AT_50 + AT_95):
    """Tell whether any of the separate analyses fails."""
    model, contrasts, is_real = shared_control(seed)
    alone = [model(contrast=each) for each in contrasts.values()]
    pairs = list(zip(alone, is_real, strict=True))
    return [any(fails(analyze(t, **each), t.p, ~real) for t, real in pairs) for each in methods]


def with_and_without_low_counts(seed, share, rows=3000):
    """Return whether the whole table's envelope fails, that without the low counts, and either."""
    rng = np.random.default_rng(seed)
    is_low = np.arange(rows) < share * rows
    is_real = ~is_low & (rng.random(rows) < 0.2)
    p = 2 * stats.norm.sf(np.abs(rng.normal(size=rows) + 3 * is_real))
    table, found = pd.DataFrame({"baseMean": np.where(is_low, 3.5, 200.5), "pvalue": p}), []
    for method in ("mirror", "pooled"):
        whole = fails(analyze(table, method=method), p, ~is_real)
        cut = fails(analyze(table, method=method, where="baseMean >= 10"), p, ~is_real & ~is_low)
        found += [whole, cut, whole or cut]
    return found


def false_alarm(seed, count, rows=500):
    """Tell whether a sound family of independent contrasts is refused, or leaves the mirror."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(count, rows)) + 3 * (
        rng.random((count, rows)) < rng.uniform(0, 0.5, (count, 1))
    )
    p, by = 2 * stats.norm.sf(np.abs(z)).ravel(), np.arange(count).repeat(rows)
    return [analyze(p, by=by).method != "mirror"]


def rates(study, repeats, **options):
    return np.mean([study(seed, **options) for seed in range(repeats)], axis=0)


def main(repeats):
    methods = ["mirror", "pooled", "Simes", "resampling", "Simes, 95%", "resampling, 95%"]
    kinds = [f"{method}: {kind}" for method in methods[:2] for kind in ("all", "≥ 10", "either")]
    tables = {
        ("true means", "ρ", *methods): {
            (truth, str(rho)): partial(rates, wrong_signs, truth=truth, rho=rho)
            for truth in TRUTHS
            for rho in CORRELATIONS
        },
        ("five contrasts", *methods): {
            ("as one family",): partial(rates, family),
            ("each alone: any of them",): partial(rates, each_alone),
        },
        ("low counts", *kinds): {
            (f"{share:.0%}",): partial(rates, with_and_without_low_counts, share=share)
            for share in (0.1, 0.4, 0.7)
        },
        ("contrasts", "warned"): {
            (str(n),): partial(rates, false_alarm, count=n) for n in (3, 30, 150)
        },
    }
    with ProcessPoolExecutor() as pool:
        for headings, studies in tables.items():
            runs = {name: pool.submit(run, repeats) for name, run in studies.items()}
            rows = [[*name, *(f"{x:.3f}" for x in run.result())] for name, run in runs.items()]
            print_table(list(headings), rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
