"""The explorer that users get, and the function that opens it."""

from collections.abc import Iterable
from importlib import resources
from typing import Any

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.functions import analyze
from mfdp_widget.errors import InputError
from mfdp_widget.widget.model import ExplorerModel

_STATIC = resources.files(__package__) / "static"


class Explorer(ExplorerModel):
    """The widget that `explore` returns.

    Attributes
    ----------
    gamma : float
        The target FDP. A trait: set it, observe it or link it.
    thresholds : list of float
        The threshold markers. A trait. Reading it gives a copy, so change it by ``=`` or ``+=``.
    selection : list
        The selected ids. A trait like `thresholds`; it also takes a mask, a `Selection` or None.
        An id that repeats selects all its rows.
    tuned : bool
        Whether c or T was unlocked after looking, which voids the 50%. A read-only trait.
    """

    # Text, not paths: anywidget's file watcher would keep every instance alive.
    _esm = (_STATIC / "explorer.js").read_text(encoding="utf-8")
    _css = (_STATIC / "explorer.css").read_text(encoding="utf-8")


def explore(
    data: Any,
    *,
    gamma: float = 0.05,
    thresholds: Iterable[float] | None = None,
    selection: Any = None,
    sets: Any = None,
    **options: Any,
) -> Explorer:
    """Open the explorer: drag γ and thresholds, and read bounds that hold with 50% confidence.

    Parameters
    ----------
    data : array_like, pandas.DataFrame, Hypotheses or Analysis
        The raw p-values of all the tests, or something that holds them.
    gamma : float
        The target FDP to start from.
    thresholds : list of float, optional
        The threshold markers to start from. By default there is one.
    selection : list, optional
        The ids that are selected at the start.
    sets : dict or path, optional
        Named sets of ids for the Sets tab: a dict of lists, or a GMT file.
    **options
        Passed to `analyze`: `p`, `ids`, `effect`, `c`, `t_range` and `improved`.

    Returns
    -------
    Explorer
        Display it in a notebook. ``explorer.rejected`` follows what is dragged.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> explorer = mfdp.explore(mfdp.example("platelets"))
    >>> explorer.gamma = 0.1
    >>> explorer.rejected.size
    175
    """
    if not isinstance(data, Analysis):
        data = analyze(data, **options)
    elif options:
        raise InputError(
            f"An Analysis is already fitted, so {', '.join(options)} cannot be set. "
            "Pass the data itself, or give the options to analyze()."
        )
    return Explorer(data, gamma=gamma, thresholds=thresholds, selection=selection, sets=sets)
