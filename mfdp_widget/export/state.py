"""All that a person has chosen in an explorer, as one value.

The widget shows it, the record stores it, the exports read it, and undo is a list of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.display.placement import WHOLE, Window
from mfdp_widget.facade import wrap


class SelectedIds(list[Any]):
    """The distinct ids of a selection. `subset` has its rows, and is None if it is empty.

    It is a list only for the trait's observers, and is never changed. `origin` says what made it,
    if a tab shows that: a named set, or the cut-offs.
    """

    def __init__(
        self, ids: Iterable[Any] = (), subset: Subset | None = None, origin: object = None
    ) -> None:
        super().__init__(dict.fromkeys(ids))
        self.subset, self.origin = subset if self else None, origin

    @cached_property
    def public(self) -> Selection | None:
        """What users get."""
        return None if self.subset is None else wrap(Selection, self.subset)

    def __eq__(self, other: object) -> bool:
        """Count other rows of the same ids as a change, so that the trait notifies."""
        if self is other:
            return True
        if isinstance(other, SelectedIds) and self.subset and other.subset:
            mine, theirs = self.subset, other.subset
            if mine.size != theirs.size or not np.array_equal(mine.held, theirs.held):
                return False
        return super().__eq__(other)


class Kept(NamedTuple):
    """A selection with a name. `style` numbers its colour and shape, and stays with it."""

    name: str
    chosen: SelectedIds
    style: int

    @property
    def subset(self) -> Subset:
        """Its rows and their bound."""
        assert self.chosen.subset
        return self.chosen.subset


class View(NamedTuple):
    """How the rows are shown. It bears on no bound, and undo leaves it alone.

    Attributes
    ----------
    x : str
        The volcano's x axis, if another was chosen than it began with.
    window : tuple
        The part of the volcano that is on show.
    scale : {"log", "linear"}
        That of the thresholds and the counts.
    columns : tuple of str or None
        The table's other columns on show, if others were chosen than it began with.
    contrast : str
        The one contrast that the volcano, the table and the sets show, unless they show all.
    overlaps : {"any", "up", "down"}
        The direction of the rejected rows whose overlaps are on show.
    crosshair : int or None
        The row that the map is cut through, if it has been moved.
    """

    x: str = ""
    window: Window = WHOLE
    scale: Literal["log", "linear"] = "log"
    columns: tuple[str, ...] | None = None
    contrast: str = ""
    overlaps: str = "any"
    crosshair: int | None = None


@dataclass(frozen=True)
class State:
    """`pinned` has the rows that keep their name in the volcano.

    `are_thresholds_typed` is whether Python code gave them. If not, nobody chose the default one.
    """

    gamma: float
    thresholds: tuple[float, ...] = ()
    selected: SelectedIds = field(default_factory=SelectedIds)
    kept: tuple[Kept, ...] = ()
    pinned: tuple[int, ...] = ()
    view: View = field(default_factory=View)
    are_thresholds_typed: bool = field(default=False, compare=False)

    def differs(self, other: State) -> bool:
        """Return whether the two differ in more than their view."""
        return replace(self, view=other.view) != other

    def within(self, t_range: tuple[float, float]) -> State:
        """Move each threshold outside T to the nearer end, unless another is there already."""
        s1, s2 = t_range
        thresholds: list[float] = []
        for t in self.thresholds:
            moved = min(max(t, s1), s2)
            if moved == t or moved not in (*self.thresholds, *thresholds):
                thresholds.append(moved)
        return replace(self, thresholds=tuple(thresholds))

    def with_subsets(self, change: Callable[[SelectedIds], SelectedIds]) -> State:
        """Pass the selection, and each kept one, through `change`."""
        kept = tuple(each._replace(chosen=change(each.chosen)) for each in self.kept)
        return replace(self, selected=change(self.selected), kept=kept)

    def layers(self) -> list[Kept | SelectedIds]:
        """Return the selections in the order of drawing, in which none hides a smaller one.

        Of two with as many rows, a kept one lies on top.
        """
        every: list[Kept | SelectedIds] = [self.selected, *self.kept]
        return sorted(every, key=lambda each: -each.subset.size if each.subset else 0)


def carried_over(change: Callable[[Subset], Subset]) -> Callable[[SelectedIds], SelectedIds]:
    """Return a function that changes a selection's subset, once for all states that share it."""
    done: dict[int, tuple[SelectedIds, SelectedIds]] = {}

    def carry(chosen: SelectedIds) -> SelectedIds:
        if chosen.subset and id(chosen) not in done:
            done[id(chosen)] = chosen, SelectedIds(chosen, change(chosen.subset), chosen.origin)
        return done[id(chosen)][1] if chosen.subset else chosen

    return carry
