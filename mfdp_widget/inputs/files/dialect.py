"""Find the separator of a text file: the one under which its first lines make the best table.

`csv.Sniffer` finds none in some real files, such as those that PLINK and MAGMA align by spaces.
"""

import re
from collections.abc import Iterable
from statistics import median_high

from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column
from mfdp_widget.inputs.files import limits
from mfdp_widget.inputs.files.header import Layout, find_layout, is_comment
from mfdp_widget.inputs.files.rows import rows_of
from mfdp_widget.inputs.files.splitting import SPACES, cell_counts, split
from mfdp_widget.inputs.values.number_text import is_number, read_number

# From the least to the most likely to occur within a cell.
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_TRIAL_LINES, _SPARE_CELLS = 200, 50
_SAMPLE_CHARACTERS = 2 * limits.MB
_FEWEST_LINES, _MOST_LINES = 4, 200_000
_TWO_CELLS = re.compile(r"[^,]*,(?:[^ ,][^,]*)?")
_DECIMAL_COMMA = re.compile(r"-?\d*,\d+([eE][-+]?\d+)?")


def first_lines(every: Iterable[str]) -> list[str]:
    """Return enough lines to find the header and to sample the columns."""
    lines: list[str] = []
    filled = characters = 0
    for line in every:
        lines.append(line)
        if line and not line.startswith("#"):
            filled, characters = filled + 1, characters + len(line)
        too_long = characters > _SAMPLE_CHARACTERS and filled >= _FEWEST_LINES
        if too_long or filled > SAMPLE_ROWS + _TRIAL_LINES or len(lines) > _MOST_LINES:
            break
    return lines


def on_one_line(lines: list[str]) -> list[str] | None:
    """Return the cells if the file is one line of numbers, as in [0.1, 0.7]."""
    filled = [line for line in lines if line.strip() and line[0] != "#"]
    if len(filled) != 1 or is_number(filled[0]):
        return None
    line = filled[0].strip().strip("[]")
    for separator in (";", "\t", ", ", SPACES, ","):
        cells = line.removesuffix(separator).split(None if separator == SPACES else separator)
        starts_well = len(cells) > 1 and any(map(is_number, cells[:SAMPLE_ROWS]))
        if starts_well and all(read_number(cell) is not None for cell in cells):
            return [cell.strip() or "NA" for cell in cells]
    return None


def find_dialect(lines: list[str], *, has_p: bool) -> tuple[str, Layout]:
    """Try each separator that occurs. A single column counts as separated by tabs."""
    filled = [at for at, line in enumerate(lines) if line.strip() and not line.startswith("#")]
    trial = lines[: filled[_TRIAL_LINES]] if len(filled) > _TRIAL_LINES else lines
    if _is_one_column([lines[at].strip() for at in filled]):
        separator = "\t"
    else:
        text = "\n".join(trial)
        present = [mark for mark in _SEPARATORS if mark in text] or ["\t"]
        if "\t" in present and SPACES not in present:
            present.append(SPACES)
        separator = max(present, key=lambda mark: len(present) > 1 and _merit(trial, mark, has_p))
    return separator, _layout(lines, separator, has_p)


def _is_one_column(lines: list[str]) -> bool:
    """Return whether this is one column of numbers, so that a comma is a decimal comma."""
    if lines[:1] == [",0"]:  # What pandas writes over a Series.
        return False
    are_numbers = [read_number(line.strip('"')) is not None for line in lines]
    later = are_numbers[len(lines) // 2 :]
    # Under "id,p", or beside "2,0.5", the line "1,1e-5" is two cells.
    others = (line for line, is_one in zip(lines, are_numbers, strict=True) if not is_one)
    return 2 * sum(later) > len(later) and not any(map(_TWO_CELLS.fullmatch, others))


def _layout(lines: list[str], separator: str, has_p: bool) -> Layout:
    filled = [line for line in lines if line.strip()]
    counts = cell_counts([line for line in filled if line[0] != "#"] or filled, separator) or [1]
    usual = median_high(counts) if len(counts) > 2 else min(counts)
    limits.check_columns(usual if separator == SPACES else max(usual, counts[0]))
    # The words of one long cell must not make as many columns.
    width = min(max(cell_counts(filled, separator), default=1), 2 * usual + _SPARE_CELLS)
    rows = rows_of(split("\n".join([*lines, ""]).encode(), separator, width)[0])
    return find_layout(rows, has_p=has_p)


def _merit(lines: list[str], separator: str, has_p: bool) -> tuple[bool, ...]:
    layout = _layout(lines, separator, has_p)
    rows = [cells for _, cells in layout.body if not is_comment(cells)]
    regular = sum(len(cells) == layout.width for cells in rows)
    names = [name for name in layout.header or () if name]
    has_numbers = any(any(map(is_number, cells)) for cells in rows) or not (rows and has_p)
    return (
        layout.width > 1 and has_numbers,
        layout.names_p and len(names) > 1,
        2 * regular > len(rows),
        len(names) > 1,
        has_numbers,
    )


def decimal_mark(column: Column) -> str:
    """Return the decimal mark that a column is written with."""
    return "," if any(_DECIMAL_COMMA.fullmatch(str(cell)) for cell in column.first_cells) else "."
