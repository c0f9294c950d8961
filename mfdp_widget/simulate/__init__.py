"""Data with known truth, and studies of error rate and power over it."""

from mfdp_widget.simulate.planning import plan
from mfdp_widget.simulate.scenarios import Draw, Scenario
from mfdp_widget.simulate.studies import error_rate, power

__all__ = ["Draw", "Scenario", "error_rate", "plan", "power"]


def __dir__() -> list[str]:
    return __all__
