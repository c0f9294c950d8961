"""Find the rows that a user means by ids or a mask, among rows that are not in memory."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.chunked.chunks import Chunks, Layout, Rows, joined
from mfdp_widget.chunked.first_pass import Survey
from mfdp_widget.chunked.memory import check_fits
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dask_guard import is_dask
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.matching import counts_from_zero
from mfdp_widget.inputs.ids.text import as_ids, id_texts
from mfdp_widget.inputs.values.numbers import as_number, is_pandas
from mfdp_widget.text import show

_BYTES_PER_ROW = 40


def find_positions(
    found: Survey, ids_or_mask: Any, find_rows: Callable[[Dataset, Any], Mask]
) -> Counts:
    """Return the positions of the rows, in order."""
    if is_dask(ids_or_mask):
        return _where_true(found, ids_or_mask)
    if isinstance(ids_or_mask, Iterator):  # It is read twice below.
        ids_or_mask = list(ids_or_mask)
    wanted = as_ids(ids_or_mask)
    if wanted.size and isinstance(wanted.flat[0], bool | np.bool_):
        if wanted.ndim > 1 or (wanted.dtype != bool and not _all_bools(wanted)):
            raise InputError(f"A mask is flat and all True or False, not {show(ids_or_mask)}.")
        _check_length(found, wanted.size)
        if is_pandas(ids_or_mask, "Series") and not _is_in_order(found, ids_or_mask.index):
            raise InputError(
                "The mask has another index than the Dask collection, whose rows are not in "
                "memory to match it to. Select by ids, or make the mask from the collection."
            )
        return _true_rows(ids_or_mask if np.ma.isMaskedArray(ids_or_mask) else wanted, 0)

    # The first row joins the candidates, for the error on unknown ids to show what ids look like.
    if has_ids(found):
        candidates = _candidates_by_id(found, _spellings(wanted))
    else:
        numbers = np.array([as_number(each) for each in _spellings(wanted)], dtype=float)
        inside = numbers[(numbers >= 0) & (numbers < found.starts[-1])]
        candidates = Rows(np.union1d([0], inside.astype(np.int64)), None, None)
    ids = candidates.positions if candidates.ids is None else candidates.ids
    named = Dataset(np.zeros(candidates.positions.size), ids)
    return candidates.positions[find_rows(named, ids_or_mask)]


def has_ids(found: Survey) -> bool:
    """Return whether the rows have ids other than their positions."""
    return found.chunks.layout.ids is not None or found.chunks.layout.index_is_ids


def ids_at(found: Survey, positions: Counts) -> NDArray[Any]:
    """Fetch the ids of some rows."""
    if not has_ids(found):
        return positions.copy()
    _check_rows_fit(found, positions.size)
    starts = found.starts[:-1].tolist()
    parts = found.chunks.map(found.chunks.layout.take, rows_by_chunk(found, positions), starts)
    return as_ids(joined(parts).ids)


def rows_by_chunk(found: Survey, positions: Counts) -> list[Counts]:
    """Split sorted positions by chunk, and count each from the start of its chunk."""
    shares = np.split(positions, positions.searchsorted(found.starts[1:-1]))
    return [share - start for share, start in zip(shares, found.starts, strict=False)]


def _spellings(wanted: NDArray[Any]) -> NDArray[Any]:
    """Add 101 for "101" and the other way round, so that no worker need turn its ids into text."""
    texts = id_texts(wanted.ravel())
    numbers = [int(text) for text in texts if re.fullmatch(r"-?[0-9]{1,18}", text)]
    return as_ids([*wanted.flat, *texts, *numbers])


def _is_in_order(found: Survey, index: Any) -> bool:
    """Return whether a mask with this index can be taken by position."""
    if counts_from_zero(index) or not found.chunks.holds_frames:
        return True
    parts = [index[start:end] for start, end in pairwise(found.starts)]
    return all(found.chunks.map(partial(_has_names, found.chunks.layout), parts))


def _has_names(layout: Layout, chunk: Any, names: Any) -> bool:
    ids = layout.ids_of(chunk)
    is_by_id = ids is not None and id_texts(as_ids(ids)) == id_texts(as_ids(names))
    return is_by_id or bool(chunk.index.equals(names))


def _all_bools(wanted: NDArray[Any]) -> bool:
    return set(map(type, wanted.flat)) <= {bool, np.bool_}


def _where_true(found: Survey, mask: Any) -> Counts:
    if mask.ndim != 1 or mask.dtype.kind != "b":
        raise InputError(
            "A Dask collection selects only as a flat mask of True and False. For ids, pass "
            "their .compute()."
        )
    chunks = Chunks.of_values(mask)
    sizes, counts = zip(*chunks.map(_size_and_count), strict=True)
    _check_length(found, sum(sizes))
    _check_rows_fit(found, sum(counts))
    return np.concatenate(chunks.map(_true_rows, np.cumsum([0, *sizes[:-1]]).tolist()))


def _size_and_count(mask: Any) -> tuple[int, int]:
    return len(mask), _true_rows(mask, 0).size


def _true_rows(mask: Any, start: int) -> Counts:
    if np.ma.is_masked(mask) or getattr(mask, "hasnans", False):
        raise InputError("A mask holds only True and False, but this one has missing values.")
    return np.flatnonzero(np.asarray(mask, dtype=bool)) + start


def _candidates_by_id(found: Survey, wanted: NDArray[Any]) -> Rows:
    layout = found.chunks.layout
    _check_rows_fit(found, sum(found.chunks.map(partial(_count_matches, layout, wanted))))
    starts = found.starts[:-1].tolist()
    return joined(found.chunks.map(partial(_take_matches, layout, wanted), starts))


def _matches(layout: Layout, wanted: NDArray[Any], chunk: Any) -> Counts:
    import pandas as pd

    known = as_ids(layout.ids_of(chunk))
    asked = pd.Series(wanted, dtype=wanted.dtype)
    return np.flatnonzero(pd.Series(known, dtype=known.dtype).isin(asked))


def _count_matches(layout: Layout, wanted: NDArray[Any], chunk: Any) -> int:
    return _matches(layout, wanted, chunk).size


def _take_matches(layout: Layout, wanted: NDArray[Any], chunk: Any, start: int) -> Rows:
    rows = _matches(layout, wanted, chunk)
    return layout.take(chunk, np.union1d([0], rows) if len(chunk) and not start else rows, start)


def _check_length(found: Survey, length: int) -> None:
    if length != found.starts[-1]:
        raise InputError(
            f"The mask needs one value for each of the {found.starts[-1]:,} rows, in order, "
            f"but found {length:,}."
        )


def _check_rows_fit(found: Survey, count: int) -> None:
    check_fits(
        count * (_BYTES_PER_ROW + max(chunk.bytes_per_id for chunk in found.each)),
        f"A selection of {count:,} rows",
        "Select fewer. Rows above t_range only ever count as possibly false.",
    )
