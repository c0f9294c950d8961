"""Where each hypothesis lies in the volcano, for the screen and for the figure alike.

Positions are in the unit square, from the lower left. Only the kernel works them out, so a shape
that the browser sends means the same for the points that it never saw.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.display.curves import LINEAR_DECADES
from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.inputs.annotations.shown import MA, RowDisplay
from mfdp_widget.inputs.ids.text import as_texts

# Left, right, bottom and top.
Window = tuple[float, float, float, float]
WHOLE: Window = (0, 1, 0, 1)
_MARGIN = 0.015
# The room for an edge, on which points beyond an axis sit.
_SIDE_EDGE, _TOP_EDGE = 0.03, 0.06


class Placement:
    """`x` and `y` are NaN for a row with no p-value or no x, or of a contrast that is not on show.

    Attributes
    ----------
    rows : ndarray
        Those that have a place.
    effect : XAxis or None
        In an MA plot, what is plotted upwards in place of the p-value.
    across, up : dict
        How the two axes map onto the square.
    """

    def __init__(self, shown: RowDisplay, chosen_axis: str, contrast: str = "") -> None:
        self.shown, self.p = shown, shown.dataset.p
        self.axis_name, self.axis = shown.x_axis(chosen_axis)
        scaled = self.axis.scaled()
        self.effect = shown.effect_axis() if self.axis_name == MA else None
        heights = self.effect.scaled() if self.effect else self.p
        placed = ~(np.isnan(self.p) | np.isnan(scaled) | np.isnan(heights))
        self.contrast, in_contrast = contrast, shown.contrast_rows(contrast)
        self.on_show: Mask = np.ones(placed.size, bool) if in_contrast is None else in_contrast
        placed &= self.on_show
        self.rows: Counts = np.flatnonzero(placed)
        self.x, self.y = np.full((2, placed.size), np.nan)
        self.x[placed], self.across = _place_across(
            scaled[placed], *self.axis.domain(scaled[placed])
        )
        if self.effect:
            ends = self.effect.domain(heights[placed])
            self.y[placed], self.up = _place_across(heights[placed], *ends)
            self.up["name"] = "log₂ " * self.effect.is_log + self.effect.name[:100]
        else:
            self.y[placed], self.up = _place_up(self.p[placed])

    @property
    def unplaced_note(self) -> str:
        """Says how many rows have no place, if any have none."""
        restriction = self.shown.dataset.restriction
        left_out = 0
        if restriction:
            # A row with no p-value would not be drawn anyway, so it counts with those.
            has_p = ~np.isnan(restriction.given_p)
            left_out = int((self.on_show & has_p & ~restriction.kept).sum())
        untested = f"The {left_out:,} that where= leaves out are not drawn." if left_out else ""
        count = int(self.on_show.sum()) - left_out - self.rows.size
        if not count or self.shown.dataset.grid:  # What lies outside a mask needs no saying.
            return untested
        other = {"row": "", "genome": " or a position"}.get(self.axis.kind, " or an x")
        other = " or an effect" if self.axis.is_effect or self.effect else other
        rows = "1 row is" if count == 1 else f"{count:,} rows are"
        return f"{rows} not drawn, for lack of a p-value{other}. {untested}".strip()

    def names(self, rows: Counts) -> NDArray[Any]:
        """Return the names of these rows; with their contrast, if several are on show."""
        names, family = self.shown.names(rows), self.shown.dataset.contrasts
        if family is None or self.contrast:
            return names
        named: NDArray[Any] = as_texts(names) + " (" + family.name_of_each(rows) + ")"
        return named

    def inside(self, vertices: Floats) -> Mask:
        """Return the rows within a polygon, by the even-odd rule."""
        (left, bottom), (right, top) = vertices.min(axis=0), vertices.max(axis=0)
        rows = np.flatnonzero(self.within((left, right, bottom, top)))
        # In the order of y, the points level with an edge are one slice.
        rows = rows[self.y[rows].argsort()]
        x, y, is_inside = self.x[rows], self.y[rows], np.zeros(rows.size, bool)
        for (x0, y0), (x1, y1) in zip(vertices, np.roll(vertices, 1, axis=0), strict=True):
            level = slice(*y.searchsorted(sorted((y0, y1))))
            is_inside[level] ^= x[level] < x0 + (y[level] - y0) / (y1 - y0) * (x1 - x0)
        mask = np.zeros(self.x.size, bool)
        mask[rows[is_inside]] = True
        return mask

    def within(self, window: Window) -> Mask:
        """Return the rows in a window."""
        left, right, bottom, top = window
        mask: Mask = (self.x >= left) & (self.x <= right) & (self.y >= bottom) & (self.y <= top)
        return mask

    def limits(self, window: Window) -> tuple[Floats, Floats]:
        """Return a window's ends: on the scales on which the axes are even, and in −log₁₀ p."""

        def shares(ends: Any, span: Any) -> Floats:
            return np.asarray((np.array(ends) - span[0]) / (span[1] - span[0]))

        def even(ends: Any, axis: dict[str, Any]) -> Floats:
            (low, high), share = axis["domain"], shares(ends, axis["span"])
            return np.asarray(low * (1 - share) + high * share)

        if self.effect:
            return even(window[:2], self.across), even(window[2:], self.up)
        up = shares(window[2:], self.up["span"]).clip(0) ** (1 / self.up["power"])
        return even(window[:2], self.across), self.up["decades"] * up


def _place_across(values: Floats, low: float, high: float) -> tuple[Floats, dict[str, Any]]:
    below, above = values < low, values > high
    start = _MARGIN + _SIDE_EDGE * bool(below.any() or above.any())
    reach = max(-low, high)  # Divided by first, since high - low could overflow.
    share = (values.clip(low, high) / reach - low / reach) / (high / reach - low / reach)
    x = start + share * (1 - 2 * start)
    x[below], x[above] = _SIDE_EDGE / 2, 1 - _SIDE_EDGE / 2
    return x, {
        "domain": [low, high],
        "span": [start, 1 - start],
        "edge": _SIDE_EDGE,
        "beyond": [int(below.sum()), int(above.sum())],
    }


def _place_up(p: Floats) -> tuple[Floats, dict[str, Any]]:
    zero = p == 0
    decades = -np.log10(np.where(zero, 1, p))
    most = max(float(decades.max(initial=0)), 3.0)
    power = 1 if most <= LINEAR_DECADES else 0.5
    end = 1 - 2 * _MARGIN - _TOP_EDGE * bool(zero.any())
    y = _MARGIN + (decades / most) ** power * (end - _MARGIN)
    y[zero] = 1 - _TOP_EDGE / 2
    return y, {
        "decades": most,
        "power": power,
        "span": [_MARGIN, end],
        "edge": _TOP_EDGE,
        "beyond": int(zero.sum()),
    }
