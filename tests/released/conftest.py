import pytest

from mfdp_widget.engine.copies.kappas import LineFamily
from mfdp_widget.engine.methods import resampling


@pytest.fixture
def resampling_as_released(monkeypatch):
    """Leave out the first step and stepping down, which are all that its bounds have gained."""

    def in_one_round(tails, kappas, rank, noise):
        return kappas.ranked(rank, kappas.cover.kappa(tails.lower)) * (1 - noise), kappas

    def with_step_at_zero(c, t_range, m, theta):
        return LineFamily(c, t_range, m, theta / 10**30)

    monkeypatch.setattr(resampling, "LineFamily", with_step_at_zero)
    monkeypatch.setattr(resampling, "_stepped_down", in_one_round)
