"""Decide how many p-values to report after looking, with 50% confidence bounds on the FDP."""

from typing import TYPE_CHECKING, Any

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.functions import adjust, analyze
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError, MFDPWarning
from mfdp_widget.inputs.examples import example
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.version import __version__ as __version__

__all__ = [
    "Analysis",
    "Diagnostic",
    "Explorer",
    "Hypotheses",
    "InputError",
    "MFDPWarning",
    "Selection",
    "adjust",
    "analyze",
    "example",
    "explore",
]

if TYPE_CHECKING:
    from mfdp_widget.widget.explorer import Explorer, explore
else:

    def __getattr__(name: str) -> Any:
        # The widget libraries load on first use, so that scripts need numpy alone.
        if name in ("Explorer", "explore"):
            from mfdp_widget.widget import explorer

            return getattr(explorer, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
