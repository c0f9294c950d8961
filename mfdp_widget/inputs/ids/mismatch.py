"""Say why the ids of some sets are not those of the data."""

import re
from collections.abc import Callable, Sequence

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.text import show

_VERSION = re.compile(r"\.\d+$")


def _unversioned(text: str) -> str:
    return _VERSION.sub("", text)


# What may differ, how to make it alike, and what the user can do.
_CAUSES: list[tuple[str, Callable[[str], str], str]] = [
    ("the space around them", str.strip, "Strip both"),
    ("letter case", str.casefold, "Use sets for your species, or put both in one case"),
    ("a version suffix", _unversioned, "Cut the suffix off"),
]


def mismatch(
    unknown: Sequence[str], known: int, ids: Sequence[str], other_columns: Sequence[object]
) -> Diagnostic | None:
    """Warn if no member is `known`, or if most of those that could be are written otherwise."""
    if len(unknown) <= known:
        return None
    for cause, alike, remedy in _CAUSES:
        own = {alike(each): each for each in ids}
        near = [each for each in unknown if alike(each) in own]
        if len(near) > known:
            pair = f"{show(near[0])} and {show(own[alike(near[0])])}"
            return _warning(f"Ids of the sets and the data differ in {cause}, as do {pair}", remedy)
    if known:
        return None
    remedy = "Use the same kind of id in both"
    if other_columns:
        choices = " or ".join(f"ids={name!r}" for name in other_columns)
        remedy = f"If the sets go by another column, pass {choices}"
    seen = f"The sets hold ids like {show(unknown[0])}, and the data like {show(ids[0])}"
    return _warning(seen, remedy)


def _warning(seen: str, remedy: str) -> Diagnostic:
    message = f"{seen}. Those ids are not found, so their sets look empty. {remedy}."
    return Diagnostic("unknown_ids", "warning", message)
