"""Directions, families and a rule for low counts keep the confidence that is stated."""

import numpy as np
import pytest

from tests.analysis import simulations
from tests.analysis.simulations import AT_50, AT_95, rates

pytestmark = pytest.mark.long
ALPHA = np.array([0.5] * len(AT_50) + [0.05] * len(AT_95))


def most(repeats, alpha=ALPHA):
    return alpha + 3 * np.sqrt(alpha * (1 - alpha) / repeats)


def test_a_wrong_sign_counts_as_false():
    found = [
        rates(simulations.wrong_signs, 40, truth=truth, rho=rho)
        for truth in simulations.TRUTHS
        for rho in simulations.CORRELATIONS
    ]
    assert (np.array(found) <= most(40) + 1 / 40).all()
    # The settings share their seeds, so their mean is held only to the error of a few of them.
    assert (np.mean(found, axis=0) <= most(200)).all()
    assert np.mean(found[0][:4]) > 0.35, "With no signal, a bound at 50% fails half the time."


def test_a_family_holds_together_and_separate_analyses_do_not():
    assert (rates(simulations.family, 60) <= most(60)).all()
    assert rates(simulations.each_alone, 20, methods=AT_50[:1])[0] > 0.8


def test_each_rule_for_low_counts_holds_but_not_the_better_of_the_two():
    found = rates(simulations.with_and_without_low_counts, 250, share=0.7, rows=600).reshape(2, 3)
    assert (found[:, :2] <= most(250, 0.5)).all()
    assert found[0, 2] > 0.55


def test_many_sound_contrasts_seldom_leave_the_mirror():
    assert rates(simulations.false_alarm, 40, count=30, rows=200)[0] <= 1 / 40
