"""Undo and redo: the states before the current one, and those after it."""

from dataclasses import replace

from mfdp_widget.errors import InputError
from mfdp_widget.export.state import State

_MOST_STEPS = 200
# In words of 8 bytes: a selection takes one for each id, and a byte for each row of the data.
# Beyond this, the oldest steps go.
_MOST_HELD = 20_000_000


class History:
    """Changes that belong to one `gesture`, such as a drag, make one step.

    `barrier` says why undo can go no further back, if something came before the first step.
    """

    def __init__(self, barrier: str = "") -> None:
        self._barrier = barrier
        self._past: list[State] = []
        self._future: list[State] = []
        self._gesture: object = None

    def note(self, before: State, after: State, gesture: object = None) -> None:
        """Add a change as a step, or to the last step of the same gesture. The view is ignored."""
        if not before.differs(after):
            return
        self._future.clear()
        if gesture is None or gesture != self._gesture or not self._past:
            self._past.append(before)
            self._gesture = gesture
            self._trim(has_grown=before.selected is not after.selected)
        elif not self._past[-1].differs(after):  # The drag has come back to where it began.
            self._past.pop()
            self._gesture = None

    def undo(self, current: State) -> State:
        """Return the state before `current`, with its view; `current` itself if there is none."""
        if self._barrier and not self._past:
            raise InputError(self._barrier)
        return self._step(current, self._past, self._future)

    def redo(self, current: State) -> State:
        """Return the state that was last undone, likewise."""
        return self._step(current, self._future, self._past)

    @property
    def possible(self) -> dict[str, bool]:
        """Whether there is anything to undo, and to redo."""
        return {"undo": bool(self._past), "redo": bool(self._future)}

    def _step(self, current: State, source: list[State], target: list[State]) -> State:
        self._gesture = None
        if not source:
            return current
        target.append(current)
        return replace(source.pop(), view=current.view)

    def _trim(self, *, has_grown: bool) -> None:
        del self._past[:-_MOST_STEPS]
        while has_grown and len(self._past) > 1 and self._held() > _MOST_HELD:
            del self._past[0]

    def _held(self) -> int:
        distinct = {id(each.selected): each.selected for each in self._past}.values()
        return sum(len(each) + each.subset.held.size // 8 for each in distinct if each.subset)
