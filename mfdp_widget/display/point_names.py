"""Write names beside the points of a matplotlib plot, so that none covers another or its line.

textalloc leaves out selected names, and draws lines through others. The page lays out its own
names, since it must zoom with no kernel.
"""

import math
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.text import shortened

# Name, x, y, and whether it may be left out where there is little room.
Wanted = tuple[str, float, float, bool]

_LONGEST_NAME = 24
# In points. A name that must be shown goes farther for a place.
_NEAR, _FAR = (5, 14, 26), (40, 58, 80, 110, 150)
_DIRECTIONS = [
    (math.cos(angle), math.sin(angle))
    for angle in np.radians([0, 180, 90, 45, 135, -45, -135, -90, 22, 158, -22, -158])
]
# Covering one point is as bad as going this many points farther.
_COST_OF_COVERING = 6
# A line is followed in this many steps.
_STEPS = 40


def name_points(ax: Axes, wanted: list[Wanted], points: Floats, most_optional: int) -> None:
    """Give each name, in order, the nearby free place that hides the fewest of `points`."""
    scale, pixels = ax.figure.dpi / 72, ax.transData.transform(points)
    # No name may hide a point that is next to be named.
    first = wanted[: sum(not is_optional for *_, is_optional in wanted) + most_optional]
    boxes = [_around(ax.transData.transform((x, y)), 2 * scale) for _, x, y, _ in first]
    lines = np.empty((0, 2))
    words: list[Bbox] = []
    seen = set()
    for name, x, y, is_optional in wanted:
        if not name or (is_optional and (name in seen or not most_optional)):
            continue
        short = shortened(name, _LONGEST_NAME)
        text = ax.text(0, 0, short, size=6.5, ha="center", va="center", parse_math=False, zorder=5)
        half = np.array(text.get_window_extent().size) / 2 + scale
        spot = ax.transData.transform((x, y))
        others = [box for box in boxes if not box.contains(*spot)]
        places = []
        for distance, direction in product(_NEAR if is_optional else _NEAR + _FAR, _DIRECTIONS):
            box = _around(spot + np.array(direction) * (distance * scale + half), half)
            is_inside = ax.bbox.count_contains(box.corners()) == 4
            if not is_inside or box.count_overlaps(boxes) or box.contains(*spot):
                continue
            line = np.linspace(spot, np.clip(spot, box.min, box.max), _STEPS)
            crosses_name = box.count_contains(lines) > 0 or _meets(line, words)
            if not (is_optional and crosses_name):
                cost = distance + _COST_OF_COVERING * box.count_contains(pixels)
                # To cross a name is worse than to pass over a point.
                places.append(((crosses_name, _meets(line, others), cost, distance), box, line))
        if not places:
            text.remove()
            continue
        _, box, line = min(places, key=lambda place: place[0])
        to_data = ax.transData.inverted().transform
        text.set_position(tuple(to_data(box.get_points().mean(axis=0))))
        edge = to_data(line[-1])
        ax.plot([x, edge[0]], [y, edge[1]], color="black", linewidth=0.3, zorder=1)
        boxes += [box, _around(spot, 2 * scale)]
        lines = np.r_[lines, line]
        words.append(box)
        seen.add(name)
        most_optional -= is_optional


def _around(middle: Floats, half: Floats | float) -> Bbox:
    return Bbox([middle - half, middle + half])


def _meets(line: Floats, boxes: list[Bbox]) -> bool:
    return any(box.count_contains(line) for box in boxes)
