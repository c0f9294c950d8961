"""The second pass: workers reduce their chunks to the two tails, and the client joins them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.analysis.settings import Settings
from mfdp_widget.chunked.chunks import Chunks, Layout, Rows, joined
from mfdp_widget.chunked.first_pass import Survey, p_values
from mfdp_widget.chunked.memory import check_fits
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.numerics.reflection import Reflection
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.tails import UnsortedTails, split_off
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.dataset import Dataset

# At the client's peak, while the tails are sorted and tabulated.
_BYTES_PER_LOWER, _BYTES_PER_UPPER = 100, 50
# A shape or a weight is evaluated on the whole of both tails.
_BYTES_IF_NOT_LINEAR = 150, 150
_NO_DIRECTION = Direction(
    None,
    "Up and down need the signs of all the rows in memory, and an analysis on Dask holds only the "
    "smallest p-values. Pass the table's .compute().",
)


class Gathered(NamedTuple):
    """The rows up to s2, in input order, with their positions; and all the p-values."""

    dataset: Dataset
    positions: Counts
    all_p: PValues


class _RemotePValues(PValues):
    def sorted_up_to(self, x: float) -> Floats:
        if x > self.tails.t_range[1]:
            count = self.count_up_to(x)
            what = f"Closed testing with Simes takes the {count:,} p-values up to {x:g}, which"
            check_fits(
                count * _BYTES_PER_LOWER,
                what,
                'A higher confidence needs fewer, as does method="pooled".',
            )
        return super().sorted_up_to(x)


def gather(found: Survey, settings: Settings) -> Gathered:
    """Bring the tails to the client, if they fit."""
    chunks, s2, reflection = found.chunks, settings.t_range[1], settings.reflection
    _check_tails_fit(found, settings)
    rows, piece = _tails(found, s2, reflection)

    ids = rows.positions if rows.ids is None else rows.ids
    dataset = Dataset(
        piece.lower,
        ids,
        rows.effect,
        effect_name=str(chunks.layout.effect or ""),
        notes=found.notes,
        table=Table(taken=chunks.head.taken),
        stated_direction=_NO_DIRECTION,
        clues=chunks.clues,
    )
    all_p = _RemotePValues(settings.tails(piece), partial(_over_chunks, chunks, reflection))
    return Gathered(dataset, rows.positions, all_p)


def _check_tails_fit(found: Survey, settings: Settings) -> None:
    s2, linear = settings.t_range[1], settings.shape is None and settings.weight is None
    lower, upper = (
        sum(getattr(chunk, tail) for chunk in found.each) for tail in ("lower", "upper")
    )
    layout = found.chunks.layout
    per_lower, per_upper = (_BYTES_PER_LOWER, _BYTES_PER_UPPER) if linear else _BYTES_IF_NOT_LINEAR
    needed = lower * (per_lower + 16 * (layout.effect is not None)) + upper * per_upper
    if layout.ids is not None or layout.index_is_ids:
        needed += sum(chunk.lower * chunk.bytes_per_id for chunk in found.each)
    check_fits(
        needed,
        f"The two tails of t_range, {lower:,} p-values up to {s2:g} and {upper:,} near 1,",
        f"Narrow t_range, as in t_range=(0, {s2 / 100:g}). Choose it by what fits, not by what it "
        f"rejects: trying several ranges and keeping the best voids the {settings.promise.level}.",
    )


def _tails(found: Survey, s2: float, reflection: Reflection) -> tuple[Rows, UnsortedTails]:
    reduce_chunk = partial(_reduce_chunk, found.chunks.layout, s2, reflection)
    parts = found.chunks.map(reduce_chunk, found.starts[:-1].tolist())
    for chunk, (_, m, lower, upper) in zip(found.each, parts, strict=True):
        if (m, lower.size, upper.size) != (chunk.faults.present, chunk.lower, chunk.upper):
            raise InputError(
                "The data changed between two passes over it. Is it still being written, or "
                "drawn at random anew each time? Save or persist it first."
            )
    rows, sizes, lowers, uppers = zip(*parts, strict=True)
    lower = np.concatenate(lowers)
    return joined(rows), UnsortedTails(
        sum(sizes), lower, np.arange(lower.size), np.concatenate(uppers)
    )


def _reduce_chunk(
    layout: Layout, s2: float, reflection: Reflection, chunk: Any, start: int
) -> tuple[Rows, int, Floats, Floats]:
    piece = split_off(p_values(layout, reflection, chunk), s2, reflection)
    return layout.take(chunk, piece.rows, start), piece.m, piece.lower, piece.upper


def _over_chunks(
    chunks: Chunks, reflection: Reflection, function: Callable[[Floats], Any]
) -> Sequence[Any]:
    return chunks.map(partial(_of_p_values, function, chunks.layout, reflection))


def _of_p_values(
    function: Callable[[Floats], Any], layout: Layout, reflection: Reflection, chunk: Any
) -> Any:
    return function(p_values(layout, reflection, chunk))
