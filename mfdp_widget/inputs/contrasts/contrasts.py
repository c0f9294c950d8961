"""Which contrast each row of a family belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.text import listed, show

_Dataset = TypeVar("_Dataset")

MOST_CONTRASTS = 1000


@dataclass(frozen=True, eq=False)
class Contrasts(Generic[_Dataset]):
    """`codes` has, for each row, the place of its contrast in `names`.

    Attributes
    ----------
    alone : tuple of Dataset
        Each contrast by itself, for the checks that the whole family would blur.
    has_ids : bool
        Whether equal ids mean the same thing in each contrast. Mere row numbers need not.
    are_aligned : bool
        Whether the contrasts stand one after another, each with the same ids in the same order.
    aliases : dict
        The name of the contrast that each p-value column of a wide table gave.
    by : str or None
        The column of a long table that names them; "" if the names were given as values.
    """

    names: tuple[str, ...]
    codes: Counts
    alone: tuple[_Dataset, ...]
    has_ids: bool
    are_aligned: bool = False
    aliases: Mapping[str, str] = field(default_factory=dict)
    by: str | None = None

    @cached_property
    def rows(self) -> list[Counts]:
        """The rows of each contrast, in order."""
        return rows_of_each(self.codes)

    def code_of(self, name: object) -> int:
        """Return the place of the contrast that a user names."""
        text = id_text(name)
        text = text if text in self.names else self.aliases.get(text, text)
        if text not in self.names:
            raise InputError(f"There is no contrast {show(name)}. They are {listed(self.names)}.")
        return self.names.index(text)

    def place_of(self, name: str) -> int | None:
        """Return the place of the contrast on show, or None for "", which stands for all."""
        return self.names.index(name) if name else None

    def name_of_each(self, rows: Counts | slice = slice(None)) -> np.ndarray:
        """Return the name of each row's contrast."""
        names: np.ndarray = np.array(self.names, object)[self.codes[rows]]
        return names


def rows_of_each(codes: Counts) -> list[Counts]:
    """Return the rows that have the code 0, those that have 1, and so on."""
    return np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])


def checked_names(given: list[object], most: int = MOST_CONTRASTS) -> list[str]:
    """Return the names of contrasts as text, if that tells them apart."""
    if len(given) > most:
        raise InputError(f"A family can have at most {most:,} contrasts, but found {len(given):,}.")
    names = [id_text(each) for each in given]
    seen: dict[str, object] = {}
    for name, each in zip(names, given, strict=True):
        # Names that differ only in their spaces are a slip, and would look alike on the page.
        if not (plain := " ".join(name.split())) or plain in seen:
            found = f"{show(seen[plain])} and " if plain else ""
            raise InputError(
                f"Each contrast needs a name of its own, but found {found}{show(each)}."
            )
        seen[plain] = each
    return names
