"""The Sets tab: the bound of each named set, a page at a time."""

from typing import ClassVar

import numpy as np

from mfdp_widget.analysis.parts import SIGNS
from mfdp_widget.analysis.sets import SETS_NEED, MatchedSets
from mfdp_widget.display.promise import joined
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.lookup import id_codes
from mfdp_widget.inputs.ids.text import as_texts
from mfdp_widget.text import listed, show, show_fdp
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json
from mfdp_widget.widget.explorer.tabs.paging import Query, best_first, order_by
from mfdp_widget.widget.explorer.tabs.tab import (
    Context,
    Requests,
    Tab,
    Traits,
    matched_by,
    unavailable,
)
from mfdp_widget.widget.page_text import as_labels

_COLUMNS = {
    "size": "size",
    "unknown": "unknown",
    "falsePositives": "false_positives",
    "trueDiscoveries": "true_discoveries",
    "fdp": "fdp",
}
_FIRST_QUERY = Query("trueDiscoveries", descending=True)
_NO_SETS = (
    "No sets were given. To read a bound for each pathway or region, pass a GMT file or a dict: "
    'explore(data, sets="pathways.gmt"), or sets={"name": ["id1", "id2"]}.'
)


class SetsTab(Tab):
    """Matches the sets to the rows once."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._sets, self._why_none = None, _NO_SETS
        try:
            rows = context.fit().dataset.all_rows(SETS_NEED)
        except InputError as why:
            self._why_none = str(why)
        else:
            if context.sets and (matched := MatchedSets(rows, context.sets)).names:
                self._sets = matched
        names = self._sets.names if self._sets else []
        self._names = as_texts(np.fromiter(names, object, len(names)))
        self._query = _FIRST_QUERY
        self._columns: dict[str, np.ndarray] = {}
        self._reference: Json = {}

    def state(self) -> Traits:
        """Work out the bounds, and return the current page."""
        if self._sets is None:
            return {"_sets": unavailable(self._why_none)}
        fit, on_show = self.context.fit(), self.context.rows_on_show()
        table = self._sets.bounds(fit, on_show)
        self._columns = {key: table[column] for key, column in _COLUMNS.items()}
        if on_show is not None:  # An id that only other contrasts have is unknown in this one.
            ids = id_codes(fit.dataset, np.arange(on_show.size))
            lacks = ~np.isin(ids, ids[on_show])
            more = [np.unique(ids[rows[lacks[rows]]]).size for rows in self._sets.rows]
            self._columns["unknown"] = table["unknown"] + more
        on_show = np.ones(fit.dataset.p.size, bool) if on_show is None else on_show
        if (signs := fit.dataset.direction.signs) is not None and signs[on_show].any():
            for way, sign in SIGNS.items():
                table = self._sets.bounds(fit, on_show & (signs == sign))
                self._columns[way] = table["true_discoveries"]
                self._columns[f"{way}Size"] = table["size"]
        if self._query.sort not in ("name", *self._columns):
            self._query = _FIRST_QUERY._replace(search=self._query.search)

        every = fit.envelope.select(fit.dataset.p[on_show])
        share = every.true_discoveries / every.size
        self._reference = {
            "share": share,
            "words": f"For reference, at least {every.true_discoveries:,} of all {every.size:,} "
            f"rows are real ({show_fdp(share)}), with {fit.promise.level}. A random set has its "
            "share of those, so true discoveries in a set do not show that it is enriched.",
        }
        return self.after_selection()

    def after_contrast(self) -> Traits:
        """Bound each set within the rows that are now on show."""
        return self.state()

    def after_selection(self) -> Traits:
        """Return the current page, on which the set that is the selection is marked."""
        if self._sets is None:
            return {}
        query, columns = self._query, self._columns
        keys = self._names if query.sort == "name" else columns[query.sort]
        if query.sort == "fdp":
            keys = np.where(columns["size"] > 0, keys, np.nan)  # An empty set is not the best one.
        order = order_by(keys, descending=query.descending)
        shown, pager = query.turn_to_page(best_first(order, query.matches(self._names)))
        rows = [
            {
                "index": index,
                "name": name,
                "selected": self.context.state().selected.origin == self._origin(index),
                **{key: values[index].item() for key, values in columns.items()},
            }
            for index, name in zip(shown.tolist(), as_labels(self._names[shown]), strict=True)
        ]
        matched = matched_by(self._sets.by_id, self._sets.by_label, self.context.shown().label)
        note = joined([self._sets.mismatch.message if self._sets.mismatch else "", self._lacking()])
        return {
            "_sets": {
                **pager,
                "rows": rows,
                "note": note,
                "matched": matched,
                "reference": self._reference,
            }
        }

    def _lacking(self) -> str:
        """Name the ids of the selected set that only other contrasts have."""
        match (state := self.context.state()).selected.origin:
            case ("set", int(index), state.view.contrast) if self._sets:
                if ids := self.context.lacking(self._sets.rows[index]):
                    return f"Of this set, {show(state.view.contrast)} lacks {listed(ids)}."
        return ""

    def turn(self, body: Json) -> None:
        """Take another search, order or page."""
        self._query = Query.read(body, ["name", *(self._columns or _COLUMNS)])
        self.context.show(self.after_selection())

    def select(self, body: Json) -> None:
        """Make one set the selection."""
        rows = self._sets.among(self.context.rows_on_show()) if self._sets else []
        index = fields.position(body, "index", len(rows))
        if not len(rows[index]):
            raise InputError(
                "None of this set's ids is in the data, so the selection is unchanged."
            )
        self.context.pick(rows[index], "replace", self._origin(index))

    def _origin(self, index: int) -> tuple[str, int, str]:
        return "set", index, self.context.state().view.contrast

    requests: ClassVar[Requests] = {"sets": turn, "set": select}
