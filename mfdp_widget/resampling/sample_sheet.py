"""Match what is known of the samples, such as their groups, to the columns of the measurements."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Set
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.ids.matching import as_series_if_named, is_numbering
from mfdp_widget.inputs.ids.text import as_ids, id_texts
from mfdp_widget.inputs.values.number_text import SPREADSHEET_ERRORS, is_number
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.resampling.samples import Samples, as_pandas_if_frame
from mfdp_widget.text import listed, show

# A column that is called so holds labels, even if they are whole numbers.
_NAMES_LABELS = re.compile(
    r"(?:^| )(?:batch|block|plate|run|lane|site|cent(?:er|re)|pair|donor|subject|subj|patient"
    r"|animal|mouse|rat|participant|individual|litter|cage|family|replicate|rep|id|group|cohort"
    r"|chip|slide|flowcell|scanner|cluster)(?: ?(?:id|no|nr|num|number|code))?$"
)
# Fewer than for numbers, since "None" or "ND" may well be a level.
_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", *map(str.upper, SPREADSHEET_ERRORS))
# In a genotype, capitals are all that tells "Aa" from "aa".
_GENOTYPE = re.compile(r"(?:([a-z])/?\1[ ;]*)+")


def read_sheet(path: Any) -> Any:
    """Return a file's table as a frame. A column is numbers only if that loses nothing."""
    import pandas as pd

    from mfdp_widget.inputs.files.reading import read_table  # It loads pandas.

    try:
        table = read_table(path, None, None, as_typed=True)
    except InputError as error:
        raise InputError(f"In the sample sheet: {error}") from None
    columns = []
    for column in table.columns:
        cells = pd.Series(column.values, name=column.name).reset_index(drop=True)
        if cells.dtype.kind == "O":
            cells = cells.mask(cells.isin(_MISSING))
            known = [str(cell) for cell in cells.dropna()]
            # A name such as 007 must stay as it is written.
            if all(is_number(cell) and not re.match(r"0\d", cell) for cell in known):
                cells = pd.Series(column.numbers, name=column.name)
        columns.append(cells)
    return pd.concat(columns, axis=1)


def names_in(given: Any) -> list[Any]:
    """Return each part of a sheet, or of a value for each sample, that may name the samples."""
    given = as_series_if_named(as_pandas_if_frame(given))
    if not (is_pandas(given, "Series") or is_pandas(given, "DataFrame")):
        return []
    columns = [cells for _, cells in given.items()] if given.ndim == 2 else []
    return [given.index] * (not is_numbering(given.index)) + columns


def per_sample(samples: Samples, given: Any, name: str) -> tuple[Any, tuple[Diagnostic, ...]]:
    """Return a pandas Categorical with a value for each sample, and any note on the matching."""
    import pandas as pd

    if isinstance(given, str):
        given = samples.annotation(given, name)
    given = as_series_if_named(as_pandas_if_frame(given))
    if is_pandas(given, "DataFrame"):
        given = _only_column(samples, given, name)
    values = as_ids(given)
    if isinstance(given, Set) or values.ndim != 1:
        raise InputError(
            f"{name} must hold one value for each sample, in order, not {show(given)}."
        )
    names = given.index if is_pandas(given, "Series") else None
    order, note = samples.matched(names, values.size, name)
    try:
        is_categorical = isinstance(getattr(given, "dtype", None), pd.CategoricalDtype)
        coded = pd.Categorical(given if is_categorical else values)[order]
    except TypeError:
        raise InputError(f"{name} must be names or numbers, not {show(given)}.") from None
    return stripped(coded), (note,) if note else ()


def stripped(levels: Any) -> Any:
    """Return a Categorical without stray spaces or unused levels. A blank is missing."""
    import pandas as pd

    old = levels.categories
    plain = [" ".join(each.split()) if isinstance(each, str) else each for each in old]
    if plain != list(old) or "" in plain:
        codes, new = pd.factorize(
            np.array([None if each == "" else each for each in plain], object)
        )
        levels = pd.Categorical.from_codes(
            np.append(codes, -1)[levels.codes], pd.Index(new.tolist())
        )
        if old.is_monotonic_increasing:  # They were sorted by their spelling, spaces and all.
            levels = levels.reorder_categories(sorted(new))
    return levels.remove_unused_categories()


def is_named_as_labels(name: Any) -> bool:
    """Return whether a column is called like a batch or a subject."""
    return _NAMES_LABELS.search(words(name)) is not None


def codes_of(column: Any) -> Counts:
    """Return a number for each value of a column, from 0 as they occur. A missing one is alone."""
    if column.dtype.kind == "O" and column.dtype != "category":
        column = column.astype(str).str.strip().mask(column.isna())
    codes = column.factorize()[0]
    return combined([np.where(codes < 0, codes.size + np.arange(codes.size), codes)])


def combined(columns: Iterable[Counts]) -> Counts:
    """Return a number for each combination of these codes, from 0 as they occur."""
    import pandas as pd

    codes: Any = 0
    for each in columns:
        codes = pd.factorize(codes * (int(each.max()) + 1) + each)[0]
    return np.asarray(codes, np.int64)


def first_of_each(codes: Counts) -> Counts:
    """Return where each code first occurs."""
    return np.unique(codes, return_index=True)[1]


def is_fixed_within(units: Counts, codes: Counts) -> bool:
    """Return whether all the samples of each unit have the same code."""
    return bool(combined([units, codes]).max() == units.max())


def levels_alike(levels: Iterable[Any], name: str) -> Diagnostic | None:
    """Object to levels that differ only in capitals, in their width or in a final stop."""
    spellings: dict[str, list[str]] = {}
    for level in levels:
        if isinstance(level, str) and not _GENOTYPE.fullmatch(level.casefold()):
            plain = unicodedata.normalize("NFKC", level).casefold().rstrip(".,;")
            spellings.setdefault(plain or level, []).append(level)
    if not (alike := next((each for each in spellings.values() if len(each) > 1), None)):
        return None
    message = (
        f"{name} has the levels {listed(alike)}, which differ only in capitals or typography. If "
        "they are one group, spell it one way."
    )
    return Diagnostic("levels_alike", "warning", message)


def names_shared(samples: Samples, cells: Any) -> int:
    """Return how many of the samples are named in these cells."""
    own = set() if samples.columns is None else set(id_texts(as_ids(samples.columns)))
    return len(own.intersection(id_texts(as_ids(cells))))


def column_of_names(samples: Samples, sheet: Any) -> Hashable | None:
    """Return the column of a sheet that names most of the samples, if one does."""
    shared = {key: names_shared(samples, cells) for key, cells in sheet.items()}
    key: Hashable = max(shared, key=shared.__getitem__, default=None)
    return key if len(shared) > 1 and 2 * shared[key] > samples.shape[1] > 2 else None


def _only_column(samples: Samples, sheet: Any, name: str) -> Any:
    """Return the one column of a sample sheet, indexed by its column of the samples' names."""
    key = column_of_names(samples, sheet)
    indexed = sheet if key is None else sheet.set_index(key)
    if indexed.shape[1] != 1:
        start = "sheet" if key is None else f"sheet.set_index({show(key)})"
        raise InputError(
            f"{name} is a table with the columns {listed(sheet.columns) or 'none'}. Pass the one "
            f"that you mean, with the samples' names as its index, as in {start}[column]."
        )
    return indexed.iloc[:, 0]
