"""How an explorer shows its rows: by which name, against what, and with which other columns."""

import math
from collections.abc import Iterable
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations import x_axis
from mfdp_widget.inputs.annotations.x_axis import XAxis
from mfdp_widget.inputs.columns import roles
from mfdp_widget.inputs.columns.table import are_values
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.matching import is_numbering
from mfdp_widget.inputs.ids.text import as_texts, id_text
from mfdp_widget.inputs.per_row import per_row
from mfdp_widget.inputs.values.number_text import read_number
from mfdp_widget.inputs.values.numbers import parse_numbers
from mfdp_widget.text import show

# More would not fit in a list to choose from.
_MOST_OFFERED = 200
_MANHATTAN, _ROW = "chromosome and position", "row"
# As an x axis, this is the mean, and the effect then takes the place of the p-value.
MA = "MA plot"


class RowDisplay:
    """The names, x axis and other columns of the rows.

    Attributes
    ----------
    first_columns : tuple of str
        The other columns that are on show at the start.
    given_x : str
        The name of the axis that was passed as `x`, if one was.
    """

    def __init__(self, dataset: Dataset, x: Any = None) -> None:
        self.dataset, self.others = dataset, dataset.table.others
        self._given_axes: dict[str, XAxis] = {}
        self.first_columns = tuple(n for n in roles.find_useful(self.others) if n != self.label)
        self.given_x = "" if x is None else self._axis_named(x)

    def on(self, dataset: Dataset) -> "RowDisplay":
        """Return the same choices for the same rows, of which others may be tested."""
        other = copy(self)
        other.dataset = dataset
        return other

    def contrast_rows(self, name: str) -> Mask | None:
        """Return the rows of the contrast on show; None if all the rows are."""
        family = self.dataset.contrasts
        return family.codes == family.code_of(name) if family and name else None

    @property
    def label(self) -> str | None:
        """The name of the column that names the rows, if any does."""
        return self.dataset.label

    @property
    def labels(self) -> NDArray[np.object_] | None:
        """The label of each row, "" where it has none."""
        return self.dataset.labels

    @cached_property
    def _locus(self) -> tuple[NDArray[np.object_], Floats] | None:
        """The chromosome and the position of each row, if nothing else names the rows."""
        rows, ids = self.dataset, self.dataset.own_ids
        is_numbered = ids is None or (is_numbering(rows.layout.index) and ids.dtype.kind in "iu")
        is_unnamed = is_numbered and not rows.table.ids and not self.label
        if not (is_unnamed and (found := roles.find_locus(self.others))):
            return None
        return self.others[found[0]].texts, self.others[found[1]].numbers

    @property
    def is_named_by_place(self) -> bool:
        """Whether `names` are places on the genome."""
        return self._locus is not None

    def names(self, rows: Counts) -> NDArray[Any]:
        """Return the label of each of these rows, or its place on a genome or a grid, or its id."""
        ids = self.dataset.ids[rows]
        if (grid := self.dataset.grid) and self.labels is None:
            voxels = grid.places(rows % math.prod(grid.shape)).T.tolist()
            return np.array([", ".join(map(id_text, each)) for each in voxels], object)
        if self._locus:
            chromosomes, positions = (each[rows].tolist() for each in self._locus)
            places = zip(chromosomes, positions, ids.tolist(), strict=True)
            return np.fromiter((f"{c}:{at:,.0f}" if at == at else i for c, at, i in places), object)
        if self.labels is None:
            return ids
        return np.where(self.labels[rows] == "", as_texts(ids), self.labels[rows])

    @property
    def offered(self) -> list[str]:
        """The columns that can be put on show."""
        return [name for name in self.others if name != self.label][:_MOST_OFFERED]

    def cells(self, rows: Counts, columns: Iterable[str] | None) -> dict[str, NDArray[Any]]:
        """Return these rows of those `columns` that the table has; by default, of the first."""
        found = {}
        for name in self.first_columns if columns is None else columns:
            if (column := self.others.get(name)) and name != self.label:
                cells = column.cells(rows)
                found[name] = _to_be_rounded(cells) if column.has_numbers else cells
        return found

    @cached_property
    def axes(self) -> list[str]:
        """What `x` can be. The first is the default."""
        locus = roles.find_locus(self.others)
        effect = [self._effect_name] * self._has_effect
        first = [_MANHATTAN] * bool(locus)
        first = effect + first if locus and roles.is_start(locus[1]) else first + effect
        if not first and self.dataset.copies and roles.MEAN in self.others:
            first = [roles.MEAN]  # An F-test has no effect to show.
        first = [*self._statistic_for_effect, *first]
        numeric = (name for name in self.offered if self.others[name].has_numbers)
        return list(dict.fromkeys([*first, _ROW, *self._given_axes, *numeric, *[MA] * self.has_ma]))

    @property
    def has_ma(self) -> bool:
        """Whether the rows have an effect and a mean."""
        return self._has_effect and roles.find_mean(self.others) is not None

    @property
    def _statistic_for_effect(self) -> list[str]:
        """A family's test statistic, if most effects are missing, as scanpy's can be."""
        rows = self.dataset
        if not rows.contrasts or rows.effect is None or np.isnan(rows.effect).mean() <= 0.5:
            return []
        return [name for name in self.others if name == rows.direction.column]

    def x_axis(self, chosen: str) -> tuple[str, XAxis]:
        """Return the chosen axis with its entry in `axes`; the first one if it is not to be had."""
        name = chosen if chosen in self.axes else self.given_x or self.axes[0]
        return name, self._axis(name)

    def effect_axis(self) -> XAxis:
        """Return the effects, if there are any, as an axis."""
        assert self.dataset.effect is not None
        kind: Any = "ratio" if self.dataset.has_ratios else "effect"
        return XAxis(self._effect_name, self.dataset.effect, kind)

    def _axis(self, name: str) -> XAxis:
        dataset, others = self.dataset, self.others
        if name in self._given_axes:
            return self._given_axes[name]
        if name == self._effect_name and dataset.effect is not None:
            return self.effect_axis()
        if name == MA and (mean := roles.find_mean(others)):
            name = mean
        if name in others:
            unit = f" {dataset.copies.unit}" if name == roles.MEAN and dataset.copies else ""
            return x_axis.of_numbers(name + unit, others[name].numbers)
        if name == _MANHATTAN and (locus := roles.find_locus(others)):
            return x_axis.of_genome(others[locus[0]].texts, others[locus[1]].numbers)
        return XAxis(_ROW, dataset.positions.astype(np.float64), "row")

    @property
    def _effect_name(self) -> str:
        return self.dataset.effect_name or "effect"

    @property
    def _has_effect(self) -> bool:
        return self.dataset.effect is not None and not np.isnan(self.dataset.effect).all()

    def _axis_named(self, x: Any) -> str:
        if are_values(x):
            name = str(getattr(x, "name", None) or "x")
            values = per_row(
                self.dataset, x, "x", lambda each: parse_numbers(each, "The values of x")[0]
            )[0]
            self._given_axes[name] = x_axis.of_numbers(name, values)
            return name
        if x in self.axes:
            return str(x)
        table = self.dataset.table
        column = table.other(x, "x", own=table.effect)
        name = table.name_of(column) if column else self._effect_name
        if column and not column.has_numbers:
            raise InputError(f"x={show(x)} must be a column of numbers, but it holds text.")
        self.axes = list(dict.fromkeys([*self.axes, name]))
        return name


def _to_be_rounded(cells: NDArray[Any]) -> NDArray[Any]:
    """Return fractions as numbers, which the page rounds, and whole numbers as text, in full."""

    def read(cell: Any) -> Any:
        number = read_number(cell) if isinstance(cell, str) else cell
        if isinstance(number, float) and number % 1 > 0:
            return number
        return id_text(cell) if isinstance(cell, float) and abs(cell) < 1e15 else cell

    return np.fromiter(map(read, cells.tolist()), object, cells.size)
