"""The one form that all input takes: a p-value, an id and perhaps an effect for each row."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Set, Sized
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.adjusted_column import Evidence, count_tests, summed
from mfdp_widget.inputs.annotations.direction import Direction, find_direction, of_contrasts
from mfdp_widget.inputs.annotations.labels import Labels
from mfdp_widget.inputs.annotations.other_columns import OtherColumns, are_values
from mfdp_widget.inputs.annotations.roles import find_label
from mfdp_widget.inputs.clues import ADDITIVE, Clues, together
from mfdp_widget.inputs.columns.choice import Choice, Columns
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.column_checks import run_checks
from mfdp_widget.inputs.columns.names import is_ratio
from mfdp_widget.inputs.contrasts.contrasts import Contrasts
from mfdp_widget.inputs.ids.matching import (
    Axis,
    as_series_if_named,
    by_dimension,
    dimensions_of,
    is_numbering,
    match,
)
from mfdp_widget.inputs.ids.text import as_ids, id_texts
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas, parse_numbers
from mfdp_widget.inputs.values.pairs import one_triangle
from mfdp_widget.inputs.values.results_of_tests import adjusted_by, p_values_in
from mfdp_widget.inputs.values.scales import Scale, to_p_values
from mfdp_widget.inputs.wording import show

if TYPE_CHECKING:
    import pandas as pd


class Source(NamedTuple):
    """The call ``read(path, **options)`` that gave a dataset."""

    path: str
    options: dict[str, Any]


class Misread(NamedTuple):
    """How an earlier release read the same input, so that its records can still be opened.

    `rows` has the present row of each row of that reading, or -1. None means "as at present".
    """

    p: Floats
    ids: NDArray[Any] | None = None
    rows: Counts | None = None


class Restriction(NamedTuple):
    """The setting `where`, the rows that it has `kept`, and the p-values of all the rows.

    Rows that hold no test are left out too, even with no `where`. `no_tests` tells of those.
    """

    where: Any
    kept: Mask
    given_p: Floats
    no_tests: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Checked columns that nobody else holds. They are taken over, not copied, and made read-only.

    Attributes
    ----------
    p, effect : ndarray
        One value for each row, NaN where missing.
    own_ids : ndarray, Series or None
        None if rows are known by position. Ids from a file stay packed in a Series until `ids` is
        asked for: as Python strings, ten million take longer to make than the file takes to read.
    notes : tuple of Diagnostic
        On how the values were read.
    columns : Columns or None
        Which columns of a table were taken.
    index : pandas.Index or None
        That of the Series which held the p-values.
    source : Source or None
        How to read the file again.
    file : str or None
        The absolute path that it had then.
    copies : NullCopies or None
        What the same tests give on relabelled samples.
    effect_name : str
        What the effect is, if it came from no column.
    shape : tuple of int
        That of the array which held the p-values, if one did.
    other_id_columns : tuple
        The names of further columns that might have been taken as the ids.
    unsnapped : ndarray or None
        The p-values as they were given, if they have since been moved onto their grid.
    others : OtherColumns
        The rest of the table, if there was one.
    dimensions : dict
        Those of the xarray which held the p-values, if one did.
    chosen_labels : Labels or None
        None if the labels are to be found among the other columns.
    misread : function or None
        Gives the reading that has since been corrected, if there was one.
    contrasts : Contrasts or None
        None unless the rows are a family of contrasts.
    stated_direction : Direction or None
        None if the direction is to be found from the effect and the other columns.
    restriction : Restriction or None
        If there is one, `p` is NaN in the rows that it leaves out.
    clues : Clues
        What the source shows about the p-values.
    """

    p: Floats
    own_ids: NDArray[Any] | pd.Series[Any] | None = None
    effect: Floats | None = None
    notes: tuple[Diagnostic, ...] = ()
    columns: Columns | None = None
    index: pd.Index[Any] | None = None
    source: Source | None = None
    file: str | None = None
    copies: NullCopies | None = None
    effect_name: str = ""
    shape: tuple[int, ...] = ()
    other_id_columns: tuple[Hashable, ...] = ()
    unsnapped: Floats | None = None
    others: OtherColumns = field(default_factory=OtherColumns)
    dimensions: Mapping[Any, Axis] = field(default_factory=dict)
    chosen_labels: Labels | None = None
    misread: Callable[[], Misread] | None = None
    contrasts: Contrasts[Dataset] | None = None
    stated_direction: Direction | None = None
    restriction: Restriction | None = None
    clues: Clues = field(default_factory=Clues)

    def __post_init__(self) -> None:
        read_only(self.p)
        if self.effect is not None:
            read_only(self.effect)

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifier of each row; its position if it has none of its own."""
        return read_only(np.arange(self.p.size) if self.own_ids is None else as_ids(self.own_ids))

    @cached_property
    def labels(self) -> Labels:
        """The names that people know the rows by."""
        return self.chosen_labels or Labels(self.others, find_label(self.others))

    @cached_property
    def evidence(self) -> Evidence | None:
        """What the table's own BH column says of the number of tests, if it has one."""
        found = count_tests(self.given_p if self.unsnapped is None else self.unsnapped, self.others)
        if self.contrasts is None or (found and found.is_complete):
            return found
        return summed([each.evidence for each in self.contrasts.alone])

    @cached_property
    def direction(self) -> Direction:
        """Which way each row's test points."""
        if self.stated_direction:
            return self.stated_direction
        if family := self.contrasts:
            return of_contrasts(
                family.names, family.rows, [each.direction for each in family.alone]
            )
        return find_direction(
            self.given_p, self.effect, self.effect_label, self.others, are_ratios=self.has_ratios
        )

    @cached_property
    def covariates(self) -> Mask | None:
        """The rows in which PLINK gives another term than the variant's own, if there are any."""
        if (family := self.contrasts) and family.by is None:
            each = [(part.covariates, np.zeros(part.p.size, bool)) for part in family.alone]
            found = np.concatenate([none if own is None else own for own, none in each])
            return found if found.any() else None
        terms = self.clues.terms
        if terms and ADDITIVE in terms.names and terms.column in self.others.named:
            return np.asarray(self.others.texts(terms.column) != ADDITIVE)
        return None

    @property
    def where(self) -> Any:
        """The setting by which rows are left out, if any are."""
        return self.restriction and self.restriction.where

    @property
    def given_p(self) -> Floats:
        """The p-values, also of the rows that `where` leaves out."""
        return self.restriction.given_p if self.restriction else self.p

    @property
    def no_tests(self) -> tuple[Diagnostic, ...]:
        """The notes on rows that were left out since they hold no test."""
        return self.restriction.no_tests if self.restriction else ()

    def unrestricted(self) -> Dataset:
        """Return the same rows, with none left out."""
        if not self.restriction:
            return self
        copies = self.copies and self.copies.among(None)
        return replace(self, p=self.given_p, copies=copies, restriction=None)

    @property
    def is_numbered(self) -> bool:
        """Whether the ids are mere row numbers."""
        if self.own_ids is None:
            return True
        if self.index is None or (self.columns and self.columns.ids):
            return False
        last = self.index.get_level_values(-1)
        return is_numbering(last) and _are_same_numbers(last, self.own_ids)

    @property
    def axis(self) -> Axis:
        """The rows, to match other values to."""
        names = [each for each in (self.index, self.own_ids) if each is not None]
        if len(names) == 2 and is_numbering(self.index) and _are_same_numbers(*names):
            del names[1]  # The ids are that very index, and no more of a name than it is.
        return Axis(self.p.size, "row", names, follows_index=self.index is not None)

    @property
    def effect_label(self) -> str:
        """The name of the effect's column, or what else is known of it."""
        named = self.columns and self.columns.effect
        return named if isinstance(named, str) else self.effect_name

    @cached_property
    def has_ratios(self) -> bool:
        """Whether the effects are measured from 1, as odds ratios are and signed folds are not."""
        # A contrast is named after the user's levels, which may be "HR" or "fold".
        if self.effect is None or (self.copies and self.copies.made_by):
            return False
        return is_ratio(self.effect_label) and not (self.effect < 0).any()

    def with_notes(self, *notes: Diagnostic) -> Dataset:
        """Return the same rows with further notes."""
        return replace(self, notes=self.notes + notes)

    def with_ids(self, ids: Any) -> Dataset:
        """Take an id for each row."""
        ids, notes = self.per_row(ids, "ids", as_ids)
        return replace(self, own_ids=ids).with_notes(*notes)

    def with_effect(self, effect: Any) -> Dataset:
        """Take an effect for each row."""
        values, notes = self.per_row(effect, "effect", lambda e: parse_numbers(e, "Effects")[0])
        name = name if isinstance(name := getattr(effect, "name", None), str) else ""
        return replace(self, effect=values, effect_name=name).with_notes(*notes)

    def with_label(self, label: Any) -> Dataset:
        """Take `label`: a column, a name for each row, or False for none."""
        if are_values(label):
            given, notes = self.per_row(label, "label", as_ids)
            labels = Labels(self.others, str(getattr(label, "name", None) or "label"), given)
            return replace(self, chosen_labels=labels).with_notes(*notes)
        name = None if label is False else self.others.name_of(label, "label", "ids")
        return replace(self, chosen_labels=Labels(self.others, name))

    def per_row(
        self,
        given: Any,
        argument: str,
        convert: Callable[[Any], NDArray[Any]],
        *,
        flat: bool = False,
    ) -> tuple[NDArray[Any], tuple[Diagnostic, ...]]:
        """Return a read-only array with a value for each row, and any note on how they matched.

        With `flat`, not even a single column passes for one dimension. Contrasts that have
        the same rows may share their values.
        """
        if (family := self.contrasts) and family.are_aligned and _size(given) != self.p.size:
            values, notes = family.alone[0].per_row(given, argument, convert, flat=flat)
            return read_only(np.tile(values, len(family.names))), notes
        given = self.laid_out(given, argument)
        values = convert(given)
        if isinstance(given, str | Set):
            raise InputError(
                f"{argument} needs one value for each of the {self.p.size:,} rows, in order, "
                f"but found {show(given)}."
            )
        is_grid = values.ndim > 1 and (flat or np.squeeze(values).ndim > 1 < len(self.shape))
        if is_grid and values.shape != self.shape:
            wanted = f"have the p-values' shape {self.shape}, or " if len(self.shape) > 1 else ""
            raise InputError(f"{argument} must {wanted}be flat, but has the shape {values.shape}.")
        names = given.index if is_pandas(given, "Series") else None
        order, note = match(self.axis, names, values.size, argument)
        # Lists that are passed side by side can only go by position, which needs no saying.
        is_obvious = names is None and self.index is None
        return read_only(values.flatten()[order]), (note,) if note and not is_obvious else ()

    def laid_out(self, given: Any, argument: str) -> Any:
        """Put an xarray's dimensions in the p-values' order. What names rows becomes a Series."""
        if len(self.dimensions) > 1 and is_pandas(given, "Series") and given.index.nlevels > 1:
            given = given.to_xarray()
        if is_loaded(given, "xarray", "DataArray") and given.ndim > 1:
            if self.dimensions:
                return by_dimension(given, self.dimensions, argument)
            if self.index is not None and set(given.dims) == set(self.index.names):
                return given.to_series()
        return as_series_if_named(given)

    def __getstate__(self) -> dict[str, Any]:
        found = {"chosen_labels": self.labels, "stated_direction": self.direction}
        return vars(self) | found | {"covariates": self.covariates}


def _size(given: Any) -> int | None:
    size = getattr(given, "size", None)
    return size if isinstance(size, int) else len(given) if isinstance(given, Sized) else None


def _are_same_numbers(index: Any, ids: Any) -> bool:
    return ids.dtype.kind in "iu" and np.array_equal(index, ids)


def checked_dataset(p: Any, ids: Any, effect: Any, scale: Scale | None = None) -> Dataset:
    """Check and copy a user's values. Without `ids`, those of a Series are its index."""
    whole, notes, clues = to_p_values(*parse_numbers(p_values_in(p), "p-values"), scale)
    values, pair_notes = one_triangle(whole)
    is_new = type(p) in (list, tuple) or (
        isinstance(p, np.ndarray) and not np.may_share_memory(p, values)
    )
    index = p.index if is_pandas(p, "Series") else None
    rows = Dataset(
        values.ravel() if is_new else values.flatten(),
        notes=notes + pair_notes,
        clues=clues._replace(adjusted_by=adjusted_by(p)),
        index=index,
        shape=values.shape,
        dimensions=dimensions_of(p),
        misread=partial(Misread, whole.flatten()) if pair_notes else None,
    )
    if ids is not None:
        rows = rows.with_ids(ids)
    elif index is not None:
        rows = replace(rows, own_ids=read_only(as_ids(index).copy()))
    return rows if effect is None else rows.with_effect(effect)


def from_columns(
    choice: Choice, load: Callable[[Column], Any], ids: Any = None, effect: Any = None
) -> Dataset:
    """Load the chosen columns. `ids` and `effect` are used where they give the values instead."""
    dataset = checked_dataset(load(choice.p), None, None, choice.scale)
    # The table's own columns are in the order of its rows, and need no matching.
    if choice.ids:
        dataset = replace(dataset, own_ids=read_only(as_ids(load(choice.ids)).copy()))
    elif ids is not None and ids is not False:
        dataset = dataset.with_ids(ids)
    if choice.effect:
        dataset = replace(dataset, effect=parse_numbers(load(choice.effect), "Effects")[0].copy())
    elif effect is not None and effect is not False:
        dataset = dataset.with_effect(effect)
    return as_chosen(dataset, choice, checks_on_frame(choice, load))


def checks_on_frame(choice: Choice, load: Callable[[Column], Any]) -> Clues:
    """Run the column checks on a frame."""
    if not choice.checks:
        return Clues()
    distinct = {at.position: set(id_texts(as_ids(load(at)))) for at, _ in choice.checks}
    ids = load(choice.ids) if choice.ids else getattr(load(choice.p), "index", None)
    return run_checks(choice.checks, distinct, ids)


def as_chosen(dataset: Dataset, choice: Choice, checked: Clues) -> Dataset:
    """Add the chosen columns' names, and what came of choosing and checking them."""
    return replace(
        dataset,
        columns=choice.columns,
        other_id_columns=choice.other_id_columns,
        notes=dataset.notes + choice.notes,
        clues=together([dataset.clues, choice.clues, checked]),
    )
