"""Null copies that users made with their own pipeline, and passed as ``null=``."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from mfdp_widget.analysis.settings import Settings
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.copies.kappas import Kappas, LineFamily
from mfdp_widget.engine.copies.null_copies import EXAMPLES, NullCopies, spread_over
from mfdp_widget.engine.methods.method import exact_offset
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.names import says_nothing
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.matching import match
from mfdp_widget.inputs.per_row import axis_of, laid_out
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas, parse_numbers
from mfdp_widget.inputs.values.pairs import one_triangle
from mfdp_widget.inputs.values.results_of_tests import p_values_in
from mfdp_widget.inputs.values.validity import in_unit_interval
from mfdp_widget.resampling.core.stored_tails import StoredTails
from mfdp_widget.resampling.progress import progress
from mfdp_widget.resampling.samples import as_pandas_if_frame
from mfdp_widget.resampling.unlike_copies import repeated, unlike
from mfdp_widget.text import counted, show


def with_null(dataset: Dataset, null: Any, settings: Settings) -> Dataset:
    """Read the copies, for the c and T of these settings, and return the rows that carry them."""
    if dataset.copies is not None:
        maker = dataset.copies.made_by
        raise InputError(f"The data already carries null copies, from {maker}(). Leave null= out.")
    m = int(np.count_nonzero(~np.isnan(dataset.p)))
    copies = GivenCopies(
        null, dataset, LineFamily(exact_offset(settings.c, m), settings.t_range, m)
    )
    copies.check(settings.confidence, m)
    return replace(dataset, copies=copies).with_notes(*copies.notes.values())


def checked_copy(values: Any, rows: int, name: str, advice: str = "") -> Floats:
    """Return one p-value for each of the rows. `name` begins the sentence of a refusal."""
    p = parse_numbers(p_values_in(values), f"{name}: p-values")[0]
    p = one_triangle(p)[0].ravel()
    if p.size != rows:
        found = counted(p.size, "value", "values")
        raise InputError(f"{name} has {found}, but there are {rows:,} hypotheses. {advice}".strip())
    try:
        return in_unit_interval(p)[0]
    except InputError as error:
        # The advice on scale= that may follow is for the data alone.
        raise InputError(f"{name}: {str(error).partition('. ')[0].rstrip('.')}.") from None


class GivenCopies(NullCopies):
    """They stay the user's: a second reading checks that they are still the same."""

    argument = "null"

    def __init__(self, null: Any, dataset: Dataset, cover: LineFamily) -> None:
        super().__init__()
        self._dataset = dataset
        self._kept = dataset.restriction.kept if dataset.restriction else None
        # Unlike a mask, copies were always taken by position where their index only counts.
        self._axis = axis_of(dataset)._replace(follows_index=False)
        self._null, self._columns = _as_rows(null, dataset)
        self._length = len(self._null) if isinstance(self._null, Sized) else None
        self._sums: list[float] = []
        self._examples: list[Floats] = []
        self.notes: dict[str, Diagnostic] = {}
        self.kappas(cover)
        self.count = len(self._sums)
        if isinstance(self._null, Iterator):
            self.why_fixed = (
                "The null copies came from an iterator, which can be read only once, so c and T "
                "cannot change. To change them, pass null= as an array or a list."
            )
            self._null = ()  # It is used up, and could not be pickled.

    def check(self, confidence: Fraction, m: int) -> None:
        """Set `faults`, for data with m tests."""
        p = self._dataset.p
        found = repeated(self._sums, float(np.nansum(self._dataset.given_p)), confidence)
        found = found or unlike(p[spread_over(p.size)], self.examples(), m)
        self.faults = (found,) if found else ()

    def examples(self) -> list[Floats]:
        """Return some rows of the first few copies."""
        return [self._counted(p, spread_over(self._axis.size)) for p in self._examples]

    def _measure(self, cover: LineFamily) -> Kappas:
        if self.why_fixed:
            raise InputError(self.why_fixed)
        sums: list[float] = []
        kappas = StoredTails(self._read(sums), cover)
        if self._sums and sums != self._sums:
            raise InputError(
                "The copies given as null= have changed since. Analyze the data again."
            )
        if not sums:
            raise InputError("null= holds no copies. If it is an iterator, it may be used up.")
        self._sums = sums
        return kappas

    def _read(self, sums: list[float]) -> Iterator[Floats]:
        rows, untested = self._dataset.p.size, np.isnan(self._dataset.given_p).nonzero()[0]
        advice = "null= needs a row for each relabelling, with a p-value for each hypothesis."
        if self._length == rows and getattr(self._null, "ndim", 2) > 1:
            advice += " It looks transposed: pass its .T."
        only_in_copies, names, order = 0, None, None
        with progress("Reading null copies", self._length and self._length * rows) as advance:
            for given in self._null:
                row = laid_out(self._dataset, given, "null=")
                p = checked_copy(row, rows, f"Row {len(sums)} of null=", advice)
                index = row.index if is_pandas(row, "Series") else self._columns
                if order is None or index is not names:
                    names, order = index, self._order(index, is_laid_out=row is not given)
                p = p[order]
                sums.append(float(np.nansum(p)))
                if len(self._examples) < min(len(sums), EXAMPLES):
                    self._examples.append(p[spread_over(rows)].copy())
                only_in_copies = max(only_in_copies, int((~np.isnan(p[untested])).sum()))
                yield self._counted(p)
                advance(rows)
        if only_in_copies:
            message = (
                f"Up to {counted(only_in_copies, 'row has', 'rows have')} a p-value in a null copy "
                "and none in the data. They count in that copy, since the labels may be why they "
                "are missing. If you left them out whatever the labels, set them to NaN in the "
                "copies."
            )
            self.notes["only_in_copies"] = Diagnostic("only_in_copies", "note", message)

    def _order(self, names: Any, *, is_laid_out: bool) -> Counts | slice:
        order, note = match(self._axis, names, self._axis.size, "null=")
        if note and not is_laid_out:
            self.notes[note.code] = note
        return order

    def too_few(self, needed: int, confidence: float) -> tuple[str, str]:
        """Say why there are fewer than `needed`, and how to get more."""
        held = counted(self.count, "copy", "copies")
        return f"null= holds {held}, and it takes at least {needed:,}.", "make more copies"

    def described(self) -> str:
        """Describe how the copies were made, for a methods paragraph."""
        return (
            f"We supplied {counted(self.count, 'null copy', 'null copies')} of the p-values, "
            "from our own analysis of relabelled samples."
        )

    def choices(self) -> dict[str, Any]:
        """Return what tells them from other copies of the same data, in whatever order."""
        return {"count": self.count, "sums": np.sort(self._sums)}


def _as_rows(null: Any, dataset: Dataset) -> tuple[Iterable[Any], Any]:
    """Return the copies, and the names of their values if all the copies share those."""
    columns = None
    if is_pandas(null := as_pandas_if_frame(null), "DataFrame"):
        are_made_up = null.columns.dtype.kind == "O" and all(map(says_nothing, null.columns))
        is_named = not are_made_up or null.columns.isin(dataset.ids).all()
        null, columns = null.to_numpy(), null.columns if is_named else None
    elif is_loaded(null, "xarray", "DataArray"):
        _, index, dimensions, _ = dataset.layout
        own = {*dimensions, *([] if index is None else index.names)}
        null = null.transpose(*(name for name in null.dims if name not in own), ...)
    is_text_or_named = isinstance(null, str | bytes | os.PathLike | Mapping)
    if is_text_or_named or not isinstance(null, Iterable) or getattr(null, "ndim", 1) == 0:
        raise InputError(
            "null= must be an array with a row of p-values for each relabelling, or an iterable "
            f"of such rows, not {show(null)}."
        )
    return null, columns
