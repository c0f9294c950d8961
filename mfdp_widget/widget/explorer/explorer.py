"""The explorer in the kernel. It holds one `State`, and keeps the page in step with that."""

import base64
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal

import traitlets
from anywidget import AnyWidget
from traitlets.utils.bunch import Bunch

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError, MFDPWarning
from mfdp_widget.export.code import code_text
from mfdp_widget.export.csv_table import findings_as_csv, separator_for
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.methods_paragraph import methods_text
from mfdp_widget.export.report import report_page
from mfdp_widget.export.state import State, carried_over
from mfdp_widget.export.writing import (
    PathLike,
    as_file,
    encode,
    refuse_to_overwrite,
    write_atomically,
)
from mfdp_widget.facade import unwrap, wrap
from mfdp_widget.host import is_installed
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.text import show, show_number
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.bundle import built
from mfdp_widget.widget.channel import Channel, Json, Reply
from mfdp_widget.widget.explorer import exports, keeping
from mfdp_widget.widget.explorer.closed import Closed
from mfdp_widget.widget.explorer.details import details
from mfdp_widget.widget.explorer.history import History
from mfdp_widget.widget.explorer.markers import clamp_message
from mfdp_widget.widget.explorer.selected_ids import MODES
from mfdp_widget.widget.explorer.start import Start
from mfdp_widget.widget.explorer.state_traits import Gamma, Ids, StateTrait, Thresholds
from mfdp_widget.widget.explorer.tabs.registry import Tabs
from mfdp_widget.widget.explorer.tabs.tab import Context
from mfdp_widget.widget.presenter import Presenter
from mfdp_widget.widget.turns import TakingTurns

_MARKERS = ("gamma", "thresholds")
_SIGNALS = {"_dragging": bool, "_replied": str}
_REPORT_TITLE = "False discovery report"
_DISPLAY_DPI = 130
_NO_UNDO = "Leaving rows out, or a change of the settings, cannot be undone."


class Explorer(TakingTurns):
    """The widget that `explore` returns.

    Attributes
    ----------
    gamma : float
        The target FDP. A trait: set it, observe it or link it.
    thresholds : list of float
        The threshold markers. A trait. Reading it gives a copy, so change it by ``=`` or ``+=``.
    selection : list
        The selected ids. A trait like `thresholds`; it also takes a mask, a `Selection` or None.
        An id that repeats selects all its rows, and a missing one none. A mask, a `Selection` or
        the pointer selects exactly its own rows, which `selected.mask` has.
    tuned : bool
        Whether a setting was changed after looking, which voids the confidence. A read-only trait.
    """

    _esm = built("explorer.js")
    _css = built("explorer.css")

    gamma = Gamma().tag(sync=True)
    thresholds = Thresholds().tag(sync=True)
    selection = Ids()
    tuned = traitlets.Bool(read_only=True)

    # True while a pointer holds anything.
    _dragging = traitlets.Bool().tag(sync=True)
    # Set after a request that changed something: marimo reruns cells only for a browser's trait.
    _replied = traitlets.Unicode().tag(sync=True)

    _scene = traitlets.Dict().tag(sync=True)
    _points = traitlets.Bytes().tag(sync=True)
    _answer = traitlets.Dict().tag(sync=True)
    _kept: Any = traitlets.List().tag(sync=True)
    _view = traitlets.Dict().tag(sync=True)
    # Whether there is anything to undo, and to redo.
    _steps = traitlets.Dict().tag(sync=True)
    # Why the record is behind the explorer, if it is.
    _record_problem = traitlets.Unicode().tag(sync=True)

    # Each is empty until its tab is first opened.
    _map = traitlets.Dict().tag(sync=True, tab=True)
    _clusters = traitlets.Dict().tag(sync=True, tab=True)
    _contrasts = traitlets.Dict().tag(sync=True, tab=True)
    _overlaps = traitlets.Dict().tag(sync=True, tab=True)
    _table = traitlets.Dict().tag(sync=True, tab=True)
    _volcano = traitlets.Dict().tag(sync=True, tab=True)
    _marks = traitlets.Dict().tag(sync=True, tab=True)
    _sets = traitlets.Dict().tag(sync=True, tab=True)
    _rivals = traitlets.Dict().tag(sync=True, tab=True)
    _comparison = traitlets.Dict().tag(sync=True, tab=True)
    _diagnostics = traitlets.Dict().tag(sync=True, tab=True)

    _left: Closed | None = None

    def __init__(self, start: Start) -> None:
        self._analysis, self._state, self._shown = start.analysis, start.state, start.shown
        self._record, self._origin, self._on_display = start.record, start.origin, start.on_display
        self._inputs = [start.sets and start.sets.path, *start.origin.files]
        self._presenter, self._history = Presenter(self._fit, side=True), History()
        # What tells the changes of one step from those of the next, and the last drag's.
        self._gesture: object = None
        self._drag: object = None

        self._context = context = Context(
            lambda: self._fit,
            lambda: self._state,
            lambda: self._shown,
            start.sets,
            self._show,
            self._go_to,
        )
        self._tabs, self._channel = Tabs(context), Channel()
        self._channel.handlers.update(
            self._tabs.handlers(),
            **{name: partial(self._follow, change) for name, change in keeping.REQUESTS.items()},
            # The last values of a drag, which the same traits will confirm a moment later.
            markers=lambda body: self.set_state({k: body[k] for k in _MARKERS if k in body}),
            row=lambda body: context.pick([self._row(body)], fields.choice(body, "mode", MODES)),
            view=partial(self._follow, exports.with_view),
            undo=lambda _: self._go_to(self._history.undo(self._state), is_step=False),
            redo=lambda _: self._go_to(self._history.redo(self._state), is_step=False),
            details=self._details,
            export=self._export,
            unlock=lambda _: self.retune(),
            retune=self._take_settings,
            low_counts=self._leave_out_low_counts,
        )
        scene, points = self._presenter.scene()
        self.set_trait("tuned", self._fit.tuned)
        super().__init__(**self._statements(self._state), _scene=scene, _points=points)
        self.on_msg(self._receive)
        if self._fit.dataset.grid:  # The page starts on it, even where no kernel answers.
            self._tabs.open({"tab": "map"})
        if self._record:
            self._record.keep(self._findings())
            self._save()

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
            chosen = self._state.selected
            if self._left and not chosen:
                return self._left.nothing
            return chosen.public or wrap(Selection, self._fit.subset(Statement(0, 0)))

    @property
    def kept(self) -> Mapping[str, Selection]:
        """The selections that `keep` has named, in that order. It is read-only."""
        kept = ((each.name, each.chosen.public) for each in self._state.kept)
        return MappingProxyType({name: public for name, public in kept if public})

    def keep(self, name: str) -> None:
        """Name the current selection, and leave its row in the table of statements.

        Parameters
        ----------
        name : str
            A name that is in use is given to this selection instead, so a cell can be run again.
        """
        with self._lock:
            self._go_to(keeping.keep(self._findings().state, name))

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

    def to_code(self) -> str:
        """Return plain Python, with no widget, that prints the statements on screen."""
        return code_text(self._findings(), self._origin)

    def to_methods(self) -> str:
        """Return a methods paragraph, with the settings, results and warnings, and the citation."""
        return methods_text(self._findings())

    def to_csv(self, path: PathLike, *, columns: bool | Iterable[str] = False) -> None:
        """Write each hypothesis with its adjusted value, and whether it is rejected or selected.

        An id that a spreadsheet would take for a formula gets an apostrophe in front. A path that
        ends in ``.tsv`` gets tabs. `columns` adds other columns of your table: by name, or all.
        The rows' labels, and a model's statistic and standard error, come last.
        """
        target = self._target(path, "table")
        separator = separator_for(target) or ","
        write_atomically(target, findings_as_csv(self._findings(), separator, columns))

    def to_figure(
        self,
        path: PathLike,
        *,
        view: Literal["envelope", "volcano", "ma", "contrasts", "map"] = "envelope",
        xscale: str | None = None,
        dpi: float = 300,
    ) -> str:
        """Write a figure for publication, with one line on its bound. Return its caption.

        Parameters
        ----------
        path : path
            It ends in ``.png``, ``.svg`` or ``.pdf``, which sets the format.
        view : {"envelope", "volcano", "ma", "contrasts", "map"}
            The two charts; or the volcano or Manhattan plot as it is on screen, with its axis,
            zoom, names and selections; or likewise the effect against the mean; or each contrast's
            list and their overlaps; or the map with its clusters.
        xscale : {"log", "linear"}, optional
            The scale of the thresholds and the counts. By default, the one on screen.
        dpi : float
            The resolution of a PNG. The figure is 183 mm wide.
        """
        target, findings = self._target(path, "figure"), self._findings()
        kind = target.suffix.lower().removeprefix(".")
        if kind not in exports.FIGURE_KINDS:
            raise InputError(
                f"A figure's path must end in .png, .svg or .pdf: {show(target.name)}."
            )
        resolution = as_number(dpi)
        if resolution is None or not 30 <= resolution <= 2400:
            raise InputError(f"dpi must be a number from 30 to 2400, not {show(dpi)}.")
        scale = findings.state.view.scale if xscale is None else xscale
        content, caption = exports.figure(findings, kind, xscale=scale, dpi=resolution, view=view)
        write_atomically(target, [content])
        return caption

    def to_html(self, path: PathLike, *, title: str = _REPORT_TITLE) -> None:
        """Write a page that needs no kernel and no network, in which the markers still drag."""
        write_atomically(self._target(path, "report"), [self._report(self._findings(), str(title))])

    def close(self) -> None:
        """Save the record, if there is one, and let go of the data. `rejected` and `selected` stay.

        If the record cannot be saved, call it again.
        """
        with self._lock:
            was_open = self.comm is not None
            try:
                if was_open or self._left:
                    self._save()
            finally:
                super().close()
                if was_open and not sys.is_finalizing():
                    self._let_go()

    def _let_go(self) -> None:
        self._state = self._state.with_subsets(carried_over(Subset.detached))
        self._left = Closed(self._analysis, self.gamma)
        if self._record:
            self._record.let_go()
        del self._analysis, self._presenter, self._tabs, self._context, self._shown, self._history
        self._channel.handlers.clear()
        self._points = b""
        self._show({name: {} for name in self.trait_names(tab=True)})

    @property
    def _fit(self) -> Fit:
        return unwrap(self.analysis)

    def _findings(self) -> Findings:
        """Return what the explorer states now."""
        if self._left:
            raise RuntimeError("This explorer is closed and has let go of its data. Export first.")
        with self._lock:
            return Findings(self._fit, self._state, self._shown)

    def _go_to(self, state: State, *, is_step: bool = True) -> None:
        """Make this the state. The page gets one update, and observers run once all agrees."""
        with self._lock, self.hold_sync():
            before, self._state = self._state, state
            if self.comm is not None:
                if is_step:
                    self._history.note(before, state, self._gesture)
                self._follow_on_page(before, state)
            self._notify_of(before, state)

    def _notify_of(self, before: State, state: State) -> None:
        for name in (*_MARKERS, "selection"):
            trait: StateTrait = getattr(Explorer, name)
            # In a tuple, a long selection that is the same object is not gone through.
            if (getattr(before, trait.field),) != (getattr(state, trait.field),):
                old, new = trait.shown(before), trait.shown(state)
                self.notify_change(Bunch(name=name, old=old, new=new, owner=self, type="change"))

    def _follow_on_page(self, before: State, state: State) -> None:
        self._show(self._statements(state))
        if state.gamma != before.gamma:
            self._show(self._tabs.collect(lambda tab: tab.after_gamma()))
        if state.view.contrast != before.view.contrast:
            self._show(self._tabs.collect(lambda tab: tab.after_contrast()))
        marks = ("selected", "kept", "pinned")
        if any(getattr(state, name) is not getattr(before, name) for name in marks):
            self._show(self._tabs.collect(lambda tab: tab.after_selection()))
        # A drag is saved when it ends.
        if not (self._dragging and self._is_hearing):
            self._save()

    def _statements(self, state: State) -> dict[str, Any]:
        presenter = self._presenter
        window = dict(zip(("left", "right", "bottom", "top"), state.view.window, strict=True))
        family = self._fit.dataset.contrasts
        contrast = {"contrast": family.place_of(state.view.contrast)} if family else {}
        return {
            "_answer": presenter.answer(state.gamma, state.thresholds, state.selected.subset),
            "_kept": presenter.kept(state.kept),
            "_view": {"xscale": state.view.scale, "window": window, **contrast},
            "_steps": self._history.possible,
        }

    def _show(self, traits: Mapping[str, Any]) -> None:
        with self.hold_sync():
            for name, value in traits.items():
                setattr(self, name, value)

    def _show_fit(self, fit: Fit) -> None:
        """Carry the state over to another fit, which undo cannot take back."""
        presenter = Presenter(fit, side=True)
        scene, points = presenter.scene()
        rows, state = fit.dataset, self._state
        has_same_rows = rows.own_ids is self._fit.dataset.own_ids
        # A pin knows only its row's number.
        state = state if has_same_rows else replace(state, pinned=())
        self._history = History(_NO_UNDO)
        if rows is not self._fit.dataset:
            self._tabs.forget()
        self._shown = self._shown.on(rows) if has_same_rows else RowDisplay(rows)
        self._analysis, self._presenter = wrap(Analysis, fit), presenter
        before, self._state = (
            self._state,
            state.with_subsets(carried_over(fit.reselect)).within(fit.t_range),
        )
        with self.hold_sync():
            self._show({"_scene": scene, "_points": points} | self._statements(self._state))
            self._show(self._tabs.collect(lambda tab: tab.state()))
            self._save()
            self.set_trait("tuned", fit.tuned)
            self._notify_of(before, self._state)

    def _save(self) -> None:
        if self._record is None:
            return
        # While Python exits, nothing can be worked out. Each change has been handed over by then.
        is_over = self._left or sys.is_finalizing()
        problem = self._record.write() if is_over else self._record.save(self._findings())
        self._record_problem = problem
        if problem:
            warnings.warn(problem, MFDPWarning, stacklevel=2)

    def set_state(self, sync_data: Any) -> None:
        """Take the markers and the two signals from the browser, and nothing else.

        An error here would leave the two sides silently apart. So values are clamped, and the
        browser is told whenever the kernel holds something other than what it sent.
        """
        if not isinstance(sync_data, dict) or self._left:
            return
        # The signals come first, since they say whether the markers' move is part of a drag.
        taken = {n: sync_data[n] for n, kind in _SIGNALS.items() if type(sync_data.get(n)) is kind}
        taken |= clamp_message(sync_data, self.analysis.t_range)
        with self._lock, self.hold_sync():
            was_dragging = self._dragging
            if not was_dragging:
                self._drag = object()
            self._in_one_step(self._drag, partial(super().set_state, taken))
            if was_dragging and not self._dragging:
                self._save()
        sent = [name for name in _MARKERS if name in sync_data]
        self.send_state([name for name in sent if sync_data[name] != getattr(self, name)])

    def _receive(self, widget: Any, message: Any, _buffers: object = None) -> None:
        """Answer a request. Those of one drag name their `gesture`, since they may outlast it."""
        gesture = message.get("gesture") if isinstance(message, dict) else None
        self._in_one_step(gesture or object(), partial(self._channel.receive, widget, message))

    def _in_one_step(self, gesture: object, work: Callable[[], None]) -> None:
        before, self._gesture = self._gesture, gesture
        try:
            work()
        finally:
            self._gesture = before

    def _follow(self, change: Callable[[State, Json], State], body: Json) -> None:
        self._go_to(change(self._state, body))

    def _row(self, body: Json) -> int:
        return fields.position(body, "row", self._fit.dataset.p.size)

    def _details(self, body: Json) -> Reply:
        return Reply(details(self._fit, self._shown, self._state.view, self._row(body)))

    def _export(self, request: Json) -> Reply:
        return exports.from_menu(self._findings(), request, self._origin, self._report)

    def _leave_out_low_counts(self, _body: Json) -> None:
        fit = self._fit
        if fit.low_counts is None or fit.settings.where:
            raise InputError("No note advises leaving rows out.")
        advised = fit.refitted(replace(fit.asked, where=fit.low_counts.rule))
        self._show_fit(replace(advised, on_advice=True))

    def _take_settings(self, body: Json) -> None:
        """Take another c and T, once they are unlocked."""
        largest = sys.float_info.max
        s1, s2 = (fields.number(body, name, -largest, largest) for name in ("s1", "s2"))
        takes_c = "c" in self._fit.settings.method.takes
        c = fields.number(body, "c", -largest, largest) if takes_c else None
        if not self.tuned:
            raise InputError("The settings are locked.")
        self.retune(c=None if c == self._fit.c else c, t_range=(s1, s2))

    def _target(self, path: PathLike, kind: str) -> Path:
        source = self._findings().fit.dataset.source
        inputs = [source and source.absolute, *self._inputs]
        refuse_to_overwrite(target := as_file(path), kind, inputs)
        return target

    def _report(self, findings: Findings, title: str = _REPORT_TITLE) -> bytes:
        names = set(Explorer.class_trait_names(sync=True)) - set(AnyWidget.class_trait_names())
        # The page shows the state of `findings`, in which the markers may be ahead of ours.
        tabs = Tabs(self._context._replace(state=lambda: findings.state))
        with self._lock:
            traits = (
                self.get_state(sorted(names)) | tabs.afresh() | self._statements(findings.state)
            )
        traits |= {"gamma": findings.gamma, "thresholds": findings.thresholds, "_dragging": False}
        traits |= {"_steps": {}, "_record_problem": ""}
        script, style = built("report.js"), built("report.css")
        return encode(report_page(findings, traits, title=title, script=script, style=style))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Add a picture and the whole sentence, for GitHub, nbconvert and nbval."""
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        data["text/plain"] = repr(self)
        self._on_display()
        if not is_installed("matplotlib"):
            return data, metadata
        try:
            options = {"xscale": self._state.view.scale, "dpi": _DISPLAY_DPI}
            view = "map" if self._fit.dataset.grid else "envelope"
            picture, _ = exports.figure(self._findings(), "png", view=view, **options)
        except Exception as error:  # A broken matplotlib must not cost the live widget too.
            warnings.warn(f"The saved notebook will lack the picture: {error!r}", stacklevel=2)
        else:
            data["image/png"] = base64.b64encode(picture).decode()
        return data, metadata

    def __repr__(self) -> str:
        words = self._answer["rejection"] | {"basis": self._scene["method"]["basis"]}
        parts = (words.get(part) for part in ("headline", "detail", "basis", "caveat"))
        return f"{' '.join(filter(None, parts))} (Target FDP γ = {show_number(self.gamma)})"
