"""With no signal every rejection is false, and the envelope should fail half the time."""

import numpy as np
import pytest

import mfdp_widget as mfdp

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")]

M = 200
REPEATS = 4000
TOLERANCE = 3.5 * np.sqrt(0.25 / REPEATS)


def fails(p, lowered_by=0, **options):
    analysis = mfdp.analyze(p, **{"method": "mirror"} | options)
    s1, s2 = analysis.t_range
    thresholds = np.append(p[(p >= s1) & (p <= s2)], s1)
    false_positives = (p <= thresholds[:, None]).sum(axis=1)
    return (false_positives > np.maximum(analysis.bound(thresholds) - lowered_by, 0)).any()


@pytest.fixture(scope="module")
def nulls():
    return np.random.default_rng(2208).random((REPEATS, M))


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("options", [{}, {"improved": False}, {"c": 0, "t_range": (0, 0.3)}])
def test_envelope_fails_half_the_time(nulls, options):
    assert np.mean([fails(p, **options) for p in nulls]) == pytest.approx(0.5, abs=TOLERANCE)


@pytest.mark.long
@pytest.mark.parametrize("improved", [True, False])
def test_the_same_check_notices_a_bound_that_is_one_too_low(nulls, improved):
    rate = np.mean([fails(p, lowered_by=1, improved=improved) for p in nulls])
    assert rate > 0.5 + 3 * TOLERANCE


FAMILIES = [
    {"weight": "1"},
    {"weight": "x"},
    {"weight": "x^2", "t_range": (0, 0.4)},
    {"shape": np.sqrt},
    {"shape": np.sqrt, "weight": "x"},
]


@pytest.mark.long
@pytest.mark.parametrize("options", FAMILIES, ids=lambda options: "+".join(options))
def test_every_family_fails_for_exactly_one_of_a_data_set_and_its_mirror_image(nulls, options):
    assert all(fails(p, **options) != fails(1 - p, **options) for p in nulls[:300])


@pytest.mark.long
@pytest.mark.parametrize("weight", ["x", "x^2"])
def test_weighted_envelope_fails_half_the_time(nulls, weight):
    rate = np.mean([fails(p, weight=weight) for p in nulls])
    assert rate == pytest.approx(0.5, abs=TOLERANCE)


def test_shifted_mirror_never_fails_for_both_a_data_set_and_its_mirror_image(nulls):
    counts = np.ceil(nulls[:1000] * 500)
    both = np.array(
        [[fails(k / 500, permutations=499) for k in (each, 501 - each)] for each in counts]
    )
    assert not both.all(axis=1).any()
    # Ties on the grid let both hold now and then, so the rate is a little under one half.
    assert 0.4 < both.mean() <= 0.5


def test_envelope_fails_for_exactly_one_of_a_data_set_and_its_mirror_image(nulls):
    # This is the proof's symmetry, with no Monte Carlo error for a rare miscount to hide in.
    assert all(fails(p) != fails(1 - p) for p in nulls[:1000])
