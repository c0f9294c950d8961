"""The fast path gives what exact p-values of every copy would."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from mfdp_widget.resampling import samples
from mfdp_widget.resampling.core import screening, statistic
from mfdp_widget.resampling.groups.design import OneGroup, TwoGroups
from tests.oracles.brute_force import exact
from tests.oracles.brute_force_resampling import (
    ResampledBruteForce,
    all_labellings,
    all_signs,
    of_the_data,
    row_by_row,
    stepped_down,
    welch,
)
from tests.resampling.studies import KINDS, drawn_labellings, study

# These studies are made to strain the arithmetic, and some are rightly refused.
pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
resample = partial(mfdp.resample, allow=["skewed", "raw_counts", "intensities", "unequal_spread"])
TESTS = pytest.mark.parametrize("test", ["welch", "wilcoxon"])
SETTINGS = [{}, {"c": 0}, {"c": 0.01, "t_range": (0.002, 0.3)}, {"t_range": (0, 1)}]


def first(count, of):
    return np.arange(of) < count


def kappa(tests, **settings):
    return mfdp.analyze(tests, **settings).kappa


def quantile(copies, confidence, c=None, t_range=(0, 0.1)):
    """`copies` begins with the data."""
    c = Fraction(1, 2 * int((~np.isnan(copies[0])).sum())) if c is None else exact(c)
    t_range = tuple(map(exact, t_range))
    return float(stepped_down(copies, exact(confidence), c, t_range, slack=1e-11)[0])


@TESTS
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("groups", [first(5, 12), None], ids=["two", "one"])
def test_p_values_are_scipys(test, kind, groups):
    values, labels = study(kind, 60, 12), first(12, 12) if groups is None else groups
    tests = resample(values, groups, test=test)
    expected = of_the_data(values, labels, test, groups is not None)
    np.testing.assert_allclose(tests.p, expected, rtol=1e-10)
    means = [np.ma.masked_invalid(values[:, side]).mean(axis=1) for side in (labels, ~labels)]
    effect = means[0] if groups is None else means[0] - means[1]
    np.testing.assert_allclose(tests.effect, effect.filled(np.nan), rtol=1e-9, atol=1e-15)


@pytest.mark.long(but_one_in=5)
@TESTS
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("groups", "strata"),
    [
        (first(3, 6), None),
        (first(3, 7), None),
        (np.tile([True, False], 4), [0, 0, 0, 0, 1, 1, 2, 2]),
        (first(4, 8), [0, 0, 0, 1, 0, 1, 1, 1]),
        (None, None),
    ],
    ids=["3v3", "3v4", "even strata", "uneven strata", "signs"],
)
@pytest.mark.slow
def test_all_relabellings_of_a_small_study(test, kind, groups, strata):
    values = study(kind, 15, 5 if groups is None else groups.size)
    every = all_signs(5) if groups is None else all_labellings(groups, strata)
    every.sort(key=lambda labels: groups is not None and (labels != groups).any())
    copies = [row_by_row(values, labels, test, groups is not None) for labels in every]
    # With no groups, the data and its opposite are the first and the last.
    for at in (0, -1) if groups is None else ():
        copies[at] = of_the_data(values, every[at], test, False)
    tests = resample(values, groups, test=test, strata=strata)
    for settings in SETTINGS:
        for confidence in (0.25, 0.5, 0.75, 0.9):
            expected = quantile(copies, confidence, **settings)
            assert kappa(tests, confidence=confidence, **settings) == pytest.approx(
                expected, 1e-9, 0
            )


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize("kind", ["normal", "correlated", "offset"])
@pytest.mark.parametrize("sizes", [(8, 8), (3, 30), (37, 42), (130, 110)])
def test_random_relabellings_against_scipy(kind, sizes):
    groups = first(sizes[0], sum(sizes))
    values = study(kind, 400, groups.size)
    labellings = drawn_labellings(groups.size, groups, n_resamples=99, seed=3)
    copies = [welch(values, labels) for labels in (groups, *labellings)]
    tests = resample(values, groups, n_resamples=99, seed=3)
    for settings, confidence in zip(SETTINGS * 2, [0.5, 0.95, 0.9, 0.5, 0.99, 0.5], strict=False):
        expected = quantile(copies, confidence, **settings)
        assert kappa(tests, confidence=confidence, **settings) == pytest.approx(expected, 1e-8, 0)


def carefully(test):
    """The same test as a user's function, of which no copy is screened."""
    calls = []

    def tested(values, labels=None):
        calls.append(True)
        if len(calls) <= 2:  # The data and its opposite, whose constant rows have no p-value.
            return resample(values, labels, test=test).p
        kind, rows = (OneGroup if labels is None else TwoGroups).tests[test], np.arange(len(values))
        labels = np.ones(values.shape[1], np.int8) if labels is None else labels
        with np.errstate(all="ignore"):
            return kind(values).p_values(rows, labels[None], 0 * rows)

    return tested


@pytest.mark.long(but_one_in=5)
@TESTS
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("groups", [first(5, 11), first(4, 40), None], ids=["5v6", "4v36", "signs"])
def test_screening_changes_nothing_at_any_rank(test, kind, groups):
    values = study(kind, 1500, 11 if groups is None else groups.size)
    fast, slow = (resample(values, groups, test=t, n_resamples=19) for t in (test, carefully(test)))
    for settings in SETTINGS:
        for confidence in np.arange(1, 20, 3) / 20:
            found = kappa(fast, confidence=confidence, **settings)
            assert found == kappa(slow, confidence=confidence, **settings)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sizes", [[2, 2], [4, 4], [3, 60], [100, 100], [51, 149], [4], [200]])
def test_estimates_keep_their_tolerance(kind, sizes):
    test = (OneGroup if len(sizes) == 1 else TwoGroups).tests["welch"]
    rng, own = (
        np.random.default_rng(1),
        first(sum(sizes) // 2 if sizes[1:] == [] else sizes[0], sum(sizes)),
    )
    labellings = np.array([own, *(rng.permutation(own) for _ in range(9))])
    labellings = np.where(labellings, 1, -1) if len(sizes) == 1 else labellings
    # Ever wider gaps between the groups, up to where a sum of squares has no digits left.
    values = study(kind, 200, own.size) + np.outer(np.geomspace(1e-3, 1e9, 200), own - 0.5)
    values[::2] = study(kind, 100, own.size)
    rows, copies = np.indices((200, 10)).reshape(2, -1)
    with np.errstate(all="ignore"):
        block = test(values)
        t, df = block.statistic(rows, labellings[copies])
        signal, noise, doubt, rough_df = block.estimate(
            labellings.T.astype(test.number_type(sizes))
        )
        sure = (noise >= doubt).ravel()
        t_error = np.log1p(np.sqrt(signal / noise)).ravel() - np.log1p(np.abs(t))
        df_error = np.log(rough_df(lambda x: np.broadcast_to(x, noise.shape).ravel()) / df)
    assert 100 < sure.sum() < sure.size
    assert np.abs(t_error[sure]).max() <= statistic.TOLERANCE
    assert np.abs(df_error[sure]).max() <= 5 * statistic.TOLERANCE
    assert np.isnan(t[~sure & ~(noise < doubt).ravel()]).all()


@pytest.mark.long(but_one_in=3)
@TESTS
@pytest.mark.parametrize("kind", ["correlated", "missing", "counts"])
def test_batches_and_containers_change_no_bit(test, kind, monkeypatch):
    values, groups = study(kind, 700, 21), first(10, 21)

    def result(given):
        tests = resample(given, groups, test=test, n_resamples=99)
        return tests.p.tobytes(), kappa(tests), kappa(tests, confidence=0.95)

    expected = result(values)
    for other in (np.asfortranarray(values), sparse.csc_matrix(values), sparse.coo_array(values)):
        assert result(other) == expected
    monkeypatch.setattr(screening, "_COPIES_AT_ONCE", 7)
    monkeypatch.setattr(screening, "_P_VALUES_AT_ONCE", 1)
    monkeypatch.setattr(samples, "_VALUES_AT_ONCE", 2000)
    monkeypatch.setattr(statistic, "_VALUES_AT_ONCE", 100)
    assert result(values) == expected


def test_a_tie_that_rounding_breaks_lowers_no_bound():
    """Each relabelling has one row that is, on paper, as extreme as the data's is."""
    groups = first(3, 7)
    every = all_labellings(groups)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        values = np.empty((len(every), 7))
        for row, labels in zip(values, every, strict=True):
            row[labels], row[~labels] = [20, 21, 23], [1, 2, 4, 5]
        tests = resample(values * rng.uniform(1, 9, (len(every), 1)), groups)
        analysis = mfdp.analyze(tests, c=0, t_range=(0, 0.001))
        assert (analysis.at(0.001).size, analysis.at(0.001).false_positives) == (1, 1)


DECIMALS = st.sampled_from([0, 1e-320, 0.001, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.3, 1, np.nan])


@given(
    st.integers(1, 6).flatmap(
        lambda m: st.lists(st.lists(DECIMALS, min_size=m, max_size=m), min_size=5, max_size=10)
    ),
    st.sampled_from([0.1, 0.5, 0.7, 0.8]),
    st.sampled_from([None, 0, 0.01, 0.1]),
    st.sampled_from([(0, 0.1), (0.02, 0.3), (0, 1)]),
    st.booleans(),
)
def test_given_copies_on_the_decimals_as_typed(rows, confidence, c, t_range, improved):
    p, *copies = ([*row, 0.01] for row in rows)
    expected = ResampledBruteForce(p, copies, confidence, c, t_range, improved)
    settings = {"confidence": confidence, "c": c, "t_range": t_range, "improved": improved}
    settings["allow"] = "unlike_copies"
    analysis = mfdp.analyze(p, null=copies, **settings)
    assert analysis.kappa == float(expected.kappa)
    assert analysis.adjusted[~np.isnan(p)].tolist() == expected.adjusted()
    np.testing.assert_array_equal(mfdp.adjust(p, null=iter(copies), **settings), analysis.adjusted)


def test_the_papers_method_is_the_case_of_the_mirror_as_the_one_copy():
    p = np.r_[np.arange(1, 60) / 1e5, np.random.default_rng(0).integers(1, 10**5, 300) / 1e5]
    # With the data as the second curve, the lower slope is taken; here that is the mirror's.
    assert mfdp.adjust(p, null=[(1 - p).round(5)]).tolist() == mfdp.adjust(p).tolist()


def test_yeast_samples():
    table = mfdp.example("yeast_samples")
    groups = table.columns.str.startswith("mutant")
    tests = resample(table, groups, n_resamples=10_000)
    assert (table.shape, tests.ids[0]) == ((6139, 16), "15S_rRNA")
    assert (mfdp.compare.bh(tests.p) <= 0.05).sum() == 3314
    assert mfdp.analyze(tests, method="simes", confidence=0.95).reject(0.1).size == 2325
    # Independent runs with 999 random relabellings gave these ranges. Here all 6,435 are used.
    assert 2824 <= mfdp.analyze(tests, confidence=0.95).reject(0.1).size <= 2882
    assert 2553 <= mfdp.analyze(tests, confidence=0.95, c=0).reject(0.1).size <= 2636


@TESTS
@pytest.mark.parametrize(
    "groups", [first(30, 60), first(11, 60), None], ids=["even", "uneven", "signs"]
)
def test_narrowed_bounds_hold_each_copy_of_tied_counts(test, groups):
    rng = np.random.default_rng(0)
    values = rng.poisson(0.1, (1500, 60)) * (
        1.0 if groups is not None else rng.choice([-1.0, 1], 60)
    )
    values[rng.random(values.shape) < 0.01] = np.nan
    tests = resample(values, groups, test=test, n_resamples=39)
    kappas = unwrap(mfdp.analyze(tests)).envelope.line.kappas
    kappas._refresh(np.inf)
    kappas._seen["work"] = 1500  # Or it would leave out those that are quick to settle.
    kappas._narrow(every := np.arange(39))
    expected = np.array([*map(kappas.cover.kappa, kappas._tails(every, whole=True))], float)
    assert ((kappas.low <= expected) & (expected <= kappas.high)).all()
    assert np.median(kappas.high / kappas.low) < 1.0001
