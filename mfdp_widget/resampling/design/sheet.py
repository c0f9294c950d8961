"""The sample sheet of a linear model: the columns that it uses, in the order of the samples."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.ids.matching import counts_from_zero, is_numbering
from mfdp_widget.inputs.ids.text import as_ids, id_text, id_texts
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.resampling.design.formula import Formula, as_written, no_column
from mfdp_widget.resampling.design.terms import Term, checked_terms
from mfdp_widget.resampling.sample_sheet import (
    codes_of,
    combined,
    is_named_as_labels,
    levels_alike,
    names_shared,
    per_sample,
    read_sheet,
    stripped,
)
from mfdp_widget.resampling.samples import Samples, as_pandas_if_frame
from mfdp_widget.text import counted, listed, show

_NAMES_SAMPLES = re.compile(
    r"(?:^| )(?:sample|name|label|library|file|unnamed 0)(?: ?(?:id|name))?$"
)


@dataclass(frozen=True, eq=False)
class Grouping:
    """A number for each sample, from 0, and what a message calls the column.

    `labels` has the user's name for each number.
    """

    codes: Counts
    name: str
    labels: tuple[str, ...] = ("",)

    @staticmethod
    def of(values: Any, name: str, *, is_sorted: bool) -> Grouping:
        """Take a column, in the order of its values or categories, or else as they occur."""
        codes, labels = values.factorize(sort=is_sorted)
        return Grouping(codes.astype(np.int64), name, tuple(map(id_text, labels)))

    @property
    def count(self) -> int:
        """How many groups there are."""
        return len(self.labels)

    @property
    def column(self) -> str:
        """The column's name, or "group" if values were given."""
        return self.name.partition("=")[2].strip("'\"") or "group"

    def take(self, at: Counts) -> Grouping:
        """Return that of some samples, with their groups numbered anew."""
        used, codes = np.unique(self.codes[at], return_inverse=True)
        return Grouping(codes, self.name, tuple(self.labels[code] for code in used))


class Sheet(NamedTuple):
    """Each part has the samples that are `kept`: those with nothing missing.

    `frame` has the columns of the design, and `whole` all that the user's sheet has.
    """

    formula: Formula
    frame: Any
    whole: Any
    strata: Grouping
    subjects: Grouping | None
    by: Grouping | None
    kept: Mask
    notes: tuple[Diagnostic, ...]

    def terms(self) -> list[Term]:
        """Evaluate the design. Within one value of `by`, a covariate may well be constant."""
        return checked_terms(
            self.formula.terms(self.frame), len(self.frame), may_idle=bool(self.by)
        )

    def pools(self) -> Counts:
        """Return a number that samples share if they agree in all that the call knows of them."""
        groupings = filter(None, (self.subjects, self.strata, self.by))
        return combined(
            [*(g.codes for g in groupings), *(codes_of(c) for _, c in self.frame.items())]
        )

    def take(self, at: Counts) -> Sheet:
        """Return the sheet of some samples."""
        frame, whole = (each.iloc[at].reset_index(drop=True) for each in (self.frame, self.whole))
        frame = frame.assign(**{name: _without_unused(each) for name, each in frame.items()})
        subjects, by = (each and each.take(at) for each in (self.subjects, self.by))
        strata = self.strata.take(at)
        return self._replace(frame=frame, whole=whole, strata=strata, subjects=subjects, by=by)


def checked_sheet(samples: Samples, design: Any, sheet: Any, **grouped_by: Any) -> Sheet:
    """Match the sheet to the samples, and leave out those that lack a value.

    `grouped_by` has the options `strata`, `subject` and `by`.
    """
    import pandas as pd

    whole = samples.annotations if sheet is None else sheet
    if whole is None and "".join(str(design).split()) not in ("~1", "1"):
        raise _no_sheet(None)
    whole = pd.DataFrame(index=range(samples.shape[1])) if whole is None else whole
    formula = Formula(design, whole.columns)
    notes: tuple[Diagnostic, ...] = ()
    if sheet is not None:
        names = _names(samples, whole, formula.variables)
        order, note = samples.matched(names, len(whole), "The sample sheet")
        whole, notes = whole.iloc[order], (note,) if note else ()
    whole = whole.reset_index(drop=True)
    columns = {name: _column(whole, name) for name in formula.variables}
    # Their names in messages, and their values.
    groupings = {}
    for option, given in grouped_by.items():
        if isinstance(given, str):
            if given not in whole.columns:
                raise InputError(f"{option}= names {no_column(given, whole.columns)}")
            groupings[option] = given, f"{option}={show(given)}", _column(whole, given)
        elif given is not None:
            coded, more_notes = per_sample(samples, given, option)
            groupings[option], notes = (option, f"{option}=", pd.Series(coded)), notes + more_notes
    if isinstance(by := grouped_by["by"], str) and by in columns:
        raise InputError(
            f"by={show(by)} fits the model within each of that column's values, so the design "
            "cannot have it too. Leave it out of one or the other."
        )
    needed = columns | {name: values for name, _, values in groupings.values()}
    lacking = {name: column.isna().to_numpy() for name, column in needed.items()}
    kept = ~np.any([np.zeros(len(whole), bool), *lacking.values()], axis=0)
    if not kept.all():
        notes += (_left_out(samples, kept, [name for name in lacking if lacking[name].any()]),)
    for name, column in needed.items():
        if column.dtype == "category" and (
            found := levels_alike(column[kept].unique(), show(name))
        ):
            notes += (found,)
    for name, column in columns.items():
        if formula.is_bare(name) and _are_labels(name, column[kept]):
            columns[name], notes = column.astype("category"), (*notes, _taken_as_labels(name))
    frame = pd.DataFrame({name: _without_unused(each[kept]) for name, each in columns.items()})
    coded = {
        option: Grouping.of(values[kept], name, is_sorted=option == "by")
        for option, (_, name, values) in groupings.items()
    }
    return Sheet(
        formula,
        frame.reindex(whole.index[kept]).reset_index(drop=True),
        whole[kept].reset_index(drop=True),
        coded.get("strata") or Grouping(np.zeros(kept.sum(), np.int64), "strata="),
        coded.get("subject"),
        coded.get("by"),
        kept,
        notes,
    )


def _names(samples: Samples, sheet: Any, in_design: list[str]) -> Any:
    """Return the sheet's names for the samples, whether or not they match; else its numbering."""
    import pandas as pd

    found = [] if is_numbering(sheet.index) else [("its index", sheet.index)]
    if samples.columns is None or counts_from_zero(samples.columns):
        return sheet.index
    for key, cells in sheet.items():
        # Numbers and repeated texts are mostly something else, unless they hold the very names.
        is_text = cells.dtype.kind == "O" and key not in in_design
        looks_so = cells.is_unique and (is_text or _NAMES_SAMPLES.search(words(key)))
        if looks_so or 2 * names_shared(samples, cells) > samples.shape[1] > 2:
            found.append((f"the column {show(key)}", pd.Index(cells, name="names")))
    if not found:
        return sheet.index
    shared = [names_shared(samples, names) for _, names in found]
    (where, names), *others = (e for e, n in zip(found, shared, strict=True) if n == max(shared))
    own = set(id_texts(as_ids(samples.columns)))
    for other, also in others if max(shared) == len(own) else ():
        pairs = zip(id_texts(as_ids(names)), id_texts(as_ids(also)), strict=True)
        if any(first in own and first != second for first, second in pairs):
            raise InputError(
                f"The sample sheet has the samples' names both in {where} and in {other}, in "
                "different orders. Drop the one that does not name each row's own sample."
            )
    return names


def as_sheet(metadata: Any) -> Any:
    """Return the user's `metadata` as a frame; None stays."""
    import pandas as pd

    if isinstance(metadata, str | os.PathLike):
        return read_sheet(metadata)
    sheet = as_pandas_if_frame(metadata)
    if is_pandas(sheet, "Series") and sheet.name is not None:
        return sheet.to_frame()
    if isinstance(sheet, Mapping):
        try:
            return pd.DataFrame(dict(sheet))
        except ValueError as error:
            raise InputError(f"metadata is no table: {error}.") from None
    if sheet is None or is_pandas(sheet, "DataFrame"):
        return sheet
    raise _no_sheet(metadata)


def _no_sheet(metadata: Any) -> InputError:
    return InputError(
        "metadata must be the sample sheet: a table or a file with a row for each sample and the "
        f"columns that the design names, not {show(metadata)}."
    )


def _column(sheet: Any, name: str) -> Any:
    """Return plain numbers, or else a factor."""
    import pandas as pd

    if sheet[name].ndim > 1:
        raise InputError(f"The sample sheet has several columns named {show(name)}. Rename them.")
    column = sheet[name]
    if column.dtype != "category":
        # This drops pandas' nullable types. In whole numbers, a formula's powers would overflow.
        cells = [None if isinstance(cell, str) and not cell.strip() else cell for cell in column]
        column = pd.Series(cells).mask(column.isna()).infer_objects()
        if column.dtype.kind in "biuf":
            return column if column.dtype.kind == "b" else column.astype(np.float64)
    try:
        return pd.Series(stripped(pd.Categorical(column)))
    except TypeError:
        raise InputError(
            f"The sample sheet must hold names or numbers, not {show(column.iloc[0])}."
        ) from None


def _without_unused(column: Any) -> Any:
    return column.cat.remove_unused_categories() if column.dtype == "category" else column


def _are_labels(name: str, column: Any) -> bool:
    """Return whether whole numbers repeat, in a column that is called like a batch."""
    is_whole = column.dtype.kind == "f" and (column == column.round()).all()
    return bool(is_whole and 2 < column.nunique() < len(column) and is_named_as_labels(name))


def _taken_as_labels(name: str) -> Diagnostic:
    message = (
        f"{show(name)} is called like a batch or a subject, so its numbers were taken as the "
        f"levels of a factor. For a slope, write I({as_written(name)}) in the design."
    )
    return repair("number_as_label", message, f"The numbers in {name} were taken as a factor.")


def _left_out(samples: Samples, kept: Mask, columns: list[str]) -> Diagnostic:
    if not kept.any():
        raise InputError(f"No sample is left: each lacks a value for {listed(columns)}.")
    names = np.flatnonzero(~kept) if samples.columns is None else samples.columns[~kept]
    message = (
        f"{counted(len(names), 'sample was', 'samples were')} left out, for lack of a value for "
        f"{' or '.join(map(show, columns))}: {listed(names)}. "
        "To keep them, fill it in, or drop that column from the design."
    )
    return Diagnostic("samples_left_out", "note", message)
