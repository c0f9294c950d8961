"""Find the rows of many lists of ids, at a cost that follows the lists and not the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts
from mfdp_widget.inputs.id_text import id_texts


class IdIndex:
    """The rows of each id, hashed once. Each distinct id has a code, and an unknown one has -1."""

    def __init__(self, ids: NDArray[Any]) -> None:
        import pandas as pd

        # Stating the dtype stops pandas from guessing, and so from reading text as dates.
        codes, distinct = pd.Series(ids, dtype=ids.dtype).factorize(use_na_sentinel=False)
        self._distinct = pd.Index(distinct, dtype=distinct.dtype)
        self._rows = np.argsort(codes, kind="stable")
        self._counts = np.bincount(codes)
        self._starts = np.cumsum(self._counts) - self._counts

    def codes(self, wanted: Sequence[Any]) -> Counts:
        """Return the code of each id."""
        import pandas as pd

        index = pd.Index(np.fromiter(wanted, object, len(wanted)), dtype=object)
        if self._distinct.dtype != object:
            index = index.infer_objects()  # Or pandas would make an object of every known id.
        return np.asarray(self._distinct.get_indexer(index), dtype=np.int64)

    def rows(self, codes: Counts) -> Counts:
        """Return all the rows of these ids, each once. An unknown id has none."""
        known = np.unique(codes[codes >= 0])
        counts = self._counts[known]
        places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        rows: Counts = self._rows[np.repeat(self._starts[known], counts) + places]
        return rows


def as_texts(ids: NDArray[Any]) -> NDArray[np.object_]:
    """Return ids as the page and the exports write them, so that they can be pasted back."""
    return np.fromiter(id_texts(ids), object, ids.size)
