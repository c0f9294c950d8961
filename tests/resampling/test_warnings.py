"""Samples, strata and null copies that void the bounds are refused, and sound ones are not."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import mfdp_widget as mfdp
from tests.analysis.test_diagnostics import found, quietly
from tests.oracles.brute_force_resampling import welch
from tests.resampling.false_alarms import SOUND, refusals
from tests.widget.explorer.page import Page

pytestmark = [
    pytest.mark.usefixtures("in_own_folder"),
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
]
SECOND = np.arange(12) >= 6
NOISE = np.random.default_rng(0).normal(size=(2000, 12))
BATCH = [0, 0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 1]
P, *COPIES = np.random.default_rng(0).random((20, 2000))


resampled = partial(mfdp.resample, n_resamples=19)


def counts(rng, depths):
    means = rng.lognormal(3, 1.5, (300, 1)) * rng.gamma(10, 0.1, (300, len(depths)))
    return rng.poisson(means * depths)


def with_length():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(counts(rng, np.ones(6)), columns=["c1", "c2", "c3", "ko1", "ko2", "ko3"])
    table.insert(0, "Size", rng.integers(300, 8000, 300))
    return table


def chosen_by_a_look():
    return NOISE[stats.ttest_ind(NOISE[:, SECOND], NOISE[:, ~SECOND], axis=1).pvalue < 0.05]


def by_fold_change():
    return NOISE[np.abs(NOISE[:, SECOND].mean(axis=1) - NOISE[:, ~SECOND].mean(axis=1)) > 0.5]


SMOOTH = signal.lfilter([1], [1, -0.9], NOISE.reshape(-1, 60)[:20])
FOUR = np.arange(20) < 4
BROKEN = {
    "length": (np.log2(1 + with_length()), np.arange(7) > 3, "other_scale", "'Size' is on an"),
    "raw counts": (counts(np.random.default_rng(0), np.ones(12)), SECOND, "raw_counts", "counts=T"),
    "spread": (NOISE * (3 - 2 * SECOND), SECOND, "unequal_spread", "group False.*linear_model"),
    "a little in a small group": (
        NOISE.reshape(-1, 20) * (1 + 0.3 * FOUR),
        FOUR,
        "unequal_spread",
        "group True.*linear_model",
    ),
    "technical replicates": (
        NOISE[:, :6].repeat(2, axis=1) + 0.05 * NOISE[::-1],
        SECOND,
        "repeated_samples",
        "column 0 and column 1 are all but the same",
    ),
    "skew": (np.exp(NOISE) - np.exp(0.5), None, "skewed", "to the right"),
    "subjects by time points": (SMOOTH, None, "transposed", "each much like the next"),
    "subjects by voxels": (NOISE.reshape(20, -1), None, "transposed", "20 rows and 1,200 columns"),
    "chosen rows": (chosen_by_a_look(), SECOND, "filtered", "look at the groups"),
    "large changes": (by_fold_change(), SECOND, "filtered", "Give all the rows"),
}


@pytest.mark.parametrize(
    ("name", "test"),
    [*((name, "welch") for name in BROKEN), *((name, "wilcoxon") for name in list(BROKEN)[:-1])],
)
def test_broken_samples_are_refused_and_if_allowed_get_a_caveat(name, test):
    values, groups, code, words = BROKEN[name]
    with pytest.raises(mfdp.InputError, match=f'{words}.*allow="{code}"'):
        mfdp.adjust(resampled(values, groups, test=test))
    tests = resampled(values, groups, test=test, allow=code)
    assert list(found(tests, "warning", allow=code)) == [code]
    assert not repr(quietly(tests, allow=code).reject(0.1)).endswith("false>")
    with pytest.warns(mfdp.MFDPWarning, match=f"^{code}"):
        mfdp.adjust(tests, allow=code)


@pytest.mark.filterwarnings("ignore:Precision loss")
def test_a_function_may_take_counts_and_totals_are_left_out():
    table = pd.DataFrame(BROKEN["raw counts"][0]).rename(index=lambda at: f"g{at}")
    table = table.rename(index={"g0": "N_unmapped", "g7": "__no_feature"})
    genes = table.drop(["N_unmapped", "__no_feature"])
    for options in ({"test": welch}, {"allow": "raw_counts"}):
        tests, expected = (resampled(each, SECOND, **options) for each in (table, genes))
        np.testing.assert_array_equal(tests.p, np.insert(expected.p, [0, 6], np.nan))
        assert quietly(tests).kappa == quietly(expected).kappa
        assert "'N_unmapped', '__no_feature'" in found(tests, "note")["totals_left_out"]


@pytest.mark.parametrize("test", ["welch", "wilcoxon"])
def test_a_constant_row_has_no_p_value_against_zero(test):
    rows = [np.full(12, 2.5), np.r_[np.nan, np.full(11, -1)], np.arange(12) + 0.3 - np.arange(12)]
    tests = resampled(np.vstack([NOISE[:50], *rows]), test=test)
    assert np.flatnonzero(np.isnan(tests.p)).tolist() == [50, 51, 52]
    assert not mfdp.analyze(tests).reject(1).mask[50:].any()


def test_help_and_the_paragraph_state_spread_and_skew():
    assert {"spread", "skewed"} <= set(
        mfdp.resample.__doc__.replace(",", "").replace(".", "").split()
    )
    assert "differ in spread" in mfdp.explore(resampled(NOISE, SECOND)).to_methods()
    assert "not skewed" in mfdp.explore(resampled(NOISE)).to_methods()


def test_welchs_p_values_are_the_way_out_of_unequal_spread():
    tests = resampled(*BROKEN["spread"][:2], allow="unequal_spread")
    assert found(tests, "warning", method="simes") == {}
    ranked = resampled(*BROKEN["spread"][:2], test="wilcoxon", allow="unequal_spread")
    assert list(found(ranked, "warning", method="simes")) == ["unequal_spread"]


STRATIFIED = resampled(NOISE, SECOND, strata=BATCH)


@pytest.mark.parametrize("method", ["simes", "pooled", "mirror"])
def test_other_methods_ignore_the_strata(method):
    assert list(found(STRATIFIED, "warning", method=method)) == ["strata_ignored"]
    page = Page(STRATIFIED, "compare", method=method)
    assert "ignore the strata" in repr(page.explorer.rejected)
    assert page["_scene"]["side"] is None
    assert "95%" not in page.explorer.to_methods()
    assert "ignore the strata" in page["_rivals"]["unavailable"]


@pytest.mark.parametrize(
    "use",
    [
        mfdp.compare.bh,
        mfdp.compare.simes,
        mfdp.pi0,
        lambda tests: mfdp.adjust(tests, method="simes"),
    ],
)
def test_so_does_all_else_that_takes_the_p_values_alone(use):
    with pytest.warns(mfdp.MFDPWarning, match="^strata_ignored"):
        use(STRATIFIED)


def test_resampling_itself_allows_for_them():
    page = Page(STRATIFIED, "compare")
    assert page["_scene"]["warnings"] == []
    assert "same null copies" in page["_scene"]["side"]["caption"]
    assert "unavailable" in page["_rivals"]


@pytest.mark.parametrize(
    "options", [{"confidence": 0.99}, {"method": "mirror", "confidence": 0.9}, {"tested": 5000}]
)
def test_no_message_advises_to_ignore_them(options):
    pairs = mfdp.resample(NOISE[:, 3:9], SECOND[3:9], strata=[0, 1, 2] * 2)
    with pytest.raises(mfdp.InputError) as caught:
        mfdp.analyze(pairs, **options)
    assert "simes" not in str(caught.value)
    assert "pooled" not in str(caught.value)


@pytest.mark.parametrize(
    ("p", "null", "words"),
    [
        (P, stats.false_discovery_control(COPIES, axis=1), "as adjusted ones do"),
        (P, np.minimum(np.multiply(COPIES, 2000), 1), "as adjusted ones do"),
        (P, [COPIES[0]] * 19, "19 null copies are all the same"),
        (P, COPIES[:3] * 33, "only 3 different ones"),
        (P.round(3), COPIES, "rounded to 3 decimals, and the null copies"),
        (P, np.where(np.arange(2000) % 2, COPIES, np.nan), "lack p-values for many rows"),
    ],
)
def test_copies_that_are_unlike_the_data(p, null, words):
    for given in (null, iter(null)):
        with pytest.raises(mfdp.InputError, match=f'{words}.*allow="unlike_copies"'):
            mfdp.analyze(p, null=given, confidence=0.95)
    allowed = quietly(p, null=null, confidence=0.95, allow="unlike_copies")
    assert "too good to be true" in repr(allowed.reject(0.1))


@pytest.mark.parametrize(
    ("p", "null"),
    [
        (P.round(3), np.round(COPIES, 3)),
        (P, np.where(np.less(COPIES, 0.1), COPIES, np.nan)),
        (P, [P, *COPIES[:3]] * 25),
    ],
)
def test_copies_that_only_look_odd(p, null):
    assert found(p, "warning", null=null, confidence=0.95) == {}


def test_a_tuned_paragraph_voids_its_confidence():
    explorer = mfdp.explore(resampled(NOISE, SECOND), confidence=0.95)
    assert "no longer" not in explorer.to_methods()
    explorer.retune(c=0.01)
    assert "the 95% confidence no longer holds" in explorer.to_methods()
    assert "50%" not in explorer.to_methods()


def test_simes_on_samples_still_says_how_they_were_tested():
    paragraph = mfdp.explore(resampled(NOISE, list("aaaaaabbbbbb")), method="simes").to_methods()
    assert (
        "Welch's t-test to each row, on 6 samples in group 'b' against 6 in group 'a'" in paragraph
    )
    assert "null copies" not in paragraph


@pytest.mark.long
@pytest.mark.parametrize("name", SOUND)
def test_sound_samples_are_seldom_refused(name):
    assert refusals(name, 200).total() <= 2


@pytest.mark.parametrize("test", ["welch", "wilcoxon"])
def test_the_example_draws_none(test):
    samples = mfdp.example("yeast_samples")
    assert (
        found(resampled(samples, samples.columns.str.startswith("mutant"), test=test), "warning")
        == {}
    )
