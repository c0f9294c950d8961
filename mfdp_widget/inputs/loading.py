"""Take a `Dataset` from a file, a data frame or a plain container of p-values."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.facade import Facade, unwrap, wrap
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.inputs.annotations.other_columns import OtherColumns, as_cells
from mfdp_widget.inputs.columns.choice import Choice, choose, column_named
from mfdp_widget.inputs.columns.column import (
    SAMPLE_ROWS,
    Column,
    columns_of_frame,
    columns_of_other_frame,
)
from mfdp_widget.inputs.columns.id_column import genes_behind
from mfdp_widget.inputs.contrasts.contrasts import checked_names
from mfdp_widget.inputs.contrasts.stacked import naming, stacked
from mfdp_widget.inputs.contrasts.wide import as_list, options_of_each, wide_family
from mfdp_widget.inputs.dask_guard import refuse_dask
from mfdp_widget.inputs.dataset import Dataset, Source, checked_dataset, from_columns
from mfdp_widget.inputs.held_objects import SeveralContrastsError, as_plain
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.ids.matching import is_numbering
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.values import other_frames
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.results_of_tests import is_result, p_values_in
from mfdp_widget.inputs.values.scales import check_scale
from mfdp_widget.inputs.wording import listed, show

if TYPE_CHECKING:
    import pandas as pd


def read(
    path: str | os.PathLike[str],
    *,
    p: str | int | list[str | int] | None = None,
    ids: str | int | list[str | int] | Literal[False] | None = None,
    effect: str | int | list[str | int] | Literal[False] | None = None,
    scale: Literal["raw", "-log10", "log10"] | None = None,
    sheet: str | int | None = None,
) -> Hypotheses:
    """Read the raw p-values of a results file, with their identifiers and effects.

    Parameters
    ----------
    path : str or path
        A local file: delimited text (also compressed), a workbook, Parquet, or a list of numbers.
    p, ids, effect : str or int, optional
        The name of a column, or its position from 0. Each is found if left out. Pass False for
        `ids` or `effect` to do without. A list as `p` takes each of its columns as a contrast.
    scale : {"raw", "-log10", "log10"}, optional
        What the `p` column holds. By default, what its name says.
    sheet : str or int, optional
        The name or position of a workbook's sheet, or of a file in a zip archive.

    Returns
    -------
    Hypotheses
        A row for each row of the table. Its `columns` say which columns were taken.

    Raises
    ------
    InputError
        If a choice is ambiguous (the message lists the arguments to paste), a cell is neither a
        number nor missing, or the file is damaged or past a limit.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import mfdp_widget as mfdp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "results.csv")
    ...     mfdp.example("platelets").to_csv(path, index=False)
    ...     print(mfdp.read(path).columns)
    p='pvalue', ids='gene', effect='log2FoldChange'
    """
    return wrap(Hypotheses, _from_file(path, p=p, ids=ids, effect=effect, scale=scale, sheet=sheet))


def as_dataset(
    data: Any,
    *,
    p: Any = None,
    ids: Any = None,
    effect: Any = None,
    scale: Any = None,
    sheet: Any = None,
) -> Dataset:
    """Accept what `analyze` takes as its data."""
    if isinstance(data, str | os.PathLike):
        return _from_file(data, p=p, ids=ids, effect=effect, scale=scale, sheet=sheet)
    if sheet is not None and not _tables_in(data, None, None):
        raise InputError(f"sheet={show(sheet)} names a sheet, but the data is not a file.")

    several = as_list(p)
    if tables := _tables_in(data, p, several):
        return _from_tables(
            tables,
            is_alone=len(tables) == 1 and not several,
            ids=ids,
            effect=effect,
            scale=scale,
            sheet=sheet,
        )
    if several:
        return _from_several(data, options_of_each(several, ids, effect), scale)
    try:
        plain = as_plain(data, p)
    except SeveralContrastsError as error:
        if not error.family:
            raise
        names = list(error.family)
        return _from_several(data, [{"p": n, "ids": ids, "effect": effect} for n in names], scale)
    given = {"ids": ids, "effect": effect}
    roles = {role: plain.roles.get(role) if each is None else each for role, each in given.items()}
    dataset = _from_memory(plain.data, plain.p, scale=scale, **roles)
    if plain.statistic is not None and (plain.statistic < 0).any() and effect is None:
        dataset = replace(dataset, stated_direction=Direction.of(plain.statistic))
    if plain.misread or plain.notes:
        return replace(dataset, misread=plain.misread).with_notes(*plain.notes)
    return dataset


def _tables_in(data: Any, p: Any, several: list[Any] | None) -> dict[str, tuple[Any, Any]]:
    """Return each contrast's table with its `p`, if the data is a dict of tables."""
    if not isinstance(data, Mapping) or not data or not all(map(_is_table, data.values())):
        return {}
    names = checked_names(list(data)) if len(data) > 1 else list(map(str, data))
    tables = dict(zip(names, data.values(), strict=True))
    if several:
        if unknown := [name for name in checked_names(several) if name not in tables]:
            raise InputError(f"There is no contrast {show(unknown[0])}, only {show(list(tables))}.")
        return {name: (tables[name], None) for name in checked_names(several)}
    named = (n for n in tables if p is not None and str(p) in (n, f"{n}_pvals"))
    alone = next(named, None)
    return {alone: (tables[alone], None)} if alone else {n: (t, p) for n, t in tables.items()}


def _is_table(value: Any) -> bool:
    if isinstance(value, str):
        return not is_number(value) and ("." in value or os.path.exists(value))
    refuse_dask(value)
    kinds = (os.PathLike, Facade)
    is_frame = is_pandas(value, "DataFrame") or other_frames.as_frame(value) is not None
    is_result_of_many = is_result(value) and np.ndim(p_values_in(value)) > 0
    return (
        isinstance(value, kinds)
        or is_frame
        or is_result_of_many
        or hasattr(type(value), "run_wald_test")
    )


def _from_tables(tables: dict[str, tuple[Any, Any]], *, is_alone: bool, **reading: Any) -> Dataset:
    if is_alone:
        ((table, p),) = tables.values()
        return as_dataset(table, p=p, **reading)
    parts: dict[str, Dataset] = {}
    for name, (table, p) in tables.items():
        if isinstance(p, str) and is_pandas(table, "DataFrame") and not parts:
            _check_is_column(p, table, list(tables))
        with naming(name):
            if isinstance(table, Facade) and not isinstance(table, Hypotheses):
                raise InputError(f"Pass the table itself, not its {type(table).__name__}.")
            parts[name] = part = as_dataset(table, p=p, **reading)
            if part.contrasts:
                raise InputError(
                    "It holds several contrasts itself. Give each an entry of its own."
                )
        if part.copies:
            raise InputError(
                f"{show(name)} was resampled by itself. The null copies of a family must come from "
                "the same permutations, so separate ones do not belong together. Give "
                "linear_model() a dict as contrast=. To do without the copies, pass "
                "Hypotheses(tests.p, tests.ids, tests.effect) for each."
            )
    return stacked(parts)


def _check_is_column(p: str, table: Any, contrasts: list[str]) -> None:
    """Refuse with both meanings, since `p` may be a slip for the name of a contrast."""
    try:
        column_named(columns_of_frame(table), p, "p")
    except InputError as error:
        raise InputError(
            f"p={show(p)} is neither a contrast nor a column. The contrasts are "
            f"{listed(contrasts)}. In the first, {error}"
        ) from None


def _from_several(data: Any, options: list[dict[str, Any]], scale: Any) -> Dataset:
    """Take the columns of a wide table, or the contrasts that an object holds."""
    try:
        plain = as_plain(data, options[0]["p"])
    except SeveralContrastsError:
        plain = None
    if plain is None or plain.p != options[0]["p"]:  # It has used `p` to pick a contrast.
        names = checked_names([each["p"] for each in options])
        parts = (as_dataset(data, scale=scale, **each) for each in options)
        return stacked(dict(zip(names, parts, strict=True)))
    table = plain.data
    if (other := other_frames.as_frame(table)) is not None and not is_pandas(table, "DataFrame"):
        other = other_frames.collected(other)
        columns, index = columns_of_other_frame(other), None
        cells = cache(lambda column: as_ids(other_frames.series_values(other[column.name])))
    elif is_pandas(table, "DataFrame"):
        table = table.copy(deep=False)  # The user may yet sort or cut theirs in place.
        columns, index = columns_of_frame(table), table.index
        cells = cache(lambda column: table.iloc[:, column.position])
    else:
        raise InputError(
            f"p={show([each['p'] for each in options])} names columns, but the data is not a table."
        )
    as_given = cache(lambda column: as_cells(cells(column)))

    def load(choice: Choice, own: dict[str, Any]) -> Dataset:
        dataset = from_columns(choice, cells, own["ids"], own["effect"])
        return replace(dataset, others=OtherColumns(columns, choice, as_given))

    return wide_family(options, partial(_choose_by_index, columns, index, scale=scale), load)


def _from_memory(data: Any, p: Any, *, ids: Any, effect: Any, scale: Any) -> Dataset:
    if is_pandas(data, "DataFrame"):
        choice = choose_in_frame(data, p=p, ids=ids, effect=effect, scale=scale)
        dataset = from_columns(choice, lambda column: data.iloc[:, column.position], ids, effect)
        kept = data.copy(deep=False)  # The user may yet sort or cut theirs in place.
        return replace(dataset, others=OtherColumns.of_frame(kept, choice))
    if (frame := other_frames.as_frame(data)) is not None:
        columns = columns_of_other_frame(frame)
        choice = _choose(columns, p, ids, effect, scale)
        needed = other_frames.collected(frame.select(*(columns[i].name for i in choice.positions)))
        dataset = from_columns(
            choice, lambda c: other_frames.series_values(needed[c.name]), ids, effect
        )
        if not hasattr(frame, "get_column"):  # A lazy frame need not give its rows twice alike.
            return dataset
        kept = frame.select(*frame.columns)
        others = OtherColumns(
            columns, choice, lambda c: as_ids(other_frames.series_values(kept[c.name]))
        )
        return replace(dataset, others=others)

    if p is not None:
        raise InputError(f"p={show(p)} names a column, but the data is not a table.")
    if not isinstance(data, Hypotheses | Dataset):
        ids, effect = (None if given is False else given for given in (ids, effect))
        return checked_dataset(data, ids, effect, check_scale(scale))
    if ids is not None or effect is not None or scale is not None:
        raise InputError("Hypotheses already hold their ids, effects and scale; pass none again.")
    return unwrap(data) if isinstance(data, Hypotheses) else data


def _from_file(path: str | os.PathLike[str], **options: Any) -> Dataset:
    # These load pandas, which arrays do without.
    from mfdp_widget.inputs.files.rereading import load_with_others

    dataset = load_with_others(path, options)
    given = {option: value for option, value in options.items() if value is not None}
    name = os.fsdecode(path)
    return replace(
        dataset, source=Source(name, given), file=os.path.abspath(os.path.expanduser(name))
    )


def choose_in_frame(
    frame: pd.DataFrame, *, p: Any = None, ids: Any = None, effect: Any = None, scale: Any = None
) -> Choice:
    """Choose columns from the first rows of a pandas frame. No id column means its index."""
    return _choose_by_index(columns_of_frame(frame), frame.index, p, ids, effect, scale)


def _choose_by_index(
    columns: Sequence[Column], index: Any, p: Any, ids: Any, effect: Any, scale: Any
) -> Choice:
    if ids is None and index is not None and not is_numbering(index):
        genes = genes_behind(index[:SAMPLE_ROWS].tolist(), columns)
        ids = genes.name if genes else False
    return _choose(columns, p, ids, effect, scale)


def _choose(columns: Sequence[Column], p: Any, ids: Any, effect: Any, scale: Any) -> Choice:
    labels = {column.name for column in columns}
    ids, effect = (False if _is_values(given, labels) else given for given in (ids, effect))
    return choose(columns, p=p, ids=ids, effect=effect, scale=scale)


def _is_values(given: Any, labels: set[Any]) -> bool:
    """Return whether it is a value for each row. A column's name may be a tuple too."""
    if isinstance(given, tuple):
        return not any(isinstance(label, tuple) and label == given for label in labels)
    return given is not None and not np.isscalar(given)
