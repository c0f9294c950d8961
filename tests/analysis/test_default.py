"""The default keeps its confidence on each kind of p-value, and costs sound data nothing."""

import numpy as np
import pytest

from tests.analysis import kinds

pytestmark = pytest.mark.slow
REPEATS = 150


def most(alpha):
    return alpha + 3 * np.sqrt(alpha * (1 - alpha) / REPEATS)


@pytest.mark.long(but_one_in=8)
@pytest.mark.parametrize("name", kinds.KINDS)
def test_it_fails_no_more_often_than_it_states(name):
    assert kinds.rates(kinds.KINDS[name], 0, REPEATS).fails <= most(0.5)


@pytest.mark.parametrize(
    "name", ["cut off at 3 decimals", "identical tens", "p < 0.05, with BH column"]
)
def test_so_it_does_at_95(name):
    assert kinds.rates(kinds.KINDS[name], 0, REPEATS, confidence=0.95).fails <= most(0.05)


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize("name", ["cut off at 3 decimals", "p < 0.05, with BH column"])
def test_the_same_check_notices_that_the_mirror_does_not(name):
    assert kinds.rates(kinds.KINDS[name], 0, 50, method="mirror").fails > 0.75


@pytest.mark.parametrize("name", kinds.DISCRETE_OR_ONE_SIDED)
def test_it_finds_four_fifths_of_bh(name):
    assert kinds.rates(kinds.KINDS[name], 0.1, 30).of_bh >= 0.8


@pytest.mark.long
@pytest.mark.parametrize(("m", "real"), [(20, 0.5), (200, 0), (2000, 0.1)])
def test_sound_data_stays_with_the_mirror(m, real):
    found = kinds.false_alarms(m, real, 1000)
    assert found["refused"] == 0
    assert found["mirror"] >= 995
