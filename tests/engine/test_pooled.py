"""The pooled envelope, the allowance for rounding, and rows that were left out."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import binom

import mfdp_widget as mfdp
from mfdp_widget.engine import printed_digits
from mfdp_widget.engine.methods.pooled import crossing_chance, least_slope, most_nulls
from mfdp_widget.engine.numerics.binomial import Outcomes
from mfdp_widget.simulate import Scenario
from tests.oracles import brute_force_pooled as oracle

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")

UNIT = st.floats(0, 1)
FORMS = st.sampled_from([".1f", ".3f", ".8f", ".9f", ".1g", ".4g", ".5g", ".17g"])


@st.composite
def printed(draw):
    """Return p-values as some program prints them, and the most that each can truly be."""
    form, has_one = draw(FORMS), draw(st.booleans())
    values = np.random.default_rng(draw(st.integers(0, 999))).random(120) ** 2 * 0.94
    p = [float(format(x, form)) for x in [1.23456789e-12, *values]] + [1.0] * has_one
    return p, oracle.before_rounding(form, is_cut_off=not has_one)


@pytest.mark.parametrize(
    ("upper_half", "m", "nulls"),
    [(0, 100, 6), (40, 100, 100), (400, 1000, 869), (3796, 10042, 7798)],
)
def test_number_of_nulls(upper_half, m, nulls):
    assert most_nulls(upper_half, m) == nulls


@pytest.mark.parametrize("upper_half", [*range(60), 999, 12_345, 10**6, 4 * 10**8])
def test_number_of_nulls_is_the_last_above_one_percent(upper_half):
    n = most_nulls(upper_half, 10**10)
    assert binom.cdf(upper_half, n, 0.5) > 0.01 >= binom.cdf(upper_half, n + 1, 0.5)


@pytest.mark.parametrize(
    ("n", "m", "slope"),
    [
        (10, 10, "13.8649"),
        (1000, 1000, "1447.23"),
        (800, 1000, "1215.01"),
        (10**6, 10**6, "1447880"),
    ],
)
def test_slope(n, m, slope):
    assert least_slope(n, 1 / (2 * m)) == Fraction(slope)


@pytest.mark.parametrize("n", [1, 2, 7, 300, 3072, 3073, 100_000])
@pytest.mark.parametrize("c", [0, 1e-6, 1e-3, 0.03, 2])
def test_slope_is_that_of_the_full_sum(n, c):
    assert least_slope(n, c) == oracle.least_slope(n, c)


@pytest.mark.parametrize("c", [5e-324, 0.5, 1e9, 1e300])
@pytest.mark.parametrize("n", [1, 50, 10**12])
def test_extreme_settings_give_a_line_that_ends_above_the_count(n, c):
    assert n < least_slope(n, c) * (1 + Fraction(c)) < 2.05 * n


@pytest.mark.parametrize(("n", "a", "b"), [(10, 0.7, 14), (50, 0, 120), (50, 4.5, 48), (5, 1, 3)])
def test_crossing_formula_agrees_with_simulation(n, a, b):
    ordered = np.sort(np.random.default_rng(n).random((100_000, n)))
    crosses = (np.arange(1, n + 1) > a + b * ordered).any(axis=1)
    assert crossing_chance(Outcomes(n), n, a, b) == pytest.approx(crosses.mean(), abs=0.005)


@pytest.mark.parametrize(("name", "sizes"), [("platelets", [128, 256]), ("yeast", [1565, 1841])])
def test_examples(name, sizes):
    table = mfdp.example(name)
    analysis = mfdp.analyze(table, method="pooled")
    assert [analysis.reject(gamma).size for gamma in (0.05, 0.1)] == sizes
    assert (analysis.method, analysis.confidence) == ("pooled", 0.5)
    assert mfdp.adjust(analysis.to_frame().p, method="pooled").equals(
        analysis.to_frame().adjusted.rename("p")
    )


def test_table_cut_to_its_significant_rows(results):
    analysis = mfdp.analyze(results[results.pvalue < 0.05], method="pooled", tested=10_042)
    assert [analysis.reject(gamma).size for gamma in (0.05, 0.1)] == [104, 221]
    assert (analysis.m, analysis.adjusted.size, analysis.diagnostics) == (10_042, 1507, ())


@settings(max_examples=60)
@given(printed(), st.sampled_from([None, 0, 0.01]), st.sampled_from([0, 1, 500]))
def test_bounds_equal_brute_force(given, c, left_out):
    p, largest = given
    options = {"c": c, "tested": len(p) + left_out}
    analysis = mfdp.analyze(p, method="pooled", t_range=(0, 1), improved=False, **options)
    assert analysis.bound([0, *p]).tolist() == oracle.plain_bounds(p, [0, *p], largest, **options)


@given(st.lists(UNIT | UNIT.map(lambda x: x**9), min_size=1, max_size=40), FORMS)
def test_digits_are_those_of_the_shortest_decimals(values, form):
    p = [float(format(x, form)) for x in values]
    found = printed_digits.digits_of(np.array([*p, np.nan]))
    shortest = [Decimal(repr(x)).normalize().as_tuple() for x in p]
    assert found.significant == min(max(len(each.digits) for each in shortest), 5)
    assert found.decimals == min(max(-each.exponent for each in shortest), 9)


@settings(max_examples=60)
@given(printed(), st.sampled_from([0.5, 0.95]))
def test_simes_is_closed_testing_on_the_values_before_rounding(given, confidence):
    (p, largest), alpha = given, 1 - Fraction(str(confidence))
    raised = sorted(map(largest, map(oracle.exact, p)))
    sizes = range(len(p), 0, -1)
    h = next((i for i in sizes if all(i * q > j * alpha for j, q in enumerate(raised[-i:], 1))), 0)
    analysis = mfdp.analyze(p, method="simes", confidence=confidence, t_range=(0, 1))
    assert analysis.at(1).true_discoveries == len(p) - h


@pytest.mark.parametrize("method", ["pooled", "simes"])
@given(st.integers(0, 999), st.integers(0, 30))
def test_rows_left_out_count_as_ones(method, seed, left_out):
    p = (np.random.default_rng(seed).random(40) ** 4).tolist()
    cut = mfdp.adjust([*p, None], method=method, tested=len(p) + left_out)
    assert cut[:-1] == mfdp.adjust(p + [1] * left_out, method=method, allow="filtered")[: len(p)]


def test_permutation_p_values_get_no_allowance():
    p = np.arange(1, 101) / 100
    options = {"method": "pooled", "improved": False, "t_range": (0, 0.5)}
    # 100 nulls give a slope of 144. At two decimals, 0.2 may stand for 0.2 · 1.05 + 0.005.
    assert mfdp.analyze(p, permutations=99, **options).bound(0.2) == 29
    assert mfdp.analyze(p, **options).bound(0.2) == 31


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "bh"}, '"mirror", "simes", "pooled" or "resampling", not'),
        ({"method": ["pooled"]}, "method must be"),
        ({"method": "mirror", "confidence": 0.95}, 'For 95%, pass method="simes"'),
        ({"method": "pooled", "confidence": 0.95}, 'For 95%, pass method="simes"'),
        ({"method": "simes", "confidence": 95}, "0.95 for 95%"),
        ({"method": "simes", "confidence": None}, "0.95 for 95%"),
        ({"method": "pooled", "weight": "x"}, 'For weight=, pass method="mirror"'),
        (
            {"method": "mirror", "tested": 10},
            'needs the large p-values themselves.*method="pooled"',
        ),
        ({"method": "pooled", "tested": 2}, "fewer than the 3 p-values given. Give the number"),
        ({"method": "pooled", "tested": 3.5}, "whole number"),
        ({"method": "pooled", "tested": 1e30}, "at most"),
    ],
)
@pytest.mark.parametrize("use", [mfdp.adjust, mfdp.analyze, mfdp.explore])
def test_bad_options(use, options, words):
    with pytest.raises(mfdp.InputError, match=words):
        use([0.01, 0.2, 0.7], **options)


M, REPEATS = 2000, 1500
NULLS = {
    "independent": lambda rng, _: rng.random(M),
    "one common correlation": lambda _, i: Scenario("HO", m=M, pi0=1, rho=0.2).draw(1, repeat=i).p,
    "blocks": lambda _, i: Scenario("BL", m=M, pi0=1, rho=0.5).draw(1, repeat=i).p,
    "negative": lambda _, i: Scenario("NE", m=M, pi0=1).draw(1, repeat=i).p,
    "one-sided": lambda rng, _: ndtr(rng.normal(size=M) + rng.choice([0, 1], M, p=[0.9, 0.1])),
    "discrete": lambda rng, _: binom.cdf(np.arange(41), 40, 0.5)[rng.binomial(40, 0.5, M)],
    "three decimals": lambda rng, _: rng.random(M).round(3),
    "one digit": lambda rng, _: np.array([float(f"{x:.1g}") for x in rng.random(M // 10)]),
    "cut down": lambda rng, _: (p := rng.random(M))[p < 0.05],
}


def failure_rate(kind, method="pooled"):
    rng, failures = np.random.default_rng(1959), 0
    for repeat in range(REPEATS):
        p = NULLS[kind](rng, repeat)
        analysis = mfdp.analyze(p, method=method, tested=M if kind == "cut down" else None)
        failures += analysis.at(0.1).true_discoveries > 0
    return failures / REPEATS


# Three standard errors.
AT_MOST_HALF = 0.5 + 3 * np.sqrt(0.25 / REPEATS)


@pytest.mark.long(but_one_in=5)
@pytest.mark.slow
@pytest.mark.parametrize("kind", NULLS)
def test_fails_at_most_half_the_time(kind):
    rate = failure_rate(kind)
    print(f"{kind}: {rate:.2f}")
    assert rate <= AT_MOST_HALF
    assert kind != "independent" or rate > 0.45


@pytest.mark.long
@pytest.mark.parametrize("method", ["pooled", "simes"])
def test_the_same_check_notices_if_rounding_is_not_allowed_for(method, monkeypatch):
    assert failure_rate("three decimals", method) <= AT_MOST_HALF
    monkeypatch.setattr(printed_digits.Digits, "allowance", lambda _: (1, 0))
    assert failure_rate("three decimals", method) > 0.6
