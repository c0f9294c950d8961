"""Kinds of p-values with a known truth, and what the default makes of them.

`python -m tests.analysis.kinds` prints the tables of docs/evidence.md.
"""

import sys
import warnings
from collections import Counter
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtr

import mfdp_widget as mfdp
from mfdp_widget.simulate import Scenario

M = 2000


def z_tests(rng, real, m=M, effect=3.0):
    is_null = np.arange(m) >= real * m
    return rng.normal(size=m) + effect * ~is_null, is_null


def exact(rng, real, m=M, effect=3.0):
    z, is_null = z_tests(rng, real, m, effect)
    return 2 * ndtr(-np.abs(z)), is_null


def printed(change, m=M):
    def draw(rng, real):
        p, is_null = exact(rng, real, m)
        return change(p), is_null

    return draw


def significant_digits(count, p, to=np.rint):
    scale = 10.0 ** (count - 1 - np.floor(np.log10(p)))
    return np.array([float(f"{each:.{count}g}") for each in to(p * scale) / scale])


def permuted(count, added):
    def draw(rng, real):
        p, is_null = exact(rng, real)
        counts = count(rng) if callable(count) else count
        return (rng.binomial(counts, p) + added) / (counts + added), is_null

    return draw


@cache
def binomial_table(trials):
    counts = np.arange(trials + 1)
    return np.minimum(2 * stats.binom.cdf(np.minimum(counts, trials - counts), trials, 0.5), 1)


def binomial(rng, real, m=M):
    is_null, trials = np.arange(m) >= real * m, rng.integers(5, 201, m)
    counts = rng.binomial(trials, np.where(is_null, 0.5, 0.7))
    return np.array([binomial_table(n)[k] for n, k in zip(trials, counts, strict=True)]), is_null


@cache
def fisher_p(first, second, size=60):
    return stats.fisher_exact([[first, size - first], [second, size - second]]).pvalue


def fisher(rng, real, m=M):
    is_null = np.arange(m) >= real * m
    counts = rng.binomial(60, [np.where(is_null, 0.2, 0.5), np.full(m, 0.2)])
    return np.array([fisher_p(*pair) for pair in counts.T.tolist()]), is_null


def rank_sums(rng, real, size=12):
    is_null = np.arange(M) >= real * M
    first, second = rng.normal(size=(2, M, size))
    # scipy's ranksums gives the same, but takes one row at a time.
    ranks = np.c_[first + 1.8 * ~is_null[:, None], second].argsort().argsort() + 1
    z = (ranks[:, :size].sum(axis=1) - size * (size + 0.5)) / (size * np.sqrt((2 * size + 1) / 12))
    return 2 * ndtr(-np.abs(z)), is_null


def one_sided(share, shift):
    """So many of the nulls go the other way."""

    def draw(rng, real):
        z, is_null = z_tests(rng, real)
        return ndtr(-z + shift * (is_null & (rng.random(M) < share))), is_null

    return draw


def linked(size, correlation, has_positions):
    def draw(rng, real):
        shared, is_null = (each.repeat(size) for each in z_tests(rng, real, M // size))
        p = 2 * ndtr(
            -np.abs(correlation**0.5 * shared + (1 - correlation) ** 0.5 * rng.normal(size=M))
        )
        return pd.DataFrame({"CHR": 1, "BP": range(M), "P": p}) if has_positions else p, is_null

    return draw


def top_hits(rule, columns):
    def draw(rng, real):
        z, is_null = z_tests(rng, real)
        p = 2 * ndtr(-np.abs(z))
        table = pd.DataFrame({"logFC": z * rng.lognormal(-1, 0.5, M), "pvalue": p})
        kept = table.assign(padj=stats.false_discovery_control(p)).query(rule)
        return kept[columns], is_null[kept.index]

    return draw


def correlated(**options):
    def draw(rng, real):
        drawn = Scenario(m=M, pi0=1 - real, **options).draw(int(rng.integers(2**32)))
        return drawn.p, drawn.is_null

    return draw


WITH_BH, WITHOUT_BH = ["logFC", "pvalue", "padj"], ["logFC", "pvalue"]
KINDS = {
    "exact": exact,
    "rounded to 4 decimals": printed(partial(np.round, decimals=4)),
    "rounded to 3 decimals": printed(partial(np.round, decimals=3)),
    "rounded to 2 decimals": printed(partial(np.round, decimals=2)),
    "rounded to 2 digits": printed(partial(significant_digits, 2)),
    "every other rounded to 3 decimals": printed(
        lambda p: np.where(np.arange(M) % 2, p, p.round(3))
    ),
    "rounded to powers of ten": printed(lambda p: 10 ** np.log10(p).round()),
    "cut off at 4 decimals": printed(lambda p: np.floor(p * 1e4) / 1e4),
    "cut off at 3 decimals": printed(lambda p: np.floor(p * 1e3) / 1e3),
    "cut off at 3 decimals, m = 80": printed(lambda p: np.floor(p * 1e3) / 1e3, 80),
    "cut off at 3 digits": printed(partial(significant_digits, 3, to=np.floor)),
    "cut off at powers of ten": printed(lambda p: 10 ** np.floor(np.log10(p))),
    "permutations, (b + 1)/1,001": permuted(1000, 1),
    "permutations, (b + 1)/1,000": permuted(999, 1),
    "permutations, b/1,000": permuted(1000, 0),
    "permutations, b/n with n from 400 to 600": permuted(lambda rng: rng.integers(400, 600, M), 0),
    "binomial tests": binomial,
    "Fisher's test": fisher,
    "rank sums, 12 against 12": rank_sums,
    "one-sided": one_sided(0, 0),
    "one-sided, a tenth far the other way": one_sided(0.1, 3),
    "one-sided, all a little the other way": one_sided(1, 0.5),
    "identical pairs": linked(2, 1, has_positions=False),
    "identical tens": linked(10, 1, has_positions=False),
    "fives at 0.999, with positions": linked(5, 0.999, has_positions=True),
    "p < 0.05, with BH column": top_hits("pvalue < 0.05", WITH_BH),
    "large effects, with BH column": top_hits("abs(logFC) > 0.5", WITH_BH),
    "p < 0.05": top_hits("pvalue < 0.05", ["pvalue"]),
    "p < 0.5": top_hits("pvalue < 0.5", ["pvalue"]),
    "p < 0.98": top_hits("pvalue < 0.98", ["pvalue"]),
    "large effects": top_hits("abs(logFC) > 0.5", WITHOUT_BH),
}
DISCRETE_OR_ONE_SIDED = [k for k in KINDS if k.startswith(("bin", "Fish", "rank", "one-"))]
CORRELATED = {
    "five blocks at 0.5": correlated(dependence="BL", rho=0.5),
    "five blocks at 0.9": correlated(dependence="BL", rho=0.9),
    "all at 0.2": correlated(dependence="HO", rho=0.2),
    "all at 0.5": correlated(dependence="HO", rho=0.5),
    "all at 0.9": correlated(dependence="HO", rho=0.9),
    "all at 0.5, one-sided": correlated(dependence="HO", rho=0.5, two_sided=False),
}
# What the checks cannot see.
UNSEEN = {
    "fives at 0.999, without positions": linked(5, 0.999, has_positions=False),
    "large effects, p-values alone": top_hits("abs(logFC) > 0.1", ["pvalue"]),
}


class Rates(NamedTuple):
    outcomes: Counter
    # Of all the data sets, and of those that got a bound.
    fails: float
    fails_if_bounded: float
    # What γ = 0.05 rejects, as a share of what BH does.
    of_bh: float


def outcome(data, **options):
    action = "ignore" if "method" in options else "error"
    with warnings.catch_warnings(action=action, category=mfdp.MFDPWarning):
        try:
            return mfdp.analyze(data, **options)
        except mfdp.InputError as error:
            if "allow=" not in str(error):
                raise


def rates(draw, real, repeats, **options):
    outcomes, failed, found, by_bh = Counter(), 0, 0, 0
    for seed in range(repeats):
        data, is_null = draw(np.random.default_rng(seed), real)
        analysis = outcome(data, **options)
        outcomes[analysis.method if analysis else "refused"] += 1
        if analysis:
            p = analysis.to_frame().p.to_numpy()
            # Some bound is too low just if that of the set of all the nulls is.
            failed += analysis.select(is_null).true_discoveries > 0
            found += analysis.reject(0.05).size
            padded = np.r_[p, np.ones(analysis.m - p.size)]
            by_bh += np.sum(stats.false_discovery_control(padded) <= 0.05)
    bounded = repeats - outcomes["refused"]
    return Rates(
        outcomes, failed / repeats, failed / (bounded or np.nan), found / (by_bh or np.nan)
    )


def false_alarms(m, real, repeats):
    drawn = (outcome(exact(np.random.default_rng(seed), real, m)[0]) for seed in range(repeats))
    return Counter(each.method if each else "refused" for each in drawn)


def shares(outcomes):
    total = outcomes.total()
    return ", ".join(
        f"{n} {count / total:.0%}" for n, count in outcomes.most_common() if count >= total / 100
    )


def print_rates(kinds, repeats):
    print("| p-values | the default | fails, no signal | a tenth real | at 95% | found, of BH |")
    print("| --- " * 6 + "|")
    for name, draw in kinds.items():
        none, some = rates(draw, 0, repeats), rates(draw, 0.1, repeats)
        high = rates(draw, 0, repeats, confidence=0.95)
        figures = f"{none.fails:.2f} | {some.fails:.2f} | {high.fails:.3f} | {some.of_bh:.2f}"
        print(f"| {name} | {shares(some.outcomes)} | {figures.replace('nan', '')} |", flush=True)


def print_false_alarms(repeats):
    print("| m | real | refused | leaves the mirror |\n| --- | --- | --- | --- |")
    for m in (10, 30, 200, 2000):
        for real in (0, 0.1, 0.5, 0.8):
            found = false_alarms(m, real, repeats)
            left = repeats - found["mirror"] - found["refused"]
            print(f"| {m:,} | {real:.0%} | {found['refused']} | {left} |", flush=True)


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 500
    print_rates(KINDS | CORRELATED | UNSEEN, repeats)
    print_false_alarms(20 * repeats)
