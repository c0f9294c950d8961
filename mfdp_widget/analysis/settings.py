"""Everything that has to be chosen before seeing the data."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.line import Family, Line, fit_line
from mfdp_widget.engine.mirror import Mirror
from mfdp_widget.engine.tails import Piece, Tails, sort_tails, split_off
from mfdp_widget.errors import InputError
from mfdp_widget.inputs import options

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Settings:
    """The options of `adjust`, checked as they are set, and the steps of a fit under them."""

    c: float | None = None
    t_range: tuple[float, float] = (0, 0.1)
    improved: bool = True
    permutations: int | None = None
    shape: Function | None = None
    weight: str | Function | None = None
    family: Family = field(init=False, repr=False, compare=False)
    mirror: Mirror = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        c, t_range = options.check_c(self.c), options.check_t_range(self.t_range)
        permutations = options.check_permutations(self.permutations)
        weight = options.check_weight(self.weight)
        if weight is not None and t_range[1] >= 0.5:
            raise InputError(
                "A weight depends on the distance from ½, so t_range must end below 0.5, "
                f"not at {t_range[1]}."
            )
        vars(self).update(
            c=c,
            t_range=t_range,
            improved=options.check_improved(self.improved),
            permutations=permutations,
            family=Family(c, options.check_shape(self.shape, t_range), weight),
            mirror=Mirror(permutations),
        )

    def arguments(self) -> dict[str, Any]:
        """Return the settings that differ from their defaults."""
        given = ((each, getattr(self, each.name)) for each in fields(self) if each.init)
        return {each.name: value for each, value in given if value != each.default}

    def split(self, p: Floats) -> Piece:
        """Take the tails of some or all of the p-values."""
        return split_off(p, self.t_range[1], self.mirror)

    def tails(self, whole: Piece) -> Tails:
        """Sort the tails of all the p-values."""
        return sort_tails(whole, self.t_range, self.mirror)

    def envelope(self, tails: Tails) -> Envelope[Line]:
        """Fit the envelope."""
        return Envelope(fit_line(tails, self.family), improved=self.improved)
