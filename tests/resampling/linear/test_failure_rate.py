"""How often the envelope fails. `simulations.py` has the studies, and runs them at length."""

import pytest

from tests.resampling.linear.simulations import BROKEN, METHODS, REPAIRED, SOUND, rates

pytestmark = pytest.mark.slow
REPEATS = 60


def margin(rate):
    return 3 * (rate * (1 - rate) / REPEATS) ** 0.5


@pytest.mark.parametrize("name", SOUND | REPAIRED)
def test_studies_fail_no_more_often_than_stated(name):
    at_50, at_95, refused, _ = rates(name, REPEATS, METHODS[:2])
    assert at_50 <= 0.5 + margin(0.5)
    assert at_95 <= 0.05 + margin(0.05)
    # Bounds that never failed would be of no use. The plain test is cautious in this one.
    assert at_50 >= 0.25 or name.startswith("16 against 4")
    assert refused == 0


def test_a_batch_that_the_design_lacks_breaks_it():
    assert rates(next(iter(BROKEN)), 40, METHODS[:1])[0] > 0.9


def test_ignored_subjects_are_refused():
    assert rates(list(BROKEN)[1], 40, ())[0] > 0.95
