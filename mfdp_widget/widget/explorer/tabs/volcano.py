"""The Volcano tab: shapes and cut-offs select among all the points, drawn or not."""

import sys
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis import captions
from mfdp_widget.display.placement import WHOLE
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.errors import InputError
from mfdp_widget.export.state import Kept
from mfdp_widget.inputs.annotations.shown import MA
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json, Reply
from mfdp_widget.widget.explorer.selected_ids import MODES
from mfdp_widget.widget.explorer.tabs.tab import Context, Requests, Tab, Traits
from mfdp_widget.widget.explorer.tabs.volcano_cloud import Cloud

# In bytes. With the rest of the state and the bundle, these stay under 1 MB.
_CLOUD_BUDGET, _MARKS_BUDGET = 440_000, 60_000
_MOST_PINNED = 50
_MOST_VERTICES = 2000
_SIDES = ("both", "up", "down")


class _CutOffs(NamedTuple):
    """The origin of a selection that lies beyond these `limits`, in this picture."""

    axis: str
    contrast: str
    limits: Json


class VolcanoTab(Tab):
    """Sends a thinned cloud once, and then which of its points are selected."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._p_cut_off = 0.01
        self._limits_by_axis: dict[str, Json] = {}
        self._lay_out()

    def _lay_out(self) -> None:
        view = self.context.state().view
        self._cloud = Cloud(self.context.shown(), view.x, view.contrast)
        self._drawn, self._points = self._cloud.draw(self._cloud.rows, _CLOUD_BUDGET)

    @property
    def _is_ratio(self) -> bool:
        return self._cloud.axis.kind == "ratio"

    def state(self) -> Traits:
        """Return the cloud with its axes, and the marks."""
        cloud = self._cloud
        volcano = {
            **self._points,
            **cloud.axes(),
            "hasEffect": cloud.axis.is_effect,
            "xName": cloud.axis.name[:100],
            "axis": cloud.axis_name,
            "axes": [name for name in cloud.shown.axes if name != MA],
            "maAxis": MA,
            "notes": list(filter(None, self._notes())),
        }
        if family := cloud.shown.dataset.contrasts:
            volcano["contrast"] = family.place_of(cloud.contrast)
        return {"_volcano": volcano, **self.after_selection()}

    def after_contrast(self) -> Traits:
        """Plot the rows that are now on show."""
        self._lay_out()
        return self.state()

    def after_selection(self) -> Traits:
        """Flag the drawn points that are selected or kept, and add those that thinning left out."""
        cloud, flags, state = self._cloud, self._flags(), self.context.state()
        hidden = np.setdiff1d(cloud.rows[flags[cloud.rows] > 0], self._drawn, assume_unique=True)
        rows, extra = cloud.draw(hidden, _MARKS_BUDGET)
        pinned: Counts = np.array(state.pinned, np.int64)
        origin = state.selected.origin
        by_cut_offs = isinstance(origin, _CutOffs) and origin[:2] == (
            cloud.axis_name,
            cloud.contrast,
        )
        if isinstance(origin, _CutOffs) and by_cut_offs:  # As after an undo.
            self._take(origin.limits)
        limits = self._limits_by_axis.get(cloud.axis_name) or self._first_limits()
        marks = {
            "flags": flags[self._drawn].tobytes(),
            "extra": {**extra, "flags": flags[rows].tobytes()},
            "pinned": cloud.draw(pinned[np.isin(pinned, cloud.rows)], _MARKS_BUDGET)[1],
            "cutOffs": limits | {"p": self._p_cut_off},
            "byCutOffs": by_cut_offs,
        }
        return {"_marks": marks}

    def _flags(self) -> NDArray[np.uint8]:
        """Return 1 for a selected row, plus twice the number of the kept set that lies on top."""
        flags = np.zeros(self.context.fit().dataset.p.size, np.uint8)
        for each in self.context.state().layers():
            if each.subset:
                flags[each.subset.held] = 2 * (each.style + 1) if isinstance(each, Kept) else 0
        return flags | self.context.selected_mask()

    def fill_in(self, body: Json) -> Reply:
        """Return the points of a window. Each view zooms by itself, so they are in no trait."""
        window = fields.window(body)
        inside, flags = np.flatnonzero(self._cloud.within(window)), self._flags()
        rows, plain = self._cloud.draw(inside, _CLOUD_BUDGET, window)
        hidden = np.setdiff1d(inside[flags[inside] > 0], rows, assume_unique=True)
        marked, extra = self._cloud.draw(hidden, _MARKS_BUDGET, window)
        buffers = [plain["points"] + extra["points"], flags[np.r_[rows, marked]].tobytes()]
        return Reply({"ids": plain["ids"] + extra["ids"]}, buffers)

    def choose_axis(self, body: Json) -> None:
        """Plot against another column."""
        shown = self.context.shown()
        name = fields.choice(body, "name", shown.axes)
        is_first = name == (shown.given_x or shown.axes[0])
        self.context.change_view(x="" if is_first else name, window=WHOLE)
        self._lay_out()
        self.context.show(self.state())

    def pin(self, body: Json) -> None:
        """Give a point its name for good, or take that back."""
        state = self.context.state()
        row = fields.position(body, "row", self._cloud.p.size)
        pinned = [each for each in state.pinned if each != row]
        pinned += [row] * fields.typed(body, "pinned", bool)
        if len(pinned) > _MOST_PINNED:
            raise InputError(f"At most {_MOST_PINNED} names can be pinned.")
        self.context.go_to(replace(state, pinned=tuple(pinned)))

    def select_shape(self, body: Json) -> None:
        """Take a lasso or a box, as a polygon."""
        mode = fields.choice(body, "mode", MODES)
        self.context.pick(self._cloud.inside(_vertices(body)), mode, None)

    def select_beyond(self, body: Json) -> None:
        """Take the cut-offs. A point on one counts as beyond it."""
        mode = fields.choice(body, "mode", MODES)
        p = fields.number(body, "p", 0, 1)
        size = fields.number(body, "effect", int(self._is_ratio), sys.float_info.max)
        side = fields.choice(body, "side", _SIDES)
        self._take(limits := {"p": p, "effect": size, "side": side})

        mask = (self._cloud.p <= p) & self._cloud.on_show
        if self._cloud.axis.is_effect:
            effect, low = self._cloud.axis.values, 1 / size if self._is_ratio else -size
            mask &= ((effect >= size) & (side != "down")) | ((effect <= low) & (side != "up"))
        origin = (
            _CutOffs(self._cloud.axis_name, self._cloud.contrast, limits)
            if mode == "replace"
            else None
        )
        self.context.pick(mask, mode, origin)

    requests: ClassVar[Requests] = {
        "shape": select_shape,
        "cut-offs": select_beyond,
        "zoom": fill_in,
        "axis": choose_axis,
        "pin": pin,
    }

    def _take(self, limits: Json) -> None:
        self._p_cut_off, self._limits_by_axis[self._cloud.axis_name] = limits["p"], limits

    def _first_limits(self) -> Json:
        (low, high), none = self._cloud.axes()["x"]["domain"], int(self._is_ratio)
        side = "both" if low < none < high else "up" if high > none else "down"
        if not self._cloud.axis.is_effect:
            return {"effect": 0.0, "side": side}
        reach = max(1 / low, high) ** 0.25 - 1 if self._is_ratio else max(-low, high) / 4
        return {"effect": none + float(f"{reach:.1g}"), "side": side}

    def _notes(self) -> list[str]:
        cloud = self._cloud
        notes = [captions.rows_listed(self.context.fit())]
        if self._drawn.size < cloud.rows.size:
            notes.append(
                f"Where points overlap, one stands for the others: {self._drawn.size:,} of "
                f"{cloud.rows.size:,} are drawn. A selection takes in all of them."
            )
        return [*notes, cloud.unplaced_note]


def _vertices(body: Json) -> Floats:
    """Read x, y, x, y and so on. The pointer may stray a little outside the plot."""
    numbers = [as_number(each) for each in fields.typed(body, "vertices", list)]
    if len(numbers) % 2 or not 3 <= len(numbers) // 2 <= _MOST_VERTICES:
        fields.refuse(body, "vertices")
    if not all(each is not None and -1 <= each <= 2 for each in numbers):
        fields.refuse(body, "vertices")
    return np.array(numbers, np.float64).reshape(-1, 2)
