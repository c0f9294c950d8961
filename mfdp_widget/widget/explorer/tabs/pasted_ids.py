"""Reads a list of ids as people paste it: a column, a row, or a list from Python or R."""

import re
from collections.abc import Callable

import numpy as np

from mfdp_widget.engine.arrays import Counts
from mfdp_widget.inputs.ids.lookup import NameIndex
from mfdp_widget.text import show

# An id may hold a comma or a space, so a piece is cut further only if it is no id as it stands.
_CUTS = (r"[\r\n]+", r"\t", r"[,;]", r"^c\(|[\"'\[\]()]")
_MOST_TRIED = 1000
_CASES = (str.upper, str.capitalize, str.lower)
_PLACE = re.compile(r"(?i)\b(?:chr)?(\w+):(\d{1,3}(?:,\d{3})+(?![\d:])|\d+)")


def plain_places(text: str) -> str:
    """Write each place on the genome in one way: chr6:32,115,592 becomes 6:32115592."""
    return _PLACE.sub(lambda place: f"{place[1].upper()}:{place[2].replace(',', '')}", text)


def find_pasted(text: str, index: NameIndex) -> tuple[Counts, list[str]]:
    """Return the codes of the names in `text`, and the distinct pieces of it that are none."""
    # Cut at its commas, a place that is no id would give numbers, which may be ids.
    found, unknown = [], [_PLACE.sub(lambda place: _whole(place[0], index), text)]
    for cut in _CUTS:
        parts = (part.strip() for piece in unknown for part in re.split(cut, piece))
        pieces = list(dict.fromkeys(filter(None, parts)))
        found.append(index.codes(pieces))
        unknown = [piece for piece, code in zip(pieces, found[-1], strict=True) if code < 0]

    words = " ".join(unknown).split()
    found.append(index.codes(words))
    known = {word for word, code in zip(words, found[-1], strict=True) if code >= 0}
    recognised = known | {
        word for case in _CASES for word in _known_as(words[:_MOST_TRIED], case, index)
    }
    # A piece in which no word is an id, in any case, may be one id with spaces. It is listed whole.
    listed = (
        part
        for piece in unknown
        for part in ([piece] if recognised.isdisjoint(piece.split()) else piece.split())
        if part not in known
    )
    return np.concatenate(found), list(dict.fromkeys(listed))


def _whole(place: str, index: NameIndex) -> str:
    return place if "," not in place or index.codes([place])[0] >= 0 else place.replace(",", "")


def other_case(unknown: list[str], index: NameIndex) -> str:
    """Say how a name is written in the data, if it is there in another letter case."""
    for case in _CASES:
        if found := _known_as(unknown[:_MOST_TRIED], case, index):
            known, given = show(case(found[0])), show(found[0])
            return f"Letter case counts: the data has {known}, and not {given}."
    return ""


def _known_as(names: list[str], case: Callable[[str], str], index: NameIndex) -> list[str]:
    codes = index.codes(list(map(case, names)))
    return [name for name, code in zip(names, codes, strict=True) if code >= 0]
