"""Read numbers from text, as programs and people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.text import counted

SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#num!", "#value!", "#ref!", "#name?", "#null!", "#nv")
_MISSING = frozenset(
    {"", ".", "-", "--", "---", "?", "\\n", "na", "n/a", "n.a.", "n.a", "<na>", "#na", "na_real_"}
    | {"nd", "n/d", "n.d.", "null", "(null)", "nil", "none", "missing", "undefined", "not tested"}
    | {"nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind"}
    | {"not available", "not applicable", *SPREADSHEET_ERRORS}
)
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_NUMBER = re.compile(
    r"(?P<below><=?|≤)? *(?P<digits>[+-]?(?:\d++[.,]?\d*+|[.,]\d++))"
    r"(?:(?:[ed]| *[x×*·] *10\^?(?=[+-])| *[x×*·] *10\^)(?P<power>[+-]?\d{1,18}))?(?P<percent> ?%)?"
)
# Thousands are recognised only beside a decimal mark, which settles which mark is which.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[,. ])\d{3}(?:(?P=mark)\d{3})*(?!(?P=mark))[.,]\d+"
)
_NOT_ZERO = re.compile(r"[^1-9eEdDx×*·]*[1-9]")


class NotANumberError(Exception):
    """A cell is neither a number nor missing. The caller knows where it stands, and says so."""

    def __init__(self, position: int, cell: object) -> None:
        super().__init__(position, cell)
        self.position, self.cell = position, cell


@dataclass(frozen=True)
class Inexact:
    """Counts of the p-values whose float is not quite what their text says."""

    bounds: int = 0
    largest_bound: float = 0.0
    underflows: int = 0

    def __add__(self, other: "Inexact") -> "Inexact":
        return Inexact(
            self.bounds + other.bounds,
            max(self.largest_bound, other.largest_bound),
            self.underflows + other.underflows,
        )

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """What the user should know of them."""
        notes = []
        if self.bounds:
            message = (
                f"{counted(self.bounds, 'p-value is', 'p-values are')} given only as a bound, such "
                f"as <{self.largest_bound:g}, and taken at that bound. This errs on the safe side: "
                "a smaller threshold does not reject them. Use the exact values if you have them."
            )
            notes.append(Diagnostic("taken_at_bound", "note", message))
        if self.underflows:
            message = (
                f"{counted(self.underflows, 'p-value is', 'p-values are')} below 5e-324, the "
                "smallest float, and taken as 0. Every threshold rejects them, as it should; "
                "only their order among themselves is lost."
            )
            notes.append(Diagnostic("underflow", "note", message))
        return tuple(notes)


def read_number(text: str) -> float | None:
    """Return the float nearest to the text, NaN if it spells missing, and None if it is neither."""
    if text in ("", "NA"):
        return math.nan
    if "_" not in text:  # Python would read 1_000.
        try:
            return float(text)
        except ValueError:
            pass
    plain = _plain(text)
    if plain in _MISSING:
        return math.nan
    if plain.lstrip("+-") in ("inf", "∞"):
        return -math.inf if plain.startswith("-") else math.inf
    if grouped := _GROUPED.fullmatch(plain):
        plain = plain.replace(grouped["mark"], "")
    if not (match := _NUMBER.fullmatch(plain)):
        return None
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    return float(f"{match['digits'].replace(',', '.')}e{power}")


def is_number(text: str) -> bool:
    """Return whether the text is a number, and neither a missing value nor other text."""
    number = read_number(text)
    return number is not None and not math.isnan(number)


def read_numbers(texts: Iterable[str]) -> tuple[Floats, Inexact]:
    """Read a column of text, or raise `NotANumberError` for its first bad cell."""
    cells = list(texts)
    read = list(map(read_number, cells))
    if None in read:
        position = read.index(None)
        raise NotANumberError(position, cells[position])
    numbers = np.array(read, dtype=np.float64)
    joined, bounds = "".join(cells), []
    if "<" in joined or not joined.isascii():
        marked = (at for at, cell in enumerate(cells) if "<" in cell or not cell.isascii())
        bounds = [float(numbers[at]) for at in marked if _is_bound(cells[at])]
    zeros = np.flatnonzero(numbers == 0).tolist()
    underflows = sum(bool(_NOT_ZERO.match(cells[position])) for position in zeros)
    return numbers, Inexact(len(bounds), max(bounds, default=0.0), underflows)


def advice_on(cell: object) -> str:
    """Say what to do about the kinds of text that stand in for a large p-value."""
    if isinstance(cell, str) and re.fullmatch(r"[>≥].*|n\.? ?s\.?|not? ?sig.*", _plain(cell)):
        return " The method needs the large p-values too: export the table with their exact values."
    return ""


def _is_bound(text: str) -> bool:
    match = _NUMBER.fullmatch(_plain(text))
    return bool(match and match["below"])


def _plain(text: str) -> str:
    """Undo typesetting, and the apostrophe with which a spreadsheet marks text."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return text.strip().lower().removeprefix("'")
