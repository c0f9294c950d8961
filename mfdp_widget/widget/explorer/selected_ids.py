"""The explorer's selection: ids for the user, with the rows and the bound that they stand for."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.export.state import SelectedIds
from mfdp_widget.facade import unwrap
from mfdp_widget.inputs.ids.lookup import is_mask, rows_written_as
from mfdp_widget.inputs.ids.text import as_ids, id_texts, ids_written
from mfdp_widget.inputs.images.nifti import is_image

MODES = ("replace", "add", "subtract")

Rows = Mask | Counts | list[int]


class CopyOfIds(list[Any]):
    """What reading the trait gives. It knows its rows, so that ``+=`` leaves those as they are."""

    def __init__(self, original: SelectedIds) -> None:
        super().__init__(original)
        self.original = original

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def choose(fit: Fit, value: Any) -> SelectedIds:
    """Take ids, a mask, a `Selection` or None. Ids keep the order in which they are given."""
    if value is None or (isinstance(value, list) and not value):
        return SelectedIds()
    if isinstance(value, Selection):
        if _has_same_rows(fit, unwrap(value)):
            return of_rows(fit.reselect(unwrap(value)))
        mine, theirs = fit.dataset, unwrap(value).dataset
        if mine.own_ids is None and theirs.own_ids is None and mine.p.size != value.mask.size:
            raise InputError(
                f"The selection is of {value.mask.size:,} rows that have no ids, and this data has "
                f"{mine.p.size:,}, so its rows cannot be found here. Give both ids."
            )
        value = value.ids
    before = value.original if isinstance(value, CopyOfIds) else value
    if isinstance(before, SelectedIds) and before.subset and _has_same_rows(fit, before.subset):
        return _of_ids(value, _edited(fit, fit.reselect(before.subset), before, value))

    value = list(value) if isinstance(value, Iterator) else value
    selected = fit.select(value)
    if is_image(value) or is_mask(value):
        return of_rows(selected)
    return _of_ids(_plain(as_ids(value).ravel()), selected)


def combine(
    fit: Fit, before: SelectedIds, rows: Rows, mode: str, origin: object = None
) -> SelectedIds:
    """Let rows that the fit holds replace a selection, or be added to it or subtracted."""
    mask = np.zeros(fit.dataset.p.size, bool)
    mask[rows] = True
    picked = fit.select_held(mask)
    if mode == "replace" or before.subset is None:
        return SelectedIds() if mode == "subtract" else of_rows(picked, origin)
    return of_rows(_combined(fit, before.subset, picked, adds=mode == "add"))


def _combined(fit: Fit, first: Subset, second: Subset, *, adds: bool) -> Subset:
    held = first.held | second.held if adds else first.held & ~second.held
    return fit.select_held(
        held, (np.union1d if adds else np.setdiff1d)(first.beyond, second.beyond)
    )


def _has_same_rows(fit: Fit, subset: Subset) -> bool:
    """Return whether a subset's rows are the fit's own. If not, only its ids can carry it over."""
    mine, theirs = fit.dataset, subset.dataset
    if mine.p is theirs.p:
        return True
    is_whole = mine.input_size == theirs.input_size and mine.p.size == theirs.p.size
    return is_whole and id_texts(mine.ids) == id_texts(theirs.ids)


def _edited(fit: Fit, subset: Subset, before: list[Any], after: list[Any]) -> Subset:
    """Apply the ids that were removed from a list and added to it. The others keep their rows."""
    if removed := set(before).difference(after):
        subset = _combined(fit, subset, fit.select(removed, rows_written_as), adds=False)
    known = set(before)
    if added := [each for each in after if each not in known]:
        subset = _combined(fit, subset, fit.select(added), adds=True)
    return subset


def of_rows(subset: Subset, origin: object = None) -> SelectedIds:
    """Select just the rows of a subset."""
    return SelectedIds(_plain(subset.ids), subset, origin)


def _of_ids(given: list[Any], subset: Subset) -> SelectedIds:
    """List the ids in the order given, as the data writes them."""
    own = dict.fromkeys(_plain(subset.ids))
    if own.keys() != set(given):
        given = _plain(as_ids(ids_written(given, subset.ids)))
    return SelectedIds([*(_plain_id(each) for each in given if each in own), *own], subset)


def _plain(ids: NDArray[Any]) -> list[Any]:
    """Return Python's own numbers and strings in place of numpy's."""
    if ids.dtype.kind in "mM":
        return list(ids)  # These would turn into integers.
    plain: list[Any] = ids.tolist()
    if ids.dtype != object and ids.dtype.kind != "f":
        return plain
    return [each if type(each) is str else _plain_id(each) for each in plain]


def _plain_id(value: Any) -> Any:
    if isinstance(value, float) and np.isnan(value):
        return np.nan  # One object, or no two missing ids would count as the same.
    return value.item() if isinstance(value, np.str_ | np.number) else value
