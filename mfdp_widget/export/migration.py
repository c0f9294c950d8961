"""Carry a record over to the same input, where that is now read with other ids, rows or values."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.export import record_format
from mfdp_widget.export.fingerprint import describe_copies, difference, fingerprint
from mfdp_widget.export.record_format import Json

RECOMPUTED = Diagnostic(
    "recomputed",
    "note",
    "The record was made by another release, from rows with the same ids but other p-values. Its "
    "choices were kept, and the bounds are those of the present p-values.",
)


def is_recomputed(record: Json, data: Json) -> bool:
    """Return whether another release made the record from samples, and got other p-values."""
    old = record["data"]
    is_other = (
        "samples_sha256" in old.keys() & data.keys() and old.get("release") != data["release"]
    )
    return is_other and any(old[key] != data[key] for key in ("p_sha256", "samples_sha256"))


def migrated(record: Json, fit: Fit) -> Json:
    """Return the record in terms of the fit's rows; unchanged if it belongs to other data."""
    if is_recomputed(record, fingerprint(fit)):
        for earlier in chain([fit], fit.under_other_ids()):
            if fingerprint(earlier)["ids_sha256"] == record["data"]["ids_sha256"]:
                return _with_copies(_carried(record, earlier, None, fit), fit)
    with suppress(InputError):  # A column that cannot be read is not the one that was.
        for earlier, rows in _readings(fit, record["data"]):
            if not difference(record["data"], fingerprint(earlier)):
                return _carried(record, earlier, rows, fit)
    return record


def _readings(fit: Fit, recorded: Json) -> Iterator[tuple[Fit, Counts | None]]:
    """Yield the ways in which the input may have been read, with the present row of each row."""
    now = fit.dataset
    readings: list[tuple[Fit, Counts | None]] = [(fit, None)]
    if now.misread:
        p, ids, rows = now.misread()
        own_ids = now.own_ids if ids is None else ids
        before = replace(now, p=p, own_ids=own_ids)
        readings.append((fit.described_as(before), rows))
    for reading, rows in readings:
        yield reading, rows
        if fingerprint(reading)["p_sha256"] == recorded["p_sha256"]:
            yield from ((other, rows) for other in reading.under_other_ids())


def _carried(record: Json, earlier: Fit, rows: Counts | None, fit: Fit) -> Json:
    def moved(old: Any) -> Counts:
        new = np.asarray(old, np.int64) if rows is None else rows[old]
        return new[new >= 0]

    def by_rows(selection: Any) -> Any:
        if not selection:
            return selection
        old = earlier.select(record_format.decode_selection(earlier, selection)).mask
        mask = np.zeros(fit.select([]).mask.size, bool)
        mask[moved(np.flatnonzero(np.asarray(old)))] = True
        further = selection if isinstance(selection, dict) else {}
        return further | record_format.as_runs(mask) if mask.any() else []

    record = record | {"data": fingerprint(fit), "selection": by_rows(record["selection"])}
    if record["version"] >= record_format.NAMING:
        kept, count = record["kept_selections"], earlier.dataset.p.size
        record["kept_selections"] = {name: by_rows(each) for name, each in kept.items()}
        record["pinned_rows"] = moved([r for r in record["pinned_rows"] if r < count]).tolist()
    return record


def _with_copies(record: Json, fit: Fit) -> Json:
    """Take the present copies for the record's own, unless they have another seed."""
    assert fit.dataset.copies
    now = describe_copies(fit.dataset.copies)
    for key in record_format.HOLD_SETTINGS:
        if (then := record[key].get("copies")) and len(
            {then.get("seed"), now["seed"]} - {None}
        ) < 2:
            record[key] = record[key] | {"copies": now}
    return record
