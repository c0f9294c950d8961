"""The public way to read a results file."""

import os
from typing import Literal

from mfdp_widget.inputs.hypotheses import Hypotheses, Source


def read(
    path: str | os.PathLike[str],
    *,
    p: str | int | None = None,
    ids: str | int | Literal[False] | None = None,
    effect: str | int | Literal[False] | None = None,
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
        `ids` or `effect` to do without.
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
    # These load pandas, which arrays do without.
    from mfdp_widget.inputs.files.content import local_path, open_file
    from mfdp_widget.inputs.files.opening import load

    options = {"p": p, "ids": ids, "effect": effect, "scale": scale, "sheet": sheet}
    hypotheses, _, _ = load(open_file(local_path(path)), **options)
    given = {name: value for name, value in options.items() if value is not None}
    hypotheses._source = Source(os.fsdecode(path), given)
    return hypotheses
