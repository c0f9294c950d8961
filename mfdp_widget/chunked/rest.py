"""Fit a collection by its two tails, and answer for the rows that stay on the workers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import dask.array as da
import dask.config
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from mfdp_widget.analysis.diagnostics.missing_rows import thin_tail
from mfdp_widget.analysis.diagnostics.verdict import decide
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.chunked.chunks import Chunks, Layout
from mfdp_widget.chunked.first_pass import Survey, p_values, survey, tidied
from mfdp_widget.chunked.row_lookup import find_positions, ids_at, rows_by_chunk
from mfdp_widget.chunked.second_pass import gather
from mfdp_widget.chunked.where import mean_counts, restricted, tests_in
from mfdp_widget.engine.adjusted_rows import AdjustedCurve
from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.numerics.reflection import Reflection
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.columns.names import is_adjusted
from mfdp_widget.inputs.containers import numbers_in, repack
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.loading import as_dataset
from mfdp_widget.inputs.values.validity import AllMissingError
from mfdp_widget.inputs.where import nothing_left

if TYPE_CHECKING:
    import pandas as pd

# A few columns of so many rows fit in any client.
_MOST_JUDGED_WHOLE = 2_000_000


def fit_chunks(chunks: Chunks, settings: Settings) -> Fit:
    """Return an ordinary fit, whose dataset has the rows up to s2."""
    held, all_p = _gathered(chunks, settings)
    tests, notes = tests_in(chunks, held)
    if tests is not None:
        held, all_p = _gathered(chunks, settings, tests)
        held = held.with_notes(*notes)
    return Fit.of(held, settings, all_p, decide(all_p, _to_judge(chunks, held, all_p), settings))


def adjusted_like(collection: Any, fit: Fit) -> Any:
    """Return what `adjust` does, for the collection that was fitted."""
    adjust = partial(_adjust_container, fit.settings.reflection)
    curve, empty = AdjustedCurve.of(fit.envelope), collection._meta  # noqa: SLF001 (as Dask asks)
    once = delayed(curve, traverse=False)
    if hasattr(collection, "divisions"):
        return collection.map_partitions(adjust, once, meta=adjust(empty, curve))
    return collection.map_blocks(adjust, once, meta=empty.astype(float))


def _gathered(chunks: Chunks, settings: Settings, tests: Any = None) -> tuple[Dataset, PValues]:
    tested, s2 = restricted(chunks, settings.where, tests), settings.t_range[1]
    try:
        found = survey(tested, s2, settings.reflection)
    except AllMissingError:
        if tested is chunks:
            raise
        raise nothing_left(settings.where) from None
    held, positions, all_p = gather(found, settings)
    size, is_whole = int(found.starts[-1]), tested is chunks
    rest = _OnWorkers(
        size, all_p.m, s2, positions, chunks, found, settings, held if is_whole else None
    )
    return replace(held, rest=rest), all_p


@dataclass(eq=False)
class _OnWorkers:
    """A `Rest`. `unrestricted` has the rows held, if none was left out."""

    size: int
    m: int
    up_to: float
    positions: Counts
    given: Chunks
    survey: Survey
    settings: Settings
    unrestricted: Dataset | None

    def find(self, ids_or_mask: Any, find_rows: Callable[[Dataset, Any], Mask]) -> Counts:
        return find_positions(self.survey, ids_or_mask, find_rows)

    def mask(self, positions: Counts) -> Any:
        return self._lazy_array(_mask_of_chunk, bool, rows_by_chunk(self.survey, positions))

    def ids(self, positions: Counts) -> NDArray[Any]:
        return ids_at(self.survey, positions)

    def adjusted(self, envelope: Envelope) -> Any:
        adjust = partial(_adjust_chunk, self.survey.chunks.layout, self.settings.reflection)
        return self._lazy_array(adjust, float, self._curves(envelope))

    def to_frame(self, envelope: Envelope) -> Any:
        import dask.dataframe as dd

        chunks = self.survey.chunks
        table = partial(_table_of_chunk, chunks.layout, self.settings.reflection)
        parts = chunks.lazily(table, self._curves(envelope), self.survey.starts[:-1].tolist())
        with dask.config.set({"dataframe.convert-string": False}):  # Ids need not be text.
            return dd.from_delayed(parts)

    def mean_counts(self, *, of_all: bool) -> tuple[str, Counts] | None:
        return mean_counts(self.given, None if of_all else self.settings.where)

    def fitted(self, settings: Settings) -> Fit:
        return fit_chunks(self.given, settings)

    def as_given(self, up_to: float) -> Dataset:
        if self.unrestricted and up_to == self.up_to:
            return replace(self.unrestricted, rest=self)
        settings = Settings(t_range=(0, up_to), permutations=self.settings.permutations)
        return _gathered(self.given, settings)[0]

    def under_other_ids(self) -> Iterator[Dataset]:
        if taken := self.given.head.taken:
            for ids in (False, *(each.name for each in self.given.head.others.values())):
                roles = {"p": taken.p, "ids": ids, "effect": False, "scale": taken.scale}
                yield _gathered(Chunks.of_data(self.given.collection, **roles), self.settings)[0]

    def _curves(self, envelope: Envelope) -> list[Any]:
        """Return one key of the graph for each chunk, so that the curve travels once."""
        return [delayed(AdjustedCurve.of(envelope), traverse=False)] * len(self.survey.each)

    def _lazy_array(self, function: Callable[..., Any], dtype: type, each: list[Any]) -> Any:
        """Return the array of `function(chunk, its entry of each)`, one value a row."""
        first = self.survey.chunks.lazily(function, each)[0]
        sizes = tuple(np.diff(self.survey.starts).tolist())
        # The keys of those tasks are already those of an array: its name and the chunk's number.
        array: Any = da.Array
        return array(first.dask, first.key[0], (sizes,), meta=np.empty(0, dtype))


def _to_judge(chunks: Chunks, held: Dataset, all_p: PValues) -> Dataset:
    """Fetch a table's effects and adjusted values if it may be cut, since those can tell."""
    table, layout = chunks.collection, chunks.layout
    if layout.p is None or all_p.m > _MOST_JUDGED_WHOLE or not thin_tail(all_p):
        return held
    wanted = [n for n in table.columns if n in (layout.p, layout.effect) or is_adjusted(n)]
    effect = False if layout.effect is None else layout.effect
    whole = as_dataset(
        table[wanted].compute(), p=layout.p, ids=False, effect=effect, scale=layout.scale
    )
    return replace(whole, notes=held.notes, clues=held.clues)


def _adjust_chunk(
    layout: Layout, reflection: Reflection, chunk: Any, curve: AdjustedCurve
) -> Floats:
    return curve(p_values(layout, reflection, chunk))


def _adjust_container(reflection: Reflection, chunk: Any, curve: AdjustedCurve) -> Any:
    values = numbers_in(chunk)[0]
    return repack(curve(tidied(values.ravel(), reflection)).reshape(values.shape), like=chunk)


def _mask_of_chunk(chunk: Any, rows: Counts) -> Mask:
    mask = np.zeros(len(chunk), dtype=bool)
    mask[rows] = True
    return mask


def _table_of_chunk(
    layout: Layout, reflection: Reflection, chunk: Any, curve: AdjustedCurve, start: int
) -> pd.DataFrame:
    import pandas as pd

    p, ids = p_values(layout, reflection, chunk), layout.ids_of(chunk)
    positions = np.arange(start, start + p.size)
    columns = {
        "id": positions if ids is None else ids.array,
        "effect": layout.effects_of(chunk),
        "p": p,
        "adjusted": curve(p),
    }
    present = {name: values for name, values in columns.items() if values is not None}
    return pd.DataFrame(present, index=positions if ids is None else chunk.index)
