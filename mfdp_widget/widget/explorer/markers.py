"""The markers' values as the browser sends them: clamped, where Python's would be refused."""

import math
from typing import Any

from mfdp_widget.inputs.values.numbers import as_number


def clamp_message(message: dict[str, Any], t_range: tuple[float, float]) -> dict[str, Any]:
    """Return the markers of a browser's update, within range. Anything malformed is left out."""
    markers: dict[str, Any] = {}
    if (gamma := _clamp(message.get("gamma"), 0.0, 1.0)) is not None:
        markers["gamma"] = gamma
    if isinstance(sent := message.get("thresholds"), list):
        thresholds = [_clamp(t, *t_range) for t in sent]
        if None not in thresholds:
            markers["thresholds"] = thresholds
    return markers


def _clamp(value: object, low: float, high: float) -> float | None:
    number = as_number(value)
    return None if number is None or math.isnan(number) else min(max(number, low), high)
