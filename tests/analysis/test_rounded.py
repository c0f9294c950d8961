"""The allowance for rounding goes by the bulk of the small values."""

import dask.array as da
import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import false_discovery_control as bh

import mfdp_widget as mfdp
from tests.analysis import kinds
from tests.analysis.test_diagnostics import draw, found, outcome, quietly

EXACT = draw(1, 5000)
ROUNDED = EXACT.round(3)
NULLS = np.random.default_rng(0).random(40_000)


def printed(p, style):
    return np.array([float(format(each, style)) for each in p])


def as_if_exact(p):
    """Give the values many digits, and leave each on its side of ½."""
    return np.minimum(p + np.random.default_rng(0).uniform(1e-5, 1e-4, p.size), 1)


SPOILED = {
    "zeros replaced": lambda exact, p: np.where(p == 0, 1e-300, p),
    "single precision": lambda exact, p: p.astype(np.float32).astype(np.float64),
    "one exact": lambda exact, p: np.where(exact == exact.min(), exact, p),
    "tiny ones exact": lambda exact, p: np.where(p == 0, exact, p),
    "tiny ones in three digits": lambda exact, p: np.where(p == 0, printed(exact, ".2e"), p),
    "subtracted from 1": lambda exact, p: 1 - (1 - p).round(3),
}


@pytest.mark.parametrize("name", SPOILED)
@pytest.mark.parametrize("m", [200, 5000])
def test_the_line_is_that_of_three_decimals(name, m):
    exact = draw(1, m, m // 10)
    # A single 1 shows that the values were rounded, and not cut off.
    exact = np.append(np.minimum(exact[:-1], 0.999), 1)
    p = SPOILED[name](exact, exact.round(3))
    for data in (p, da.from_array(p, m // 3)):
        analysis = quietly(data, method="pooled", c=0.001)
        slope = 1 / quietly(as_if_exact(exact.round(3)), method="pooled", c=0.001).kappa
        # A printed t stands for at most 1.005 t + 0.0005.
        assert 1 / analysis.kappa == pytest.approx(slope * 1.005)
        plain = quietly(data, method="pooled", c=0.001, improved=False)
        assert plain.bound(0) == int(slope * 0.0015)
    assert "are given in 3 decimals" in mfdp.explore(quietly(p, method="simes")).to_methods()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize("name", ["zeros replaced", "single precision", "one exact"])
def test_simes_then_fails_no_more_often_than_stated(name):
    sets = (np.random.default_rng(seed).random(5000) for seed in range(200))
    spoiled = (SPOILED[name](p, p.round(3)) for p in sets)
    assert (
        np.mean([mfdp.adjust(p, method="simes", confidence=0.95).min() < 1 for p in spoiled])
        <= 0.05
    )


def test_significant_digits_go_by_the_bulk_too():
    p = printed(EXACT, ".1e")
    expected = quietly(p, method="pooled").kappa
    assert expected == pytest.approx(quietly(as_if_exact(p), method="pooled").kappa / 1.05)
    for spoiled in (np.r_[EXACT[0], p[1:]], p.astype(np.float32).astype(np.float64)):
        assert quietly(spoiled, method="pooled").kappa == expected


def test_digits_that_were_cut_off_get_a_whole_step():
    p = np.floor(NULLS * 1000) / 1000
    analysis = quietly(p, method="pooled", improved=False)
    assert analysis.bound(0) >= 1.4 * 40_000 * 0.001 > np.sum(p == 0)
    assert "cut off" in mfdp.explore(analysis).to_methods()
    assert quietly(NULLS.round(3), method="pooled", improved=False).bound(0) < 40


def test_only_a_one_shows_that_they_were_not():
    p = np.floor(NULLS[:2000] * 1000) / 1000
    assert "cut off" in found(p, "note", method="simes")["rounded"]
    assert "before rounding" in found(np.r_[p, 1], "note", method="simes")["rounded"]


def test_a_mixture_of_rounded_and_exact_values_is_taken_as_rounded():
    p = np.where(np.arange(5000) % 2, EXACT, ROUNDED)
    assert outcome(p) != "mirror"
    assert "3 decimals" in found(p, "note")["rounded"]


def test_only_the_small_values_count():
    exact = quietly(EXACT, method="simes").kappa
    assert quietly(np.where(EXACT > 0.5, EXACT.round(1), EXACT), method="simes").kappa == exact
    assert "3 decimals" in found(np.where(EXACT < 0.2, ROUNDED, EXACT), "note")["rounded"]


@pytest.mark.parametrize(("to", "times"), [(np.rint, 6), (np.floor, 11)])
def test_powers_of_ten_are_a_rounding_like_any_other(to, times):
    p = 10.0 ** to(np.log10(NULLS))
    analysis = mfdp.analyze(p)
    assert analysis.method == "pooled"
    assert 1 / analysis.kappa == pytest.approx(
        times / mfdp.analyze(NULLS, method="pooled").kappa, 0.02
    )


@pytest.mark.parametrize("method", [None, "pooled", "simes"])
def test_binomial_tests_are_not_taken_for_rounded_ones(method):
    p = kinds.binomial(np.random.default_rng(0), 0.1, 10_000)[0]
    assert mfdp.analyze(p, method=method).reject(0.05).size > 0.8 * np.sum(bh(p) <= 0.05) > 500


@pytest.mark.parametrize(
    "top", [1 - np.arange(1, 7) * 1e-10, np.r_[1, 1 - np.geomspace(1e-16, 1e-9, 60)]]
)
def test_nor_are_one_sided_tests_with_values_next_to_1(top):
    p = np.r_[ndtr(-kinds.z_tests(np.random.default_rng(0), 0.1)[0]), top]
    for method in ("simes", "pooled"):
        analysis = mfdp.analyze(p, method=method)
        assert analysis.diagnostics == ()
        assert analysis.reject(0.05).size > 0.7 * np.sum(bh(p) <= 0.05) > 50


@pytest.mark.parametrize("p", [ROUNDED, printed(EXACT, ".1e"), EXACT, [0.001, 0.01, 0.3, 0.8]])
@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_the_comparator_is_the_method(p, alpha):
    method = mfdp.analyze(p, method="simes", confidence=1 - alpha)
    for t in (0, 0.001, 0.01, 0.1):
        assert mfdp.compare.simes(p, alpha).at(t).false_positives == method.at(t).false_positives


def test_the_comparator_does_not_vouch_for_nulls_that_were_rounded_to_0():
    assert (NULLS.round(3) == 0).sum() > 10
    assert mfdp.compare.simes(NULLS.round(3)).at(0).true_discoveries == 0


def test_zeros_from_permutations_stand_for_a_whole_step():
    rng = np.random.default_rng(0)
    for counts in (137, 1000, rng.integers(400, 600, NULLS.size)):
        p = rng.binomial(counts, NULLS) / counts
        analysis = mfdp.analyze(p, improved=False)
        assert analysis.bound(0) > np.sum(p == 0) > 30
