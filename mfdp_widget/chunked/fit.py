"""`Fit` and `Subset` for rows that are not all in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import dask.array as da
import dask.config
import numpy as np
from dask.delayed import delayed
from numpy.typing import NDArray

from mfdp_widget.analysis.diagnostics.low_counts import LowCounts
from mfdp_widget.analysis.diagnostics.missing_rows import thin_tail
from mfdp_widget.analysis.diagnostics.verdict import Verdict, decide
from mfdp_widget.analysis.fit import Fit, RowsHeld, RowsNotHeldError
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.chunked.chunks import Chunks, Layout
from mfdp_widget.chunked.first_pass import p_values, survey, tidied
from mfdp_widget.chunked.row_lookup import find_positions, ids_at, rows_by_chunk
from mfdp_widget.chunked.second_pass import gather
from mfdp_widget.chunked.where import find_low_counts, restricted, tests_in
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.adjusted_rows import AdjustedCurve
from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.numerics.reflection import Reflection
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.statement import Statement
from mfdp_widget.inputs.columns.names import is_adjusted
from mfdp_widget.inputs.containers import numbers_in, repack
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.loading import as_dataset
from mfdp_widget.inputs.values.validity import AllMissingError
from mfdp_widget.inputs.where import nothing_left
from mfdp_widget.text import show_number

if TYPE_CHECKING:
    import pandas as pd

# A few columns of so many rows fit in any client.
_MOST_JUDGED_WHOLE = 2_000_000


class ChunkedFit(Fit):
    """Holds only the rows up to s2. Results with a value for each row are lazy collections."""

    def __init__(
        self, chunks: Chunks, settings: Settings, *, tuned: bool = False, as_given: bool = False
    ) -> None:
        """`as_given` leaves no row out and checks nothing, for a record to know its data by."""
        s2 = settings.t_range[1]
        self._chunks = chunks
        dataset, all_p = self._gather(settings)
        self._left_out: tuple[Diagnostic, ...]
        tests, self._left_out = (None, ()) if as_given else tests_in(chunks, dataset)
        if tests is not None:
            dataset, all_p = self._gather(settings, tests)
            dataset = dataset.with_notes(*self._left_out)
        verdict = Verdict(settings)
        if not as_given:
            verdict = decide(all_p, _to_judge(chunks, dataset, all_p), settings)
        super().__init__(dataset, settings, all_p, verdict, tuned=tuned)
        self.rows_held = RowsHeld(
            up_to=s2,
            on_screen=f"Only the {dataset.p.size:,} hypotheses with p ≤ {s2:g} are shown, of "
            f"{all_p.m:,}: the others are not in memory.",
            in_a_file=f"Only the rows with p <= {show_number(s2)} are listed, of {all_p.m:,} "
            "p-values.",
            row_axis="row, among those in memory",
            among=" among the rows that can be rejected",
        )

    def _gather(self, settings: Settings, tests: Any = None) -> tuple[Dataset, PValues]:
        chunks = restricted(self._chunks, settings.where, tests)
        try:
            self.survey = survey(chunks, settings.t_range[1], settings.reflection)
        except AllMissingError:
            if chunks is self._chunks:
                raise
            raise nothing_left(settings.where) from None
        dataset, self.positions, all_p = gather(self.survey, settings)
        return dataset, all_p

    @property
    def left_out(self) -> tuple[Diagnostic, ...]:
        """The notes on rows that were left out since they hold no test."""
        return self._left_out

    def all_rows(self, who_needs: str) -> Dataset:
        """Refuse."""
        raise RowsNotHeldError(
            f"{who_needs} all the p-values in memory, and this analysis holds only the smallest "
            "and the largest."
        )

    def select(self, ids_or_mask: Any, *, as_stored: bool = False) -> Subset:
        """Return any rows, held or not. The mask may be a Dask one."""
        return self._at_positions(find_positions(self.survey, ids_or_mask, as_stored=as_stored))

    def combined(self, first: Subset, second: Subset, *, adds: bool) -> Subset:
        """Do the same for rows that may not be held."""
        assert isinstance(first, ChunkedSubset)
        assert isinstance(second, ChunkedSubset)
        join = np.union1d if adds else np.setdiff1d
        return self._at_positions(join(first.all_positions(), second.all_positions()))

    def reselect(self, subset: Subset) -> Subset:
        """Return the same rows, of which another T holds others."""
        assert isinstance(subset, ChunkedSubset)
        return self._at_positions(subset.all_positions())

    def subset(
        self, statement: Statement, chosen: Mask | None = None, positions: Counts | None = None
    ) -> Subset:
        """Return a `Subset` with this bound, of the rows `chosen` or those up to its threshold."""
        members = vars(super().subset(statement, chosen))
        return ChunkedSubset(**members, fit=self, positions=positions)

    def _at_positions(self, positions: Counts) -> Subset:
        held = np.isin(self.positions, positions, assume_unique=True)
        true = self.select_held(held).true_discoveries
        return self.subset(Statement(positions.size, positions.size - true), held, positions)

    def refitted(self, settings: Settings, *, tuned: bool) -> Fit:
        """Pass over the data again."""
        return ChunkedFit(self._chunks, settings, tuned=tuned)

    def as_given(self, t_range: tuple[float, float]) -> Fit:
        """Pass over the data again, if rows were left out or that T holds others."""
        if self.settings.where is None and not self._left_out and t_range[1] == self.t_range[1]:
            return self
        settings = Settings(t_range=t_range, permutations=self.settings.permutations)
        return ChunkedFit(self._chunks, settings, as_given=True)

    def rows_kept(self) -> Floats:
        """Return how many rows are tested, and which of those are held."""
        return np.append(self.m, np.diff(self.positions, prepend=0)).astype(float)

    def _low_counts(self) -> LowCounts | None:
        return find_low_counts(self._chunks, self.settings.where)

    def under_other_ids(self) -> Iterator[Fit]:
        """Pass over the data again for each."""
        for chunks in self._chunks.under_other_ids():
            yield ChunkedFit(chunks, self.settings, as_given=True)

    @cached_property
    def adjusted(self) -> Any:
        """The smallest γ that rejects each row, as a lazy Dask array."""
        adjust = partial(_adjust_chunk, self.survey.chunks.layout, self.settings.reflection)
        return self.lazy_array(adjust, float, self._curves)

    def to_frame(self) -> Any:
        """Return the columns id, effect (if any), p and adjusted, as a lazy Dask data frame."""
        import dask.dataframe as dd

        chunks = self.survey.chunks
        table = partial(_table_of_chunk, chunks.layout, self.settings.reflection)
        parts = chunks.lazily(table, self._curves, self.survey.starts[:-1].tolist())
        with dask.config.set({"dataframe.convert-string": False}):  # Ids need not be text.
            return dd.from_delayed(parts)

    def adjusted_like(self, collection: Any) -> Any:
        """Return what `adjust` does, for the collection that was fitted."""
        adjust = partial(_adjust_container, self.settings.reflection)
        curve, empty = self._curves[0], collection._meta  # noqa: SLF001 (Dask's documented way)
        if hasattr(collection, "divisions"):
            return collection.map_partitions(adjust, curve, meta=adjust(empty, self._curve))
        return collection.map_blocks(adjust, curve, meta=empty.astype(float))

    @cached_property
    def _curve(self) -> AdjustedCurve:
        return AdjustedCurve.of(self.envelope)

    @cached_property
    def _curves(self) -> list[Any]:
        """One key in the graph, so that the curve travels once, named for each chunk."""
        curve = delayed(self._curve, traverse=False)
        return [curve] * len(self.survey.each)

    def lazy_array(self, function: Callable[..., Any], dtype: type, each: list[Any]) -> Any:
        """Return the array of `function(chunk, its entry of each)`, one value a row."""
        first = self.survey.chunks.lazily(function, each)[0]
        sizes = tuple(np.diff(self.survey.starts).tolist())
        # The keys of those tasks are already those of an array: its name and the chunk's number.
        array: Any = da.Array
        return array(first.dask, first.key[0], (sizes,), meta=np.empty(0, dtype))


@dataclass(frozen=True, eq=False, kw_only=True)
class ChunkedSubset(Subset):
    """A `Subset` with a lazy mask. `positions` is given if it may reach beyond the rows held."""

    fit: ChunkedFit
    positions: Counts | None

    @cached_property
    def mask(self) -> Any:
        """True for each row of the input that is in the set, as a lazy Dask array."""
        rows = rows_by_chunk(self.fit.survey, self.all_positions())
        return self.fit.lazy_array(_mask_of_chunk, bool, rows)

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifiers in the set, in input order."""
        if self.positions is None or self.positions.size == self.held.sum():
            return read_only(self.dataset.ids[self.held])
        return read_only(ids_at(self.fit.survey, self.positions))

    def all_positions(self) -> Counts:
        """Return the position in the input of each row in the set."""
        return self.fit.positions[self.held] if self.positions is None else self.positions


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
