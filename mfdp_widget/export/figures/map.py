"""A map with its clusters in matplotlib: three slices, a plane, or a curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mfdp_widget.analysis.maps.clusters import largest_for
from mfdp_widget.analysis.maps.slices import Slice, Slicer
from mfdp_widget.analysis.maps.space import looks_like_a_map
from mfdp_widget.display.plot import BLUE, VERMILLION
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.export.findings import Findings
from mfdp_widget.text import drawable, shortened

_MOST_NUMBERED, _SLICES_WIDTH = 12, 6.0
_LETTERING: dict[str, Any] = {
    "size": "small",
    "parse_math": False,
    "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.6},
}


class MapPicture:
    """The slices go through the crosshair. A cluster's number is that of the table of clusters."""

    def __init__(self, findings: Findings) -> None:
        if not looks_like_a_map(findings.fit.dataset):
            raise InputError("The data is no map: that takes an image, or an array of p-values.")
        view, self._slicer = findings.state.view, Slicer(findings.fit)
        row = self._slicer.crosshair(view.crosshair, findings.gamma, view.contrast)
        self._slices, data = self._slicer.through(row), findings.fit.dataset
        self._labels = largest_for(findings.fit, findings.gamma).labels()
        self._signs = (
            np.zeros(data.p.size) if data.direction.signs is None else data.direction.signs
        )
        self.contrast = data.contrasts.names[data.contrasts.codes[row]] if data.contrasts else ""
        own = findings.shown.contrast_rows(self.contrast)
        numbers = np.unique(self._labels if own is None else self._labels[own])
        self.cluster_count = int(np.count_nonzero(numbers))
        self.is_of_image, first = bool(data.grid), self._slices[0]
        # In inches. An image's slices are at one scale, and together fill the width.
        widths, heights = np.array([each.extent for each in self._slices]).T
        self.height = min(_SLICES_WIDTH * heights.max() / widths.sum(), 3) if data.grid else 2.3
        marked = "shaded, orange for up and blue for down"
        if len(first.ends) != 2:
            marked = "outlined and in colour, and the rest is grey"
        self.caption = (
            f"The map of {self._slicer.name}{f' in “{self.contrast}”' * bool(self.contrast)}. The "
            f"clusters are {marked}; their numbers go by size."
        )

    def draw(self, room: Axes) -> None:
        """Fill the room of these axes."""
        first, name = self._slices[0], shortened(drawable(self._slicer.name), 45)
        if len(first.ends) == 2:
            self._draw_curve(room, first)
            room.set_ylabel(name, parse_math=False)
            return
        room.set_axis_off()
        widths = np.array([each.extent[0] for each in self._slices])
        shares = 0.9 * widths / widths.sum()
        for each, left, share in zip(self._slices, shares.cumsum() - shares, shares, strict=True):
            ax = room.inset_axes((left, 0, share - 0.05 * bool(each.axes and each.title), 1))
            image = self._draw_slice(ax, each)
            place: dict[str, Any] = {"transform": room.transAxes, "ha": "center"}
            room.text(left + share / 2, 1.02, drawable(each.title), parse_math=False, **place)
            for x, end in zip((0.12, 0.88), each.ends * (not each.axes), strict=False):
                room.text(left + x * share, 0, end, size="small", weight="bold", **place)
        bar = room.figure.colorbar(image, room.inset_axes((0.91, 0.15, 0.015, 0.7)))
        bar.set_label(name, parse_math=False)

    def _draw_slice(self, ax: Axes, picture: Slice) -> Any:
        values, labels = self._slicer.values[picture.rows], self._labels[picture.rows]
        reach, (height, width) = self._slicer.reach, values.shape
        aspect = picture.extent[1] / height / (picture.extent[0] / width)
        style: dict[str, Any] = {"origin": "lower", "interpolation": "none"}
        style["aspect"] = aspect if picture.title else "auto"
        ax.imshow(np.abs(values), cmap="Greys", vmin=-0.45 * reach, vmax=1.6 * reach, **style)
        is_signed = self._signs.any()
        colours = {"cmap": "RdBu_r" if is_signed else "Reds", "vmin": -reach * is_signed}
        image = ax.imshow(np.where(labels, values, np.nan), vmax=reach, **colours, **style)  # type: ignore[arg-type]
        ax.add_collection(LineCollection(_outline(labels > 0), colors="black", lw=0.5))
        for number in _numbered(labels):
            up, across = (labels == number).nonzero()
            place = (across[up == up.max()].mean(), up.max() + 0.5)
            ax.annotate(
                str(number), place, (0, 2), textcoords="offset points", ha="center", **_LETTERING
            )
        if picture.axes:
            self._name_axis(ax.xaxis, picture.axes[0], picture.rows[0])
            self._name_axis(ax.yaxis, picture.axes[1], picture.rows[:, 0])
        else:
            ax.set_axis_off()
        return image

    def _draw_curve(self, ax: Axes, picture: Slice) -> None:
        rows = picture.rows[0]
        places = self._slicer.space.places(rows)[picture.axes[0]]
        values, labels = self._slicer.values[rows], self._labels[rows]
        ax.plot(places, values, color="black", linewidth=0.8)
        ax.axhline(0, color="black", linewidth=0.4)
        edges = np.interp(np.arange(rows.size + 1) - 0.5, np.arange(rows.size), places)
        numbered = _numbered(labels)
        for number in np.unique(labels[labels > 0]):
            at = np.flatnonzero(labels == number)
            colour = BLUE if self._signs[rows[at[0]]] < 0 else VERMILLION
            ax.axvspan(edges[at[0]], edges[at[-1] + 1], color=colour, alpha=0.2, linewidth=0)
            if number in numbered:
                where: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "ha": "center"}
                ax.text(places[at].mean(), 1.01, str(number), **where, **_LETTERING)
        ax.set_xlabel(drawable(picture.axes[0]), parse_math=False)
        ax.set_xmargin(0)
        ax.spines[["top", "right"]].set_visible(False)

    def _name_axis(self, axis: Any, name: str, rows: Counts) -> None:
        at = np.unique(np.linspace(0, rows.size - 1, 4).round().astype(int))
        places = self._slicer.space.places(rows[at])[name].tolist()
        texts = [
            f"{each:.3g}" if isinstance(each, float) else drawable(str(each)) for each in places
        ]
        axis.set_ticks(at, texts, parse_math=False)
        axis.set_label_text(drawable(name), parse_math=False)


def _numbered(labels: Any) -> Counts:
    return np.unique(labels[labels > 0])[:_MOST_NUMBERED]


def _outline(inside: Mask) -> list[Any]:
    """Return the pixels' edges that part the inside from the outside."""
    padded = np.pad(inside, 1)
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1]) - 0.5
    level = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1]) - 0.5
    return [[(x, y), (x, y + 1)] for y, x in upright] + [[(x, y), (x + 1, y)] for y, x in level]
