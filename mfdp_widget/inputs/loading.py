"""Take a `Dataset` from a file, a data frame or a plain container of p-values."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.facade import Facade, unwrap, wrap
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.inputs.building import of_values
from mfdp_widget.inputs.columns.column import columns_of_frame
from mfdp_widget.inputs.columns.table import Table, column_named
from mfdp_widget.inputs.contrasts.contrasts import checked_names
from mfdp_widget.inputs.contrasts.stacked import naming, stacked
from mfdp_widget.inputs.contrasts.wide import as_list, from_table, options_of_each
from mfdp_widget.inputs.dask_guard import refuse_dask
from mfdp_widget.inputs.dataset import Dataset, Source
from mfdp_widget.inputs.held_objects import SeveralContrastsError, as_plain
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.images.nifti import is_image
from mfdp_widget.inputs.images.statistic_map import of_image
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.other_frames import is_frame
from mfdp_widget.inputs.values.results_of_tests import is_result, p_values_in
from mfdp_widget.inputs.values.scales import Scale, check_scale
from mfdp_widget.text import listed, show


def read(
    path: str | os.PathLike[str],
    *,
    p: str | int | list[str | int] | None = None,
    ids: str | int | list[str | int] | Literal[False] | None = None,
    effect: str | int | list[str | int] | Literal[False] | None = None,
    scale: Literal["raw", "-log10", "log10", "z", "t"] | None = None,
    sheet: str | int | None = None,
    df: float | None = None,
    mask: Any = None,
) -> Hypotheses:
    """Read the raw p-values of a results file, with their identifiers and effects.

    Parameters
    ----------
    path : str or path
        A local file: delimited text (also compressed), a workbook, Parquet, a list of numbers, or
        a NIfTI image.
    p, ids, effect : str or int, optional
        The name of a column, or its position from 0. Each is found if left out. Pass False for
        `ids` or `effect` to do without. A list as `p` takes each of its columns as a contrast.
    scale : {"raw", "-log10", "log10", "z", "t"}, optional
        What the `p` column or the image holds. By default, what its name or its header says. A z
        or a t becomes a two-sided p-value, and gives the direction.
    sheet : str or int, optional
        The name or position of a workbook's sheet, or of a file in a zip archive.
    df : float, optional
        The degrees of freedom of ``scale="t"``.
    mask : image, path or array, optional
        The voxels of an image to test. By default, those that are neither 0 nor NaN.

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
    columns: dict[str, Any] = {"p": p, "ids": ids, "effect": effect}
    return wrap(Hypotheses, from_file(path, **columns, scale=scale, sheet=sheet, df=df, mask=mask))


def as_dataset(
    data: Any,
    *,
    p: Any = None,
    ids: Any = None,
    effect: Any = None,
    scale: Any = None,
    sheet: Any = None,
    df: Any = None,
    mask: Any = None,
) -> Dataset:
    """Accept what `analyze` takes as its data."""
    reading = {"ids": ids, "effect": effect, "scale": scale, "sheet": sheet, "df": df, "mask": mask}
    if isinstance(data, str | os.PathLike) or is_image(data):
        return from_file(data, p=p, **reading)
    if sheet is not None and not _tables_in(data, None, None):
        raise InputError(f"sheet={show(sheet)} names a sheet, but the data is not a file.")

    several = as_list(p)
    if tables := _tables_in(data, p, several):
        return _from_tables(tables, is_alone=len(tables) == 1 and not several, **reading)
    scale = scale_of_table(scale, df, mask)
    try:
        plain = as_plain(data, several[0] if several else p)
    except SeveralContrastsError as error:
        if not (several := several or list(error.family)):
            raise
        plain = None
    if plain is None or (several and plain.p != several[0]):  # `p` picks among its contrasts.
        assert several
        options = options_of_each(several, ids, effect)
        parts = (as_dataset(data, scale=scale, **each) for each in options)
        return stacked(dict(zip(checked_names(several), parts, strict=True)))
    if not is_frame(plain.data):
        return _from_values(plain.data, several or plain.p, ids, effect, scale)
    given = {"ids": ids, "effect": effect}
    roles = {role: plain.roles.get(role) if each is None else each for role, each in given.items()}
    table = replace(Table.of_frame(plain.data), notes=plain.notes)
    dataset = from_table(table, p=several or plain.p, scale=scale, **roles)
    if plain.statistic is not None and (plain.statistic < 0).any() and effect is None:
        return replace(dataset, stated_direction=Direction.of(plain.statistic))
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
    if p is not None and str(p) in tables:
        return {str(p): (tables[str(p)], None)}
    return {name: (table, p) for name, table in tables.items()}


def _is_table(value: Any) -> bool:
    if isinstance(value, str):
        return not is_number(value) and ("." in value or os.path.exists(value))
    refuse_dask(value)
    kinds = (os.PathLike, Facade)
    is_result_of_many = is_result(value) and np.ndim(p_values_in(value)) > 0
    return (
        isinstance(value, kinds)
        or is_frame(value)
        or is_image(value)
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


def _from_values(data: Any, p: Any, ids: Any, effect: Any, scale: Any) -> Dataset:
    if p is not None:
        named = "columns" if isinstance(p, list) else "a column"
        raise InputError(f"p={show(p)} names {named}, but the data is not a table.")
    if not isinstance(data, Hypotheses | Dataset):
        ids, effect = (None if given is False else given for given in (ids, effect))
        return of_values(data, ids, effect, check_scale(scale))
    if ids is not None or effect is not None or scale is not None:
        raise InputError("Hypotheses already hold their ids, effects and scale; pass none again.")
    return unwrap(data) if isinstance(data, Hypotheses) else data


def scale_of_table(scale: Any, df: Any, mask: Any) -> Scale | None:
    """Return the scale of data that is no image."""
    if mask is not None:
        raise InputError("mask= is for images. To test only some rows of other data, pass where=.")
    return check_scale(scale, df)


def from_file(file: Any, *, as_typed: bool = False, **options: Any) -> Dataset:
    """Read a path, a stream or an image, as `read` does. `as_typed` keeps every cell's text."""
    from mfdp_widget.inputs.files.reading import read_table  # It loads pandas.

    p, ids, effect, sheet = map(options.get, ("p", "ids", "effect", "sheet"))
    scale, df, mask = map(options.get, ("scale", "df", "mask"))
    if not is_image(file):
        roles = {"p": p, "ids": ids, "effect": effect, "scale": scale_of_table(scale, df, mask)}
        dataset = from_table(read_table(file, sheet, roles, as_typed=as_typed), **roles)
    elif p is None and sheet is None:
        dataset = of_image(file, scale, df, mask, ids=ids, effect=effect)
    else:
        raise InputError("An image has no columns and no sheets. Leave out p= and sheet=.")
    if not isinstance(file, str | os.PathLike):
        return dataset
    path, given = os.fsdecode(file), {k: v for k, v in options.items() if v is not None}
    return replace(dataset, source=Source(path, os.path.abspath(os.path.expanduser(path)), given))
