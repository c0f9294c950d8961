"""Decide how many p-values to report after looking, with 50% confidence bounds on the FDP."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mfdp_widget.analysis import compare
from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.estimates import pi0, pointwise
from mfdp_widget.analysis.maps.clusters import Clusters
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError, MFDPWarning
from mfdp_widget.fitting import adjust, analyze
from mfdp_widget.inputs.examples import example
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.loading import read
from mfdp_widget.resampling.groups.resample import resample
from mfdp_widget.resampling.linear.linear_model import linear_model
from mfdp_widget.version import __version__ as __version__

__all__ = [
    "Analysis",
    "Clusters",
    "Diagnostic",
    "Explorer",
    "Hypotheses",
    "InputError",
    "MFDPWarning",
    "Selection",
    "adjust",
    "analyze",
    "classroom",
    "compare",
    "example",
    "explore",
    "linear_model",
    "pi0",
    "pointwise",
    "read",
    "resample",
    "simulate",
]

# These load on first use, so that scripts need numpy alone.
_HOME_OF = {
    "Explorer": "widget.explorer",
    "explore": "widget.explorer",
    "classroom": "widget.classroom",
    "load_ipython_extension": "magic",
}

if TYPE_CHECKING:
    from mfdp_widget import simulate
    from mfdp_widget.widget.classroom import classroom
    from mfdp_widget.widget.explorer import Explorer, explore
else:

    def __getattr__(name: str) -> Any:
        if name == "simulate":
            return import_module(f"{__name__}.simulate")
        if name in _HOME_OF:
            return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
