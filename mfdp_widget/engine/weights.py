"""Weighted counts: a p-value counts for ψ of its distance from ½, not for one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats

Curve = Callable[[Floats], Floats]

_EPS = float(np.finfo(np.float64).eps)
_FIRST_CELLS, _MOST_CELLS = 512, 100_000
_RELATIVE_ERROR = 1e-14
_NODES, _NODE_WEIGHTS = np.array(
    [[0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5], [5 / 18, 8 / 18, 5 / 18]]
)


@dataclass(frozen=True)
class Weight:
    """A non-decreasing ψ ≥ 0 on [0, ½], which takes and returns flat arrays."""

    psi: Curve

    def of(self, t: Floats) -> Floats:
        """Return ψ(½ - t): the weight of a p-value t ≤ ½, and of one whose reflection is t.

        Pass `Mirror.reflect` of the upper tail, so that mirror images weigh exactly the same.
        """
        return self.psi(0.5 - t)

    def integral(self, t: Floats) -> Floats:
        """Return ∫ψ(½ - u) du from 0 to each t ≤ ½: the expected weight of a null, up to t.

        It is Gauss's rule on cells that depend on ψ alone, not on the data, and it is exact up to
        rounding for a polynomial of degree five.
        """
        edges, up_to_edge = self._cells
        cell = edges.searchsorted(t, side="right") - 1
        total: Floats = up_to_edge[cell] + self._between(edges[cell], t)
        return total

    @cached_property
    def _cells(self) -> tuple[Floats, Floats]:
        """Edges, and the integral up to each. Cells are halved around a jump or a bend of ψ."""
        edges = np.linspace(0, 0.5, _FIRST_CELLS + 1)
        while True:
            left, right = edges[:-1], edges[1:]
            middle, width = (left + right) / 2, right - left
            areas, at_edges = self._between(left, right), self.of(edges)
            up_to_edge = np.concatenate(([0], areas.cumsum()))
            # Simpson's rule looks at the ends, so it differs wherever in a cell ψ jumps.
            simpson = width * (at_edges[:-1] / 6 + self.of(middle) / 1.5 + at_edges[1:] / 6)
            rough = (np.abs(simpson - areas) > _RELATIVE_ERROR * up_to_edge[1:]) & (width > _EPS)
            if not rough.any() or edges.size > _MOST_CELLS:
                return edges, up_to_edge
            edges = np.union1d(edges, middle[rough])

    def _between(self, left: Floats, right: Floats) -> Floats:
        width = right - left
        heights = [self.of(left + node * width) for node in _NODES]
        return width * sum(map(np.multiply, _NODE_WEIGHTS, heights), np.zeros(left.size))


def affordable(weights: Floats, available: Counts, budget: Floats, *, terms: int = 0) -> Counts:
    """Return the most p-values, among the smallest `available`, whose weights fit in `budget`.

    `weights` are those of the sorted p-values, so they do not rise, and the largest p-values are
    the cheapest. `available` and `budget` have one value for each question. Sums of floats round: a
    set within that error of its budget counts as fitting, which gives the larger bound. `terms` is
    how many numbers were summed to make a budget.
    """
    spent = np.concatenate(([0], weights.cumsum()))
    total = spent[available]
    slack = _EPS * (available + terms + 64) * (total + budget)
    too_dear = spent.searchsorted(total - budget - slack, side="left")
    return available - too_dear
