"""All that happens in the kernel when the explorer is used."""

from collections.abc import Iterable
from typing import Any

import anywidget
import traitlets

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.wording import show_number
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.numbers import show
from mfdp_widget.inputs.sets import as_sets
from mfdp_widget.widget.channel import Channel, Handler, Json
from mfdp_widget.widget.chosen import SelectedIds
from mfdp_widget.widget.markers import Gamma, Thresholds, clamp_message
from mfdp_widget.widget.state import Presenter
from mfdp_widget.widget.stops import default_threshold

_MARKERS = ("gamma", "thresholds")


class ExplorerModel(anywidget.AnyWidget):
    """The explorer's traits and requests. A subclass supplies the front end."""

    gamma = Gamma().tag(sync=True)
    thresholds = Thresholds().tag(sync=True)
    selection = SelectedIds()
    tuned = traitlets.Bool(read_only=True)

    # True while a pointer holds anything.
    _dragging = traitlets.Bool().tag(sync=True)
    _scene = traitlets.Dict().tag(sync=True)
    _points = traitlets.Bytes().tag(sync=True)
    _answer = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        analysis: Analysis,
        *,
        gamma: float = 0.05,
        thresholds: Iterable[float] | None = None,
        selection: Any = None,
        sets: Any = None,
    ) -> None:
        if not isinstance(analysis, Analysis):
            raise InputError(f"Explorer takes an Analysis, not {show(analysis)}. Use explore().")
        if thresholds is None:
            thresholds = [default_threshold(analysis.t_range)]

        self._analysis = analysis
        self._presenter = Presenter(analysis)
        self._named_sets = None if sets is None else as_sets(sets)
        self._channel = Channel()
        scene, points = self._presenter.scene()
        self.set_trait("tuned", getattr(analysis, "_tuned", False))
        self.selection = selection
        super().__init__(gamma=gamma, thresholds=thresholds, _scene=scene, _points=points)
        self.on_msg(self._channel.receive)

    @property
    def analysis(self) -> Analysis:
        """The analysis on show."""
        return self._analysis

    @property
    def rejected(self) -> Selection:
        """What the current γ rejects."""
        return self.analysis.reject(self.gamma)

    @property
    def selected(self) -> Selection:
        """The hypotheses in `selection`, with their bound."""
        return self._selected_if_any or self.analysis.select([])

    @property
    def _selected_if_any(self) -> Selection | None:
        return ExplorerModel.selection.stored(self).selected

    def retune(self, *, c: float | None = None, t_range: tuple[float, float] | None = None) -> None:
        """Change c or T after looking. The 50% confidence is then lost, and `tuned` is True.

        Parameters
        ----------
        c : float, optional
            The envelope's offset. None keeps it.
        t_range : (float, float), optional
            The thresholds covered. None keeps them. A marker outside them moves to the nearer end.
        """
        analysis = self.analysis._retuned(c=c, t_range=t_range)  # type: ignore[attr-defined, unused-ignore]
        presenter = Presenter(analysis)
        scene, points = presenter.scene()
        self._analysis, self._presenter = analysis, presenter
        chosen = ExplorerModel.selection.stored(self)
        if chosen.selected is not None:
            chosen.selected = analysis.select(chosen.selected.mask)

        s1, s2 = analysis.t_range
        # Observers run at the end, when the traits agree again.
        with self.hold_sync(), self.hold_trait_notifications():
            self._scene, self._points = scene, points
            self.thresholds = [min(max(t, s1), s2) for t in self.thresholds]
            self.set_trait("tuned", True)
            self._answer = self._current_answer()

    def _on_request(self, name: str, handler: Handler) -> None:
        """Answer the browser's requests of this name."""
        self._channel.handlers[name] = handler

    @traitlets.default("_answer")
    def _current_answer(self) -> Json:
        return self._presenter.answer(self.gamma, self.thresholds, self._selected_if_any)

    def notify_change(self, change: Any) -> None:
        """Send a change and its answer as one update."""
        if change["name"] not in (*_MARKERS, "selection") or self.comm is None:
            super().notify_change(change)
            return
        with self.hold_sync():
            self._answer = self._current_answer()
            super().notify_change(change)

    def set_state(self, sync_data: Any) -> None:
        """Take the markers and `_dragging` from the browser, and nothing else.

        An error here would leave the two sides silently apart. So values are clamped, and the
        browser is told whenever the kernel holds something other than what it sent.
        """
        if not isinstance(sync_data, dict):
            return
        taken = clamp_message(sync_data, self.analysis.t_range)
        if isinstance(sync_data.get("_dragging"), bool):
            taken["_dragging"] = sync_data["_dragging"]
        with self.hold_sync():
            super().set_state(taken)
        sent = [name for name in _MARKERS if name in sync_data]
        self.send_state([name for name in sent if sync_data[name] != getattr(self, name)])

    def __repr__(self) -> str:
        rejection = self._answer["rejection"]
        parts = (rejection.get(part) for part in ("headline", "detail", "caveat"))
        return f"{' '.join(filter(None, parts))} (Target FDP γ = {show_number(self.gamma)})"
