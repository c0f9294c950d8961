"""Rows with low counts, which have almost no power and yet enlarge m.

Only the mean counts are looked at, never the p-values' sizes, so the advice is no peek at them.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.where import Rule

LOW = 10
_ONE_IN = 10
_MEAN_COUNTS = re.compile(
    r"base ?mean|(?:mean|avg|average) ?(?:of )?(?:norm[a-z]*? ?)?(?:read )?counts?"
)
# Beside this, scanpy's "mean_counts" is a mean over single cells, where nearly every gene is low.
_OF_SINGLE_CELLS = "n cells by counts"


class LowCounts(NamedTuple):
    """So many of the `tested` rows are `low`, and `rule` would leave them out."""

    rule: Rule
    low: int
    tested: int

    @property
    def finding(self) -> str:
        """What was seen, as a sentence."""
        return (
            f"{self.low:,} of the {self.tested:,} tested rows have a mean count below {LOW}, and "
            "so almost no power."
        )

    def note(self, *, has_where: bool) -> Diagnostic:
        """Return the note, which gives the call."""
        call = f'where="{self.rule.text}"'
        advice = (
            f"Next time, choose {call} beforehand; to change where= now would be tuning."
            if has_where
            else f"To leave them out, pass {call}, which does not count as tuning."
        )
        return Diagnostic(
            "low_counts",
            "note",
            f"{self.finding} They still count as tests, so the list is shorter than it could be. "
            f"{advice}",
        )


def column_of_mean_counts(columns: Iterable[object]) -> str | None:
    """Return the one name among these that is a mean count's."""
    named = {words(name): name for name in columns if isinstance(name, str)}
    found = [name for text, name in named.items() if _MEAN_COUNTS.fullmatch(text)]
    return found[0] if len(found) == 1 and _OF_SINGLE_CELLS not in named else None


def tally(means: Floats, p: Floats) -> Counts:
    """Count the tested rows, those that are low, and those whose mean is no count."""
    means = means[~np.isnan(p)]
    return np.array([means.size, (means < LOW).sum(), (~(means >= 0)).sum()], np.int64)


def low_counts(rows: Dataset, *, of_all: bool = False) -> LowCounts | None:
    """Return the finding, if the tested rows call for the note; or those before any `where`."""
    found = None
    if rows.rest:
        found = rows.rest.mean_counts(of_all=of_all)
    elif name := column_of_mean_counts(rows.table.others):
        found = name, tally(rows.table.others[name].numbers, rows.given_p if of_all else rows.p)
    if found is None:
        return None
    tested, low, unusable = found[1].tolist()
    if unusable or low == tested or _ONE_IN * low < tested:
        return None
    return LowCounts(Rule(found[0], ">=", LOW), low, tested)
