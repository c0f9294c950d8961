"""Find the header among the first rows of a file or sheet, below any titles and comments."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column, columns_of_rows
from mfdp_widget.inputs.columns.names import id_rank, p_name, words
from mfdp_widget.inputs.values.number_text import (
    SPREADSHEET_ERRORS,
    advice_on,
    is_number,
    read_number,
)

Row = tuple[int, list[str]]
"""The number of a line, or of a sheet's row, and its cells without the space around them."""

_ROWS_TO_JUDGE_BY = 30
_LAST_COMMENTS = 10  # Of those at the top, these may be the header.
_DASHES = re.compile(r"[-=:\s\u2010-\u2015\u2212]*")
_OVER_IDS = re.compile(r"|(?:[a-z]+ )*(?:gene|feature|protein|[a-z]*id|name|symbol)s?")
_LIKE_A_NUMBER = re.compile(r"[-+<>]?[\d.,]")


@dataclass(frozen=True)
class Layout:
    """Where a table starts, and what its columns are called."""

    header: list[str] | None  # As it is written, to know it if it comes again.
    names: Sequence[Hashable]  # Positions, if there is no header.
    above: list[Row]  # Titles and comments.
    body: list[Row]  # The first rows of the table.
    names_p: bool = False
    dashes: Row | None = None  # A row of nothing else, which stands under the header.

    @property
    def width(self) -> int:
        """The number of cells in a row."""
        return len(self.names)

    @property
    def start(self) -> int:
        """The number of the first row of the table."""
        if not self.body:
            raise InputError("The table is empty below its header.")
        return self.body[0][0]

    @cached_property
    def columns(self) -> list[Column]:
        """A sample of each column."""
        rows = [cells for _, cells in self.body if cells != self.header]
        rows = [cells for cells in rows if not is_comment(cells)] or rows
        return columns_of_rows(self.names, rows[:SAMPLE_ROWS])


def is_comment(cells: list[str]) -> bool:
    """Return whether the row is a code fence, or starts with # but not with #N/A."""
    return cells[0].startswith(("#", "```")) and cells[0].lower() not in SPREADSHEET_ERRORS


def commonest_width(rows: Iterable[Row]) -> int:
    """Return the number of cells that most rows have; of several, the first."""
    widths = Counter(len(cells) for _, cells in rows).most_common(1)
    return widths[0][0] if widths else 0


def find_layout(head: Sequence[Row], *, has_p: bool) -> Layout:
    """Prefer a header that names a p-value; then any header; then do without."""
    rows = [row for row in head if any(row[1])]
    comments = next((at for at, (_, cells) in enumerate(rows) if not is_comment(cells)), 0)
    rows = rows[max(comments - _LAST_COMMENTS, 0) :]
    if not rows:
        raise InputError("The table is empty.")
    if not has_p and (first := _first_full_row(rows)) is not None:
        return _with_header(rows, first, names_p=False)
    named = _header_naming_p(rows) if has_p else None
    if named is not None:
        return _over_subheadings(rows, named) or _with_header(rows, named, names_p=True)

    uncommented = [row for row in rows if not is_comment(row[1])] or rows
    later = uncommented[len(uncommented) // 2 :][:_ROWS_TO_JUDGE_BY]
    width = commonest_width(later)
    sample = columns_of_rows(range(width), [cells for _, cells in later])
    numeric = [column.position for column in sample if column.has_numbers]
    header = _any_header(rows, width, numeric)
    if header is not None:
        return _with_header(rows, header, names_p=False)
    start = next((i for i, (_, cells) in enumerate(rows) if not _is_title(cells)), 0)
    return Layout(None, range(width), rows[:start], rows[start:])


def _header_naming_p(rows: list[Row]) -> int | None:
    """Return the fullest row that has a p-value's name over numbers, before the first of them."""
    found: list[tuple[int, bool, int]] = []
    positions: list[int] = []
    width, numeric_rows = commonest_width(rows), 0
    for at, (_, cells) in enumerate(rows):
        if not is_comment(cells) and any(map(is_number, cells)):
            numeric_rows += len(cells) == width
            in_body = any(is_number(cells[i]) for i in positions if i < len(cells))
            if in_body or numeric_rows > _ROWS_TO_JUDGE_BY:
                break
        if any(map(_names_p, cells)) and (over := _p_names_over_numbers(rows, at)):
            positions = over
            found.append((sum(map(bool, _unmarked(cells))), not is_comment(cells), at))
    return max(found)[2] if found else None


def _first_full_row(rows: list[Row]) -> int | None:
    """Return the header of a table whose cells may be words, and whose names may be numbers."""
    width = commonest_width(row for row in rows if not is_comment(row[1]))
    for at, (number, cells) in enumerate(rows[:-1]):
        next_number, next_cells = rows[at + 1]
        is_over_words = not any(map(is_number, next_cells))
        if is_comment(cells):  # The last one may be the header, as in "#OTU ID".
            is_above = is_comment(next_cells) or is_over_words or len(_unmarked(cells)) != width
        else:
            stands_apart = next_number > number + 1 or (all(next_cells) and not all(cells[1:]))
            is_above = (width > 1 and not any(cells[1:])) or (is_over_words and stands_apart)
        if not is_above and len(cells) >= width - 1:
            names_ids = _OVER_IDS.fullmatch(words(cells[0]))
            return at if names_ids or 2 * sum(map(is_number, cells)) < len(cells) else None
    return None


def _names_p(cell: str) -> bool:
    return read_number(cell) is None and p_name(cell) is not None


def _p_names_over_numbers(rows: list[Row], at: int) -> list[int]:
    below = _below(rows, at)
    names = _aligned(rows[at][1], below)
    if names is None or (not below and at + 1 < len(rows) and is_comment(rows[at][1])):
        return []
    if below and not any(rows[at][1][1:]) and len(names) > 1 and _is_all_words(below[0][1]):
        return []  # A title that speaks of p-values, over the header.
    columns = columns_of_rows(names, [cells for _, cells in below])
    return [
        column.position
        for column, name in zip(columns, names, strict=True)
        if _names_p(name) and (column.first_numbers.size or not column.first_cells)
    ]


def _is_all_words(cells: list[str]) -> bool:
    return all(read_number(cell) is None for cell in cells)


def _below(rows: list[Row], at: int) -> list[Row]:
    later = (row for row in rows[at + 1 : at + 5 * _ROWS_TO_JUDGE_BY] if not is_comment(row[1]))
    return list(islice(later, _ROWS_TO_JUDGE_BY))


def _unmarked(header: list[str]) -> list[str]:
    """Drop the # that stands alone before a header in a file separated by spaces."""
    return header[1:] if header[0] == "#" else header


def _aligned(header: list[str], below: list[Row]) -> list[str] | None:
    """Return a name for each cell of the rows below, or None if this cannot be their header."""
    width = commonest_width(below)
    if width == len(header):
        return header
    header = _unmarked(header)
    beyond = (any(cells[len(header) :]) for _, cells in below if len(cells) == width)
    if width > len(header) and not any(beyond):  # Rows end with a separator.
        return header + [""] * (width - len(header))
    if not below or any(len(cells) == len(header) for _, cells in below[:1]):
        return header
    if width == len(header) + 1:  # R writes nothing over its row names.
        return ["", *header] if _has_row_names(header, below) else header
    if width <= len(header) and not any(header[width:]):
        return header[:width]
    return header if any(len(cells) == len(header) for _, cells in below) else None


def _has_row_names(header: list[str], below: list[Row]) -> bool:
    """Make sure that the extra cell is the first. If not, each name would get its neighbour."""
    first, second = columns_of_rows(range(2), [cells for _, cells in below if cells != header])
    ids_are_fractions = id_rank(header[0]) is not None and second.is_numeric and not second.is_whole
    first_is_p = _names_p(header[0]) and first.share_in_unit_interval == 1 and not first.is_whole
    is_unique = len(set(first.first_cells)) >= len(first.first_cells) * 0.9
    return is_unique and not ids_are_fractions and not first_is_p


def _any_header(rows: list[Row], width: int, numeric: list[int]) -> int | None:
    """Return the fullest row before the numbers that has words over them."""
    header = None
    for at, (_, cells) in enumerate(rows):
        if cells == ["", *map(str, range(width - 1))]:  # What pandas writes for unnamed columns.
            return at
        over = [cells[i] for i in numeric if i < len(cells)]
        texts = [cell for cell in over if read_number(cell) is None]
        if 2 * len(texts) < len(over) and any(map(is_number, over)) and not is_comment(cells):
            break
        names = [cell for cell in cells if read_number(cell) is None]
        if is_comment(cells) and width == 1:
            continue
        # A mistyped number in the first row must not pass for a name.
        is_words = not all(_LIKE_A_NUMBER.match(x) or advice_on(x) for x in texts or names)
        is_full = 2 * sum(map(bool, cells)) >= width and (texts or len(cells) != width)
        if (is_words and is_full and _aligned(cells, _below(rows, at))) or not numeric:
            after_gap = rows[at][0] > rows[at - 1][0] + 1
            if header is None or after_gap or _is_above_header(rows[header][1], cells):
                header = at
            if not numeric and not is_comment(cells):
                break
    return header


def _is_above_header(cells: list[str], later: list[str]) -> bool:
    """Decide between a title over a header, and a header over a row of bad cells."""
    is_fuller = sum(map(bool, later)) > sum(map(bool, cells)) + (not cells[0])
    return is_fuller or _is_title(cells)


def _is_title(cells: list[str]) -> bool:
    """Return whether the row is a comment, or a phrase that stands alone."""
    alone = not any(cells[1:]) and " " in cells[0] and read_number(cells[0]) is None
    return is_comment(cells) or (alone and not _LIKE_A_NUMBER.match(cells[0]))


def _with_header(rows: list[Row], at: int, *, names_p: bool) -> Layout:
    header = rows[at][1]
    names = _aligned(header, _below(rows, at)) or header
    if at and len(rows[at - 1][1]) == len(names):
        names = _under_groups(names, rows[at - 1][1])
    body = rows[at + 1 :]
    if len(names) > 1 and body and all(map(_DASHES.fullmatch, body[0][1])):
        return Layout(header, names, rows[:at], body[1:], names_p, dashes=body[0])
    return Layout(header, names, rows[:at], body, names_p)


def _over_subheadings(rows: list[Row], at: int) -> Layout | None:
    """Join two rows into the names, if "P value" spans a heading for each contrast."""
    if at + 2 >= len(rows) or is_comment(rows[at + 1][1]):
        return None
    upper, lower = rows[at][1], rows[at + 1][1]
    if len(upper) != len(lower) or any(map(is_number, lower)):
        return None
    spans = (
        _names_p(name) and beside in ("", name) and _is_all_words(under) and not advice_on(under[0])
        for i, (name, beside) in enumerate(pairwise(upper))
        for under in [lower[i : i + 2]]
    )
    if not any(spans):
        return None
    names, spanning = [], ""
    for above, below in zip(upper, lower, strict=True):
        spanning = above or (spanning if below else "")
        names.append(f"{spanning} {below}".strip())
    return Layout(lower, names, rows[: at + 1], rows[at + 2 :], names_p=True)


def _under_groups(names: list[str], groups: list[str]) -> list[str]:
    """Make repeated names distinct with the row above, in which a contrast spans its columns."""
    uses = Counter(names)
    if sum(map(bool, groups)) < 2 or not any(uses[name] > 1 for name in names if name):
        return names
    joined, spanning = [], ""
    for name, group in zip(names, groups, strict=True):
        spanning = group or spanning
        joined.append(f"{spanning} {name}".strip() if name and uses[name] > 1 else name or group)
    return joined
