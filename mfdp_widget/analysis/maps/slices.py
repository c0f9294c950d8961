"""Cut a map into pictures, for the screen and for the figure alike."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.maps.clusters import largest_for
from mfdp_widget.analysis.maps.space import Space
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.inputs.images.nifti import nibabel

# A picture with more has, for each block of them, the one with the smallest p-value.
_MOST_ON_A_SIDE, _MOST_ON_A_CURVE = 240, 2000
_SIDES = (("L", "R"), ("P", "A"), ("I", "S"))


class Slice(NamedTuple):
    """A picture. `rows` has the row of each pixel, from the lower left; a curve is one pixel high.

    Attributes
    ----------
    title : str
        Where a volume was cut, as in "x = 38".
    crosshair : tuple
        Its pixel, across and up.
    extent : tuple
        The width and the height, in millimetres for an image.
    axes : tuple of str
        The coordinates that run across and up, unless the head's sides mark them.
    ends : tuple of str
        What marks the left, the right, the bottom and the top.
    """

    rows: Counts
    title: str
    crosshair: tuple[int, int]
    extent: tuple[float, float]
    axes: tuple[str, ...]
    ends: tuple[str, ...]


class Slicer:
    """`values` has what is drawn for each row, under its `name`; NaN where there is no test."""

    def __init__(self, fit: Fit) -> None:
        self._fit, data = fit, fit.dataset
        self.space = space = Space.of(data)
        signs = data.direction.signs
        if data.effect is not None and signs is not None and not data.has_ratios:
            self.name, values = data.effect_name or "effect", data.effect
        else:
            self.name = "signed " * (signs is not None) + "−log₁₀ p"
            values = -np.log10(data.p.clip(1e-300)) * (1 if signs is None else signs)
        self.values: Floats = np.where(np.isnan(data.p), np.nan, values)
        self.reach = float(np.abs(self.values[np.isfinite(self.values)]).max(initial=0)) or 1.0

        rows: Any = np.arange(space.size).reshape(space.shape)
        self._steps = np.ones(len(space.shape))
        if grid := space.layout.grid:  # Its axes are turned to run right, forwards and up.
            orientations = nibabel().orientations
            turn = orientations.io_orientation(grid.affine)
            rows = orientations.apply_orientation(rows, turn)
            self._steps = np.linalg.norm(grid.in_millimetres[:, :3], axis=0)[turn[:, 0].argsort()]
        if rows.ndim == 3:  # The empty margins are cut off.
            is_tested: Any = ~np.isnan(data.p).reshape(space.layers, -1).all(axis=0)
            rows = rows[tuple(slice(at.min(), at.max() + 1) for at in is_tested[rows].nonzero())]
        self._rows = rows

    def crosshair(self, chosen: int | None, gamma: float, contrast: str) -> int:
        """Return its row: the chosen one, or else the peak of the largest cluster on show."""
        data, size = self._fit.dataset, self.space.size
        layer = data.contrasts.code_of(contrast) if data.contrasts and contrast else None
        if chosen is not None and chosen < data.p.size and (self._rows == chosen % size).any():
            return chosen if layer is None else layer * size + chosen % size
        best = np.nan_to_num(data.p, nan=2).reshape(-1, size)
        peaks = [*largest_for(self._fit, gamma).peaks, best.argmin()]
        peaks += [] if layer is None else [layer * size + best[layer].argmin()]
        return int(next(row for row in peaks if layer in (None, row // size)))

    def through(self, row: int) -> list[Slice]:
        """Return the pictures that have the crosshair on this row."""
        own, rows = row % self.space.size, self._rows
        at = [int(each[0]) for each in (rows == own).nonzero()]
        if rows.ndim < 3:
            across, up = rows.ndim - 1, None if rows.ndim == 1 else 0
            return [self._slice(np.atleast_2d(rows) + row - own, "", at, across, up)]
        places = self.space.written(row).items()
        return [
            self._slice(
                rows.take(at[axis], axis).T + row - own,
                f"{name} = {place}",
                at,
                *(other for other in range(3) if other != axis),
            )
            for axis, (name, place) in enumerate(places)
        ]

    def _slice(self, rows: Counts, title: str, at: list[int], across: int, up: int | None) -> Slice:
        space, axes = self.space, [across] if up is None else [across, up]
        names = [space.names[axis] for axis in axes]
        if grid := space.layout.grid:
            ends, names = [side * grid.knows_left for axis in axes for side in _SIDES[axis]], []
        else:
            ends = [space.written(rows[at, at])[name] for name in names for at in (0, -1)]
        height, width = rows.shape
        extent = (width * self._steps[across], height * self._steps[up or 0])
        most = _MOST_ON_A_CURVE if up is None else _MOST_ON_A_SIDE
        tall, wide = (-(-side // most) for side in rows.shape)
        crosshair = at[across] // wide, 0 if up is None else at[up] // tall
        return Slice(self._thinned(rows, tall, wide), title, crosshair, extent, (*names,), (*ends,))

    def _thinned(self, rows: Counts, tall: int, wide: int) -> Counts:
        padded = np.pad(rows, ((0, -rows.shape[0] % tall), (0, -rows.shape[1] % wide)), "edge")
        blocks: Counts = padded.reshape(-1, tall, padded.shape[1] // wide, wide).swapaxes(1, 2)
        blocks = blocks.reshape(*blocks.shape[:2], -1)
        best = np.nan_to_num(self._fit.dataset.p[blocks], nan=2).argmin(axis=2)
        return np.take_along_axis(blocks, best[..., None], 2)[..., 0]
