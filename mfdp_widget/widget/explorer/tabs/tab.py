"""What the tabs have in common."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.display.curves import log_count_ticks
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.state import State
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.inputs.ids.lookup import id_codes
from mfdp_widget.inputs.ids.sets import Sets
from mfdp_widget.widget.channel import Json, Reply
from mfdp_widget.widget.explorer.selected_ids import Rows, combine
from mfdp_widget.widget.page_text import LONGEST_LABEL, as_labels

Traits = dict[str, Json]
Requests = Mapping[str, Callable[[Any, Json], Reply | None]]


class Context(NamedTuple):
    """All that a tab can see of its explorer, and do to it."""

    fit: Callable[[], Fit]
    state: Callable[[], State]
    shown: Callable[[], RowDisplay]
    sets: Sets | None
    show: Callable[[Traits], None]
    go_to: Callable[[State], None]

    def selected_mask(self) -> Mask:
        """Return the selected rows."""
        selected = self.state().selected.subset
        return selected.held if selected else np.zeros(self.fit().dataset.p.size, bool)

    def findings(self) -> Findings:
        """Return what the explorer states now."""
        return Findings(self.fit(), self.state(), self.shown())

    def rows_on_show(self) -> Mask | None:
        """Return the rows of the contrast on show; None if all the rows are."""
        return self.shown().contrast_rows(self.state().view.contrast)

    def lacking(self, rows: Counts) -> list[str]:
        """Name those of these rows whose id the contrast on show does not have."""
        if (on_show := self.rows_on_show()) is None:
            return []
        codes = id_codes(self.fit().dataset, rows)
        return list(
            dict.fromkeys(
                as_labels(self.shown().names(rows[~np.isin(codes, codes[on_show[rows]])]))
            )
        )

    def pick(self, rows: Rows, mode: str, origin: object = None) -> None:
        """Change the selection by one of `MODES`, and remember its `origin`."""
        state = self.state()
        self.go_to(replace(state, selected=combine(self.fit(), state.selected, rows, mode, origin)))

    def change_view(self, **changes: Any) -> None:
        """Change some fields of the view."""
        self.go_to(replace(self.state(), view=self.state().view._replace(**changes)))


class Tab:
    """Made when it is first opened. Each method returns the traits that then change."""

    # Its methods that answer the browser, by the name of the request.
    requests: ClassVar[Requests] = {}

    def __init__(self, context: Context) -> None:
        self.context = context

    def state(self) -> Traits:
        """Return all that the tab shows; asked for on opening and after retuning."""
        raise NotImplementedError

    def after_selection(self) -> Traits:
        """Follow a new selection."""
        return {}

    def after_contrast(self) -> Traits:
        """Follow the switch to another contrast, or to all."""
        return {}

    def after_gamma(self) -> Traits:
        """Follow a new γ. This runs during a drag, so its cost must not grow with m."""
        return {}


def unavailable(why: object) -> Json:
    """Return what stands in for a view that cannot be given."""
    return {"unavailable": str(why)}


def matched_by(by_id: int, by_label: int, label: str | None) -> str:
    """Say by which column names were found, where there are two to find them by."""
    counts = {"id": by_id, f"{label}"[:LONGEST_LABEL]: by_label}
    found = " and ".join(f"{count:,} by {name}" for name, count in counts.items() if count)
    return f"Matched {found}." if label and found else ""


def count_axis(largest: int, smallest: int = 0) -> Json:
    """Return what the browser needs for an axis of counts: up to a few, even if there are none."""
    reach = max(largest, 5)
    return {"largestCount": reach, "logCountTicks": log_count_ticks(reach, smallest)}
