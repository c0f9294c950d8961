"""Find the rows that a user means by ids, by labels or by a mask. A missing id names no row."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dask_guard import is_dask, refuse_dask
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.hashing import is_in, numbered
from mfdp_widget.inputs.ids.matching import is_numbering, match
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_ids, as_names, as_texts, id_texts
from mfdp_widget.inputs.images.nifti import is_image
from mfdp_widget.inputs.per_row import axis_of, per_row
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.other_frames import is_frame
from mfdp_widget.text import listed, show

# Between the names in a cell that has several, as for a probe that two genes share.
_BETWEEN_NAMES = re.compile(r"///|;")


def find_rows(dataset: Dataset, ids_or_mask: Any) -> Mask:
    """Return a new mask over the rows. An id that repeats in the data gives all its rows."""
    if dataset.grid and is_image(ids_or_mask):
        voxels = dataset.grid.mask_of(ids_or_mask).ravel()
        return np.resize(voxels, dataset.p.size) & ~np.isnan(dataset.given_p)
    if is_frame(ids_or_mask):
        raise InputError("Select by ids or by a mask, not by a table. Pass its column of ids.")
    if isinstance(ids_or_mask, Iterator):  # It is read more than once below.
        ids_or_mask = list(ids_or_mask)
    if ids_or_mask is None:
        raise _unknown([None], dataset)
    refuse_dask(ids_or_mask)
    if not is_mask(ids_or_mask):
        mask = _rows_with_ids(dataset, as_ids(ids_or_mask).ravel())
        mask[mask] = ~_names_no_row(dataset.ids[mask])
        return mask & has_own_id(dataset)
    return checked_mask(dataset, ids_or_mask, "The mask")[0]


def rows_written_as(dataset: Dataset, wanted: Any) -> Mask:
    """Mark the rows whose id has the text of a wanted one, even if it is a missing id."""
    own, others = (as_ids(as_names(id_texts(each))) for each in (dataset.ids, as_ids(wanted)))
    return is_in(own, others)


def checked_mask(dataset: Dataset, mask: Any, argument: str) -> tuple[Mask, tuple[Diagnostic, ...]]:
    """Return True or False for each row, and any note on how they were matched."""

    def checked(given: Any) -> Mask:
        values = as_ids(given)
        if np.ma.is_masked(given) or not _types(values) <= {bool, np.bool_}:
            raise InputError(
                f"A mask holds only True and False, with none missing, but found {show(given)}."
            )
        return values.astype(bool)

    return per_row(dataset, mask, argument, checked, flat=True)


def doubts_about_order(dataset: Dataset, given: Any) -> list[Diagnostic]:
    """Warn of a mask from a frame that was sorted, either before a file was written or after."""
    if not (dataset.source and is_pandas(given, "Series") and is_numbering(given.index)):
        return []
    if given.index.is_monotonic_increasing or not is_mask(given):
        return []
    if not match(axis_of(dataset), given.index, given.size, "The mask").note:
        return []
    message = (
        "The mask comes from a frame that was sorted, and was matched to the file's rows by "
        "position. If the file has another order, these are the wrong rows. Select by ids instead."
    )
    return [Diagnostic("by_position", "warning", message)]


def is_mask(given: Any) -> bool:
    """Return whether it holds True and False, and not ids. It must not be an iterator."""
    if is_dask(given):  # Ids are never taken from a lazy collection.
        return True
    values = as_ids(given.values() if isinstance(given, Mapping) else given)
    return bool(values.size) and not _types(values).isdisjoint({bool, np.bool_})


def _types(values: NDArray[Any]) -> set[type]:
    return set(map(type, values.flat)) if values.dtype == object else {values.dtype.type}


def _rows_with_ids(dataset: Dataset, wanted: NDArray[Any]) -> Mask:
    """Look ids up as they are, which is quick, and those that are not found by their text."""
    known, digits = dataset.ids, np.arange(2)
    if (
        wanted.size == known.size > 2
        and is_in(wanted, digits).all()
        and not is_in(known, digits).all()
    ):
        raise InputError(
            "The selection has a 0 or a 1 for each row, which would be taken as ids. For a mask, "
            "pass True and False, as with .astype(bool)."
        )
    mask = is_in(known, wanted)
    rest = wanted[~is_in(wanted, known[mask])]
    rest = rest[[text not in PLACEHOLDERS for text in id_texts(rest)]]
    if rest.size:
        if dataset.own_ids is None and dataset.label is None:
            raise _unknown(rest.tolist(), dataset)  # Positions are no names.
        index = NameIndex(dataset)
        codes = index.codes(id_texts(rest))
        if unknown := rest[codes < 0].tolist():
            raise _unknown(unknown, dataset)
        mask[index.rows(codes)] = True
    return mask


def _unknown(ids: list[Any], dataset: Dataset) -> InputError:
    return InputError(
        f"Unknown id{'s' if len(ids) > 1 else ''}: {listed(ids)}. "
        f"The ids of this data look like {show(dataset.ids[0])}."
    )


def _names_no_row(ids: NDArray[Any]) -> Mask:
    """Mark the missing ids. A placeholder that only one row has may be real: NA is a flu gene."""
    if ids.dtype.kind in "iu":
        return np.zeros(ids.size, bool)
    texts = as_texts(ids)
    missing = is_in(texts, PLACEHOLDERS)
    uses = Counter(marked := texts[missing].tolist())
    missing[missing] = [not text or uses[text] > 1 for text in marked]
    return missing


def has_own_id(dataset: Dataset) -> Mask | bool:
    """Leave out the rows of covariates, on which a variant's id stands too."""
    return dataset.covariates is None or dataset.own_ids is None or ~dataset.covariates


def id_codes(dataset: Dataset, rows: Counts) -> Counts:
    """Return a number for each of these rows, the same where the id is; −1 where it is missing."""
    texts = as_ids(as_names(id_texts(dataset.ids[rows])))
    return np.where(is_in(texts, PLACEHOLDERS), -1, numbered(texts))


class NameIndex:
    """The rows of each name, hashed once, so that many lists of names cost little.

    A name is the text of an id. One that is no id may be a label, or one of several names in a
    cell. Each distinct name has a code, which is higher for those, and -1 if it is unknown.
    """

    def __init__(self, dataset: Dataset, names: NDArray[Any] | None = None) -> None:
        """`names` take the place of the ids."""
        self.ids = as_texts(dataset.ids if names is None else names)
        self.labels = dataset.labels
        named = np.flatnonzero(~_names_no_row(self.ids) & has_own_id(dataset))
        self._by_id, self._first_label = _RowsByText(self.ids[named], named), self.ids.size

    @cached_property
    def _by_label(self) -> "_RowsByText":
        labels = [] if self.labels is None else self.labels.tolist()
        pairs = [(label, row) for row, label in enumerate(labels) if label]
        pairs += [
            (name, row)
            for column in (self.ids.tolist(), labels)
            for row, cell in enumerate(column)
            if ";" in cell or "///" in cell
            for name in map(str.strip, _BETWEEN_NAMES.split(cell))
            if name not in PLACEHOLDERS
        ]
        names = np.fromiter((name for name, _ in pairs), object, len(pairs))
        return _RowsByText(names, np.fromiter((row for _, row in pairs), np.int64, len(pairs)))

    def codes(self, wanted: Sequence[str]) -> Counts:
        """Return the code of each name."""
        codes = self._by_id.codes(wanted)
        if (codes >= 0).all():
            return codes
        as_label = self._by_label.codes(wanted)
        return np.where((codes < 0) & (as_label >= 0), self._first_label + as_label, codes)

    def rows(self, codes: Counts) -> Counts:
        """Return all the rows of these names, each once."""
        rows = self._by_id.rows(codes[codes < self._first_label])
        if (codes < self._first_label).all():
            return rows
        return np.union1d(rows, self._by_label.rows(codes - self._first_label))

    def counts(self, codes: Counts) -> tuple[int, int]:
        """Return how many distinct names were found as ids, and how many as labels."""
        known = np.unique(codes[codes >= 0])
        by_id = int(known.searchsorted(self._first_label))
        return by_id, known.size - by_id


class _RowsByText:
    def __init__(self, texts: NDArray[np.object_], rows: Counts) -> None:
        self._code_of: dict[str, int] = {}
        each = (self._code_of.setdefault(name, len(self._code_of)) for name in as_names(texts))
        codes = np.fromiter(each, np.int64, texts.size)
        self._rows = rows[np.argsort(codes, kind="stable")]
        self._counts = np.bincount(codes)
        self._starts = np.cumsum(self._counts) - self._counts

    def codes(self, wanted: Sequence[str]) -> Counts:
        return np.array([self._code_of.get(name, -1) for name in as_names(wanted)], np.int64)

    def rows(self, codes: Counts) -> Counts:
        known = np.unique(codes[codes >= 0])
        counts = self._counts[known]
        places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        rows: Counts = self._rows[np.repeat(self._starts[known], counts) + places]
        return rows
