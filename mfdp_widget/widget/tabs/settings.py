"""The Settings tab. It needs no trait of its own: the settings are part of the scene."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from mfdp_widget.errors import InputError
from mfdp_widget.widget import fields
from mfdp_widget.widget.channel import Json

if TYPE_CHECKING:
    from mfdp_widget.widget.model import ExplorerModel


def unlock(explorer: ExplorerModel, _body: Json) -> None:
    """Give up the 50% confidence, with c and T as they are."""
    explorer.retune()


def retune(explorer: ExplorerModel, body: Json) -> None:
    """Take another c and T, once they are unlocked."""
    largest = sys.float_info.max
    c, s1, s2 = (fields.number(body, name, -largest, largest) for name in ("c", "s1", "s2"))
    if not explorer.tuned:
        raise InputError("The settings are locked.")
    explorer.retune(c=None if c == explorer.analysis.c else c, t_range=(s1, s2))
