"""Everything that has to be chosen before seeing the data."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

from mfdp_widget.analysis import options
from mfdp_widget.display.promise import Promise
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.methods import MIRROR
from mfdp_widget.engine.methods.method import Method, MethodSettings, exact_offset
from mfdp_widget.engine.numerics.reflection import Reflection
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.tails import Tails, UnsortedTails, sort_tails, split_off
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.where import Rule, Where, checked_where

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Settings:
    """The options of `analyze`, checked as they are set, and the steps of a fit under them."""

    c: float | None = None
    t_range: tuple[float, float] = (0, 0.1)
    improved: bool = True
    permutations: int | None = None
    shape: Function | None = None
    weight: str | Function | None = None
    method: Method = MIRROR
    # Exact, so that 1 - confidence is the very α that was typed.
    confidence: Fraction = Fraction(1, 2)
    tested: int | None = None
    where: Where | None = None
    allow: tuple[str, ...] = ()
    # Whether the call named no method, so that the data may call for another than this one.
    is_default: bool = False
    options: MethodSettings = field(init=False, repr=False, compare=False)
    reflection: Reflection = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        c, t_range = options.check_c(self.c), options.check_t_range(self.t_range)
        permutations = options.check_permutations(self.permutations)
        weight = options.check_weight(self.weight)
        if weight is not None and t_range[1] >= 0.5:
            raise InputError(
                "A weight depends on the distance from ½, so t_range must end below 0.5, "
                f"not at {t_range[1]}."
            )
        shape, tested = options.check_shape(self.shape, t_range), options.check_tested(self.tested)
        vars(self).update(
            c=c,
            t_range=t_range,
            improved=options.check_switch(self.improved, "improved"),
            permutations=permutations,
            tested=tested,
            where=checked_where(self.where),
            allow=options.check_allow(self.allow),
            options=MethodSettings(self.confidence, c, shape, weight, tested),
            reflection=Reflection(permutations),
        )
        options.check_offered(self.method, self.options)
        if permutations is not None and self.method.needs_copies:
            raise InputError(
                f'The method "{self.method.key}" takes no permutations: its null copies lie on the '
                "data's grid. To set the number of relabellings, give resample() or "
                "linear_model() n_resamples."
            )

    @property
    def promise(self) -> Promise:
        """What a fit promises, unless its data or later tuning void that."""
        return Promise(self.method, self.confidence)

    def offset(self, m: int) -> float:
        """Return the c in force for m tests."""
        return float(exact_offset(self.c, m)) if "c" in self.method.takes else 0.0

    def arguments(self) -> dict[str, Any]:
        """Return the settings that differ from their defaults, as a user would pass them."""
        options = (each for each in fields(self) if each.init and each.name != "is_default")
        given = ((each, getattr(self, each.name)) for each in options)
        typed = {"method": self.method.key, "confidence": float(self.confidence)}
        typed |= {"where": self.where.text} if isinstance(self.where, Rule) else {}
        return {
            each.name: typed.get(each.name, value) for each, value in given if value != each.default
        }

    def split(self, p: Floats) -> UnsortedTails:
        """Take the tails of some or all of the p-values."""
        return split_off(p, self.t_range[1], self.reflection)

    def tails(self, whole: UnsortedTails) -> Tails:
        """Sort the tails of all the p-values."""
        return sort_tails(whole, self.t_range, self.reflection)

    def p_values(self, p: Floats, copies: NullCopies | None = None) -> PValues:
        """Do both, for checked p-values in memory."""
        return PValues.of(p, self.tails(self.split(p)), copies)

    def envelope(self, p_values: PValues) -> Envelope:
        """Have the method set the slope."""
        line = self.method.fit(self.all_tests(p_values), self.options)
        return Envelope(line, improved=self.improved)

    def all_tests(self, p_values: PValues) -> PValues:
        """Add the tests that the data leaves out."""
        if self.tested is None:
            return p_values
        if self.tested < p_values.m:
            raise InputError(
                f"tested={self.tested} is fewer than the {p_values.m:,} p-values given. Give the "
                "number of all the tests that were run, these included, or leave tested out."
            )
        return p_values.among(self.tested)

    def by(self, method: Method) -> "Settings":
        """Return these settings with another method, less those that it has no use for."""
        unused: dict[str, Any] = {
            n: None for n in ("c", "shape", "weight", "tested") if n not in method.takes
        }
        return replace(self, method=method, **unused)
