"""What a record holds, and its text. docs/reproducibility.md describes the format.

Every later release must read formats 1 to 4 as this module does.
A change of meaning needs a new number.
"""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.arrays import Mask
from mfdp_widget.engine.methods import METHODS
from mfdp_widget.errors import InputError
from mfdp_widget.export.writing import encode
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_ids, ids_written
from mfdp_widget.inputs.wording import show

Json = dict[str, Any]

NAME = "mfdp-widget record"
VERSION = 4
# The first format with kept selections and pinned names, and the first with the view and where=.
NAMING, VIEWING = 3, 4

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
    """Return a record whose every field is there, and of the right kind."""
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
    _check(record, _FIELDS, "")
    if "samples_sha256" in record["data"]:
        _check(record["data"], {"samples_sha256": _is_digest}, "data.")
    if record["version"] >= NAMING:
        _check(record, NAMED, "")
    if record["version"] >= VIEWING:
        _check(record, VIEWED, "")
    if "spelled_out" in record["last_called_with"]:
        _check(record["last_called_with"], {"spelled_out": _are_texts}, "last_called_with.")
    for key in HOLD_SETTINGS:
        optional = LATER_SETTINGS | {"default": ADDED_SETTINGS["method"], "allow": _are_texts}
        added = {name: check for name, check in optional.items() if name in record[key]}
        _check(record[key], added, f"{key}.")
    return record


def version_for(record: Json, written: Json) -> int:
    """Return the oldest format with the `written` keys, so that older releases can open it."""
    if written.keys() & (NAMED | VIEWED):
        return VIEWING if written.keys() & VIEWED else NAMING
    return 2 if any(record[key].keys() & ADDED_SETTINGS for key in HOLD_SETTINGS) else 1


def encode_selection(fit: Fit, selected: Subset, chosen: Sequence[Any]) -> list[str | int] | Json:
    """Return the ids where they are few and tell the rows exactly; otherwise runs of rows."""
    if selected.overlap:
        return as_runs(selected.held) | {"overlap": True}
    listed = fit.ids_that_tell(as_ids(chosen), selected) if len(chosen) <= _MOST_IDS else None
    return as_runs(np.asarray(selected.mask)) if listed is None else listed


def as_runs(mask: Mask) -> Json:
    """Return a selection by its rows."""
    changes = np.diff(mask, prepend=False, append=False)
    edges = np.flatnonzero(changes).reshape(-1, 2).tolist()
    runs = (f"{start}-{end - 1}" if end - start > 1 else f"{start}" for start, end in edges)
    return {"rows": " ".join(runs)}


def decode_selection(fit: Fit, selection: list[str | int] | Json) -> Any:
    """Return the selected ids, or else a mask of the selected rows."""
    if isinstance(selection, dict):
        return _rows_in(selection["rows"], fit.select([]).mask.size)
    if not selection:
        return []
    try:
        selected = fit.select(selection, as_stored=True)
    except InputError as error:
        raise DamagedRecordError(f"its selection does not fit ({error})") from None
    # In an older record, an id such as "." stands for all the rows that have it.
    is_exact = set(PLACEHOLDERS).isdisjoint(selection)
    return ids_written(selection, selected.ids) if is_exact else np.asarray(selected.mask)


def _rows_in(runs: str, row_count: int) -> Mask:
    mask = np.zeros(row_count, dtype=bool)
    for run in runs.split():
        start, _, end = run.partition("-")
        if not _RUNS.fullmatch(run) or not int(start) <= int(end or start) < row_count:
            raise DamagedRecordError(f"its selection has {show(run)}, which is no row")
        mask[int(start) : int(end or start) + 1] = True
    return mask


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
# Of format 2. Each is left out where it has its default.
ADDED_SETTINGS: dict[str, Callable[[Any], bool]] = {
    "method": lambda method: isinstance(method, str) and method in METHODS,
    "confidence": lambda confidence: _is_share(confidence) and 0 < confidence < 1,
    "tested": _is_count,
    "copies": lambda copies: isinstance(copies, dict) and _is_count(copies.get("count")),
}
# With that of format 4: the text of a rule, or the checksum of a mask.
LATER_SETTINGS = ADDED_SETTINGS | {
    "where": lambda where: isinstance(where, str) or _is_function(where)
}
NAMED: Json = {
    "kept_selections": lambda kept: (
        isinstance(kept, dict) and all(map(_is_selection, kept.values()))
    ),
    "pinned_rows": lambda rows: isinstance(rows, list) and all(map(_is_count, rows)),
}
VIEWED: Json = {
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
    }
}
HOLD_SETTINGS = ("settings", "began_with", "last_called_with")
_FIELDS: Json = {
    "version": lambda version: _is_count(version) and 1 <= version <= VERSION,
    "data": {"m": _is_count, "rows": _is_count, "p_sha256": _is_digest, "ids_sha256": _is_digest},
    "gamma": _is_share,
    "thresholds": _are_shares,
    "selection": _is_selection,
    "tuned": lambda tuned: isinstance(tuned, bool),
    **dict.fromkeys(HOLD_SETTINGS, SETTINGS),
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
