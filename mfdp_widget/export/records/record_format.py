"""What a record holds, and its text. docs/reproducibility.md describes the format.

A change of meaning needs a new number, and a step in `migration.py`.
"""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.engine.methods import METHODS
from mfdp_widget.errors import InputError
from mfdp_widget.export.state import View
from mfdp_widget.export.writing import encode
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_ids, plain_ids
from mfdp_widget.text import show

Json = dict[str, Any]

NAME = "mfdp-widget record"
VERSION = 5

_MOST_IDS = 10_000
# A point's style is sent to the browser in seven bits.
_MOST_STYLES = 127
_RUNS = re.compile(r"\d{1,18}(-\d{1,18})?")


class DamagedRecordError(Exception):
    """The content is no valid record. The message says what is wrong with it."""


def dumps(record: Json) -> bytes:
    """Return the file's content: one value a line, so that a change makes a small diff."""
    return encode(json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def loads(content: bytes, name: str) -> Json:
    """Return a record of any format up to ours. Its fields are still to be `checked`."""
    if not content.strip():
        raise DamagedRecordError("the file is empty")
    try:
        record = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise DamagedRecordError(f"it is not valid JSON ({error})") from None
    if not isinstance(record, dict) or record.get("format") != NAME:
        raise DamagedRecordError(f'it does not say "format": "{NAME}"')
    version = record.get("version")
    if _is_count(version) and record["version"] > VERSION:
        raise InputError(
            f"The record {name} has a newer format, {version}, than this mfdp-widget reads "
            f"({VERSION}). Upgrade the package. The file was left as it is."
        )
    _check(record, {"version": lambda version: _is_count(version) and version > 0}, "")
    return record


def checked(record: Json) -> Json:
    """Return a record whose every field is there, and of the right kind."""
    _check(record, _FIELDS, "")
    for key, optional in _OPTIONAL.items():
        _check(record[key], {n: optional[n] for n in optional if n in record[key]}, f"{key}.")
    s1, s2 = record["settings"]["t_range"]
    if not all(s1 <= t <= s2 for t in record["thresholds"]):
        raise DamagedRecordError('a threshold is outside its "t_range"')
    return record


def encode_view(view: View, x_in_call: str, kept_styles: list[int]) -> Json:
    """Return how the rows are shown."""
    lists = {
        "window": list(view.window),
        "columns": None if view.columns is None else list(view.columns),
    }
    fields = view._asdict()
    if view.crosshair is None:
        del fields["crosshair"]
    return fields | lists | {"x_in_call": x_in_call, "kept_styles": kept_styles}


def encode_selection(fit: Fit, selected: Subset, chosen: Sequence[Any]) -> list[str | int] | Json:
    """Return the ids where they are few and tell the rows exactly; otherwise runs of rows."""
    if selected.overlap:
        return as_runs(selected.positions) | {"overlap": True}
    listed = unique_ids(fit, as_ids(chosen), selected) if len(chosen) <= _MOST_IDS else None
    return as_runs(selected.positions) if listed is None else listed


def unique_ids(fit: Fit, ids: Any, subset: Subset) -> list[str | int] | None:
    """Return a subset's ids as plain values, or None if they would select other rows too."""
    plain = plain_ids(ids)
    if plain is None or not set(PLACEHOLDERS).isdisjoint(plain):
        return None
    return plain if np.array_equal(fit.select(plain).positions, subset.positions) else None


def as_runs(positions: Counts) -> Json:
    """Return a selection by its rows, which are in order."""
    ends = np.flatnonzero(np.diff(positions, append=-1) != 1)
    pairs = zip(positions[np.r_[0, ends[:-1] + 1]].tolist(), positions[ends].tolist(), strict=True)
    return {
        "rows": " ".join(f"{first}-{last}" if last > first else f"{first}" for first, last in pairs)
    }


def rows_in(runs: str, row_count: int) -> Counts:
    """Undo `as_runs`."""
    found = [np.empty(0, np.int64)]
    for run in runs.split():
        start, _, end = run.partition("-")
        if not _RUNS.fullmatch(run) or not int(start) <= int(end or start) < row_count:
            raise DamagedRecordError(f"its selection has {show(run)}, which is no row")
        found.append(np.arange(int(start), int(end or start) + 1))
    return np.unique(np.concatenate(found))


def _is_count(value: Any) -> bool:
    return type(value) is int and value >= 0


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= float(np.finfo(np.float64).max)


def _is_share(value: Any) -> bool:
    return _is_number(value) and value <= 1


def _are_shares(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_share, value))


def _are_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _is_window(value: Any) -> bool:
    return _are_shares(value) and len(value) == 4 and value[0] < value[1] and value[2] < value[3]


def _is_digest(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"[0-9a-f]{64}", value))


def _is_function(value: Any) -> bool:
    return isinstance(value, dict) and _is_digest(value.get("values_sha256"))


def _is_selection(value: Any) -> bool:
    if isinstance(value, dict):
        return isinstance(value.get("rows"), str)
    return isinstance(value, list) and all(type(each) in (str, int) for each in value)


SETTINGS: dict[str, Callable[[Any], bool]] = {
    "c": lambda c: c is None or _is_number(c),
    "t_range": lambda ends: _are_shares(ends) and len(ends) == 2 and ends[0] < ends[1],
    "improved": lambda improved: isinstance(improved, bool),
    "permutations": lambda count: count is None or _is_count(count),
    "shape": lambda shape: shape is None or _is_function(shape),
    "weight": lambda weight: weight is None or isinstance(weight, str) or _is_function(weight),
}


def _is_method(value: Any) -> bool:
    return isinstance(value, str) and value in METHODS


# Each is left out where it has its default.
FURTHER_SETTINGS: dict[str, Callable[[Any], bool]] = {
    "method": _is_method,
    "confidence": lambda confidence: _is_share(confidence) and 0 < confidence < 1,
    "tested": _is_count,
    "copies": lambda copies: isinstance(copies, dict) and _is_count(copies.get("count")),
    # The text of a rule, or the checksum of a mask.
    "where": lambda where: isinstance(where, str) or _is_function(where),
    "allow": _are_texts,
}
HOLD_SETTINGS = ("settings", "began_with", "last_called_with")
_OPTIONAL: Json = {
    "data": {"samples_sha256": _is_digest},
    "explorer_view": {"crosshair": _is_count},
    **dict.fromkeys(
        HOLD_SETTINGS, FURTHER_SETTINGS | {"default": _is_method, "spelled_out": _are_texts}
    ),
}
_FIELDS: Json = {
    "data": {"m": _is_count, "rows": _is_count, "p_sha256": _is_digest, "ids_sha256": _is_digest},
    "gamma": _is_share,
    "thresholds": _are_shares,
    "selection": _is_selection,
    "tuned": lambda tuned: isinstance(tuned, bool),
    **dict.fromkeys(HOLD_SETTINGS, SETTINGS),
    "kept_selections": lambda kept: (
        isinstance(kept, dict) and all(map(_is_selection, kept.values()))
    ),
    "pinned_rows": lambda rows: isinstance(rows, list) and all(map(_is_count, rows)),
    "explorer_view": {
        "x": lambda x: isinstance(x, str),
        "x_in_call": lambda x: isinstance(x, str),
        "window": _is_window,
        "scale": lambda scale: scale in ("log", "linear"),
        "columns": lambda columns: columns is None or _are_texts(columns),
        "contrast": lambda contrast: isinstance(contrast, str),
        "overlaps": lambda direction: direction in ("any", "up", "down"),
        "kept_styles": lambda styles: (
            isinstance(styles, list) and all(_is_count(n) and n < _MOST_STYLES for n in styles)
        ),
    },
}


def _check(found: Json, fields: Json, prefix: str) -> None:
    for key, expected in fields.items():
        if key not in found:
            raise DamagedRecordError(f'"{prefix}{key}" is missing')
        value, nested = found[key], isinstance(expected, dict)
        if not (isinstance(value, dict) if nested else expected(value)):
            raise DamagedRecordError(f'"{prefix}{key}" cannot be {show(value)}')
        if nested:
            _check(value, expected, f"{prefix}{key}.")
