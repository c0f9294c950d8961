"""The tabs of one explorer, and the requests that they answer."""

from collections.abc import Callable
from functools import partial

from mfdp_widget.errors import InputError
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Handler, Json, Reply
from mfdp_widget.widget.explorer.tabs.compare import CompareTab
from mfdp_widget.widget.explorer.tabs.contrasts import ContrastsTab, select_rejected, show_contrast
from mfdp_widget.widget.explorer.tabs.diagnostics import DiagnosticsTab
from mfdp_widget.widget.explorer.tabs.hypotheses import HypothesesTab
from mfdp_widget.widget.explorer.tabs.map import MapTab
from mfdp_widget.widget.explorer.tabs.sets import SetsTab
from mfdp_widget.widget.explorer.tabs.tab import Context, Tab, Traits
from mfdp_widget.widget.explorer.tabs.volcano import VolcanoTab

# The Settings tab is not here: all that it shows is part of the scene.
TABS: dict[str, type[Tab]] = {
    "map": MapTab,
    "contrasts": ContrastsTab,
    "hypotheses": HypothesesTab,
    "volcano": VolcanoTab,
    "sets": SetsTab,
    "compare": CompareTab,
    "diagnostics": DiagnosticsTab,
}


class Tabs:
    """A tab costs nothing until it is opened. From then on its traits are kept up to date."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._opened: list[type[Tab]] = []
        self._tabs: dict[type[Tab], Tab] = {}

    def handlers(self) -> dict[str, Handler]:
        """Return the requests by name."""
        in_any_tab = {"contrast": show_contrast, "rejected": select_rejected}
        handlers: dict[str, Handler] = {n: partial(f, self._context) for n, f in in_any_tab.items()}
        return (
            handlers
            | {"open": self.open}
            | {
                name: partial(self._handle, kind, name)
                for kind in TABS.values()
                for name in kind.requests
            }
        )

    def collect(self, ask: Callable[[Tab], Traits]) -> Traits:
        """Ask each tab that has been opened."""
        return _merged([ask(self._tab(kind)) for kind in self._opened])

    def afresh(self) -> Traits:
        """Return the state of every tab as it would be on opening, with no search left in it."""
        return _merged([kind(self._context).state() for kind in TABS.values()])

    def forget(self) -> None:
        """Drop all that the tabs have worked out."""
        self._tabs.clear()

    def _tab(self, kind: type[Tab]) -> Tab:
        if kind not in self._tabs:
            self._tabs[kind] = kind(self._context)
        return self._tabs[kind]

    def open(self, body: Json) -> None:
        """Show the state of the tab that is named, and keep it up to date from now on."""
        kind = TABS[fields.choice(body, "tab", TABS)]
        if kind not in self._opened:
            self._context.show(self._tab(kind).state())
            self._opened.append(kind)

    def _handle(self, kind: type[Tab], name: str, body: Json) -> Reply | None:
        if kind not in self._opened:
            raise InputError("That request is for a tab that has not been opened.")
        return kind.requests[name](self._tab(kind), body)


def _merged(answers: list[Traits]) -> Traits:
    return {name: value for traits in answers for name, value in traits.items()}
