"""Tables as delimited text, which pandas, R and spreadsheets all read as they are meant."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis.maps.clusters import Clusters, largest_for
from mfdp_widget.analysis.maps.space import Space
from mfdp_widget.errors import InputError
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.writing import encode
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.inputs.columns import roles
from mfdp_widget.inputs.columns.p_column import MOST_LISTED
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.inputs.where import Rule
from mfdp_widget.text import show, show_number

Columns = dict[str, Iterable[str]]

_ROWS_AT_ONCE = 10_000
# Spreadsheets skip leading space, and some take the full-width signs for the plain ones.
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
# A lone sign is a strand or a direction. Neither it nor a number computes anything.
_SIGN_OR_NUMBER = re.compile(
    r"(?i)\s*[+-]((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?%?|inf(inity)?|nan)?\s*"
)
_SEPARATORS = {".csv": ",", ".tsv": "\t", ".tab": "\t"}
_NOT_TEXT = re.compile(r"\.(xls[xmb]?|ods|parquet|feather|b?gz|bz2|xz|zst|zip)")


def separator_for(path: Path) -> str | None:
    """Return the separator that a file's name asks for. Refuse a name that asks for no text."""
    suffix = path.suffix.lower()
    if _NOT_TEXT.fullmatch(suffix):
        raise InputError(f"The output is plain text, not {suffix}. Name it .csv or .tsv.")
    return _SEPARATORS.get(suffix)


def findings_as_csv(findings: Findings, separator: str = ",", own: Any = False) -> Iterator[bytes]:
    """Return a row for each hypothesis, in input order. `own` names other columns, or is True."""
    rows = findings.fit.dataset
    columns: Columns = {}
    if rows.contrasts:
        columns["contrast"] = map(_id_cell, rows.contrasts.name_of_each())
    columns["id"] = map(_id_cell, rows.ids)
    if rows.effect is not None:
        columns["effect"] = numbers(rows.effect)
    if rows.contrasts and (signs := rows.direction.signs) is not None:
        columns["direction"] = (("", "up", "down")[sign] for sign in signs.tolist())
    columns |= {"p": numbers(rows.given_p), "adjusted": numbers(findings.fit.adjusted)}
    columns |= decision_columns(findings)
    if findings.selected is not None:
        columns["selected"] = _truths(findings.selected.held)
    columns |= {f"kept: {k.name}": _truths(k.subset.held) for k in findings.kept}
    if clusters := findings.clusters:
        columns["cluster"] = map(str, clusters.labels().tolist())
    if rows.grid:
        places = Space.of(rows).places(np.arange(rows.p.size))
        columns |= {name: numbers(each) for name, each in places.items()}
    columns |= warning_columns(findings)
    for name, cells in _own_columns(findings.shown, own).items():
        while _id_cell(name) in columns:
            name += " (input)"
        columns[_id_cell(name)] = map(as_data, cells)
    # The constant columns never end.
    lines: Iterable[Iterable[str]] = zip(*columns.values(), strict=False)
    if rows.grid:  # What lies outside the mask is no hypothesis.
        lines = itertools.compress(lines, ~np.isnan(rows.given_p))
    return delimited(itertools.chain([columns], lines), separator)


def clusters_as_csv(findings: Findings) -> Iterator[bytes]:
    """Return `Clusters.table` for the current γ."""
    table = wrap(Clusters, largest_for(findings.fit, findings.gamma)).table.reset_index()
    cells = (map(_id_cell, row) for row in table.assign(gamma=findings.gamma).to_numpy(object))
    return delimited(itertools.chain([map(_id_cell, [*table, "gamma"])], cells), ",")


def _own_columns(shown: RowDisplay, wanted: Any) -> dict[str, NDArray[Any]]:
    """Return those that are wanted, then what names the rows on screen, then a model's own."""
    known = shown.others
    if isinstance(wanted, bool):
        names = list(known) * wanted
    else:
        is_one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
        names = [wanted] if is_one else list(wanted)
    if unknown := [name for name in names if not isinstance(name, str) or name not in known]:
        listed = ", ".join(map(show, list(known)[:MOST_LISTED]))
        there = f"They are: {listed}" if known else "It has none"
        raise InputError(f"{show(unknown[0])} is not among the data's other columns. {there}.")
    columns = {name: known[name].cells() for name in names}
    if shown.label and shown.label not in columns and shown.labels is not None:
        columns[shown.label] = shown.labels
    always = [*(roles.find_locus(known) or ())] * shown.is_named_by_place
    if shown.dataset.copies and shown.dataset.copies.made_by == "linear_model":
        always += [name for name in (roles.STATISTIC, roles.STANDARD_ERROR) if name in known]
    return columns | {name: known[name].cells() for name in always}


def as_data(value: Any) -> str:
    """Return a cell of the user's table. A negative number stays one, even if it is text."""
    is_number = isinstance(value, str) and _SIGN_OR_NUMBER.fullmatch(value)
    return value if is_number else _id_cell(value)


def decision_columns(findings: Findings, decimal: str = ".", rows: Any = slice(None)) -> Columns:
    """Return which of these rows are rejected, and at which γ."""
    gamma = repr(findings.gamma).replace(".", decimal)
    return {"rejected": _truths(findings.rejected.held[rows]), "gamma": itertools.repeat(gamma)}


def warning_columns(findings: Findings) -> Columns:
    """Return what a reader must know. As columns, it survives sorting and filtering the rows."""
    fit = findings.fit
    notes = []
    if where := fit.settings.where:
        notes.append(f"tested: {where.text if isinstance(where, Rule) else 'the mask where='}")
    if rest := fit.dataset.rest:
        notes.append(f"listed: p <= {show_number(rest.up_to)}")
    texts = {**fit.promise.columns(), "note": " and ".join(notes)}
    return {name: itertools.repeat(text) for name, text in texts.items() if text}


def numbers(values: NDArray[np.float64], decimal: str = ".") -> Iterator[str]:
    """Yield each number in full. R and pandas both read ``Inf``, and an empty cell as missing."""
    for start in range(0, values.size, _ROWS_AT_ONCE):
        for value in values[start : start + _ROWS_AT_ONCE].tolist():
            if math.isfinite(value):
                yield repr(value).replace(".", decimal)
            else:
                yield "" if math.isnan(value) else "Inf" if value > 0 else "-Inf"


def delimited(rows: Iterable[Iterable[str]], separator: str, decimal: str = ".") -> Iterator[bytes]:
    """Yield rows of text, a block at a time."""
    # A spreadsheet may split at any separator. The writer quotes a cell that has a character of
    # the line's end, so the others go in there at first.
    others = "".join(each for each in ",;\t" if each not in (separator, decimal))
    end, rows = f"\r\n\x03{others}", iter(rows)
    while block := list(itertools.islice(rows, _ROWS_AT_ONCE)):
        csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=end).writerows(block)
        yield encode(text.getvalue().replace(end, "\n"))


def _truths(mask: NDArray[np.bool_]) -> Iterator[str]:
    return ("TRUE" if value else "FALSE" for value in mask.tolist())


def _id_cell(value: Any) -> str:
    text = id_text(value)
    is_formula = _FORMULA.match(text) and not isinstance(value, int | float | np.number)
    return f"'{text}" if is_formula else text
