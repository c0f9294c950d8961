"""Read delimited text. Blocks of lines are split on several cores."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np
import pandas as pd

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.host import HAS_THREADS
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.files import blocks, limits
from mfdp_widget.inputs.files.dialect import decimal_mark, find_dialect, first_lines, on_one_line
from mfdp_widget.inputs.files.header import Layout
from mfdp_widget.inputs.files.rows import (
    Roles,
    are_empty,
    table_of_cells,
    table_of_parts,
    with_their_roles,
)
from mfdp_widget.inputs.files.splitting import SPACES, split
from mfdp_widget.text import show

SHOWS_PROGRESS_FROM, _HUGE = 30 * limits.MB, 200 * limits.MB
_THREADS = min(os.cpu_count() or 1, 4)
# The rows of a block, and how many lines it has.
_Part = tuple[pd.DataFrame, int]


def read_text(file: IO[bytes], roles: Roles, *, as_typed: bool) -> Table:
    """Return a table, or a list of numbers on one line."""
    head = first_lines(blocks.lines_of(file))
    if roles and (cells := on_one_line(head)):
        return table_of_cells([[cell] for cell in cells], 1, "item", roles)
    separator, layout = find_dialect(head, has_p=bool(roles))
    tables, size = with_their_roles(Table(layout.columns), roles), file.seek(0, os.SEEK_END)
    # In a large file, numbers are parsed as they are read, since their text takes more room.
    parse = _parser(separator, layout, tables, as_typed=as_typed or size < blocks.SIZE / 2)
    guessed: list[bool] = []
    parts = _parsed(_body(file, size, layout, guessed), parse, layout.start - 1)
    kind = {"is_spaced": separator == SPACES, "is_huge": size > _HUGE}
    table = table_of_parts(parts, layout, tables[0], "line", **kind)
    if (ids := tables[0].ids) and any(guessed):
        table = replace(table, notes=table.notes + _encoding_notes(table.columns[ids.position]))
    return replace(table, separator=separator if layout.width > 1 else None)


def _parser(
    separator: str, layout: Layout, tables: list[Table], *, as_typed: bool
) -> Callable[[bytes], _Part]:
    ids, p = {each.ids for each in tables}, {each.p.position: each.p for each in tables if each.p}
    numeric = {
        c.position for c in layout.columns if not as_typed and c.has_numbers and c not in ids
    }
    decimal = "." if separator == "," else decimal_mark([*p.values(), layout.columns[-1]][0])
    split_block = partial(split, separator=separator, width=layout.width, decimal=decimal)

    def parse(block: bytes) -> _Part:
        part, lines = split_block(block, numeric=numeric)
        if numeric and are_empty(part).any():
            return split_block(block)  # Only the text tells an empty row from one of NA,
        if any(part[at].dtype.kind != "O" and not part[at].to_numpy().all() for at in p):
            return split_block(block, numeric=numeric - p.keys())  # and 1e-400 from 0.
        return part, lines

    return parse


def _parsed(
    source: Iterator[bytes], parse: Callable[[bytes], _Part], above: int
) -> Iterator[pd.DataFrame]:
    """Yield the rows of each block, under the numbers that their lines have in the file."""
    for part, lines in _ahead(parse, source) if HAS_THREADS else map(parse, source):
        yield part.set_axis(part.index + above)
        above += lines


def _ahead(parse: Callable[[bytes], _Part], source: Iterator[bytes]) -> Iterator[_Part]:
    """Like `map`, with a few blocks under way on other cores. A pool's own takes all at once."""
    waiting: deque[Future[_Part]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for block in source:
            waiting.append(pool.submit(parse, block))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


def _body(file: IO[bytes], size: int, layout: Layout, guessed: list[bool]) -> Iterator[bytes]:
    """Yield the blocks below the header, and list for each whether its encoding was guessed."""
    from tqdm.auto import tqdm

    # Each column of each block has its cost, so blocks are large unless memory is short.
    above, times = layout.start - 1, 1 + (size <= _HUGE) + layout.width // 200
    if size <= _HUGE:  # Once this is freed, glibc reuses a block's memory and does not map it anew.
        np.empty(32 * limits.MB, np.uint8)
    is_quiet = True if size < SHOWS_PROGRESS_FROM else None  # None keeps it out of a log file.
    with tqdm(None, "Reading", size, False, unit="B", unit_scale=True, disable=is_quiet) as bar:
        for data, is_guessed in blocks.blocks_of(file, times):
            bar.update(file.tell() - bar.n)
            guessed.append(is_guessed)
            *dropped, data = data.split(b"\n", above)
            above -= len(dropped)
            yield from filter(None, [data])


def _encoding_notes(ids: Column) -> tuple[Diagnostic, ...]:
    """Say that the encoding was a guess, if any id depends on it."""
    example = next((text for text in ids.values if not text.isascii()), None)
    message = (
        f"The file is not UTF-8, and was read as Windows-1252. If ids such as {show(example)} look "
        "wrong, save it as UTF-8. The numbers are not affected."
    )
    return (Diagnostic("encoding", "note", message),) if example else ()
