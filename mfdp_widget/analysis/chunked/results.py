"""`Analysis` and `Selection` for rows that are not all in memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import dask.array as da
import dask.config
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.chunked.finding import find_positions, ids_at, rows_by_chunk
from mfdp_widget.analysis.chunked.gather import gather
from mfdp_widget.analysis.chunked.survey import p_values, survey, tidied
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.envelope import AdjustedCurve
from mfdp_widget.engine.mirror import Mirror
from mfdp_widget.inputs.chunked import Chunks, Layout
from mfdp_widget.inputs.containers import repack, unpack

if TYPE_CHECKING:
    import pandas as pd


class ChunkedAnalysis(Analysis):
    """An `Analysis` whose results of one value a row are lazy Dask collections."""

    _partial = True

    def __init__(self, chunks: Chunks, settings: Settings, *, tuned: bool = False) -> None:
        self._survey = survey(chunks, settings.t_range[1], settings.mirror)
        hypotheses, self._positions, census = gather(self._survey, settings)
        super().__init__(hypotheses, settings, census, tuned=tuned)

    @cached_property
    def adjusted(self) -> Any:
        """The smallest γ that rejects each row, as a lazy Dask array."""
        adjust = partial(_adjust_chunk, self._survey.chunks.layout, self._settings.mirror)
        return self._lazy_array(adjust, float, self._curves)

    def select(self, ids_or_mask: Any) -> Selection:
        """Return any set of hypotheses with its bound. The mask may be a Dask one."""
        return self._at_positions(find_positions(self._survey, ids_or_mask))

    def _reselect(self, selection: Selection) -> Selection:
        assert isinstance(selection, ChunkedSelection)
        return self._at_positions(selection._all_positions())

    def _at_positions(self, positions: Counts) -> Selection:
        held = np.isin(self._positions, positions, assume_unique=True)
        true = self._select_held(held).true_discoveries
        size = positions.size
        return self._selection(size=size, bound=size - true, mask=held, positions=positions)

    def to_frame(self) -> Any:
        """Return the columns id, effect (if any), p and adjusted, as a lazy Dask data frame."""
        import dask.dataframe as dd

        chunks = self._survey.chunks
        table = partial(_table_of_chunk, chunks.layout, self._settings.mirror)
        parts = chunks.lazily(table, self._curves, self._survey.starts[:-1].tolist())
        with dask.config.set({"dataframe.convert-string": False}):  # Ids need not be text.
            return dd.from_delayed(parts)

    def _adjusted_like(self, collection: Any) -> Any:
        """Return what `adjust` does, for the collection that was fitted."""
        adjust = partial(_adjust_container, self._settings.mirror)
        curve = self._curves[0]
        if hasattr(collection, "divisions"):
            meta = adjust(collection._meta, self._envelope.adjusted_curve)
            return collection.map_partitions(adjust, curve, meta=meta)
        return collection.map_blocks(adjust, curve, meta=collection._meta.astype(float))

    @cached_property
    def _curves(self) -> list[Any]:
        """One key in the graph, so that the curve travels once, named for each chunk."""
        curve = delayed(self._envelope.adjusted_curve, traverse=False)
        return [curve] * len(self._survey.each)

    def _lazy_array(self, function: Callable[..., Any], dtype: type, each: list[Any]) -> Any:
        first = self._survey.chunks.lazily(function, each)[0]
        sizes = tuple(np.diff(self._survey.starts).tolist())
        # The keys of those tasks are already those of an array: its name and the chunk's number.
        array: Any = da.Array
        return array(first.dask, first.key[0], (sizes,), meta=np.empty(0, dtype))

    def _selection(self, **members: Any) -> Selection:
        return ChunkedSelection(self, caveat=self._caveat, **members)

    def _refitted(self, settings: Settings, *, tuned: bool) -> Analysis:
        return ChunkedAnalysis(self._survey.chunks, settings, tuned=tuned)


class ChunkedSelection(Selection):
    """A `Selection` with a lazy mask. `positions` is given if it may reach beyond the tail."""

    def __init__(
        self, analysis: ChunkedAnalysis, *, positions: Counts | None = None, **members: Any
    ) -> None:
        super().__init__(analysis._hypotheses, **members)
        self._analysis = analysis
        self._positions = positions

    @cached_property
    def mask(self) -> Any:
        """True for each row of the input that is in the set, as a lazy Dask array."""
        analysis = self._analysis
        positions = self._all_positions()
        return analysis._lazy_array(
            _mask_of_chunk, bool, rows_by_chunk(analysis._survey, positions)
        )

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifiers in the set, in input order."""
        if self._positions is None or self._positions.size == self._held.sum():
            return read_only(self._hypotheses.ids[self._held])
        return read_only(ids_at(self._analysis._survey, self._positions))

    def _all_positions(self) -> Counts:
        return self._analysis._positions[self._held] if self._positions is None else self._positions


def _adjust_chunk(layout: Layout, mirror: Mirror, chunk: Any, curve: AdjustedCurve) -> Floats:
    return curve(p_values(layout, mirror, chunk))


def _adjust_container(mirror: Mirror, chunk: Any, curve: AdjustedCurve) -> Any:
    values = unpack(chunk)[0]
    return repack(curve(tidied(values.ravel(), mirror)).reshape(values.shape), like=chunk)


def _mask_of_chunk(chunk: Any, rows: Counts) -> Mask:
    mask = np.zeros(len(chunk), dtype=bool)
    mask[rows] = True
    return mask


def _table_of_chunk(
    layout: Layout, mirror: Mirror, chunk: Any, curve: AdjustedCurve, start: int
) -> pd.DataFrame:
    import pandas as pd

    p, ids = p_values(layout, mirror, chunk), layout.ids_of(chunk)
    positions = np.arange(start, start + p.size)
    columns = {
        "id": positions if ids is None else ids.array,
        "effect": layout.effects_of(chunk),
        "p": p,
        "adjusted": curve(p),
    }
    present = {name: values for name, values in columns.items() if values is not None}
    return pd.DataFrame(present, index=positions if ids is None else chunk.index)
