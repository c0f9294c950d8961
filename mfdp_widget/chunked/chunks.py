"""Dask collections, as chunks of rows that are read where they live."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar
from uuid import uuid4

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.clues import Clues, clues_in
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS
from mfdp_widget.inputs.columns.table import Table, with_roles
from mfdp_widget.inputs.containers import numbers_in
from mfdp_widget.inputs.values.number_text import Inexact
from mfdp_widget.inputs.values.numbers import is_pandas, parse_numbers
from mfdp_widget.inputs.values.scales import Scale, check_scale
from mfdp_widget.text import show

if TYPE_CHECKING:
    import pandas as pd

_Result = TypeVar("_Result")


class Rows(NamedTuple):
    """Some rows of a collection. `ids` is None where their positions are the ids."""

    positions: Counts
    ids: pd.Series[Any] | None
    effect: Floats | None


@dataclass(frozen=True)
class Layout:
    """Where a chunk keeps its values. With no `p`, all that it holds is p-values."""

    p: Hashable | None = None
    ids: Hashable | None = None
    effect: Hashable | None = None
    scale: Scale | None = None
    index_is_ids: bool = False

    def needed(self, table: Any) -> list[Hashable]:
        """Return the columns to load, in the table's order."""
        return [name for name in table.columns if name in (self.p, self.ids, self.effect)]

    def numbers(self, chunk: Any) -> tuple[Floats, Inexact]:
        """Return the p-values, flat, unchecked and still on their `scale`."""
        if self.p is None and is_pandas(chunk, "DataFrame"):
            return numbers_in(chunk)[0].ravel(), Inexact()
        return parse_numbers(chunk if self.p is None else chunk[self.p], "p-values")

    def ids_of(self, chunk: Any) -> pd.Series[Any] | None:
        """Return the identifiers, if there are any."""
        if self.ids is not None:
            column: pd.Series[Any] = chunk[self.ids]
            return column
        return chunk.index.to_flat_index().to_series() if self.index_is_ids else None

    def effects_of(self, chunk: Any) -> Floats | None:
        """Return the effects, if there are any."""
        return None if self.effect is None else parse_numbers(chunk[self.effect], "Effects")[0]

    def take(self, chunk: Any, rows: Counts, start: int) -> Rows:
        """Return some rows of the chunk that begins at position `start`."""
        ids, effect = self.ids_of(chunk), self.effects_of(chunk)
        ids = None if ids is None else ids.iloc[rows].reset_index(drop=True)
        return Rows(rows + start, ids, None if effect is None else effect[rows])


def joined(parts: Sequence[Rows]) -> Rows:
    """Put the rows of successive chunks together."""
    positions, ids, effects = zip(*parts, strict=True)
    all_ids = None
    if ids[0] is not None:
        import pandas as pd

        all_ids = pd.concat([each for each in ids if len(each)] or ids[:1], ignore_index=True)
    effect = None if effects[0] is None else np.concatenate(effects)
    return Rows(np.concatenate(positions), all_ids, effect)


@dataclass(frozen=True)
class Chunks:
    """The chunks of a collection, in row order, as `dask.delayed` objects."""

    delayed: Sequence[Any]
    layout: Layout
    # The shape beyond the first axis, to give a position as the user would index it.
    row_shape: tuple[int, ...] = ()
    # The first rows of a table, with the roles of its columns.
    head: Table = field(default_factory=Table)
    holds_frames: bool = False
    # What the user gave. Of a table, the chunks have only the columns that are needed.
    collection: Any = None
    clues: Clues = field(default_factory=Clues)

    @classmethod
    def of_values(cls, collection: Any, layout: Layout | None = None) -> Chunks:
        """Take an array, a Series or a frame that holds p-values alone."""
        layout = layout or Layout()
        if is_frame(collection):
            row_shape = (len(collection.columns),) if collection.ndim == 2 else ()
            return cls(
                collection.to_delayed(), layout, row_shape, holds_frames=True, collection=collection
            )
        if not hasattr(type(collection), "chunks"):
            raise InputError(
                f"Found a Dask {type(collection).__name__}, which is not an array, a Series or a "
                "data frame. Convert it to one of those, or pass its .compute()."
            )
        if collection.ndim != 1 and np.isnan(collection.size):
            raise InputError(
                "This Dask array has several axes and chunks of unknown size, so its rows have no "
                "known order. Call its .compute_chunk_sizes() first."
            )
        flat = collection if collection.ndim == 1 else collection.ravel()
        # Optimizing drops the futures, and the cluster would forget the data with the user's array.
        delayed = flat.to_delayed(optimize_graph=not _is_persisted(flat))
        return cls(delayed.tolist(), layout, collection.shape[1:], collection=collection)

    @classmethod
    def of_data(cls, data: Any, *, p: Any, ids: Any, effect: Any, scale: Any) -> Chunks:
        """Accept what `analyze` takes as its data, and load only the columns that it needs."""
        is_table = is_frame(data) and data.ndim == 2
        for name, given in {"p": p, "ids": ids, "effect": effect}.items():
            if given is not None and given is not False and not (is_table and np.isscalar(given)):
                raise InputError(
                    f"With Dask, {name} can only name a column of a data frame, "
                    f"but found {name}={show(given)}."
                )
        if not is_table:
            layout = Layout(scale=check_scale(scale), index_is_ids=is_frame(data))
            return cls.of_values(data, layout)

        head = with_roles(
            Table.of_frame(_first_rows(data)), p=p, ids=ids, effect=effect, scale=scale
        )
        taken = head.taken
        assert taken
        layout = Layout(taken.p, taken.ids, taken.effect, taken.scale, taken.ids is None)
        needed = data[layout.needed(data)]
        return cls(needed.to_delayed(), layout, (), head, True, data, clues_in(head))

    def lazily(self, function: Callable[..., Any], *each: Sequence[Any]) -> list[Any]:
        """Return `function(chunk, ...)`, delayed, with one more argument from each of `each`.

        The tasks share one layer of one graph. Dask takes quadratic time over a layer a chunk.
        """
        from dask.delayed import Delayed
        from dask.highlevelgraph import HighLevelGraph
        from dask.task_spec import Task, TaskRef

        name = f"mfdp-{uuid4().hex}"
        calls = list(zip(self.delayed, *each, strict=True))
        layer: dict[Any, Task] = {}
        for i, call in enumerate(calls):
            arguments = (TaskRef(x.key) if isinstance(x, Delayed) else x for x in call)
            layer[name, i] = Task((name, i), function, *arguments)
        # The delayed arguments of the other calls come from the same graphs as these.
        needed: list[Any] = [x for x in calls[0] if isinstance(x, Delayed)]
        graph = HighLevelGraph.from_collections(name, layer, needed)
        return [Delayed(key, graph, layer=name) for key in layer]  # type: ignore[no-untyped-call]

    def map(self, function: Callable[..., _Result], *each: Sequence[Any]) -> Sequence[_Result]:
        """Do one pass over the data, on whichever scheduler is active."""
        from dask.base import compute

        results: Sequence[_Result] = compute(*self.lazily(function, *each))  # type: ignore[no-untyped-call]
        return results


def is_frame(collection: Any) -> bool:
    """Return whether it is a frame or a Series. Ask its type: a Delayed has any attribute."""
    return hasattr(type(collection), "divisions") and hasattr(type(collection), "ndim")


def _is_persisted(array: Any) -> bool:
    """Return whether an array's graph refers to results that a cluster holds."""
    from dask.task_spec import TaskRef

    layers = (layer for layer in array.dask.layers.values() if layer.is_materialized())
    return any(isinstance(task, TaskRef) for layer in layers for task in layer.values())


def _first_rows(frame: Any) -> pd.DataFrame:
    """Return the rows that a table in memory is judged by, reading as few partitions as will do."""
    count = 1
    while True:
        head: pd.DataFrame = frame.partitions[:count].map_partitions(_head, meta=frame).compute()
        if len(head) >= SAMPLE_ROWS or count >= frame.npartitions:
            return _head(head)
        count *= 4


def _head(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.iloc[:SAMPLE_ROWS]
