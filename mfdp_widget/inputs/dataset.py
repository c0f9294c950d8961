"""The one form that all input takes: a p-value, an id and perhaps an effect for each row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.adjusted_column import Evidence, count_tests, summed
from mfdp_widget.inputs.annotations.direction import Direction, find_direction, of_contrasts
from mfdp_widget.inputs.clues import ADDITIVE, Clues
from mfdp_widget.inputs.columns.names import is_ratio
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.contrasts.contrasts import Contrasts
from mfdp_widget.inputs.ids.hashing import is_in
from mfdp_widget.inputs.ids.matching import Axis, is_numbering
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_ids
from mfdp_widget.inputs.images.nifti import Grid
from mfdp_widget.inputs.rest import Rest

if TYPE_CHECKING:
    import pandas as pd


class Source(NamedTuple):
    """The call ``read(path, **options)`` that gave a dataset, and where that path led then."""

    path: str
    absolute: str
    options: dict[str, Any]


class Layout(NamedTuple):
    """How the p-values were held: their shape, a pandas index, an xarray's dimensions, a grid."""

    shape: tuple[int, ...] = ()
    index: Any = None
    dimensions: Mapping[Any, Axis] = {}
    grid: Grid | None = None


class Restriction(NamedTuple):
    """The setting `where`, the rows that it has `kept`, and the p-values of all the rows.

    Rows that hold no test are left out too, even with no `where`. `no_tests` tells of those.
    """

    where: Any
    kept: Mask
    given_p: Floats
    no_tests: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Checked rows that nobody else holds. They are taken over, not copied, and made read-only.

    Attributes
    ----------
    p, effect : ndarray
        One value for each row, NaN where missing.
    own_ids : ndarray, Series or None
        None if rows are known by position. Ids stay packed in a Series until `ids` is asked for:
        as Python strings, ten million take longer to make than their file takes to read.
    notes, clues
        On how the values were read, and what their source shows about them.
    table : Table
        All the columns, if the source had any.
    copies : NullCopies or None
        What the same tests give on relabelled samples.
    contrasts : Contrasts or None
        None unless the rows are a family of contrasts.
    stated_direction : Direction or None
        None if the direction is to be found from the effect and the other columns.
    restriction : Restriction or None
        If there is one, `p` is NaN in the rows that it leaves out.
    unsnapped : ndarray or None
        The p-values as they were given, if they have since been moved onto their grid.
    rest : Rest or None
        On Dask only the rows up to s2 are held, and this stands for them all.
    """

    p: Floats
    own_ids: NDArray[Any] | pd.Series[Any] | None = None
    effect: Floats | None = None
    effect_name: str = ""
    notes: tuple[Diagnostic, ...] = ()
    clues: Clues = field(default_factory=Clues)
    table: Table = field(default_factory=Table)
    layout: Layout = field(default_factory=Layout)
    source: Source | None = None
    copies: NullCopies | None = None
    contrasts: Contrasts[Dataset] | None = None
    stated_direction: Direction | None = None
    restriction: Restriction | None = None
    unsnapped: Floats | None = None
    rest: Rest[Dataset] | None = None

    def __post_init__(self) -> None:
        read_only(self.p)
        if self.effect is not None:
            read_only(self.effect)

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifier of each row; its position if it has none of its own."""
        return read_only(np.arange(self.p.size) if self.own_ids is None else as_ids(self.own_ids))

    @property
    def positions(self) -> Counts:
        """Where each row stands in the input."""
        return self.rest.positions if self.rest else np.arange(self.p.size)

    @property
    def input_size(self) -> int:
        """How many rows the input has, held or not."""
        return self.rest.size if self.rest else self.p.size

    def all_rows(self, who_needs: str) -> Dataset:
        """Return itself if it holds every row, or else refuse in words that begin so."""
        if self.rest:
            raise InputError(
                f"{who_needs} all the p-values in memory, and this analysis holds only the "
                "smallest and the largest."
            )
        return self

    @property
    def grid(self) -> Grid | None:
        """That of the image, if the rows are voxels."""
        return (self.contrasts.alone[0] if self.contrasts else self).layout.grid

    @property
    def label(self) -> str | None:
        """The name of the column of labels, if there is one."""
        return self.table.name_of(self.table.label) if self.table.label else None

    @cached_property
    def labels(self) -> NDArray[np.object_] | None:
        """The name that people know each row by, "" where it has none."""
        if self.table.label is None:
            return None
        return np.where(is_in(texts := self.table.label.texts, PLACEHOLDERS), "", texts)

    @cached_property
    def evidence(self) -> Evidence | None:
        """What the table's own BH column says of the number of tests, if it has one."""
        found = count_tests(self.table)
        if self.contrasts is None or (found and found.is_complete):
            return found
        return summed([each.evidence for each in self.contrasts.alone])

    @cached_property
    def direction(self) -> Direction:
        """Which way each row's test points."""
        if self.stated_direction:
            return self.stated_direction
        if family := self.contrasts:
            return of_contrasts(
                family.names, family.rows, [each.direction for each in family.alone]
            )
        return find_direction(
            self.given_p, self.effect, self.effect_name, self.table, are_ratios=self.has_ratios
        )

    @cached_property
    def covariates(self) -> Mask | None:
        """The rows in which PLINK gives another term than the variant's own, if there are any."""
        if (family := self.contrasts) and family.by is None:
            each = [(part.covariates, np.zeros(part.p.size, bool)) for part in family.alone]
            found = np.concatenate([none if own is None else own for own, none in each])
            return found if found.any() else None
        terms = self.clues.terms
        if terms and ADDITIVE in terms.names and terms.column in self.table.others:
            return np.asarray(self.table.others[terms.column].texts != ADDITIVE)
        return None

    @property
    def where(self) -> Any:
        """The setting by which rows are left out, if any are."""
        return self.restriction and self.restriction.where

    @property
    def given_p(self) -> Floats:
        """The p-values, also of the rows that `where` leaves out."""
        return self.restriction.given_p if self.restriction else self.p

    @property
    def no_tests(self) -> tuple[Diagnostic, ...]:
        """The notes on rows that were left out since they hold no test."""
        return self.restriction.no_tests if self.restriction else ()

    def unrestricted(self) -> Dataset:
        """Return the same rows, with none left out."""
        if not self.restriction:
            return self
        copies = self.copies and self.copies.among(None)
        return replace(self, p=self.given_p, copies=copies, restriction=None)

    @property
    def is_numbered(self) -> bool:
        """Whether the ids are mere row numbers."""
        if self.own_ids is None:
            return True
        if self.layout.index is None or self.table.ids:
            return False
        return numbers_alike(self.layout.index.get_level_values(-1), self.own_ids)

    @cached_property
    def has_ratios(self) -> bool:
        """Whether the effects are measured from 1, as odds ratios are and signed folds are not."""
        # A contrast is named after the user's levels, which may be "HR" or "fold".
        if self.effect is None or (self.copies and self.copies.made_by):
            return False
        return is_ratio(self.effect_name) and not (self.effect < 0).any()

    def with_notes(self, *notes: Diagnostic) -> Dataset:
        """Return the same rows with further notes."""
        return replace(self, notes=self.notes + notes)


def numbers_alike(index: Any, ids: Any) -> bool:
    """Return whether the ids are just the row numbers that a pandas index has."""
    return is_numbering(index) and ids.dtype.kind in "iu" and np.array_equal(index, ids)
