"""All that happens in the kernel when the explorer is used."""

import sys
from collections.abc import Iterable
from typing import Any

import traitlets

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError
from mfdp_widget.export.findings import Findings, Named
from mfdp_widget.facade import unwrap, wrap
from mfdp_widget.inputs.annotations.shown import Shown
from mfdp_widget.inputs.ids.sets import as_sets
from mfdp_widget.inputs.wording import show
from mfdp_widget.text import show_number
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Channel, Handler, Json, Reply
from mfdp_widget.widget.explorer.closed import Closed
from mfdp_widget.widget.explorer.details import details
from mfdp_widget.widget.explorer.markers import Gamma, Thresholds, clamp_message
from mfdp_widget.widget.explorer.selected_ids import (
    MODES,
    Chosen,
    Picked,
    Rows,
    SelectedIds,
    combine,
)
from mfdp_widget.widget.explorer.tabs.registry import Tabs
from mfdp_widget.widget.explorer.tabs.tab import Context, Traits
from mfdp_widget.widget.presenter import Presenter
from mfdp_widget.widget.stops import default_threshold
from mfdp_widget.widget.turns import TakingTurns

_MARKERS = ("gamma", "thresholds")
_SIGNALS = {"_dragging": bool, "_replied": str}


class ExplorerModel(TakingTurns):
    """The explorer's traits and requests. A subclass supplies the front end."""

    gamma = Gamma().tag(sync=True)
    thresholds = Thresholds().tag(sync=True)
    selection = SelectedIds()
    tuned = traitlets.Bool(read_only=True)

    # True while a pointer holds anything.
    _dragging = traitlets.Bool().tag(sync=True)
    # Set after a request that changed something: marimo reruns cells only for a browser's trait.
    _replied = traitlets.Unicode().tag(sync=True)

    _scene = traitlets.Dict().tag(sync=True)
    _points = traitlets.Bytes().tag(sync=True)
    _answer = traitlets.Dict().tag(sync=True)
    _kept: Any = traitlets.List().tag(sync=True)

    # Each is empty until its tab is first opened.
    _table = traitlets.Dict().tag(sync=True, tab=True)
    _volcano = traitlets.Dict().tag(sync=True, tab=True)
    _marks = traitlets.Dict().tag(sync=True, tab=True)
    _sets = traitlets.Dict().tag(sync=True, tab=True)
    _rivals = traitlets.Dict().tag(sync=True, tab=True)
    _comparison = traitlets.Dict().tag(sync=True, tab=True)
    _diagnostics = traitlets.Dict().tag(sync=True, tab=True)

    _left: Closed | None = None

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
        self._presenter = Presenter(self._fit, side=True)
        self._kept_sets: dict[str, Chosen] = {}
        self._showing = Shown(self._fit.dataset)
        named_sets = None if sets is None else as_sets(sets)
        self._sets_path = named_sets.path if named_sets else None
        context = Context(
            fit=lambda: self._fit,
            gamma=lambda: self.gamma,
            chosen=lambda: self._chosen,
            kept=lambda: self._kept_sets,
            showing=lambda: self._showing,
            sets=named_sets,
            show=self._show,
            pick=self._pick,
        )
        self._tabs = Tabs(context)
        self._channel = Channel()
        self._channel.handlers.update(
            self._tabs.handlers(),
            markers=self._take_markers,
            clear=self._clear,
            row=self._pick_row,
            details=self._details,
            unlock=lambda _: self.retune(),
            retune=self._take_settings,
            remedy=self._take_advice,
        )
        scene, points = self._presenter.scene()
        self.set_trait("tuned", self._fit.tuned)
        self.selection = selection
        super().__init__(gamma=gamma, thresholds=thresholds, _scene=scene, _points=points)
        self.on_msg(self._channel.receive)

    @property
    def analysis(self) -> Analysis:
        """The analysis on show."""
        return self._left.analysis if self._left else self._analysis

    @property
    def rejected(self) -> Selection:
        """What the current γ rejects."""
        with self._lock:
            return (self._left or self._analysis).reject(self.gamma)

    @property
    def selected(self) -> Selection:
        """The hypotheses in `selection`, with their bound."""
        with self._lock:
            if self._left and not self._chosen:
                return self._left.nothing
            return self._chosen.public or wrap(Selection, self._fit.subset(Statement(0, 0)))

    @property
    def _fit(self) -> Fit:
        return unwrap(self.analysis)

    @property
    def _chosen(self) -> Chosen:
        return ExplorerModel.selection.stored(self)

    def _findings(self) -> Findings:
        """Return what the explorer states now."""
        if self._left:
            raise RuntimeError("This explorer is closed and has let go of its data. Export first.")
        with self._lock:
            chosen, sets = self._chosen, self._kept_sets.items()
            kept = tuple(Named(name, each.subset, each) for name, each in sets if each.subset)
            markers = (self.gamma, tuple(self.thresholds))
            return Findings(self._fit, *markers, chosen.subset, chosen, kept, self._showing)

    def retune(self, *, c: float | None = None, t_range: tuple[float, float] | None = None) -> None:
        """Change c or T after looking. The confidence is then lost, and `tuned` is True.

        Parameters
        ----------
        c : float, optional
            The envelope's offset. None keeps it.
        t_range : (float, float), optional
            The thresholds covered. None keeps them. A marker outside them moves to the nearer end.
        """
        if self._left:
            raise RuntimeError("A closed explorer cannot be retuned.")
        with self._lock:
            self._show_fit(self._fit.retuned(c=c, t_range=t_range))

    def _take_advice(self, _body: Json) -> None:
        fit = self._fit
        if fit.advice is None:
            raise InputError("No warning advises another method.")
        self._show_fit(fit.refitted(fit.settings.by(fit.advice), tuned=fit.tuned))

    def _show_fit(self, fit: Fit) -> None:
        presenter = Presenter(fit, side=True)
        scene, points = presenter.scene()
        every = (self._chosen, *self._kept_sets.values())
        subsets = [each.subset and fit.reselect(each.subset) for each in every]
        if fit.dataset is not self._fit.dataset:
            self._tabs.forget()
        if fit.coverage.up_to:  # Another T can bring other rows.
            self._showing = Shown(fit.dataset)
        self._analysis, self._presenter = wrap(Analysis, fit), presenter
        for each, subset in zip(every, subsets, strict=True):
            each.stand_for(subset)

        s1, s2 = fit.t_range
        # Observers run at the end, when the traits agree again.
        with self.hold_sync(), self.hold_trait_notifications():
            self._scene, self._points = scene, points
            self.thresholds = [min(max(t, s1), s2) for t in self.thresholds]
            self.set_trait("tuned", fit.tuned)
            self._answer, self._kept = self._current_answer(), self._kept_statements()
            self._show(self._tabs.collect(lambda tab: tab.state()))

    def close(self) -> None:
        """Take the widget off the page and let go of the data. `rejected` and `selected` stay."""
        was_open = self.comm is not None
        super().close()
        if not was_open or sys.is_finalizing():
            return
        self._left = Closed(self._analysis, self.gamma)
        for each in (self._chosen, *self._kept_sets.values()):
            each.stand_for(each.subset and each.subset.detached())
        del self._analysis, self._presenter, self._tabs, self._showing
        self._channel.handlers.clear()
        self._points = b""
        self._show({name: {} for name in self.trait_names(tab=True)})

    def _on_request(self, name: str, handler: Handler) -> None:
        """Answer the browser's requests of this name."""
        self._channel.handlers[name] = handler

    def _take_markers(self, markers: Json) -> None:
        """Take the last values of a drag, which the same traits will confirm a moment later."""
        self.set_state({name: markers[name] for name in _MARKERS if name in markers})

    def _take_settings(self, body: Json) -> None:
        """Take another c and T, once they are unlocked."""
        largest = sys.float_info.max
        s1, s2 = (fields.number(body, name, -largest, largest) for name in ("s1", "s2"))
        takes_c = "c" in self._fit.settings.method.takes
        c = fields.number(body, "c", -largest, largest) if takes_c else None
        if not self.tuned:
            raise InputError("The settings are locked.")
        self.retune(c=None if c == self._fit.c else c, t_range=(s1, s2))

    def _clear(self, _body: Json) -> None:
        self.selection = []

    def _pick_row(self, body: Json) -> None:
        row = fields.position(body, "row", self._fit.dataset.p.size)
        self._pick([row], fields.choice(body, "mode", MODES))

    def _details(self, body: Json) -> Reply:
        row = fields.position(body, "row", self._fit.dataset.p.size)
        return Reply(details(self._fit, self._showing, row))

    def _kept_statements(self) -> list[Json]:
        sets, statement = self._kept_sets.items(), self._presenter.statement
        return [{"name": name, **statement(each.subset)} for name, each in sets if each.subset]

    def _show(self, traits: Traits) -> None:
        with self.hold_sync():
            for name, value in traits.items():
                setattr(self, name, value)

    def _pick(self, rows: Rows, mode: str, origin: object = None) -> None:
        """Change the selection as the browser asks."""
        answer, chosen = self._answer, combine(self._fit, self._chosen, rows, mode)
        chosen.origin = origin
        self.selection = Picked(chosen)
        if self._answer is answer:  # The same ids notify nobody, but their origin may be new.
            self._show(self._tabs.collect(lambda tab: tab.after_selection()))

    @traitlets.default("_answer")
    def _current_answer(self) -> Json:
        return self._presenter.answer(self.gamma, self.thresholds, self._chosen.subset)

    def notify_change(self, change: Any) -> None:
        """Send a change and its answer as one update."""
        if change["name"] not in (*_MARKERS, "selection") or self.comm is None:
            super().notify_change(change)
            return
        with self.hold_sync():
            self._answer = self._current_answer()
            if change["name"] == "gamma":
                self._show(self._tabs.collect(lambda tab: tab.after_gamma()))
            elif change["name"] == "selection":
                self._show(self._tabs.collect(lambda tab: tab.after_selection()))
            super().notify_change(change)

    def set_state(self, sync_data: Any) -> None:
        """Take the markers and the two signals from the browser, and nothing else.

        An error here would leave the two sides silently apart. So values are clamped, and the
        browser is told whenever the kernel holds something other than what it sent.
        """
        if not isinstance(sync_data, dict) or self._left:
            return
        taken = clamp_message(sync_data, self.analysis.t_range)
        for name, kind in _SIGNALS.items():
            if isinstance(sync_data.get(name), kind):
                taken[name] = sync_data[name]
        with self.hold_sync():
            super().set_state(taken)
        sent = [name for name in _MARKERS if name in sync_data]
        self.send_state([name for name in sent if sync_data[name] != getattr(self, name)])

    def __repr__(self) -> str:
        rejection = self._answer["rejection"]
        parts = (rejection.get(part) for part in ("headline", "detail", "caveat"))
        return f"{' '.join(filter(None, parts))} (Target FDP γ = {show_number(self.gamma)})"
