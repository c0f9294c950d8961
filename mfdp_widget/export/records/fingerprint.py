"""Checksums that show whether two runs have the same data, on any platform."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.text import id_texts
from mfdp_widget.version import __version__

# Of float64's 53 significant bits, 24 stay: about seven digits. Parsers and maths libraries
# disagree in the last few, and a file that was saved again may hold only fifteen.
_DROPPED_BITS = 29
_ROWS_AT_ONCE = 1 << 18


def fingerprint(rows: Dataset) -> dict[str, Any]:
    """Return the ``data`` of a record. Effects are left out, since no result depends on them."""
    found = {
        "m": rows.rest.m if rows.rest else int(np.count_nonzero(~np.isnan(rows.p))),
        "rows": rows.p.size,
        "p_sha256": digest(_in_blocks(rows.p)),
        "ids_sha256": ids_digest(rows.ids),
        "release": __version__,
    }
    if rows.copies is not None and (samples := digest(rows.copies.measurements())) != digest(()):
        found["samples_sha256"] = samples
    return found | {"rows_up_to": rows.rest.up_to} if rows.rest else found


def ids_digest(ids: NDArray[Any]) -> str:
    """Return a checksum of the ids' texts."""
    checksum = hashlib.sha256()
    for block in _in_blocks(ids):
        texts = "".join(f"{len(text)}:{text}," for text in id_texts(block))
        checksum.update(texts.encode("utf-8", "surrogatepass"))
    return checksum.hexdigest()


def _in_blocks(values: NDArray[Any]) -> list[NDArray[Any]]:
    return np.split(values, range(_ROWS_AT_ONCE, values.size, _ROWS_AT_ONCE))


def describe_copies(copies: NullCopies) -> dict[str, Any]:
    """Return what tells these copies from others of the same data, which would be a second try."""
    return dict(
        (f"{name}_sha256", digest([value])) if isinstance(value, np.ndarray) else (name, value)
        for name, value in copies.choices().items()
    )


def digest(arrays: Iterable[Floats]) -> str:
    """Return a checksum of the leading digits of all these values, row by row."""
    checksum = hashlib.sha256()
    for values in arrays:
        checksum.update(rounded_bytes(values))
    return checksum.hexdigest()


def rounded_bytes(values: Floats) -> bytes:
    """Return each value's leading bits as a little-endian word; all ones for NaN, and -0 as 0."""
    bits = (values + 0.0).view(np.uint64)
    rounded = (bits + np.uint64(1 << (_DROPPED_BITS - 1))) >> np.uint64(_DROPPED_BITS)
    rounded[np.isnan(values)] = np.iinfo(np.uint64).max
    return rounded.astype("<u8").tobytes()


def difference(recorded: dict[str, Any], found: dict[str, Any]) -> str:
    """Say how the data differ from those of a record, or nothing if they do not."""
    if recorded["m"] != found["m"]:
        return f"it has {recorded['m']:,} p-values, and these data have {found['m']:,}"
    if recorded.get("rows_up_to") != found.get("rows_up_to"):
        return f"it knows {_rows_known(recorded)}, and this analysis holds {_rows_known(found)}"
    if recorded["rows"] != found["rows"]:
        return f"it has {recorded['rows']:,} rows, and these data have {found['rows']:,}"
    samples = {each["samples_sha256"] for each in (recorded, found) if "samples_sha256" in each}
    if len(samples) > 1:
        return "the samples, or their groups, are not the same"
    if recorded["p_sha256"] != found["p_sha256"]:
        if "samples_sha256" in recorded.keys() & found.keys():
            return "the samples are the same, but the p-values differ, as under another test"
        return "there are as many p-values, but their values or their order differ"
    if recorded["ids_sha256"] != found["ids_sha256"]:
        return "the p-values are the same, but the ids differ"
    return ""


def _rows_known(data: dict[str, Any]) -> str:
    return f"the rows with p ≤ {data['rows_up_to']}" if "rows_up_to" in data else "all the rows"
