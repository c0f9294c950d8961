"""The one rule by which values are matched to rows or to samples.

If both sides carry names, they are matched by the text of those names, and refused unless all
match. Only if a side has no names are they matched by position.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import as_ids, as_names, id_texts
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas
from mfdp_widget.text import listed, show


class CountError(InputError):
    """Values that have to go by position are too few or too many."""


class Axis(NamedTuple):
    """The rows or the samples that something is matched to.

    Attributes
    ----------
    noun : str
        What a message calls one of them.
    names : sequence
        Each way in which they are named, such as a pandas index and a column of ids.
    allows_extra : bool
        Whether the other side may name more than these, as a sheet of samples often does.
    follows_index : bool
        Whether even the index 0, 1, 2, ... names them, as it does in pandas' own ``table[mask]``.
    """

    size: int
    noun: str
    names: Sequence[Any] = ()
    allows_extra: bool = False
    follows_index: bool = False


class Match(NamedTuple):
    """`order` takes the given values in the order of the axis. A `note` says it is by position."""

    order: Counts | slice
    note: Diagnostic | None = None


def as_series_if_named(given: Any) -> Any:
    """Return a dict, or an xarray along one named dimension, as a Series; all else as it is."""
    if is_loaded(given, "xarray", "DataArray") and given.ndim == 1 and given.indexes:
        return given.to_series()
    if not isinstance(given, Mapping):
        return given
    import pandas as pd

    keys = pd.Index(list(given), tupleize_cols=False)
    # Somebody chose these keys, so even numbers are names.
    return pd.Series(list(given.values()), keys if counts_from_zero(keys) else keys.rename("key"))


def match(axis: Axis, names: Any, size: int, argument: str) -> Match:
    """Match `size` values to the axis. `names` is their pandas index, or None."""
    if axis.follows_index and names is not None:
        own_names = list(axis.names)
    else:
        own_names = [each for each in axis.names if not counts_from_zero(each)]
        names = None if counts_from_zero(names) else names
    if names is not None and own_names:
        # Row numbers are first set against row numbers, and names against names.
        own_names.sort(key=lambda own: is_numbering(own) != is_numbering(names))
        if (order := _by_name(axis, own_names, names, argument)) is not None:
            return Match(order)
    if size != axis.size:
        raise CountError(
            f"{argument} needs one value for each of the {axis.size:,} {axis.noun}s, in order, "
            f"but found {size:,}."
        )
    if names is None and not own_names:
        return Match(slice(None))
    why = "it has no names" if names is None else "one side is only numbered"
    message = (
        f"{argument} was matched to the {axis.noun}s by position, since "
        f"{why if own_names else 'these have no names'}. Make sure that both are in the same "
        "order, or give both the same names, as in a pandas index."
    )
    return Match(slice(None), Diagnostic("by_position", "note", message))


def is_numbering(names: Any) -> bool:
    """Return whether it is an unnamed index of row numbers, perhaps sorted or filtered."""
    return is_pandas(names, "Index") and names.name is None and names.dtype.kind in "iu"


def counts_from_zero(names: Any) -> bool:
    """Return whether it is pandas' default index, 0, 1, 2, ..., which names nothing."""
    return is_numbering(names) and np.array_equal(names, np.arange(len(names)))


def _by_name(axis: Axis, own_names: list[Any], names: Any, argument: str) -> Counts | slice | None:
    """Return the order; None if one side turns out to be mere row numbers."""
    refusals = []
    for own in own_names:
        given = _with_levels_of(own, names)
        if is_pandas(own, "Index") and own.equals(given):
            return slice(None)
        if counts_from_zero(given) and not is_numbering(own):
            refusals.append((axis.size + 1, "it is only numbered, so its order is not known"))
            continue
        wanted, found = (as_names(id_texts(as_ids(each))) for each in (own, given))
        if wanted == found:
            return slice(None)
        order, problem = _places(wanted, found, axis)
        if not problem:
            return order
        is_numbered = is_numbering(own) or is_numbering(given)
        if not is_numbered or axis.follows_index or _share_numbers(wanted, found):
            refusals.append((int((order < 0).sum()), problem))
    if refusals:
        raise InputError(
            f"{argument} does not match the {axis.noun}s by name: "
            f"{min(refusals, key=lambda each: each[0])[1]}. Give both the same names."
        )
    return None


def _places(wanted: list[str], found: list[str], axis: Axis) -> tuple[Counts, str]:
    """Return where each wanted name is found, or -1, and what stands in the way of using that."""
    place = {name: at for at, name in enumerate(found) if name}
    order = np.fromiter((place.get(name, -1) for name in wanted), np.int64, len(wanted))
    needed = set(wanted)
    lacking = [name for name in wanted if name not in place]
    extra = [name for name in found if name not in needed]
    repeated = [n for at, n in enumerate(found) if n in needed and place.get(n, at) != at]
    if axis.allows_extra and not lacking:
        extra = []
    problems = {
        f"it has nothing for {axis.noun}": lacking,
        f"there is no {axis.noun}": extra,
        "it repeats": repeated,
    }
    return order, "; ".join(f"{what} {listed(names)}" for what, names in problems.items() if names)


def _share_numbers(wanted: list[str], found: list[str]) -> bool:
    """Return whether the numbers are meant as names: most match, or all do as 101 does "X101"."""
    first, second = ([re.sub(r"\D", "", name) for name in each] for each in (wanted, found))
    are_reordered = first != second and sorted(first) == sorted(second)
    return are_reordered or 2 * len(set(wanted) & set(found)) >= len(wanted)


def _with_levels_of(own: Any, names: Any) -> Any:
    """Put the levels of a MultiIndex in the order that `own` has them in."""
    if is_pandas(own, "MultiIndex") and is_pandas(names, "MultiIndex"):
        levels = set(own.names)
        if levels == set(names.names) and len(levels - {None}) == own.nlevels:
            return names.reorder_levels(own.names)
    return names


def by_dimension(given: Any, dimensions: Mapping[Any, Axis], argument: str) -> Any:
    """Lay an xarray out like the one that had these dimensions."""
    if set(given.dims) != set(dimensions):
        made_up = {f"dim_{at}" for at in range(given.ndim)}  # By xarray, for want of names.
        if made_up in (set(given.dims), set(dimensions)):
            return given
        raise InputError(
            f"{argument} has the dimensions {show(given.dims)}, but the p-values have "
            f"{show(tuple(dimensions))}. Give both the same ones."
        )
    orders = {
        name: match(axis, given.indexes.get(name), given.sizes[name], argument).order
        for name, axis in dimensions.items()
    }
    return given.isel(orders).transpose(*dimensions)


def dimensions_of(array: Any) -> dict[Any, Axis]:
    """Return the dimensions of an xarray, in order; of anything else, none."""
    if not is_loaded(array, "xarray", "DataArray"):
        return {}
    return {
        name: Axis(size, f"{name} value", [array.indexes[name]] if name in array.indexes else [])
        for name, size in array.sizes.items()
    }
