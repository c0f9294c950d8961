"""The explorer's model in the kernel."""

from collections.abc import Iterable
from importlib import resources
from typing import Any

import anywidget
import traitlets

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.functions import analyze
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.wording import show_number
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.numbers import show
from mfdp_widget.widget.markers import Gamma, Thresholds, clamp_message
from mfdp_widget.widget.state import Presenter
from mfdp_widget.widget.stops import default_threshold

_MARKERS = ("gamma", "thresholds")
_STATIC = resources.files(__package__) / "static"


class Explorer(anywidget.AnyWidget):
    """The widget that `explore` returns.

    Attributes
    ----------
    gamma : float
        The target FDP. A trait: set it, observe it or link it.
    thresholds : list of float
        The threshold markers. A trait. Reading it gives a copy, so change it by ``=`` or ``+=``.
    """

    # Text, not paths: anywidget's file watcher would keep every instance alive.
    _esm = (_STATIC / "explorer.js").read_text(encoding="utf-8")
    _css = (_STATIC / "explorer.css").read_text(encoding="utf-8")

    gamma = Gamma().tag(sync=True)
    thresholds = Thresholds().tag(sync=True)

    _scene = traitlets.Dict().tag(sync=True)
    _points = traitlets.Bytes().tag(sync=True)
    _answer = traitlets.Dict().tag(sync=True)

    def __init__(
        self, analysis: Analysis, *, gamma: float = 0.05, thresholds: Iterable[float] | None = None
    ) -> None:
        if not isinstance(analysis, Analysis):
            raise InputError(f"Explorer takes an Analysis, not {show(analysis)}. Use explore().")
        if thresholds is None:
            thresholds = [default_threshold(analysis.t_range)]

        self._analysis = analysis
        self._presenter = Presenter(analysis)
        scene, points = self._presenter.scene()
        super().__init__(gamma=gamma, thresholds=thresholds, _scene=scene, _points=points)

    @property
    def analysis(self) -> Analysis:
        """The analysis on show."""
        return self._analysis

    @property
    def rejected(self) -> Selection:
        """What the current γ rejects."""
        return self._analysis.reject(self.gamma)

    @traitlets.default("_answer")
    def _current_answer(self) -> dict[str, Any]:
        return self._presenter.answer(self.gamma, self.thresholds)

    def notify_change(self, change: Any) -> None:
        """Send a marker and its answer as one update."""
        if change["name"] not in _MARKERS:
            super().notify_change(change)
            return
        with self.hold_sync():
            self._answer = self._current_answer()
            super().notify_change(change)

    def set_state(self, sync_data: Any) -> None:
        """Take the markers from the browser, and nothing else.

        An error here would leave the two sides silently apart. So values are clamped, and the
        browser is told whenever the kernel holds something other than what it sent.
        """
        if not isinstance(sync_data, dict):
            return
        markers = clamp_message(sync_data, self._analysis.t_range)
        with self.hold_sync():
            super().set_state(markers)
        sent = [name for name in _MARKERS if name in sync_data]
        self.send_state([name for name in sent if sync_data[name] != getattr(self, name)])

    def __repr__(self) -> str:
        rejection = self._answer["rejection"]
        target = f"(Target FDP γ = {show_number(self.gamma)})"
        return f"{rejection['headline']} {rejection['detail']} {target}"


def explore(
    data: Any, *, gamma: float = 0.05, thresholds: Iterable[float] | None = None, **options: Any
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
    return Explorer(data, gamma=gamma, thresholds=thresholds)
