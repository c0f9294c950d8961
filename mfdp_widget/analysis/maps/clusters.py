"""Connected sets of tests with one sign: those at a threshold, or the largest for a γ."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.maps.forest import Forest
from mfdp_widget.analysis.maps.space import Space
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.errors import InputError
from mfdp_widget.facade import Facade, wrap
from mfdp_widget.text import counted, show, show_number

if TYPE_CHECKING:
    import pandas as pd

_DIRECTIONS = np.array(["", "up", "down"], object)


@dataclass(frozen=True, eq=False)
class Clustering:
    """The clusters, largest first. `members` has the rows of each, and `rule` their kind."""

    fit: Fit
    space: Space
    members: list[Counts]
    false_positives: Counts
    rule: str

    @staticmethod
    def of(fit: Fit, rows: Counts, sizes: Counts, false_positives: Counts, rule: str) -> Clustering:
        """Take the rows one cluster after another. Of two as large, the stronger comes first."""
        starts = sizes.cumsum() - sizes
        least = [np.minimum.reduceat(each, starts) for each in (rows, fit.dataset.p[rows])]
        order = np.lexsort((*least, -sizes))
        members = [rows[starts[at] : starts[at] + sizes[at]] for at in order]
        return Clustering(fit, Space.of(fit.dataset), members, false_positives[order], rule)

    @cached_property
    def sizes(self) -> Counts:
        """How many tests each has."""
        return np.array([each.size for each in self.members], np.int64)

    @cached_property
    def _rows(self) -> tuple[Counts, Counts]:
        """All the clusters' rows, and the cluster of each, from 0."""
        rows = np.concatenate([np.empty(0, np.int64), *self.members])
        return rows, np.repeat(np.arange(len(self.members)), self.sizes)

    @cached_property
    def peaks(self) -> Counts:
        """Each one's strongest row. Where a map was clipped, it is the middle one of the tied."""
        (rows, cluster), data = self._rows, self.fit.dataset
        starts = self.sizes.cumsum() - self.sizes
        is_tied = data.p[rows] == np.minimum.reduceat(data.p[rows], starts)[cluster]
        rows, cluster = rows[is_tied], cluster[is_tied]
        # A p-value of 0 may stand for statistics that differ.
        weakness = np.zeros(rows.size) if data.effect is None else -np.abs(data.effect[rows])
        distance = np.zeros(rows.size)
        for index in np.unravel_index(rows % self.space.size, self.space.shape):
            distance += (index - (np.bincount(cluster, index) / np.bincount(cluster))[cluster]) ** 2
        order = np.lexsort((rows, distance, weakness, cluster))
        return np.asarray(rows[order[np.unique(cluster[order], return_index=True)[1]]])

    def labels(self) -> NDArray[np.int32]:
        """Return each row's cluster, from 1, or 0."""
        labels = np.zeros(self.fit.dataset.p.size, np.int32)
        labels[self._rows[0]] = self._rows[1] + 1
        return labels

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return those of the table."""
        data, peaks, signs = self.fit.dataset, self.peaks, self.fit.dataset.direction.signs
        columns = {
            **({"contrast": data.contrasts.name_of_each(peaks)} if data.contrasts else {}),
            "size": self.sizes,
            "false_positives": self.false_positives,
            "true_discoveries": self.sizes - self.false_positives,
            "fdp": self.false_positives / self.sizes,
            "direction": _DIRECTIONS[0 * peaks if signs is None else signs[peaks]],
            "p": data.p[peaks],
        }
        places = self.space.places(peaks).items()
        return columns | {f"peak {name}" if name in columns else name: at for name, at in places}

    def subset(self, at: int) -> Subset:
        """Return one cluster, counted from 0."""
        mask = np.zeros(self.fit.dataset.p.size, bool)
        mask[self.members[at]] = True
        return self.fit.select_held(mask)


def at_threshold(fit: Fit, t: float, neighbours: Any = None) -> Clustering:
    """Return the clusters of the tests with p ≤ t."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    rows, links = _linked(fit, t, neighbours)
    graph = coo_matrix((np.ones(links[0].size), links), (rows.size, rows.size))
    cluster = connected_components(graph, directed=False)[1]
    rows, sizes = rows[cluster.argsort(kind="stable")], np.bincount(cluster)
    each = np.split(fit.dataset.p[rows], sizes.cumsum())[:-1]
    false_positives = np.array([fit.envelope.select(p).false_positives for p in each], np.int64)
    return Clustering.of(fit, rows, sizes, false_positives, f"at p ≤ {show_number(t)}")


def largest_for(fit: Fit, gamma: float, neighbours: Any = None) -> Clustering:
    """Return the clusters whose FDP is at most γ, and which lie in no larger such cluster."""
    rows, forest = _forest(fit, neighbours)
    tests, sizes, false_positives = forest.largest(gamma)
    return Clustering.of(fit, rows[tests], sizes, false_positives, f"for γ = {show_number(gamma)}")


def least_gammas(fit: Fit) -> Floats:
    """Return, for each row, the smallest γ at which it is in a cluster; infinite if it never is."""
    rows, forest = _forest(fit, None)
    gammas = np.full(fit.dataset.p.size, np.inf)
    gammas[rows] = forest.least_gammas
    return gammas


def _forest(fit: Fit, neighbours: Any) -> tuple[Counts, Forest]:
    """Return the rows up to s2, and their forest, which is grown once for each rule."""
    key = repr(neighbours)
    if hasattr(neighbours, "tocsr"):
        key += hashlib.sha256(np.concatenate(neighbours.nonzero()).tobytes()).hexdigest()
    if key not in fit.forests:
        rows, links = _linked(fit, fit.t_range[1], neighbours)
        p, (steps, bounds) = fit.dataset.p[rows], fit.envelope.subsets
        fit.forests[key] = rows, Forest.of(p, bounds[steps.at(p)], *links)
    found: tuple[Counts, Forest] = fit.forests[key]
    return found


def _linked(fit: Fit, t: float, neighbours: Any) -> tuple[Counts, tuple[Counts, Counts]]:
    """Return the rows up to t by rising p-value, and the pairs that touch and have one sign."""
    data, space = fit.dataset, Space.of(fit.dataset)
    rows = np.flatnonzero(data.p <= t)
    rows = rows[data.p[rows].argsort(kind="stable")]
    first, second = space.links(rows, neighbours)
    if (signs := data.direction.signs) is None:
        return rows, (first, second)
    agree = signs[rows][first] == signs[rows][second]
    return rows, (first[agree], second[agree])


class Clusters(Facade[Clustering]):
    """Clusters with their bounds, which hold together with all the others of the analysis.

    Get them from `Analysis.clusters`. ``clusters[k]`` is the `Selection` of cluster k, from 1.
    """

    @property
    def table(self) -> pd.DataFrame:
        """A row for each cluster, largest first, with its bound and its peak's p and place."""
        import pandas as pd

        promise, numbers = self._inner.fit.promise, pd.RangeIndex(1, len(self) + 1, name="cluster")
        table = pd.DataFrame(self._inner.columns(), numbers)
        return table.assign(confidence=float(promise.confidence), **promise.columns())

    @property
    def labels(self) -> Any:
        """Each test's cluster, or 0, in the input's container. An image can be saved or plotted."""
        return self._inner.space.holding(self._inner.labels())

    def __len__(self) -> int:
        return len(self._inner.members)

    def __getitem__(self, number: int) -> Selection:
        is_whole = isinstance(number, int | np.integer) and not isinstance(number, bool)
        if not (is_whole and 1 <= number <= len(self)):
            there = f"They are numbered from 1 to {len(self):,}" if len(self) else "There are none"
            raise InputError(f"There is no cluster {show(number)}. {there}.")
        return wrap(Selection, self._inner.subset(number - 1))

    def __iter__(self) -> Iterator[Selection]:
        return (self[number] for number in range(1, len(self) + 1))

    def __repr__(self) -> str:
        found, promise = self._inner, self._inner.fit.promise
        text = f"{counted(len(self), 'cluster', 'clusters')} {found.rule}"
        if len(self):
            size, real = found.sizes[0], found.sizes[0] - found.false_positives[0]
            text += f"; with {promise.level}, at least {real:,} of the largest's {size:,} are real"
        return f"<{text}{f'. {promise.doubt}' * bool(promise.doubt)}>"
