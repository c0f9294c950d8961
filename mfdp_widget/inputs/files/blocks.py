"""Cut a file of text into blocks of whole lines, in UTF-8."""

import codecs
import io
import os
from collections.abc import Iterator
from typing import IO, NamedTuple

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.files import limits

SIZE = 4 * limits.MB
_TALLEST_CELL = 1000


class Block(NamedTuple):
    """Each line ends in a line feed. `is_guessed` says that they were not UTF-8 in the file."""

    data: bytes
    is_guessed: bool


def blocks_of(file: IO[bytes], times: int = 1) -> Iterator[Block]:
    """Read the file from its start, in blocks of so many times `SIZE`."""
    file.seek(0)
    while data := file.read(SIZE * min(times, limits.LONGEST_LINE // SIZE)):
        if b"\0" in (data := data + _rest_of_row(data, file)):
            raise InputError(
                "The file is damaged, or is not a table in text, a workbook or Parquet: "
                "it holds null bytes."
            )
        encoding = "utf-8"
        if not data.isascii():
            from bs4 import UnicodeDammit

            # Files that were joined have a byte-order mark at each seam.
            data, likely = data.replace(codecs.BOM_UTF8, b""), ["utf-8", "cp1252", "latin-1"]
            text = UnicodeDammit(data or b"\n", known_definite_encodings=likely)
            data, encoding = str(text.unicode_markup).encode(), str(text.original_encoding)
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        data = data.removesuffix(b"\x1a")  # The end mark of DOS.
        yield Block(data if data.endswith(b"\n") else data + b"\n", encoding != "utf-8")


def lines_of(file: IO[bytes]) -> Iterator[str]:
    """Yield the lines without their ends."""
    for block in blocks_of(file):
        yield from (line.decode()[:-1] for line in io.BytesIO(block.data))


def _rest_of_row(data: bytes, file: IO[bytes]) -> bytes:
    rest = file.readline(limits.LONGEST_LINE)
    if not rest.endswith(b"\n") and (end := rest.find(b"\r") + 1):  # As on old Macs.
        file.seek(end - len(rest), os.SEEK_CUR)
        return rest[:end]
    limits.check_line(len(data) - data.rfind(b"\n") + len(rest) - 2)
    # A cell of several lines must stay in one block.
    quotes = (b'"' in data and data.count(b'"')) + rest.count(b'"')
    for _ in range(_TALLEST_CELL):
        if quotes % 2 and (line := file.readline(limits.LONGEST_LINE)):
            limits.check_line(len(line) + 1)
            rest, quotes = rest + line, quotes + line.count(b'"')
    return rest
