"""What a dataset can ask about the rows that it does not hold. `chunked/` answers."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.engine.envelope import Envelope

_Dataset = TypeVar("_Dataset", covariant=True)


class Rest(Protocol[_Dataset]):
    """A Dask collection of `size` rows and `m` p-values, of which those `up_to` s2 are held.

    `positions` says where in it each of those stands. Most methods pass over the data.
    """

    size: int
    m: int
    up_to: float
    positions: Counts

    def find(self, ids_or_mask: Any, find_rows: Callable[[Any, Any], Mask]) -> Counts:
        """Return the positions of the rows that `find_rows` would mark in memory."""

    def mask(self, positions: Counts) -> Any:
        """Return True for each of these rows, as a lazy array."""

    def ids(self, positions: Counts) -> NDArray[Any]:
        """Return the ids of these rows."""

    def adjusted(self, envelope: Envelope) -> Any:
        """Return the adjusted value of each row, as a lazy array."""

    def to_frame(self, envelope: Envelope) -> Any:
        """Return the columns id, effect (if any), p and adjusted, as a lazy frame."""

    def mean_counts(self, *, of_all: bool) -> tuple[str, Counts] | None:
        """Return the column of mean counts, with its tally over all rows or those tested."""

    def fitted(self, settings: Any) -> Any:
        """Return the `Fit` under other settings."""

    def as_given(self, up_to: float) -> _Dataset:
        """Return the rows up to a threshold, with none left out."""

    def under_other_ids(self) -> Iterator[_Dataset]:
        """Yield the rows held once for each column, or index, that could serve as their ids."""
