"""The relabellings of a design: each once where they are few, and else drawn at random."""

import math
from functools import cached_property

import numpy as np

from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.resampling.design import Design

_LABELS_AT_ONCE = 1 << 20


class Relabellings:
    """`count` of the `possible` ones, which include the data's own labels.

    A labelling is True for each sample of the second group or, with no groups, of unchanged sign.
    To a `two_sided` test, a labelling and its opposite are the same one.
    """

    def __init__(self, design: Design, most: int, seed: int, *, two_sided: bool) -> None:
        self.design, self.seed = design, seed
        self._halved = two_sided and design.has_opposite
        if design.names is None:
            ways = 2**design.labels.size
        else:
            ways = math.prod(math.comb(len(each), second) for each, second in design.batches)
        self.possible: int = ways // 2 if self._halved else ways
        self.are_all = self.possible <= most + 1
        self.count = self.possible - 1 if self.are_all else most

    def __getitem__(self, which: Counts) -> Mask:
        """Return a row for each. One depends on the seed and its position, and on nothing else."""
        if self.are_all:
            return self._numbered(self._others[which])
        labels, strata = self.design.labels, self.design.strata
        # Unlike the methods of a Generator, the raw stream is the same in every version of numpy.
        stream, position = np.random.PCG64(self.seed), 0
        keys = np.empty((which.size, labels.size), np.uint64)
        for row, j in zip(keys, which.tolist(), strict=True):
            stream.advance((j - position) * labels.size)
            row[:], position = stream.random_raw(labels.size), j + 1
        if self.design.names is None:
            return keys >= np.uint64(1 << 63)
        shuffled = np.lexsort((keys, np.broadcast_to(strata, keys.shape)))
        relabelled = np.empty(keys.shape, bool)
        np.put_along_axis(relabelled, shuffled, labels[strata.argsort(kind="stable")], axis=1)
        return relabelled

    @cached_property
    def _others(self) -> Counts:
        """The numbers of the labellings that differ from the data's and from each other."""
        own, kept = self.design.labels, []
        every, step = self.possible * (2 if self._halved else 1), _LABELS_AT_ONCE // own.size + 1
        for start in range(0, every, step):
            table = self._numbered(numbers := np.arange(start, min(start + step, every)))
            is_other = (table != own).any(axis=1)
            kept.append(numbers[is_other & (table[:, 0] == own[0]) if self._halved else is_other])
        return np.concatenate(kept)

    def _numbered(self, numbers: Counts) -> Mask:
        """Return the labellings that have these places in a list of them all."""
        size = self.design.labels.size
        if self.design.names is None:
            return (numbers[:, None] >> np.arange(size) & 1).astype(bool)
        table = np.zeros((numbers.size, size), bool)
        for members, second in self.design.batches:
            numbers, way = np.divmod(numbers, math.comb(len(members), second))
            table[:, members] = _combinations(len(members), second, way)
        return table


def _combinations(size: int, chosen: int, numbers: Counts) -> Mask:
    """Return those ways to choose from `size` that `itertools.combinations` has at these places."""
    table = np.zeros((size, numbers.size), bool)
    ways, left = np.full(numbers.size, math.comb(size, chosen)), np.full(numbers.size, chosen)
    for position, takes in enumerate(table):
        # Of the ways that are still open, those that take this member come first.
        with_it = ways * left // (size - position)
        takes[:] = numbers < with_it
        numbers = np.where(takes, numbers, numbers - with_it)
        ways, left = np.where(takes, with_it, ways - with_it), left - takes
    return table.T
