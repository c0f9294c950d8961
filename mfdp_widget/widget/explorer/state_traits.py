"""The explorer's public traits. They hold nothing: each reads and sets a field of its `State`."""

from dataclasses import replace
from typing import Any

from mfdp_widget.analysis.options import check_gamma, check_threshold_list
from mfdp_widget.export.state import SelectedIds, State
from mfdp_widget.facade import unwrap
from mfdp_widget.widget.explorer.selected_ids import CopyOfIds, choose
from mfdp_widget.widget.trait_type import TraitType


class StateTrait(TraitType[Any, Any]):
    """Raises `InputError` for a bad value, even while notifications are held."""

    field: str

    def shown(self, state: State) -> Any:
        """Return the field as users get it. A list is a copy, so that no change skips the check."""
        return getattr(state, self.field)

    def checked(self, explorer: Any, value: Any) -> Any:
        """Return a user's value as the state holds it."""
        raise NotImplementedError

    def get(self, obj: Any, cls: Any = None) -> Any:
        """Read the state."""
        return self.shown(obj._state)  # noqa: SLF001

    def set(self, obj: Any, value: Any) -> None:
        """Go to another state."""
        before = obj._state  # noqa: SLF001
        if (state := replace(before, **{self.field: self.checked(obj, value)})) != before:
            obj._go_to(state)  # noqa: SLF001


class Gamma(StateTrait):
    """A target FDP."""

    field = "gamma"

    def checked(self, explorer: Any, value: Any) -> float:
        """Take a number in [0, 1]."""
        return check_gamma(value)


class Thresholds(StateTrait):
    """A list of thresholds within the range of the explorer's analysis."""

    field = "thresholds"

    def shown(self, state: State) -> list[float]:
        """Return a list."""
        return list(state.thresholds)

    def checked(self, explorer: Any, value: Any) -> tuple[float, ...]:
        """Take values in T."""
        return tuple(check_threshold_list(value, explorer.analysis.t_range))

    def set(self, obj: Any, value: Any) -> None:
        """Also note whether they come from Python, and not from the page."""
        super().set(obj, value)
        if not obj._is_hearing:  # noqa: SLF001
            obj._state = replace(obj._state, are_thresholds_typed=True)  # noqa: SLF001


class Ids(StateTrait):
    """The selected ids. They can be a million, so this trait is never synced."""

    field = "selected"

    def shown(self, state: State) -> list[Any]:
        """Return a list that knows its rows."""
        return CopyOfIds(state.selected)

    def checked(self, explorer: Any, value: Any) -> SelectedIds:
        """Take known ids, a mask, a `Selection` or None."""
        # traitlets sets a value once more when it has held back the notification.
        now: SelectedIds = explorer._state.selected  # noqa: SLF001
        is_same = isinstance(value, CopyOfIds) and value.original is now and list.__eq__(value, now)
        return now if is_same else choose(unwrap(explorer.analysis), value)
