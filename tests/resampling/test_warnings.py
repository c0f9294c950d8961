"""Samples, strata and null copies that void the bounds are warned of, and sound ones are not."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import mfdp_widget as mfdp
from tests.analysis.test_diagnostics import found, quietly
from tests.widget.explorer.page import Page

pytestmark = [
    pytest.mark.usefixtures("in_own_folder"),
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
]
SECOND = np.arange(12) >= 6
NOISE = np.random.default_rng(0).normal(size=(2000, 12))
BATCH = [0, 0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 1]
P, *COPIES = np.random.default_rng(0).random((20, 2000))


def resampled(*arguments, **options):
    return mfdp.resample(*arguments, n_resamples=19, **options)


def counts(rng, depths):
    means = rng.lognormal(3, 1.5, (300, 1)) * rng.gamma(10, 0.1, (300, len(depths)))
    return rng.poisson(means * depths)


def with_length():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(counts(rng, np.ones(6)), columns=["c1", "c2", "c3", "ko1", "ko2", "ko3"])
    table.insert(0, "Length", rng.integers(300, 8000, 300))
    return table


def chosen_by_a_look():
    return NOISE[stats.ttest_ind(NOISE[:, SECOND], NOISE[:, ~SECOND], axis=1).pvalue < 0.05]


def by_fold_change():
    return NOISE[np.abs(NOISE[:, SECOND].mean(axis=1) - NOISE[:, ~SECOND].mean(axis=1)) > 0.5]


BROKEN = {
    "length": (
        lambda: resampled(t := with_length(), t.columns.str.startswith("ko")),
        "other_scale",
        "column 'Length' is on another scale",
    ),
    "length, in logarithms": (
        lambda: resampled(np.log2(1 + with_length()), np.arange(7) > 3),
        "other_scale",
        "'Length'",
    ),
    "depth": (
        lambda: resampled(counts(np.random.default_rng(0), 1 + SECOND / 2), SECOND),
        "depth",
        "about 1.5 times as high in group True",
    ),
    "spread": (
        lambda: resampled(NOISE * (3 - 2 * SECOND), SECOND),
        "unequal_spread",
        "group False",
    ),
    "technical replicates": (
        lambda: resampled(NOISE[:, :6].repeat(2, axis=1) + 0.05 * NOISE[::-1], SECOND),
        "repeated_samples",
        "column 0 and column 1 are all but the same",
    ),
    "skew": (lambda: resampled(np.exp(NOISE) - np.exp(0.5)), "skewed", "to the right"),
    "chosen rows": (
        lambda: resampled(chosen_by_a_look(), SECOND),
        "filtered",
        "look at the groups",
    ),
    "chosen rows, ranked": (
        lambda: resampled(chosen_by_a_look(), SECOND, test="wilcoxon"),
        "filtered",
        "Give all the rows",
    ),
    "large changes": (lambda: resampled(by_fold_change(), SECOND), "filtered", "Give all the rows"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_broken_samples_get_their_warning_and_a_caveat(name):
    make, code, words = BROKEN[name]
    warned = found(tests := make(), "warning")
    assert list(warned) == [code]
    assert words in warned[code]
    assert not repr(quietly(tests).reject(0.1)).endswith("false>")
    with pytest.warns(mfdp.MFDPWarning, match=f"^{code}"):
        mfdp.adjust(tests)


@pytest.mark.parametrize("points", [400, 60])
def test_subjects_by_time_points_look_transposed(points):
    noise = np.random.default_rng(0).normal(size=(20, points))
    values = noise if points == 400 else signal.lfilter([1], [1, -0.9], noise)
    assert list(found(resampled(values), "warning")) == ["transposed"]
    assert found(resampled(values.T), "warning") == {}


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
    tests = BROKEN["spread"][0]()
    assert 'method="simes"' in found(tests, "warning")["unequal_spread"]
    assert found(tests, "warning", method="simes") == {}
    ranked = resampled(NOISE * (3 - 2 * SECOND), SECOND, test="wilcoxon")
    assert "simes" not in found(ranked, "warning", method="simes")["unequal_spread"]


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
        assert words in found(p, "warning", null=given, confidence=0.95)["unlike_copies"]
    assert "too good to be true" in repr(quietly(p, null=null, confidence=0.95).reject(0.1))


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


def test_a_tuned_paragraph_voids_both_confidences():
    explorer = mfdp.explore(resampled(NOISE, SECOND), confidence=0.95)
    assert "no longer" not in explorer.to_methods()
    explorer.retune(c=0.01)
    assert "the 95% confidence no longer holds" in explorer.to_methods()
    assert "with 50% confidence come from the same null copies, so after the tuning they no" in (
        explorer.to_methods()
    )


def test_simes_on_samples_still_says_how_they_were_tested():
    paragraph = mfdp.explore(resampled(NOISE, list("aaaaaabbbbbb")), method="simes").to_methods()
    assert (
        "Welch's t-test to each row, on 6 samples in group 'b' against 6 in group 'a'" in paragraph
    )
    assert "null copies" not in paragraph


def normal(rng, count, correlation=0.0):
    values = (1 - correlation) ** 0.5 * rng.normal(size=(300, count))
    values[:30, count // 2 :] += 2
    return values + correlation**0.5 * rng.normal(size=count)


def own_copies(rng):
    values = rng.poisson(2, (300, 12))
    labellings = [SECOND, *(rng.permutation(SECOND) for _ in range(19))]
    p, *null = (2 * stats.norm.sf(np.abs(values @ (each - 0.5)) / 6**0.5) for each in labellings)
    return p, {"null": null, "confidence": 0.95}


FEW = np.arange(15) >= 3
SOUND = {
    "3 against 3": lambda rng: (resampled(normal(rng, 6), SECOND[3:9]), {}),
    "one correlation of 0.9": lambda rng: (resampled(normal(rng, 12, 0.9), SECOND), {}),
    "60 rows, one correlation of 0.7": lambda rng: (
        resampled(normal(rng, 12, 0.7)[-60:], SECOND),
        {},
    ),
    "samples of unequal noise": lambda rng: (
        resampled(normal(rng, 12) * rng.lognormal(0, 0.3, 12), SECOND),
        {},
    ),
    "skewed, 3 against 12": lambda rng: (resampled(rng.lognormal(0, 1.5, (300, 15)), FEW), {}),
    "counts at random depths": lambda rng: (
        resampled(counts(rng, rng.lognormal(0, 0.3, 12)), SECOND),
        {},
    ),
    "sparse counts, 3 against 12": lambda rng: (resampled(rng.poisson(0.1, (300, 15)), FEW), {}),
    "one sample, heavy tails": lambda rng: (resampled(rng.standard_t(3, (300, 12))), {}),
    "own copies of a discrete test": own_copies,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_sound_samples_are_seldom_warned_of(name):
    made = (SOUND[name](np.random.default_rng(seed)) for seed in range(400))
    rate = np.mean([bool(found(data, "warning", **options)) for data, options in made])
    print(f"{name}: {rate:.2%}")
    assert rate <= 0.005


@pytest.mark.parametrize("test", ["welch", "wilcoxon"])
def test_the_example_draws_none(test):
    samples = mfdp.example("yeast_samples")
    assert (
        found(resampled(samples, samples.columns.str.startswith("mutant"), test=test), "warning")
        == {}
    )
