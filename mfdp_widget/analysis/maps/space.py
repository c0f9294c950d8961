"""Where the tests of a dataset lie, and which are neighbours."""

from __future__ import annotations

import math
from dataclasses import dataclass
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dataset import Dataset, Layout
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.text import show

# A test in five dimensions has 242 neighbours.
_MOST_DIMENSIONS = 5


@dataclass(frozen=True, eq=False)
class Space:
    """That of one contrast. A family has so many `layers` of it, and none touches another."""

    shape: tuple[int, ...]
    layout: Layout
    layers: int
    # The rows' own ids, if they have any.
    ids: Any

    @staticmethod
    def of(rows: Dataset) -> Space:
        """Take the shape of the input. A table's rows lie on a line."""
        family = rows.all_rows("Clusters need").contrasts
        first, *others = family.alone if family else (rows,)
        is_stacked = not family or (np.diff(family.codes) >= 0).all()
        for each in others:
            if not is_stacked or (each.p.size, each.layout.shape) != (
                first.p.size,
                first.layout.shape,
            ):
                raise InputError("Clusters need contrasts that each have the same rows, in order.")
        shape = first.layout.shape or (first.p.size,)
        return Space(shape, first.layout, 1 + len(others), _own_ids(first))

    @property
    def size(self) -> int:
        """The number of rows in a layer."""
        return math.prod(self.shape)

    @property
    def names(self) -> list[str]:
        """What the coordinates are called."""
        if dimensions := self.layout.dimensions:
            return list(map(str, dimensions))
        if len(self.shape) == 1 and (name := getattr(self.layout.index, "name", None)):
            return [str(name)]
        count = len(self.shape)
        return list("xyz")[:count] if count <= 3 else [f"axis {at}" for at in range(count)]

    def places(self, rows: Counts) -> dict[str, NDArray[Any]]:
        """Return the coordinates: in millimetres, as the input names them, or else as indices."""
        own = rows % self.size
        found: Any = np.unravel_index(own, self.shape)
        if self.layout.grid:
            found = self.layout.grid.places(own)
        elif len(self.shape) == 1 and self.ids is not None:
            found = [self.ids[own]]
        elif axes := self.layout.dimensions.values():
            pairs = zip(axes, found, strict=True)
            found = [np.asarray(axis.names[0])[at] if axis.names else at for axis, at in pairs]
        return dict(zip(self.names, found, strict=True))

    def written(self, row: int) -> dict[str, str]:
        """Return one row's coordinates as short text."""
        places = ((name, at[0]) for name, at in self.places(np.array([row])).items())
        return {name: f"{at:g}" if isinstance(at, float) else id_text(at) for name, at in places}

    def links(self, rows: Counts, neighbours: Any) -> tuple[Counts, Counts]:
        """Return each pair of these rows that are neighbours, as two positions among them."""
        if not hasattr(neighbours, "tocsr"):
            return self._on_grid(rows, self._steps(neighbours))
        # As in MNE, a matrix for the last axis alone leaves the others a grid.
        width = neighbours.shape[0]
        if neighbours.shape != (width, width) or width not in (self.size, self.shape[-1]):
            raise InputError(
                f"neighbours has the shape {neighbours.shape}, and needs a row and a column for "
                f"each of the {self.size:,} tests, or for each place on their last axis."
            )
        position = np.full(self.size * self.layers, -1)
        position[rows] = np.arange(rows.size)
        first, ends = neighbours.tocsr()[rows % width].nonzero()
        second = position[(rows - rows % width)[first] + ends]
        is_link = (second >= 0) & (second != first)
        along = np.eye(len(self.shape), dtype=np.int64)[: -1 if width < self.size else 0]
        more = self._on_grid(rows, along)
        return np.r_[first[is_link], more[0]], np.r_[second[is_link], more[1]]

    def _steps(self, neighbours: Any) -> Counts:
        """Return one of each two opposite steps to a neighbour."""
        if (count := len(self.shape)) > _MOST_DIMENSIONS:
            raise InputError(f"Clusters take up to {_MOST_DIMENSIONS} dimensions, not {count}.")
        steps: Counts = np.array(list(product((-1, 0, 1), repeat=count)))[3**count // 2 + 1 :]
        axes_moved = np.abs(steps).sum(axis=1)
        choices = {2 * int((axes_moved <= most).sum()): most for most in range(1, count + 1)}
        if neighbours is None:
            return steps
        if not isinstance(neighbours, int | np.integer) or neighbours not in choices:
            raise InputError(
                f"neighbours must be {' or '.join(map(str, choices))} for tests of the shape "
                f"{self.shape}, or a sparse adjacency matrix, not {show(neighbours)}."
            )
        return np.asarray(steps[axes_moved <= choices[int(neighbours)]])

    def _on_grid(self, rows: Counts, steps: Counts) -> tuple[Counts, Counts]:
        # With a margin around each layer, no step leaves the array or wraps around.
        position = np.full((self.layers, *(side + 2 for side in self.shape)), -1, np.int32)
        layer, *indices = np.unravel_index(rows, (self.layers, *self.shape))
        flat = np.ravel_multi_index((layer, *(each + 1 for each in indices)), position.shape)
        position.flat[flat] = np.arange(rows.size)
        strides = np.array(position.strides[1:]) // position.itemsize
        others = position.ravel()[flat[:, None] + steps @ strides]
        return (others >= 0).nonzero()[0], others[others >= 0]

    def holding(self, labels: NDArray[np.int32]) -> Any:
        """Put a label for each row into the input's container. Layers get a last axis."""
        stack = np.moveaxis(labels.reshape(self.layers, *self.shape), 0, -1)
        shaped, (_, index, dimensions, grid) = (
            stack if self.layers > 1 else stack[..., 0],
            self.layout,
        )
        if grid:
            return grid.with_labels(shaped)
        if dimensions and self.layers == 1:
            coordinates = {name: axis.names[0] for name, axis in dimensions.items() if axis.names}
            return import_module("xarray").DataArray(shaped, coordinates, list(dimensions))
        if index is not None and self.layers == 1:
            return import_module("pandas").Series(shaped, index, name="cluster")
        return shaped


def _own_ids(rows: Dataset) -> NDArray[Any] | None:
    """Return the ids, if there are any. Times with fractions become plain numbers again."""
    if rows.own_ids is None:
        return None
    are_floats = rows.ids.dtype == object and all(isinstance(each, float) for each in rows.ids)
    return rows.ids.astype(np.float64) if are_floats else rows.ids


def looks_like_a_map(rows: Dataset) -> bool:
    """Return whether the input is an image, an array, or rows named by rising numbers."""
    if rows.rest:
        return False
    first = rows.contrasts.alone[0] if rows.contrasts else rows
    if first.layout.grid is None:
        if len(first.layout.shape) > 3 or first.table.p or (rows.contrasts and rows.contrasts.by):
            return False
        ids = _own_ids(first)
        if ids is not None and not (ids.dtype.kind in "iuf" and (np.diff(ids) > 0).all()):
            return False
    try:
        return Space.of(rows).size > 1
    except InputError:
        return False
