"""The explorer's selection: ids for the user, with the rows and the bound that they stand for."""

from typing import Any, NamedTuple

import numpy as np
import traitlets
from numpy.typing import NDArray

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.inputs.hypotheses import as_ids

MODES = ("replace", "add", "subtract")


class Picked(NamedTuple):
    """Rows that were chosen in the browser."""

    mask: Mask
    origin: object


class Chosen(list[Any]):
    """Distinct ids, with the `Selection` of all their rows; that is None if there are no ids."""

    def __init__(
        self, ids: Any = (), selected: Selection | None = None, origin: object = None
    ) -> None:
        super().__init__(dict.fromkeys(_plain(np.asarray(ids))))
        self.selected = selected if self else None
        # What made the selection, if a tab shows that: a named set, or the cut-offs.
        self.origin = origin


class SelectedIds(traitlets.TraitType[list[Any], Any]):
    """Ids of the owner's analysis. They can be a million, so this trait is never synced."""

    def make_dynamic_default(self) -> Chosen:
        """Start with none."""
        return Chosen()

    def get(self, obj: traitlets.HasTraits, cls: Any = None) -> list[Any]:
        """Return a copy: a change in place would skip the check and never reach the browser."""
        return list(super().get(obj, cls) or [])

    def stored(self, obj: traitlets.HasTraits) -> Chosen:
        """Return the value itself, at no cost."""
        chosen = super().get(obj)
        assert isinstance(chosen, Chosen)
        return chosen

    def validate(self, obj: Any, value: Any) -> Chosen:
        """Raise `InputError` for an unknown id."""
        if not isinstance(value, Picked):
            return choose(obj.analysis, value)
        return _of_rows(obj.analysis, obj.analysis._select_held(value.mask), value.origin)


def choose(analysis: Analysis, value: Any) -> Chosen:
    """Take ids, a mask, a `Selection` or None. Ids keep the order in which they are given."""
    if value is None or (isinstance(value, list) and not value):
        return Chosen()
    if isinstance(value, Selection):
        value = value.ids
    elif not hasattr(value, "__array__"):
        value = as_ids(value)  # An iterator can be read only once.

    selected = analysis.select(value)
    given = as_ids(value).ravel()
    if given.size and isinstance(given[0], bool | np.bool_):
        return _of_rows(analysis, selected)
    return Chosen(given, selected)


def combine(
    analysis: Analysis, current: Selection | None, rows: Mask | Counts | list[int], mode: str
) -> Mask:
    """Return the selected rows after `rows` replace them, or are added or subtracted."""
    mask = np.zeros(analysis._hypotheses.p.size, bool)
    mask[rows] = True
    if mode == "replace":
        return mask
    if current is None:
        return mask & (mode == "add")
    if mode == "add":
        return current._held | mask
    return current._held & ~_with_whole_ids(analysis, analysis._select_held(mask))._held


def _of_rows(analysis: Analysis, selected: Selection, origin: object = None) -> Chosen:
    return Chosen(selected.ids, _with_whole_ids(analysis, selected), origin)


def _with_whole_ids(analysis: Analysis, selected: Selection) -> Selection:
    """Take in the other rows of each id: a list of ids could not tell them apart."""
    return selected if analysis._hypotheses._ids is None else analysis.select(selected.ids)


def _plain(ids: NDArray[Any]) -> list[Any]:
    """Return Python's own numbers and strings in place of numpy's."""
    if ids.dtype.kind in "mM":
        return list(ids)  # These would turn into integers.
    plain: list[Any] = ids.tolist()
    if ids.dtype != object:
        return plain
    return [each.item() if isinstance(each, np.str_ | np.number) else each for each in plain]
