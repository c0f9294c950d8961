"""What the browser asks about one row: its other columns, and its measurements by group."""

import math
from typing import Any

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.export.state import View
from mfdp_widget.inputs.annotations.shown import MA, RowDisplay
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.page_text import as_cells, as_labels

# Of a larger group, as in single-cell data, evenly spaced ranks are drawn.
_MOST_DRAWN = 150


def details(fit: Fit, shown: RowDisplay, view: View, row: int) -> Json:
    """Return the row's name, a cell for each column on show, and its groups if it has any."""
    at = np.array([row])
    (name,) = as_labels(shown.names(at))
    cells: list[Any] = [
        [key, *as_cells(values)] for key, values in shown.cells(at, view.columns).items()
    ]
    if (view.x or shown.given_x) == MA and shown.has_ma:  # Its points do not carry their effect.
        effect = shown.effect_axis()
        cells.insert(0, [effect.name, *as_cells(effect.values[at])])
    if shown.label:
        cells.insert(0, ["id", *as_labels(fit.dataset.ids[at])])
    if family := fit.dataset.contrasts:
        cells.insert(0, ["contrast", *as_labels(family.name_of_each(at))])
    copies = fit.dataset.copies
    groups, against = (copies.by_group(row), copies.against(row)) if copies else ({}, None)
    number, places = against or ("", {})
    return {
        "name": name,
        "cells": cells,
        "groups": [_group(key, values, places.get(key)) for key, values in groups.items()],
        **({"unit": copies.unit, "whyUntested": copies.why_untested(row)} if copies else {}),
        **({"against": number} if against else {}),
    }


def _group(name: str, values: Floats, places: Floats | None) -> Json:
    measured = np.flatnonzero(np.isfinite(values))
    order = measured[(values if places is None else places)[measured].argsort(kind="stable")]
    ranks = np.linspace(0, order.size - 1, min(order.size, _MOST_DRAWN)).round().astype(int)
    mean = float(values[order].mean()) if order.size else math.nan
    return {
        "name": as_labels(np.array([name], object))[0],
        "size": order.size,
        "values": values[order[ranks]].tolist(),
        "mean": mean if math.isfinite(mean) else None,
        **({} if places is None else {"places": places[order[ranks]].tolist()}),
    }
