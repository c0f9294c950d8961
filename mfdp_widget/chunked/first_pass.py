"""The first pass: check every value, and count the tails before any is gathered."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.chunked.chunks import Chunks, Layout
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.numerics.reflection import Reflection
from mfdp_widget.inputs.permutation_grid import nearest_on_grid, off_grid_error, snapped_note
from mfdp_widget.inputs.values.number_text import Inexact
from mfdp_widget.inputs.values.numbers import BadValueError
from mfdp_widget.inputs.values.scales import from_scale, scale_notes
from mfdp_widget.inputs.values.validity import Faults
from mfdp_widget.text import show_position


@dataclass
class ChunkSurvey:
    """What one chunk holds. `refused` has the first fault of each step that found one."""

    rows: int
    refused: dict[str, BadValueError]
    faults: Faults = field(default_factory=Faults)
    inexact: Inexact = field(default_factory=Inexact)
    underflows: int = 0
    off_grid: int = 0
    first_off_grid: tuple[int, float] = (0, 0)
    snapped: int = 0
    lower: int = 0
    upper: int = 0
    bytes_per_id: float = 0
    index_only_counts: bool = True


class Survey(NamedTuple):
    """Sound chunks, and where each starts. `starts` ends with the number of values."""

    chunks: Chunks
    starts: Counts
    each: Sequence[ChunkSurvey]
    notes: tuple[Diagnostic, ...]


def p_values(layout: Layout, reflection: Reflection, chunk: Any) -> Floats:
    """Return the p-values of a chunk that has passed the survey, as they are in memory."""
    return tidied(from_scale(layout.numbers(chunk)[0], layout.scale)[0], reflection)


def tidied(p: Floats, reflection: Reflection) -> Floats:
    """Take what rounding put above 1 as 1, and permutation p-values at their multiples."""
    if np.fmax.reduce(p, initial=0) > 1:
        p = np.minimum(p, 1)
    return p if reflection.permutations is None else nearest_on_grid(p, reflection.permutations)[0]


def survey(chunks: Chunks, s2: float, reflection: Reflection) -> Survey:
    """Raise the very error that the same values would raise in memory, if there is one."""
    each = chunks.map(partial(_survey_chunk, chunks.layout, s2, reflection))
    row_starts = np.cumsum([0, *(chunk.rows for chunk in each)])

    def refuse(step: str, shape: tuple[int, ...]) -> None:
        for start, chunk in zip(row_starts, each, strict=False):
            if error := chunk.refused.get(step):
                raise error.moved(show_position(start + error.position, shape))

    # A frame's cells are reported by row and column name, and an array's chunks are flat.
    row_shape = () if chunks.holds_frames else chunks.row_shape
    refuse("parse", _shape(row_starts[-1], row_shape))
    refuse("scale", _shape(row_starts[-1], row_shape))
    inexact = sum((chunk.inexact for chunk in each), Inexact())
    underflows = sum(chunk.underflows for chunk in each)
    notes = scale_notes(chunks.layout.scale, inexact, underflows)
    chunks = replace(
        chunks, clues=chunks.clues._replace(underflows=inexact.underflows + underflows)
    )
    faults = reduce(Faults.then, (chunk.faults for chunk in each))
    faults.raise_if_any(_shape(faults.size, chunks.row_shape))
    refuse("effect", (faults.size,))

    starts = np.cumsum([0, *(chunk.faults.size for chunk in each)])
    notes += faults.notes + chunks.head.notes + _check_grid(each, starts, reflection)
    # Files without an index count their rows from 0 again, which would make poor ids.
    if all(chunk.index_only_counts for chunk in each):
        chunks = replace(chunks, layout=replace(chunks.layout, index_is_ids=False))
    return Survey(chunks, starts, each, notes)


def _shape(size: int, row_shape: tuple[int, ...]) -> tuple[int, ...]:
    return (int(size) // max(math.prod(row_shape), 1), *row_shape)


def _check_grid(
    each: Sequence[ChunkSurvey], starts: Counts, reflection: Reflection
) -> tuple[Diagnostic, ...]:
    if reflection.permutations is None:
        return ()
    for start, chunk in zip(starts, each, strict=False):
        if chunk.off_grid:
            position, value = chunk.first_off_grid
            where = show_position(start + position, (starts[-1],))
            raise off_grid_error(
                value, where, sum(c.off_grid for c in each), reflection.permutations
            )
    snapped = sum(chunk.snapped for chunk in each)
    return (snapped_note(snapped, reflection.permutations),) if snapped else ()


def _survey_chunk(layout: Layout, s2: float, reflection: Reflection, chunk: Any) -> ChunkSurvey:
    found = ChunkSurvey(rows=len(chunk), refused={})
    step = "parse"
    try:
        values, found.inexact = layout.numbers(chunk)
        step = "scale"
        p, found.underflows = from_scale(values, layout.scale)
        found.faults = Faults.of(p)
        step = "effect"
        layout.effects_of(chunk)
    except BadValueError as error:
        found.refused[step] = error
    if found.refused or found.faults.first:
        return found

    if reflection.permutations is not None:
        p = np.minimum(p, 1)
        nearest, is_off = nearest_on_grid(p, reflection.permutations)
        found.off_grid = int(np.count_nonzero(is_off))
        if found.off_grid:
            found.first_off_grid = int(is_off.argmax()), float(p[is_off.argmax()])
        found.snapped = int(np.count_nonzero(np.abs(p - nearest) > 0))
    p = tidied(p, reflection)
    found.lower = int(np.count_nonzero(p <= s2))
    found.upper = int(np.count_nonzero(p >= reflection.cutoff(s2)))

    if (ids := layout.ids_of(chunk)) is not None and len(ids):
        sample = ids.iloc[:: max(len(ids) // 1000, 1)].astype(object)
        found.bytes_per_id = sample.memory_usage(index=False, deep=True) / len(sample)
        counts = chunk.index.name is None and chunk.index.dtype.kind in "iu"
        found.index_only_counts = counts and np.array_equal(chunk.index, np.arange(len(ids)))
    return found
