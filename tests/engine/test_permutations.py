"""p-values of the form (b + 1)/(n + 1). `test_families.py` checks them against brute force."""

import numpy as np
import pytest
from scipy.special import ndtr

import mfdp_widget as mfdp


def permutation_p_values(seed, n, m=10_000):
    """A tenth carry a signal of 3. Each permuted statistic beats the real one with chance p."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=m) + 3 * (np.arange(m) < m // 10)
    return (rng.binomial(n, 2 * ndtr(-np.abs(z))) + 1) / (n + 1)


def test_the_shifted_mirror_turns_no_rejections_into_about_430():
    draws = [permutation_p_values(seed, 999) for seed in range(300)]
    shifted = [mfdp.analyze(p, permutations=999).reject(0.05).size for p in draws]
    with pytest.warns(mfdp.MFDPWarning, match="^spike_at_one"):
        unshifted = [mfdp.analyze(p, method="mirror").reject(0.05).size for p in draws]
    assert np.mean(shifted) == pytest.approx(428, abs=3 * np.std(shifted) / np.sqrt(300))
    assert np.mean(unshifted) < 3


def test_every_way_in_takes_the_option():
    p = permutation_p_values(1, 999)
    size = np.sum(mfdp.adjust(p, permutations=999) <= 0.1)
    assert size > 400
    assert mfdp.analyze(p, permutations=999).reject(0.1).size == size
    assert mfdp.explore(p, permutations=999, gamma=0.1).rejected.size == size


@pytest.mark.parametrize("saved", [lambda p: p.round(6), np.float32], ids=["printed", "float32"])
def test_values_that_lost_digits_are_taken_at_their_multiples_with_a_note(saved):
    p = permutation_p_values(2, 1000)
    exact, analysis = (mfdp.analyze(each, permutations=1000) for each in (p, saved(p)))
    assert np.array_equal(analysis.adjusted, exact.adjusted)
    assert np.array_equal(analysis.reject(0.1).mask, exact.adjusted <= 0.1)
    assert np.array_equal(mfdp.adjust(saved(p), permutations=1000), exact.adjusted)
    assert [found.code for found in analysis.diagnostics] == ["snapped_to_grid"]
    assert exact.diagnostics == ()


def test_missing_values_stay_missing():
    # The one 1 is mirrored at 0.05, so B(0.05) = 1 for the three values there.
    adjusted = mfdp.adjust([0.05, None, 0.05, 0.05, 1], permutations=19)
    assert np.array_equal(adjusted, [1 / 3, np.nan, 1 / 3, 1 / 3, np.inf], equal_nan=True)


@pytest.mark.parametrize("use", [mfdp.adjust, mfdp.analyze])
@pytest.mark.parametrize(
    ("p", "message"),
    [
        ([0.001, 0.0015, 1], r"\(b \+ 1\)/1000 .* found 0.0015 at position 1\."),
        ([0.0, 0.5, 0.0], "found 0.0 at position 0, and 1 more off that grid"),
        ([1 / 1001, 0.5], "found 0.000999"),
        ([0.5, 2], "between 0 and 1"),
    ],
)
def test_values_off_the_grid_are_refused(use, p, message):
    with pytest.raises(mfdp.InputError, match=message):
        use(p, permutations=999)


@pytest.mark.parametrize("n", [0, -5, 9.5, "999", True, np.nan, np.inf])
def test_a_bad_number_of_permutations_is_refused(n):
    with pytest.raises(mfdp.InputError, match="permutations must be a whole number"):
        mfdp.adjust([0.5], permutations=n)


@pytest.mark.parametrize("n", [19, 99, 1000, 4999, 9999])
def test_the_diagnostic_suggests_the_option(n):
    analysis = mfdp.analyze(permutation_p_values(3, n, m=30_000).round(6))
    assert analysis.method == "pooled"
    assert any(f"permutations={n}," in found.message for found in analysis.diagnostics)
