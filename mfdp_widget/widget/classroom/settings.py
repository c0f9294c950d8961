"""The classroom's settings: refused when Python sets a bad one, clamped when the browser does."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from mfdp_widget.analysis.options import check_choice
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.text import show, show_number
from mfdp_widget.widget.trait_type import TraitType

TABS = ("experiment", "repeat", "peeking", "tuning")

_Number = TypeVar("_Number", int, float)


class Setting(TraitType[_Number, Any]):
    """A number in a range, whole if its ends are. A slider rests at the `stops`."""

    def __init__(self, low: _Number, high: _Number, stops: Sequence[float] = ()) -> None:
        super().__init__(default_value=low)
        self.low: _Number = low
        self.high: _Number = high
        self.whole = isinstance(low, int)
        self.stops = list(stops)
        self.tag(sync=True)

    def validate(self, obj: Any, value: Any) -> _Number:
        """Raise `InputError` unless the value is in range."""
        allowed = self.clamp(value)
        if allowed is None or allowed != as_number(value):
            kind = "a whole number" if self.whole else "a number"
            low, high = (f"{end:,}" if self.whole else show_number(end) for end in self.ends)
            raise InputError(f"{self.name} must be {kind} from {low} to {high}, not {show(value)}.")
        return allowed

    @property
    def ends(self) -> list[_Number]:
        """The lowest and the highest value."""
        return [self.low, self.high]

    def clamp(self, value: object) -> _Number | None:
        """Return the nearest value that is allowed, or None if this is not a number."""
        number = as_number(value)
        if number is None or math.isnan(number):
            return None
        within = min(max(number, self.low), self.high)
        return type(self.low)(round(within) if self.whole else within)


class Tab(TraitType[str, Any]):
    """The name of the tab on show."""

    default_value = TABS[0]

    def validate(self, obj: Any, value: Any) -> str:
        """Raise `InputError` unless there is such a tab."""
        return check_choice(value, "tab", TABS)


class Switch(TraitType[bool, Any]):
    """True or False."""

    default_value = False

    def validate(self, obj: Any, value: Any) -> bool:
        """Raise `InputError` for anything else."""
        if not isinstance(value, bool):
            raise InputError(f"{self.name} must be True or False, not {show(value)}.")
        return value
