"""The bounds of many named sets at once."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.engine.statement import proportion_false
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.names import id_rank
from mfdp_widget.inputs.columns.p_column import MOST_LISTED
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.lookup import NameIndex
from mfdp_widget.inputs.ids.mismatch import mismatch
from mfdp_widget.inputs.ids.sets import Sets
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_ids, as_texts
from mfdp_widget.inputs.images.nifti import is_image
from mfdp_widget.inputs.per_row import per_row

if TYPE_CHECKING:
    import pandas as pd


SETS_NEED = "The bounds of sets need"


def set_bounds(fit: Fit, sets: Sets) -> pd.DataFrame:
    """Do the work of `Analysis.sets`."""
    import pandas as pd

    matched = MatchedSets(fit.dataset.all_rows(SETS_NEED), sets)
    issue_warnings(filter(None, [matched.mismatch]))
    table = pd.DataFrame(
        matched.bounds(fit), pd.Index(matched.names, name="set", tupleize_cols=False)
    )
    return table.assign(confidence=float(fit.promise.confidence), **fit.promise.columns())


class MatchedSets:
    """Named sets, with the rows of each. Ids match by their text, so 7157 is "7157".

    A member that is no id may be a label. `by_id` and `by_label` count the distinct ones.
    """

    def __init__(self, dataset: Dataset, sets: Sets) -> None:
        self.mismatch: Diagnostic | None = None
        self.by_id = self.by_label = 0
        if sets.labels is not None:
            self.names, self.rows = _labelled(dataset, sets.labels)
            self.unknown = np.zeros(len(self.names), np.int64)
            return
        index, members = NameIndex(dataset), as_texts(as_ids(chain(*sets.members.values())))
        codes = index.codes(members.tolist())
        # A sheet with a column for each set pads the short ones with missing values.
        is_unknown = codes < 0
        is_unknown[is_unknown] = [each not in PLACEHOLDERS for each in members[is_unknown]]
        ends = np.cumsum([len(each) for each in sets.members.values()], dtype=np.int64)

        self.names = list(sets.members)
        self.rows = [index.rows(each) for each in np.split(codes, ends)[:-1]]
        self.unknown = np.array([each.sum() for each in np.split(is_unknown, ends)[:-1]], np.int64)
        self.by_id, self.by_label = index.counts(codes)
        unknown = list(dict.fromkeys(members[is_unknown]))
        names = index.ids.tolist() + ([] if index.labels is None else index.labels.tolist())
        known = self.by_id + self.by_label
        id_columns = [c.name for c in dataset.table.others.values() if id_rank(c.name) is not None]
        self.mismatch = mismatch(unknown, known, names, id_columns[:MOST_LISTED])

    def among(self, rows: Mask | None) -> list[Counts]:
        """Return each set's share of these rows; with None, all its rows."""
        return self.rows if rows is None else [own[rows[own]] for own in self.rows]

    def bounds(self, fit: Fit, among: Mask | None = None) -> dict[str, NDArray[Any]]:
        """Return the numbers of `Analysis.sets`, for any fit of the same dataset and some rows."""
        p, select, each = fit.dataset.p, fit.envelope.select, self.among(among)
        size = np.array([rows.size for rows in each], np.int64)
        false_positives = np.array([select(p[rows]).false_positives for rows in each], np.int64)
        return {
            "size": size,
            "unknown": self.unknown,
            "false_positives": false_positives,
            "true_discoveries": size - false_positives,
            "fdp": proportion_false(false_positives, size),
        }


def _labelled(dataset: Dataset, given: Any) -> tuple[list[Any], list[Counts]]:
    """Return the labels but 0, in order, and the rows of each."""
    if is_image(given):
        if dataset.grid is None:
            raise InputError("sets is an image, and the data is none. Pass an array of labels.")
        given = np.nan_to_num(dataset.grid.values_of(given, "The atlas"))
        if (np.abs(given - np.rint(given)) > 1e-3).any():
            raise InputError("The atlas must have a whole number for each voxel, and 0 for none.")
        given = np.rint(given)
    labels = per_row(dataset, given, "sets", lambda each: np.asarray(each, np.int64), flat=True)[0]
    # What lies outside an image's mask is no test, and so no part of a region.
    rows = np.flatnonzero(labels * ~np.isnan(dataset.given_p) if dataset.grid else labels)
    rows = rows[labels[rows].argsort(kind="stable")]
    names, starts = np.unique(labels[rows], return_index=True)
    return names.tolist(), np.split(rows, starts)[1:]
