"""Named sets of ids, such as pathways: from a dict, or from a GMT file."""

import os
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.files.blocks import lines_of
from mfdp_widget.inputs.files.opening import local_path, opened
from mfdp_widget.inputs.images.nifti import is_image
from mfdp_widget.inputs.images.nifti import opened as opened_image
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas
from mfdp_widget.text import show


class Sets(NamedTuple):
    """The distinct ids of each set; or else a label for each row or voxel, 0 for none."""

    members: dict[Hashable, list[Any]]
    labels: Any = None
    # The absolute path of the file that they came from.
    path: str | None = None


def as_sets(sets: Any) -> Sets:
    """Return a checked copy of a dict of ids or an array of labels, or the sets in a GMT file."""
    if isinstance(sets, Sets):
        return sets
    if is_image(sets):
        return Sets({}, opened_image(sets))
    if isinstance(sets, str | os.PathLike):
        path = local_path(sets)
        return Sets(_read_gmt(path), path=os.path.abspath(path))
    if isinstance(sets, Mapping):
        return Sets({name: _distinct(name, ids) for name, ids in sets.items()})
    labels: Any = np.ma.asarray(sets if hasattr(sets, "__array__") else None).filled(0)
    if not labels.ndim or labels.dtype.kind not in "iuf" or not np.all(labels == np.rint(labels)):
        raise InputError(
            "sets must be a dict of lists of ids, such as {'name': ['id1', 'id2']}, the path of "
            f"a GMT file, or an array with a whole number for each p-value, not {show(sets)}."
        )
    has_names = is_pandas(sets, "Series") or is_loaded(sets, "xarray", "DataArray")
    return Sets({}, sets.copy() if has_names else labels.copy())


def _distinct(name: Hashable, ids: Any) -> list[Any]:
    problem = f"The set {show(name)} must be a list of ids"
    if isinstance(ids, str | bytes) or is_pandas(ids, "DataFrame") or not isinstance(ids, Iterable):
        raise InputError(f"{problem}, not {show(ids)}.")
    try:
        distinct = list(dict.fromkeys(ids.tolist() if hasattr(ids, "tolist") else ids))
    except TypeError:
        raise InputError(f"{problem}, not {show(ids)}.") from None
    # True would otherwise pass for the id 1.
    if distinct and isinstance(distinct[0], bool):
        raise InputError(f"{problem}, not a mask. Pass the ids of the rows that it marks.")
    return distinct


def _read_gmt(path: Path) -> dict[Hashable, list[Any]]:
    """Read lines of a name, a description and the ids, with tabs between them."""
    members: dict[Hashable, list[Any]] = {}
    with opened(path) as (file, *_):
        lines = list(lines_of(file))
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        name, *rest = (cell.strip() for cell in line.split("\t"))
        if not name or not rest:
            raise InputError(
                f"Line {number:,} of {path.name} is not GMT, which has a name, a description and "
                f"then the ids, with tabs between them: {show(line)}."
            )
        if name in members:
            raise InputError(f"Line {number:,} of {path.name} repeats the set name {show(name)}.")
        members[name] = list(dict.fromkeys(filter(None, rest[1:])))
    if not members:
        raise InputError(f"{path.name} holds no sets.")
    return members
