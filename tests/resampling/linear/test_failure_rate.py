"""How often the envelope fails. `simulations.py` has the studies, and runs them at length."""

import pytest

from tests.resampling.linear.simulations import (
    BROKEN,
    METHODS,
    REPAIRED,
    SOUND,
    STUDIES,
    rates,
    unequal_spread,
)

pytestmark = pytest.mark.slow


def margin(rate, repeats):
    return 3 * (rate * (1 - rate) / repeats) ** 0.5


@pytest.mark.long(but_one_in=12)
@pytest.mark.parametrize("name", SOUND | REPAIRED)
def test_studies_fail_no_more_often_than_stated(name):
    # Weights are fitted to the data, so the studies on spread get the closer look.
    repeats = 250 if getattr(STUDIES[name], "func", None) is unequal_spread else 60
    at_50, at_95, refused, _ = rates(name, repeats, METHODS[:2])
    # With heavy tails only the 95% holds: docs/evidence.md states 0.58 at 50%.
    stated = 0.58 if "heavy tails" in name else 0.5
    assert at_50 <= stated + margin(0.5, repeats)
    assert at_95 <= 0.05 + margin(0.05, repeats)
    # Bounds that never failed would be of no use. The plain test is cautious in this one.
    assert at_50 >= 0.25 or name.startswith("16 against 4")
    assert refused == 0


def test_a_batch_that_the_design_lacks_breaks_it():
    assert rates(next(iter(BROKEN)), 40, METHODS[:1])[0] > 0.9


def test_ignored_subjects_are_refused():
    assert rates(list(BROKEN)[1], 40, ())[0] > 0.95
