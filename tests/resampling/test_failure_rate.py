"""How often the envelope fails at 90% confidence, where the truth is known."""

import numpy as np
import pytest

import mfdp_widget as mfdp
from mfdp_widget.analysis.options import REFUSED, REFUSED_SAMPLES

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")]
ALL = [*REFUSED, *REFUSED_SAMPLES]
REPEATS = 600
# Three standard errors of a rate of 0.1.
MARGIN = 3 * (0.1 * 0.9 / REPEATS) ** 0.5
GROUPS = np.arange(12) < 6


def failure_rate(draw, nulls=slice(None)):
    failures = 0
    for seed in range(REPEATS):
        # The envelope is on trial here, and not the checks.
        tests = mfdp.resample(
            **draw(np.random.default_rng(seed)), n_resamples=39, seed=seed, allow=ALL
        )
        small = np.sort(tests.p[nulls][tests.p[nulls] <= 0.1])
        bounds = mfdp.analyze(tests, confidence=0.9, allow=ALL).bound(small)
        failures += (np.arange(1, small.size + 1) > bounds).any()
    print(f"fails in {failures / REPEATS:.3f}")
    return failures / REPEATS


def correlated(rng):
    """Two blocks, each with a correlation of 0.9."""
    return rng.normal(size=(200, 12)) + 3 * rng.normal(size=(2, 12)).repeat(100, axis=0)


def with_missing(rng):
    values = correlated(rng)
    return np.where(rng.random(values.shape) < 0.5, np.nan, values)


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: {"samples": correlated(rng), "groups": GROUPS},
        lambda rng: {"samples": with_missing(rng), "groups": GROUPS},
        lambda rng: {"samples": correlated(rng)},
    ],
    ids=["groups", "missing", "signs"],
)
def test_strongly_correlated_nulls_fail_one_time_in_ten(draw):
    assert failure_rate(draw) == pytest.approx(0.1, abs=MARGIN)


@pytest.mark.long
def test_signal_and_ties_only_make_it_safer():
    def draw(rng):
        values = correlated(rng).round()
        values[:20, GROUPS] += 6
        return {"samples": values, "groups": GROUPS, "test": "wilcoxon"}

    assert 0 < failure_rate(draw, nulls=slice(20, None)) <= 0.1 + MARGIN


@pytest.mark.long
def test_a_batch_that_follows_the_groups_needs_strata():
    batch = np.array([1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0])

    def draw(rng):
        return {"samples": rng.normal(size=(200, 12)) + 3 * batch, "groups": GROUPS}

    assert failure_rate(draw) > 0.5
    assert failure_rate(lambda rng: {**draw(rng), "strata": batch}) <= 0.1 + MARGIN


@pytest.mark.long
def test_random_halves_of_the_wild_type():
    wild = mfdp.example("yeast_samples").filter(like="wild_type").to_numpy()[::4]

    def draw(rng):
        return {"samples": wild, "groups": rng.permutation(8) < 4}

    # Of the 35 ways to halve eight samples, the 3 with the steepest lines fail.
    assert failure_rate(draw) == pytest.approx(3 / 35, abs=MARGIN)
