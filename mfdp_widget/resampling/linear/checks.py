"""What a linear model's user should know about the values, the design and the untested rows."""

import re
from collections.abc import Iterator

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.resampling import sample_checks as checks
from mfdp_widget.resampling.design.formula import as_written
from mfdp_widget.resampling.design.model import Model
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.least_squares.statistic import LinearStatistic
from mfdp_widget.resampling.sample_sheet import codes_of, combined
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import counted, listed, show

# One sample of a normal variable seldom has both this share, and so many times an even one.
_HIGH_SHARE, _TIMES_ITS_SHARE = 0.3, 8
# A column that is called so has a slope, even if it counts 1, 2, 3.
_NAMES_AN_AMOUNT = re.compile(
    r"\b(?:dos(?:e|age)|time\w*|t|hour|hr|h|minute|min|day|week|month|year|age|visit|score|stage"
    r"|grade|severity|rating|level|genotype|allele|snp|rs|copies|copy|count|n|num|number|size|order|rank"
    r"|trial|passage|parity|conc\w*|amount|load|trend|education)s?\d*\b"
)


def on_samples(values: Floats, table: Samples, model: Model) -> Iterator[Diagnostic | None]:
    """Look, in some rows of the table, for columns that are copies or no samples."""
    groups = np.array(list(model.groups.values())).argmax(axis=0)
    sheet, frame = model.sheet, model.sheet.frame
    parts = (part for term in model.terms for part in term.parts if part.levels)
    factors = [np.array(list(part.levels.values())).argmax(axis=0) for part in parts]
    known = [groups, sheet.strata.codes, *factors]
    if not sheet.subjects:
        yield checks.repeated_samples(
            values, table, [combined(known), *(codes_of(frame[name]) for name in frame)]
        )
    subjects = [sheet.subjects.codes] if sheet.subjects else []
    yield checks.other_scale(values, table, [*known, *subjects])


def on_errors(values: Floats, table: Samples, model: RowModel) -> Iterator[Diagnostic | None]:
    """Look for what would void the sign flips that test an intercept."""
    if len(model.regressors.nuisance) == 0 and not model.estimates:
        yield checks.transposed(values, table)
    yield checks.skewed(model.on(values).residuals()[0])


def on_design(model: Model, tested: set[str]) -> Iterator[Diagnostic]:
    """Object to the columns that were taken in a way that may not be meant."""
    frame = model.sheet.frame
    for name in filter(model.sheet.formula.is_bare, frame):
        column = frame[name]
        # A slope that is tested is named in the result, and its null is the same either way.
        if column.dtype.kind == "f" and name not in tested and _look_like_labels(name, column):
            message = (
                f"{show(name)} counts from {column.min():g} to {column.max():g}, so it may only "
                "name batches or subjects, for which a slope does not adjust. In the design, write "
                f"C({as_written(name)}) for a factor, or I({as_written(name)}) for a slope."
            )
            yield Diagnostic("number_as_label", "warning", message)
        elif column.dtype == "category" and column.nunique() > 2:
            levels = [each for each in column.cat.categories if isinstance(each, str)]
            odd = [each for each in levels if not is_number(each)]
            if 2 * len(odd) < len(levels) and len(levels) > len(frame) / 4:
                message = (
                    f"{show(name)} holds text{f', such as {listed(odd[:1])}' * bool(odd)}, so it "
                    f"was taken as a factor with {len(levels):,} levels. If it is a measurement, "
                    "make it numbers, with NaN where it is unknown."
                )
                yield Diagnostic("numbers_as_text", "note", message)


def on_leverage(table: Samples, model: Model) -> Iterator[Diagnostic]:
    """Note a sample whose extreme number decides most of a slope."""
    shares = model.regressors.shares
    if model.number and shares.max() > max(_HIGH_SHARE, _TIMES_ITS_SHARE / shares.size):
        message = (
            f"The {table.name_of(int(shares.argmax()))} alone carries {shares.max():.0%} of the "
            f"weight in the test of {show(model.number)}. The p-values then need normal errors, so "
            "any method but resampling can fail far more often than stated. A logarithm or ranks "
            "would spread the weight."
        )
        yield Diagnostic("leverage", "note", message)


def _look_like_labels(name: str, column: Floats) -> bool:
    distinct = np.unique(column)
    counts_up = distinct[0] in (0, 1) and (np.diff(distinct) == 1).all()
    return bool(
        counts_up and 2 < distinct.size < len(column) and not _NAMES_AN_AMOUNT.search(words(name))
    )


def on_rows(table: Samples, tests: LinearStatistic) -> Iterator[Diagnostic]:
    """Note the rows that were fitted, and have no p-value."""
    lacks_group: Mask = ~tests.is_estimable & ~np.isnan(tests.mean)
    if lacks_group.any():
        rows = np.flatnonzero(table.for_every_row(lacks_group) > 0)
        names = rows if table.ids is None else as_ids(table.ids)[rows]
        message = (
            f"{counted(rows.size, 'row was', 'rows were')} seen in one group only, or in too few "
            f"to tell the effect from the rest of the design: {listed(names)}. Such a row cannot "
            "be tested, though its absence may matter."
        )
        yield Diagnostic("one_group", "note", message)
    if untested := int((np.isnan(tests.p) & ~lacks_group).sum()):
        yield checks.untested(untested)
