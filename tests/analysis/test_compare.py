import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mfdp_widget as mfdp
from mfdp_widget import compare
from tests.engine.test_cost import lines_run
from tests.oracles import brute_force_comparators as brute
from tests.oracles.brute_force import exact

CASES = json.loads(
    (Path(__file__).parents[1] / "oracles" / "reference" / "comparators.json").read_text()
)
each_case = pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])

# Short decimals tie, and land exactly on the boundaries where floating point goes wrong.
p_value = st.one_of(
    st.integers(0, 20).map(lambda i: i / 200), st.integers(0, 20).map(lambda i: i / 20)
)
# Four small values are too few to show their digits, and the long one then shows them all exact.
few = st.builds(
    lambda small, large: [*small, *large, 0.7123456789],
    st.lists(p_value | st.floats(0, 1), max_size=4),
    st.lists(st.integers(3, 20).map(lambda i: i / 20), max_size=2),
)
many = st.lists(p_value, min_size=1, max_size=25)
alphas = st.sampled_from([0.01, 0.03, 0.05, 0.07, 0.1, 0.15, 0.3, 0.5, 0.9, 1e-300, 5e-324])


@each_case
def test_bh_matches_r(case):
    assert compare.bh(case["p"]) == pytest.approx(case["bh"], rel=1e-14, abs=0)


@each_case
def test_simes_matches_r(case):
    found = [
        compare.simes(case["p"], subset["alpha"]).select(subset["indices"]).true_discoveries
        for subset in case["simes"]
    ]
    expected = [subset["true_discoveries"] for subset in case["simes"]]
    if case["name"].startswith("rounded"):  # R takes the values as they stand.
        assert found != expected
        assert (np.array(found) <= expected).all()
    else:
        assert found == expected


def assert_decides_exactly(adjusted, expected):
    assert adjusted == pytest.approx([float(value) for value in expected], rel=1e-15, abs=1e-320)
    for level in np.unique(np.round(adjusted, 4)).tolist():
        assert [value <= level for value in adjusted] == [e <= exact(level) for e in expected]


@given(many)
def test_bh_is_exact_on_decimals(p):
    assert_decides_exactly(compare.bh(p), brute.bh(p))


@settings(max_examples=100)
@given(many, st.sampled_from(["storey", "median"]))
def test_adaptive_bh_is_exact_on_decimals(p, method):
    assert_decides_exactly(compare.adaptive_bh(p, method=method), brute.adaptive_bh(p, method))


@pytest.mark.parametrize(
    ("smallest", "rejected"), [(0.016666666666666666, True), (0.01666666666666667, False)]
)
def test_bh_keeps_a_value_within_rounding_of_a_level_on_its_side(smallest, rejected):
    assert (compare.bh([smallest, 0.9, 1])[0] <= 0.05) == rejected


@pytest.mark.filterwarnings("ignore:filtered:mfdp_widget.MFDPWarning")
def test_adaptive_bh_takes_the_last_boundary_if_the_estimate_never_stops_falling():
    p = np.round((np.arange(1, 2001) / 2001) ** 0.5, 3)
    p = np.round(1 - p, 3).tolist()
    estimates = [brute.uncapped_pi0(p, i / 20, "storey") for i in range(20, 0, -1)]
    assert estimates == sorted(set(estimates), reverse=True)
    assert compare.adaptive_bh(p) == pytest.approx(np.array(compare.bh(p)) * float(estimates[-1]))


@pytest.mark.parametrize("adjust", [compare.bh, compare.adaptive_bh])
class TestContainers:
    def test_a_series_keeps_its_index(self, adjust):
        p = pd.Series([0.04, 0.01, 0.9], index=list("abc"), name="p")
        expected = pd.Series(adjust(p.to_numpy()), index=p.index, name="p")
        pd.testing.assert_series_equal(adjust(p), expected)

    def test_an_array_keeps_its_shape(self, adjust):
        p = np.array([[0.04, 0.01], [0.9, 0.5]])
        np.testing.assert_array_equal(adjust(p), adjust(p.ravel()).reshape(2, 2))

    def test_missing_values_are_not_counted(self, adjust):
        first, missing, last = adjust((0.01, None, 0.9))
        assert math.isnan(missing)
        assert (first, last) == adjust((0.01, 0.9))

    @pytest.mark.parametrize("p", [[0.1, 2], [-0.1, 0.5], [], [None], np.array([0.1, np.inf])])
    def test_what_is_no_p_value_is_refused(self, adjust, p):
        with pytest.raises(mfdp.InputError, match="p-value"):
            adjust(p)


@given(few, alphas, st.data())
def test_simes_is_closed_testing(p, alpha, data):
    chosen = data.draw(st.lists(st.integers(0, len(p) - 1), unique=True))
    expected = brute.closed_testing(p, brute.simes_keeps(alpha), chosen)
    assert compare.simes(p, alpha).select(chosen).false_positives == expected


@settings(max_examples=60)
@given(few, alphas, st.sampled_from([0, 0.2, 0.25, 0.5, 1]))
def test_simes_rejects_the_largest_set_that_closed_testing_allows(p, alpha, gamma):
    sets = [[i for i, value in enumerate(p) if value <= t] for t in set(p)]
    bounds = [brute.closed_testing(p, brute.simes_keeps(alpha), rows) for rows in sets]
    allowed = [
        (len(rows), bound)
        for rows, bound in zip(sets, bounds, strict=True)
        if bound <= exact(gamma) * len(rows)
    ]
    rejected = compare.simes(p, alpha).reject(gamma)
    assert (rejected.size, rejected.false_positives) == max(allowed, default=(0, 0))


@settings(max_examples=60)
@given(few, alphas, p_value)
def test_simes_at_a_threshold_is_closed_testing(p, alpha, t):
    rows = [i for i, value in enumerate(p) if value <= t]
    selection = compare.simes(p, alpha).at(t)
    assert selection.ids.tolist() == rows
    assert selection.false_positives == brute.closed_testing(p, brute.simes_keeps(alpha), rows)


def test_simes_rejects_on_the_boundary():
    assert 3 * 0.05 > 0.15
    assert compare.simes([0.05, 0.9, 0.9123456789], alpha=0.15).select([0]).true_discoveries == 1


def test_simes_has_no_loop_over_the_hypotheses():
    small, large = (np.random.default_rng(1).random(m) ** 3 for m in (1000, 100_000))
    compare.simes(small).reject(0.1)
    lines = [lines_run(lambda p=p: compare.simes(p).reject(0.1)) for p in (small, large)]
    assert lines[1] < 2 * lines[0]


@pytest.mark.parametrize(("alpha", "k"), [(0.05, 2.1626294), (0.31, 1.5106734), (0.5, 1.3162963)])
@pytest.mark.parametrize("t", [0, 0.001, 0.0123, 0.2, 1])
def test_katsevich_ramdas_is_its_formula(alpha, k, t):
    p = np.concatenate([np.zeros(300), np.linspace(0, 1, 700)])
    expected = min(math.floor(k * (1 + 1000 * t)), np.sum(p <= t))
    assert compare.katsevich_ramdas(p, alpha).at(t).false_positives == expected


def test_katsevich_ramdas_rejects_the_largest_set_within_the_target():
    p = np.sort(np.random.default_rng(2).random(400) ** 5)
    fdp = np.floor(2.1626294 * (1 + 400 * p)) / np.arange(1, 401)
    assert compare.katsevich_ramdas(p).reject(0.1).size == np.flatnonzero(fdp <= 0.1)[-1] + 1


def test_katsevich_ramdas_bounds_a_subset_by_its_best_threshold():
    # At t = 0 the bound is ⌊2.16⌋, so three of the five zeros are true discoveries.
    selection = compare.katsevich_ramdas([0] * 5 + [0.9] * 5).select(range(7))
    assert selection.true_discoveries == 3


@pytest.mark.parametrize(("alpha", "said"), [(0.31, False), (0.32, True), (0.5, True)])
def test_katsevich_ramdas_says_where_it_is_not_proved(alpha, said):
    method = compare.katsevich_ramdas([0.01, 0.5], alpha)
    results = [method, method.at(0.1), method.reject(0), method.select([0])]
    assert ["proved for alpha ≤ 0.31 only" in repr(result) for result in results] == [said] * 4


@pytest.mark.parametrize("fit", [compare.simes, compare.katsevich_ramdas])
class TestComparators:
    @pytest.mark.parametrize(("alpha", "confidence"), [(0.05, 0.95), (0.07, 0.93), (0.5, 0.5)])
    def test_selections_state_their_confidence(self, fit, alpha, confidence):
        method = fit([0.001, 0.5], alpha)
        for selection in (method.at(0.01), method.reject(0), method.select([1])):
            assert selection.confidence == confidence
            assert f"with {confidence:.0%} confidence" in repr(selection)

    def test_ids_and_masks_name_the_same_set(self, fit):
        table = mfdp.example("platelets")
        method = fit(table)
        by_threshold = method.at(0.001)
        by_ids, by_mask = method.select(by_threshold.ids), method.select(by_threshold.mask)
        assert by_ids.size == by_mask.size == 176
        assert by_ids.false_positives == by_mask.false_positives

    def test_a_missing_value_is_not_counted_and_is_no_discovery(self, fit):
        complete = fit([0] * 5 + [0.5123456789]).select(range(5))
        with_missing = fit([None] + [0] * 5 + [0.5123456789]).select(range(6))
        assert with_missing.size == 6
        assert with_missing.true_discoveries == complete.true_discoveries > 0

    @pytest.mark.parametrize("alpha", [0, 1, -0.1, 5, math.nan, "0.05", None, True])
    def test_a_bad_alpha_is_named(self, fit, alpha):
        with pytest.raises(mfdp.InputError, match="alpha"):
            fit([0.1], alpha)

    @pytest.mark.parametrize("t", [-0.1, 1.1, math.nan, [0.1]])
    def test_a_bad_threshold_is_named(self, fit, t):
        with pytest.raises(mfdp.InputError, match="threshold"):
            fit([0.1]).at(t)


def test_an_unknown_estimate_is_named():
    with pytest.raises(mfdp.InputError, match='method must be "median" or "storey"'):
        compare.adaptive_bh([0.1], method="mean")


def test_the_module_holds_only_its_public_names():
    assert sorted(name for name in vars(compare) if not name.startswith("_")) == compare.__all__
