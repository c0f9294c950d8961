"""The tabs of one explorer, and the requests that they answer."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar, cast

from mfdp_widget.errors import InputError
from mfdp_widget.widget import fields
from mfdp_widget.widget.channel import Handler, Json, Reply
from mfdp_widget.widget.chosen import MODES
from mfdp_widget.widget.tabs import settings
from mfdp_widget.widget.tabs.compare import CompareTab
from mfdp_widget.widget.tabs.diagnostics import DiagnosticsTab
from mfdp_widget.widget.tabs.hypotheses import HypothesesTab
from mfdp_widget.widget.tabs.sets import SetsTab
from mfdp_widget.widget.tabs.tab import Tab, Traits
from mfdp_widget.widget.tabs.volcano import VolcanoTab

if TYPE_CHECKING:
    from mfdp_widget.widget.model import ExplorerModel

_Tab = TypeVar("_Tab", bound=Tab)

KINDS: dict[str, type[Tab]] = {
    "hypotheses": HypothesesTab,
    "volcano": VolcanoTab,
    "sets": SetsTab,
    "compare": CompareTab,
    "diagnostics": DiagnosticsTab,
}


class Tabs:
    """A tab costs nothing until it is opened. From then on its traits are kept up to date."""

    def __init__(self, explorer: ExplorerModel) -> None:
        self._explorer = explorer
        self._opened: list[type[Tab]] = []
        self._tabs: dict[type[Tab], Tab] = {}

    def handlers(self) -> dict[str, Handler]:
        """Return the requests by name."""
        return {
            "open": self._open,
            "clear": self._clear,
            "row": self._select_row,
            "shape": self._on(VolcanoTab, VolcanoTab.select_shape),
            "cut-offs": self._on(VolcanoTab, VolcanoTab.select_beyond),
            "table": self._on(HypothesesTab, HypothesesTab.turn),
            "matching": self._on(HypothesesTab, HypothesesTab.select_matching),
            "paste": self._on(HypothesesTab, HypothesesTab.select_pasted),
            "sets": self._on(SetsTab, SetsTab.turn),
            "set": self._on(SetsTab, SetsTab.select),
            "unlock": partial(settings.unlock, self._explorer),
            "retune": partial(settings.retune, self._explorer),
        }

    def collect(self, ask: Callable[[Tab], Traits]) -> Traits:
        """Ask each tab that has been opened."""
        answers = (ask(self._tab(kind)) for kind in self._opened)
        return {name: value for traits in answers for name, value in traits.items()}

    def forget(self) -> None:
        """Drop all that the tabs have worked out."""
        self._tabs.clear()

    def _tab(self, kind: type[_Tab]) -> _Tab:
        if kind not in self._tabs:
            self._tabs[kind] = kind(self._explorer)
        return cast(_Tab, self._tabs[kind])

    def _open(self, body: Json) -> None:
        kind = KINDS[fields.choice(body, "tab", KINDS)]
        if kind not in self._opened:
            self._explorer._show(self._tab(kind).state())
            self._opened.append(kind)

    def _on(self, kind: type[_Tab], method: Callable[[_Tab, Json], Reply | None]) -> Handler:
        def handle(body: Json) -> Reply | None:
            if kind not in self._opened:
                raise InputError("That request is for a tab that has not been opened.")
            return method(self._tab(kind), body)

        return handle

    def _clear(self, _body: Json) -> None:
        self._explorer.selection = []

    def _select_row(self, body: Json) -> None:
        row = fields.position(body, "row", self._explorer.analysis._hypotheses.p.size)
        self._explorer._pick([row], fields.choice(body, "mode", MODES))
