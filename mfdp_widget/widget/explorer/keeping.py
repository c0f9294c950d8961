"""Selections that have been given a name, and stay beside the current one."""

from collections.abc import Callable
from dataclasses import replace

from mfdp_widget.errors import InputError
from mfdp_widget.export.state import Kept, SelectedIds, State
from mfdp_widget.text import show
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json

# Each has a row in the table of statements, and a colour and shape of its own.
_MOST_KEPT, _LONGEST_NAME = 20, 100


def keep(state: State, name: object) -> State:
    """Name the current selection, in place of any that has the name."""
    if not state.selected:
        raise InputError("Nothing is selected, so there is nothing to keep.")
    name, chosen = _checked(name), SelectedIds(state.selected, state.selected.subset)
    kept = {each.name: each for each in state.kept}
    if name not in kept and len(kept) >= _MOST_KEPT:
        raise InputError(
            f"At most {_MOST_KEPT} selections can be kept. For more, use analysis.sets()."
        )
    free = min(set(range(len(kept) + 1)) - {each.style for each in state.kept})
    kept[name] = Kept(name, chosen, kept[name].style if name in kept else free)
    return replace(state, kept=tuple(kept.values()))


def _keep(state: State, body: Json) -> State:
    return keep(state, _unused(state, fields.typed(body, "name", str)))


def _rename(state: State, body: Json) -> State:
    old, name = _named(state, body), fields.typed(body, "to", str)
    new = old if name == old.name else old._replace(name=_checked(_unused(state, name)))
    return replace(state, kept=tuple(new if each is old else each for each in state.kept))


def _forget(state: State, body: Json) -> State:
    gone = _named(state, body)
    return replace(state, kept=tuple(each for each in state.kept if each is not gone))


def _reselect(state: State, body: Json) -> State:
    return replace(state, selected=_named(state, body).chosen)


# What each of the browser's requests makes of the state.
REQUESTS: dict[str, Callable[[State, Json], State]] = {
    "keep": _keep,
    "rename": _rename,
    "forget": _forget,
    "reselect": _reselect,
    "clear": lambda state, _: replace(state, selected=SelectedIds()),
}


def _named(state: State, body: Json) -> Kept:
    kept = {each.name: each for each in state.kept}
    return kept[fields.choice(body, "name", kept)]


def _unused(state: State, name: str) -> str:
    if any(each.name == name for each in state.kept):
        raise InputError(f"A selection is already kept as {show(name)}. Choose another name.")
    # On the page it would pass for the row of the current selection.
    if name.strip().casefold() == "selection":
        raise InputError("That is the name of the current selection's row. Choose another.")
    return name


def _checked(name: object) -> str:
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise InputError(f"A selection's name must be a line of text, not {show(name)}.")
    if len(name) > _LONGEST_NAME:
        raise InputError(f"A selection's name can have at most {_LONGEST_NAME} characters.")
    return str(name)
