"""A set of rows with its bound. Users see it as a `Selection`."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.display.promise import Promise
from mfdp_widget.engine.arrays import Counts, Mask, read_only
from mfdp_widget.engine.envelope import Envelope, SubsetBounds
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.contrasts.contrasts import Contrasts
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import listed

NO_ROWS: Counts = read_only(np.empty(0, np.int64))


class Overlap(NamedTuple):
    """The ids that two contrasts share. `rows` has one row of each id from each contrast.

    In the `statement`, an id counts as false unless it is real in both.
    """

    contrasts: str
    rows: Counts
    statement: Statement


@dataclass(frozen=True, eq=False, kw_only=True)
class Subset(Statement):
    """The rows up to its threshold, or else those `chosen`. Masks and ids are made on demand."""

    dataset: Dataset
    promise: Promise
    chosen: Mask | None = None
    # The positions of further rows in it, which the dataset does not hold.
    beyond: Counts = field(default_factory=lambda: NO_ROWS)
    # None where the bound holds for this set alone, or the data has been let go of.
    bounds: SubsetBounds | None = None
    # Set if the rows were chosen as an overlap, since people then count ids and not rows.
    overlap: Overlap | None = None

    @property
    def stated(self) -> Statement:
        """What is said of it: the bound of its rows, or that of its ids if it is an overlap."""
        return self.overlap.statement if self.overlap else self

    @cached_property
    def held(self) -> Mask:
        """The mask over the rows of `dataset`."""
        if self.chosen is not None:
            return read_only(self.chosen)
        if self.threshold is None:
            return read_only(np.zeros(self.dataset.p.size, dtype=bool))
        return read_only(self.dataset.p <= self.threshold)

    @cached_property
    def positions(self) -> Counts:
        """Where its rows stand in the input, in order."""
        held = self.dataset.positions[self.held]
        return np.union1d(held, self.beyond) if self.beyond.size else held

    @cached_property
    def mask(self) -> Any:
        """The mask over all the rows of the input, of which `dataset` may hold only some."""
        return self.dataset.rest.mask(self.positions) if self.dataset.rest else self.held

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifiers, in input order."""
        rest = self.dataset.rest if self.beyond.size else None
        return read_only(rest.ids(self.positions) if rest else self.dataset.ids[self.held])

    def part(self, rows: Mask) -> "Subset":
        """Return those of its rows that are among these, with their own bound."""
        chosen = self.held & rows
        statement = self.bounds_of_parts().select(self.dataset.p[chosen])
        return replace(self, **vars(statement), chosen=chosen, overlap=None)

    def bounds_of_parts(self) -> SubsetBounds:
        """Return what bounds its parts, or refuse with the reason."""
        if self.bounds is None:
            raise InputError(
                "This selection has a bound for itself alone, and none for its parts. Take one "
                "from an Analysis, or from an explorer that is still open."
            )
        return self.bounds

    def within(self, name: object) -> "Subset":
        """Return its rows in one contrast."""
        contrasts = self.contrasts("within() needs")
        return self.part(contrasts.codes == contrasts.code_of(name))

    def contrasts(self, who_needs: str) -> Contrasts[Dataset]:
        """Return the family's contrasts, or refuse in words that begin with `who_needs`."""
        self.bounds_of_parts()
        if self.dataset.contrasts is None:
            raise InputError(
                f"{who_needs} contrasts, and the data has none. Give analyze() two or more: as a "
                "dict of tables, a long table with by=, or a wide one with a list as p=."
            )
        return self.dataset.contrasts

    def pointing(self, sign: int) -> "Subset":
        """Return its rows whose test points up (1) or down (−1)."""
        self.bounds_of_parts()
        (signs, why_none, _), contrasts = self.dataset.direction, self.dataset.contrasts
        if signs is None:
            raise InputError(why_none)
        if contrasts and self.size and not signs[self.held].any():
            own = np.unique(contrasts.codes[self.held])
            if not signs[np.isin(contrasts.codes, own)].any():
                names = listed(contrasts.names[code] for code in own)
                raise InputError(f"There is no direction in {names}. {why_none}")
        return self.part(signs == sign)

    def detached(self) -> "Subset":
        """Return a copy that has its mask and ids, and no longer holds the data."""
        kept = Subset(
            self.size,
            self.false_positives,
            self.threshold,
            dataset=Dataset(np.empty(0)),
            promise=self.promise,
            overlap=self.overlap,
        )
        vars(kept).update(held=self.held, positions=self.positions, mask=self.mask, ids=self.ids)
        return kept


def false_by(envelope: Envelope, stated: Statement) -> int:
    """Bound a set's false positives by another envelope on the same rows, whatever its T."""
    if isinstance(stated, Subset) and stated.overlap:
        rows = envelope.select(stated.dataset.p[stated.overlap.rows])
        return min(rows.false_positives, stated.overlap.statement.size)
    if isinstance(stated, Subset) and stated.chosen is not None:
        return stated.size - envelope.select(stated.dataset.p[stated.chosen]).true_discoveries
    if stated.threshold is None:
        return stated.size
    return stated.size - envelope.at(min(stated.threshold, envelope.t_range[1])).true_discoveries
