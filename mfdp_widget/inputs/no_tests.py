"""Rows that have a p-value, but not that of a test which the user means."""

from collections.abc import Iterator

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.inputs.clues import ADDITIVE
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import counted, show


def no_tests(rows: Dataset) -> Iterator[tuple[Mask, Diagnostic]]:
    """Yield each kind of such rows, with the note that says why they are left out."""
    if rows.covariates is not None:
        yield rows.covariates, covariates_note(rows)
    if rows.effect is not None and rows.copies is None:
        found = not_compared(rows.p, rows.effect, are_ratios=rows.has_ratios)
        if found.any():
            yield found, _not_compared_note(int(found.sum()))


def not_compared(p: Floats, effect: Floats, *, are_ratios: bool) -> Mask:
    """Mark the rows with p = 0 and no effect at all, which no test gives."""
    return np.asarray((p == 0) & (effect == are_ratios))


def _not_compared_note(count: int) -> Diagnostic:
    """Say that so many such rows were left out."""
    message = (
        f"{counted(count, 'row has', 'rows have')} a p-value of 0 and no effect at all, as some "
        "tools write where nothing was compared. Such rows were taken as missing."
    )
    done = f"We took {counted(count, 'row', 'rows')} with p = 0 and no effect as missing."
    return repair("zeros", message, done)


def covariates_note(rows: Dataset) -> Diagnostic:
    """Say that PLINK's rows for the other terms were left out."""
    assert rows.clues.terms
    column = show(rows.clues.terms.column)
    message = (
        f"The table has rows for a model's other terms, such as covariates. Only those with "
        f"{show(ADDITIVE)} in the column {column} were tested."
    )
    return repair("several_terms", message, f"Only the rows of the term {ADDITIVE} were tested.")
