"""Data with known truth, and studies of error rate and power over it."""

from mfdp_widget.simulate.scenarios import Draw, Scenario

__all__ = ["Draw", "Scenario"]


def __dir__() -> list[str]:
    return __all__
