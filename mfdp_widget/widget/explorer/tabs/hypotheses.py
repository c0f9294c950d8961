"""The Hypotheses tab: a table of which the browser only ever holds one page."""

from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.adjusted_rows import adjusted_at
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.inputs.ids.lookup import NameIndex
from mfdp_widget.inputs.ids.text import as_texts
from mfdp_widget.text import show
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json, Reply
from mfdp_widget.widget.explorer.selected_ids import MODES
from mfdp_widget.widget.explorer.tabs.paging import Query, best_first, order_by
from mfdp_widget.widget.explorer.tabs.pasted_ids import find_pasted, other_case, plain_places
from mfdp_widget.widget.explorer.tabs.tab import (
    Context,
    Requests,
    Tab,
    Traits,
    matched_by,
)
from mfdp_widget.widget.page_text import as_cells, as_labels

_SCOPES = ("all", "rejected", "selected")
# Before the name of another column, so that one called "p" is not taken for the p-values.
_OTHER = "column:"


class HypothesesTab(Tab):
    """Does not follow γ, which would slow a drag: the browser asks again when the drag is over."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._dataset, self._shown = context.fit().dataset, context.shown()
        self._matched = ""
        self._query, self._scope = Query("p"), "all"
        self._ordered: dict[Query, Counts] = {}

    def state(self) -> Traits:
        """Return the current page."""
        fit, dataset = self.context.fit(), self._dataset
        rows, pager = self._query.turn_to_page(self._matching())
        p, shown = dataset.p[rows], self._shown
        labels, others = shown.labels, shown.cells(rows, self._columns)
        cells = [as_cells(values) for values in others.values()]
        effect = np.full(rows.size, np.nan) if dataset.effect is None else dataset.effect[rows]
        columns = {
            "row": rows.tolist(),
            "id": as_labels(dataset.ids[rows]),
            "label": [""] * rows.size if labels is None else as_labels(labels[rows]),
            "effect": as_cells(effect),
            "p": as_cells(dataset.given_p[rows]),
            "adjusted": as_cells(adjusted_at(fit.envelope, p)),
            "others": [[each[at] for each in cells] for at in range(rows.size)],
            "selected": self.context.selected_mask()[rows].tolist(),
        }
        if dataset.contrasts:
            columns["contrast"] = as_labels(dataset.contrasts.name_of_each(rows))
        if copies := dataset.copies:
            lack_p = zip(rows.tolist(), np.isnan(dataset.given_p[rows]), strict=True)
            columns["whyUntested"] = [copies.why_untested(row) if no else "" for row, no in lack_p]
        if dataset.restriction:
            columns["isLeftOut"] = (~dataset.restriction.kept[rows]).tolist()
        table = {
            **pager,
            "scope": self._scope,
            "threshold": self._rejected().threshold,
            "hasEffect": dataset.effect is not None,
            "note": captions.rows_listed(fit),
            "matched": self._matched if self._query.search.strip() else "",
            "label": shown.label,
            "others": [
                {"name": name, "isNumeric": shown.others[name].has_numbers} for name in others
            ],
            "offered": shown.offered,
            "rows": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
        }
        return {"_table": table}

    def after_selection(self) -> Traits:
        """Tick the page anew."""
        return self.state()

    def after_contrast(self) -> Traits:
        """Go to the first page of the rows that are now on show."""
        self._query = self._query._replace(page=0)
        return self.state()

    def turn(self, body: Json) -> None:
        """Take another search, order, scope or page."""
        own = [] if self._dataset.effect is None else ["effect"]
        own += ["contrast"] * bool(self._dataset.contrasts)
        named = filter(None, [self._shown.label, *self._columns])
        query = Query.read(body, ["id", "p", "adjusted", *own, *(_OTHER + n for n in named)])
        self._query, self._scope = query, fields.choice(body, "scope", _SCOPES)
        self.context.show(self.state())

    def choose_column(self, body: Json) -> None:
        """Show or hide one of the table's other columns."""
        shown = self._shown
        name = fields.choice(body, "name", shown.offered)
        if fields.typed(body, "shown", bool):
            columns = tuple(dict.fromkeys([*self._columns, name]))
        else:
            columns = tuple(each for each in self._columns if each != name)
            if self._query.sort == _OTHER + name:
                self._query = Query("p", search=self._query.search)
        self.context.change_view(columns=None if columns == shown.first_columns else columns)
        self.context.show(self.state())

    def select_matching(self, body: Json) -> None:
        """Select the rows of all the pages. The request repeats the search, which may be ahead."""
        mode = fields.choice(body, "mode", MODES)
        self.turn(body)
        self.context.pick(self._matching(), mode, None)

    def select_pasted(self, body: Json) -> Reply:
        """Select the ids in a text, and list what is not an id. With none known, change nothing."""
        mode = fields.choice(body, "mode", MODES)
        text = fields.typed(body, "text", str)
        text = plain_places(text) if self._shown.is_named_by_place else text
        codes, unknown = find_pasted(text, self._by_text)
        rows, on_show = self._by_text.rows(codes), self.context.rows_on_show()
        lacking = self.context.lacking(rows)
        if (rows := rows if on_show is None else rows[on_show[rows]]).size:
            self.context.pick(rows, mode, None)
        example = "".join(as_labels(self._texts[:1]))
        matched = matched_by(*self._by_text.counts(codes), self._shown.label)
        found = {"found": rows.size, "matched": matched}
        hint = other_case(unknown, self._by_text)
        found |= {"hint": hint} if hint else {}
        found |= {"place": show(self.context.state().view.contrast)} if lacking else {}
        return Reply({**found, "unknown": unknown + lacking, "example": example})

    requests: ClassVar[Requests] = {
        "table": turn,
        "column": choose_column,
        "matching": select_matching,
        "paste": select_pasted,
    }

    @property
    def _columns(self) -> tuple[str, ...]:
        chosen = self.context.state().view.columns
        return self._shown.first_columns if chosen is None else chosen

    def _rejected(self) -> Subset:
        return self.context.fit().reject(self.context.state().gamma)

    @cached_property
    def _texts(self) -> NDArray[np.object_]:
        is_placed, every = self._shown.is_named_by_place, np.arange(self._dataset.p.size)
        return as_texts(self._shown.names(every) if is_placed else self._dataset.ids)

    @cached_property
    def _by_text(self) -> NameIndex:
        names = self._texts
        if self._shown.is_named_by_place:
            names = np.fromiter(map(plain_places, names), object, names.size)
        return NameIndex(self._dataset, names)

    def _matching(self) -> Counts:
        rows, on_show = self._searched(), self.context.rows_on_show()
        rows = rows if on_show is None else rows[on_show[rows]]
        if self._scope == "rejected":
            return rows[self._rejected().held[rows]]
        return rows[self.context.selected_mask()[rows]] if self._scope == "selected" else rows

    def _searched(self) -> Counts:
        """Return the rows that match the search, in order. Turning a page repeats neither step."""
        query = self._query._replace(page=0)
        unsearched = query._replace(search="")
        self._ordered = {key: self._ordered[key] for key in {query, unsearched} & {*self._ordered}}
        if unsearched not in self._ordered:
            self._ordered[unsearched] = order_by(self._sort_keys(), descending=query.descending)
        if query not in self._ordered:
            rows = self._ordered[unsearched]
            self._ordered[query] = best_first(rows, self._search(query))
        return self._ordered[query]

    def _search(self, query: Query) -> NDArray[np.int8]:
        by_id, labels = query.matches(self._texts), self._shown.labels
        if labels is None:
            return by_id
        best, ids = np.maximum(by_id, query.matches(labels)), int(np.count_nonzero(by_id))
        self._matched = matched_by(ids, int(np.count_nonzero(best)) - ids, self._shown.label)
        return best

    def _sort_keys(self) -> NDArray[np.generic]:
        dataset, shown = self._dataset, self._shown
        if (name := self._query.sort.removeprefix(_OTHER)) != self._query.sort:
            if name == shown.label and shown.labels is not None:
                return shown.labels
            column = shown.others[name]
            return column.numbers if column.has_numbers else column.texts
        if self._query.sort == "id":
            return dataset.ids if dataset.ids.dtype.kind in "iuf" else self._texts
        if self._query.sort == "contrast" and dataset.contrasts:
            return dataset.contrasts.codes
        if self._query.sort == "effect" and dataset.effect is not None:
            return dataset.effect
        return dataset.p  # Adjusted values are in the order of the raw ones.
