"""Which sample is in which group, and within which batches they may change places."""

import re
from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.matching import as_series_if_named
from mfdp_widget.inputs.ids.text import as_ids, id_texts
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.wording import counted, listed, show
from mfdp_widget.resampling.samples import Samples, as_pandas_if_frame


@dataclass(frozen=True, eq=False)
class Design:
    """`labels` is True in the second group. With no groups it is all True, and has no `names`."""

    labels: Mask
    strata: Counts
    names: tuple[str, str] | None = None
    # On how the groups and the strata were matched to the samples.
    notes: tuple[Diagnostic, ...] = ()

    @property
    def short_names(self) -> tuple[str, ...]:
        """For an axis: a group's name, or else the sample that it is named after."""
        short = [re.sub(r".* \(such as '(.*)'\)$", r"\1, …", each) for each in self.names or ()]
        plain = tuple(each.removeprefix("'").removesuffix("'") for each in short)
        return plain if len(set(plain)) == len(plain) else self.names or ()

    @cached_property
    def batches(self) -> list[tuple[Counts, int]]:
        """The samples of each stratum, and how many of them are in the second group."""
        ends = np.bincount(self.strata).cumsum()[:-1]
        members = np.split(self.strata.argsort(kind="stable"), ends)
        return [(each, int(self.labels[each].sum())) for each in members]

    @property
    def has_opposite(self) -> bool:
        """Whether to swap the groups, or to flip every sign, is itself a relabelling."""
        return self.names is None or all(len(each) == 2 * second for each, second in self.batches)

    @property
    def sizes(self) -> list[int]:
        """The size of each group."""
        second = int(self.labels.sum())
        return [second] if self.names is None else [self.labels.size - second, second]

    @property
    def effect_name(self) -> str:
        """The effect, with its direction."""
        if self.names is None:
            return "mean"
        return f"difference of means, {self.names[1]} − {self.names[0]}"

    def __str__(self) -> str:
        """As in "8 samples in group 'b' against 9 in group 'a', in 2 strata"."""
        second = counted(self.sizes[-1], "sample", "samples")
        if self.names is None:
            return second
        strata = f", in {len(self.batches):,} strata" if len(self.batches) > 1 else ""
        first = f"{self.sizes[0]:,} in group {self.names[0]}"
        return f"{second} in group {self.names[1]} against {first}{strata}"


def checked_design(samples: Samples, groups: Any, strata: Any, *, by_name: bool = True) -> Design:
    """Take the user's `groups` and `strata`. Only old records need them taken by position."""
    count = samples.shape[1]
    one_batch = np.zeros(count, np.int64)
    if groups is None:
        if strata is not None:
            raise InputError(
                "strata= needs groups. With no groups each sample flips its own sign, which "
                "already stays within any batch, so leave strata out."
            )
        return Design(np.ones(count, bool), one_batch)

    codes, levels, notes = _coded(samples, groups, "groups", by_name=by_name)
    blank = [code for code, level in enumerate(levels) if not str(level).strip()]
    if blank and len(levels) > 2:
        raise _missing(samples, np.isin(codes, blank), "groups")
    if len(levels) == 1:
        raise InputError(
            f"groups has only one group, {show(levels[0])}. Give two; or leave groups out, to test "
            "whether each row is centred on 0."
        )
    if len(levels) > 2:
        raise InputError(
            f"groups has {len(levels):,} groups, {show(levels)}, and the tests compare two. Keep "
            f"the samples of two, or compare one with the rest, as in groups == {show(levels[0])}."
        )
    batches = one_batch
    if strata is not None:
        batches, _, more_notes = _coded(samples, strata, "strata", by_name=by_name)
        notes += more_notes
    first, second = (_name(level, samples, codes == code) for code, level in enumerate(levels))
    design = Design(codes == 1, batches, (first, second), notes)
    if all(second in (0, len(each)) for each, second in design.batches):
        raise InputError(
            "No stratum holds both groups, so no sample can be relabelled. If the batches follow "
            "the groups, no test can tell a batch effect from a group effect."
        )
    return design


def _name(level: Any, samples: Samples, members: Mask) -> str:
    """Name a group. True or 1 says little, so one of its samples is named too."""
    sample = None if samples.columns is None else samples.columns[members.argmax()]
    if isinstance(level, str) or not isinstance(sample, str):
        return show(level)
    return f"{show(level)} (such as {show(sample)})"


def _coded(
    samples: Samples, given: Any, name: str, *, by_name: bool
) -> tuple[Counts, list[Any], tuple[Diagnostic, ...]]:
    """Return each sample's position among the levels: in a categorical's order, or sorted."""
    import pandas as pd

    if isinstance(given, str):
        given = samples.annotation(given, name)
    given = as_series_if_named(as_pandas_if_frame(given))
    if is_pandas(given, "DataFrame"):
        given = _column_of_sheet(samples, given, name)
    values = as_ids(given)
    if isinstance(given, Set) or values.ndim != 1:
        raise InputError(
            f"{name} must hold one value for each sample, in order, not {show(given)}."
        )
    names = given.index if by_name and is_pandas(given, "Series") else None
    order, note = samples.matched(names, values.size, name)
    try:
        is_categorical = isinstance(getattr(given, "dtype", None), pd.CategoricalDtype)
        coded = pd.Categorical(given if is_categorical else values)[order]
    except TypeError:
        raise InputError(f"{name} must be names or numbers, not {show(given)}.") from None
    if (unknown := coded.codes < 0).any():
        raise _missing(samples, unknown, name)
    coded = coded.remove_unused_categories()
    return coded.codes.astype(np.int64), coded.categories.tolist(), (note,) if note else ()


def _column_of_sheet(samples: Samples, sheet: Any, name: str) -> Any:
    """Return the one column of a sample sheet, indexed by its column of the samples' names."""
    own = set() if samples.columns is None else set(id_texts(as_ids(samples.columns)))
    shared = {key: len(own.intersection(id_texts(as_ids(cells)))) for key, cells in sheet.items()}
    key = max(shared, key=shared.__getitem__, default=None)
    has_key = len(shared) > 1 and 2 * shared[key] > len(own) > 2
    indexed = sheet.set_index(key) if has_key else sheet
    if indexed.shape[1] != 1:
        start = f"sheet.set_index({show(key)})" if has_key else "sheet"
        raise InputError(
            f"{name} is a table with the columns {listed(sheet.columns) or 'none'}. Pass the one "
            f"that you mean, with the samples' names as its index, as in {start}[column]."
        )
    return indexed.iloc[:, 0]


def _missing(samples: Samples, unknown: Mask, name: str) -> InputError:
    return InputError(
        f"{name} is missing for {counted(int(unknown.sum()), 'sample', 'samples')}, such as "
        f"{samples.name_of(int(unknown.argmax()))}. Fill it in, or drop those samples."
    )
