"""The clusters at every threshold, each with its bound. They nest, and so form a forest.

The tests are numbered by rising p-value. Node k is the cluster that test k is in once tests 0 to k
are there, so its parent has a higher number.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats


class Forest(NamedTuple):
    """`order` lists the tests so that each cluster is a run of it.

    `least_gammas` has, for each test, the smallest γ at which it is in a cluster. The other arrays
    have an entry for each cluster that is the largest for some γ: for those from its `fdp` up to,
    and without, `until`.
    """

    order: Counts
    least_gammas: Floats
    starts: Counts
    sizes: Counts
    false_positives: Counts
    fdp: Floats
    until: Floats

    @staticmethod
    def of(p: Floats, bounds: Counts, first: Counts, second: Counts) -> Forest:
        """Take rising p-values with the envelope at each, and the pairs that are neighbours."""
        parents, sizes, false_positives = _grown(bounds, *_spanning(p.size, first, second))
        fdp = false_positives / sizes
        # Tests that tie enter together, so a node with such a parent is no cluster.
        fdp[(parents >= 0) & (p[parents] == p)] = np.inf
        starts, until = _from_the_roots(parents, sizes, fdp)
        order = np.empty(p.size, np.int64)
        order[starts] = np.arange(p.size)
        kept = fdp < until
        counts = starts[kept], sizes[kept], false_positives[kept]
        return Forest(order, np.minimum(fdp, until), *counts, fdp[kept], until[kept])

    def largest(self, gamma: float) -> tuple[Counts, Counts, Counts]:
        """Return the clusters' tests one cluster after another, their sizes, and their bounds."""
        found = (self.fdp <= gamma) & (gamma < self.until)
        starts, sizes = self.starts[found], self.sizes[found]
        runs = np.arange(sizes.sum()) + np.repeat(starts - (sizes.cumsum() - sizes), sizes)
        return self.order[runs], sizes, self.false_positives[found]


def _spanning(count: int, first: Counts, second: Counts) -> tuple[list[int], list[int]]:
    """Return just the links that join two clusters: where each test's begin, and their far ends."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import minimum_spanning_tree

    later, earlier = np.maximum(first, second), np.minimum(first, second)
    links = coo_matrix((np.ones(later.size), (later, earlier)), (count, count)).tocsr()
    links.data[:] = np.repeat(np.arange(1, count + 1), np.diff(links.indptr))
    tree = minimum_spanning_tree(links, overwrite=True)
    return tree.indptr.tolist(), tree.indices.tolist()


def _grown(bounds: Counts, starts: list[int], ends: list[int]) -> tuple[Counts, Counts, Counts]:
    """Return each node's parent, size and false positives.

    A set's bound is the most of its tests that could all be null, with no more than B(t) of them up
    to any t. So each test takes the highest free place up to its own B, and the bound counts those
    that find one. That does not depend on their order, so the smaller of two clusters can move
    into the other's places.
    """
    count = bounds.size
    parents, sizes, false_positives = [-1] * count, [1] * count, [0] * count
    # A test's own node, or one above it; and for each cluster, where to look on from a taken place.
    above, taken = list(range(count)), dict[int, dict[int, int]]()
    for test, bound in enumerate(bounds.tolist()):
        places: dict[int, int] = {}
        moving = [bound]
        for node in ends[starts[test] : starts[test + 1]]:
            while (higher := above[node]) != node:
                above[node], node = above[higher], higher
            parents[node] = above[node] = test
            sizes[test] += sizes[node]
            other = taken.pop(node)
            if len(other) > len(places):
                places, other = other, places
            moving += other
        for place in moving:
            while place in places:
                lower = places[place]
                places[place], place = places.get(lower, lower), lower
            if place:
                places[place] = place - 1
        taken[test], false_positives[test] = places, len(places)
    return (
        np.array(parents, np.int64),
        np.array(sizes, np.int64),
        np.array(false_positives, np.int64),
    )


def _from_the_roots(parents: Counts, sizes: Counts, fdp: Floats) -> tuple[Counts, Floats]:
    """Return where each node's run starts, and the least FDP of the clusters around it."""
    count = parents.size
    # The last entries stand for a parent of all the roots, which has the number −1.
    starts, free, until, least = (
        [0] * count,
        [0] * (count + 1),
        [0.0] * count,
        [np.inf] * (count + 1),
    )
    nodes = zip(range(count), parents.tolist(), sizes.tolist(), fdp.tolist(), strict=True)
    for node, parent, size, own in reversed(list(nodes)):
        starts[node], until[node] = free[parent], least[parent]
        free[parent], free[node], least[node] = (
            starts[node] + size,
            starts[node] + 1,
            min(own, until[node]),
        )
    return np.array(starts, np.int64), np.array(until)
