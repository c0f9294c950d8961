"""From a local file to its bytes, through any compression.

The first bytes tell the kind. pandas and fsspec go by the name, and JupyterLite has no xopen.
"""

import bz2
import gzip
import io
import json
import lzma
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.files import limits
from mfdp_widget.text import show

_CHUNK, _MOST_IN_MEMORY = limits.MB, 50 * limits.MB
_URL = re.compile(r"[a-zA-Z][\w+.:-]+://")
# By how a file starts, since its name may say anything.
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_REFUSED = {
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it first",
    rb"(RD[XA]\d\n)?[XB]\n\x00": "an R data file. Save the table with write.csv",
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded. Save the table as CSV or Parquet",
    rb"\x89HDF": "an HDF5 file. Save the table as CSV or Parquet",
    rb"(?s).{344}n[+i]1\0|.{4}n\+2\0": "a NIfTI image. Name it .nii or .nii.gz",
    rb"%PDF-": "a PDF. Save the table as CSV",
    rb"(?i)\s*<(!doctype|html|\?xml)": "a web page or XML, not a table. Save the table as CSV",
}
ZIP = rb"PK\x03\x04|PK\x05\x06"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
_BGZIP, _BGZIP_END = rb"(?s)\x1f\x8b\x08\x04.{8}BC", bytes.fromhex("1b0003000000000000000000")
_DAMAGE = (
    *(EOFError, OSError, UnicodeError, NotImplementedError),
    *(lzma.LZMAError, zipfile.BadZipFile, zlib.error),
)
_DEEPEST_PACKING = 3
_TRUNCATED = Diagnostic(
    "truncated",
    "warning",
    "The bgzip file lacks its end marker, so it may be cut short, and rows may be missing. "
    "Copy or download it again.",
)


class Opened(NamedTuple):
    """An unpacked file. `sheet` is the user's, unless it has chosen this file in a zip."""

    file: IO[bytes]
    packed_size: int
    sheet: Any
    notes: tuple[Diagnostic, ...]


class _AsUtf8(NamedTuple):
    text: IO[str]

    def read(self, size: int) -> bytes:
        return self.text.read(size).encode()


def local_path(path: object) -> Path:
    """Return the path of a file on this machine. Nothing else is ever opened."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, but found {show(path)}.")
    text = os.fsdecode(path)
    if _URL.match(text):
        raise InputError(f"{text!r} is a URL, and only local files are read. Download it first.")
    return Path(os.path.expanduser(text))


@contextmanager
def opened(source: Any, sheet: Any = None) -> Iterator[Opened]:
    """Open a path or a stream of bytes. A fault in reading it becomes an `InputError`."""
    with ExitStack() as stack:
        is_stream = isinstance(source, io.BufferedIOBase)
        file = source if is_stream else stack.enter_context(_open(local_path(source)))
        try:
            if is_stream or not file.seekable():
                shutil.copyfileobj(file, file := _scratch(stack))
            yield _unpacked(file, sheet, stack)
        except _DAMAGE as error:
            raise InputError(f"The file is cut short, damaged or unreadable: {error}.") from error


def starts_with(file: IO[bytes], pattern: bytes) -> bool:
    """Return whether the file's first bytes match, and go back to them."""
    return bool(re.match(pattern, _start(file)))


def pick(names: list[str], sheet: Any, kind: str) -> str:
    """Return the sheet, or the file of an archive, that has this name or position."""
    if not names:
        raise InputError(f"There are no {kind} in it.")
    if isinstance(sheet, str) and sheet in names:
        return sheet
    if hasattr(sheet, "__index__") and not isinstance(sheet, bool) and 0 <= sheet < len(names):
        return names[int(sheet)]
    choices = " or ".join(f"sheet={name!r}" for name in names[:100])
    problem = f"There are several {kind}" if sheet is None else f"There is no sheet={show(sheet)}"
    raise InputError(f"{problem}. Choose with {choices}.")


def _start(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(512)
    file.seek(0)
    return start


def _open(path: Path) -> IO[bytes]:
    name = repr(str(path)[:300])
    try:
        if path.is_dir() or path.is_char_device() or path.is_block_device():
            problem = f"{name} is a {'folder' if path.is_dir() else 'device'}, not a file."
        else:
            return path.open("rb")
    except FileNotFoundError:
        problem = (
            f"There is no file {name}{'' if path.is_absolute() else ' in the working folder'}."
        )
    except (OSError, ValueError) as error:
        problem = f"Cannot open {name}: {getattr(error, 'strerror', error)}."
    raise InputError(problem)


def _scratch(stack: ExitStack) -> IO[bytes]:
    return stack.enter_context(SpooledTemporaryFile(_MOST_IN_MEMORY))


def _unpacked(file: IO[bytes], sheet: Any, stack: ExitStack) -> Opened:
    size, notes = file.seek(0, os.SEEK_END), []
    # A cut between two blocks of bgzip leaves a valid gzip file.
    if starts_with(file, _BGZIP) and file.seek(-len(_BGZIP_END), os.SEEK_END):
        notes += [_TRUNCATED] * (file.read() != _BGZIP_END)
    for _ in range(_DEEPEST_PACKING + 1):
        if what := next((what for n, what in _REFUSED.items() if starts_with(file, n)), ""):
            raise InputError(f"The file is {what}.")
        inner = next((way(file) for n, way in _UNPACKERS.items() if starts_with(file, n)), None)
        if inner is None and starts_with(file, ZIP):
            inner, sheet = _member(zipfile.ZipFile(file), sheet, size)
        # Text in UTF-16 or UTF-32 is unpacked too. JSON's rule knows it even without a mark.
        if inner is None and not (wide := json.detect_encoding(_start(file))).startswith("utf-8"):
            inner = _AsUtf8(stack.enter_context(io.TextIOWrapper(file, wide, newline="")))
        if inner is None:
            return Opened(file, size, sheet, tuple(notes))
        packed, file = file, _scratch(stack)
        while chunk := inner.read(_CHUNK):
            file.write(chunk)
            limits.check_unpacked(file.tell(), min(packed.tell(), size))
    raise InputError("The file is compressed over and over. Unpack it first.")


def _member(archive: zipfile.ZipFile, sheet: Any, size: int) -> tuple[IO[bytes] | None, Any]:
    """Open the file in a zip that is meant, unless that is a workbook. Return `sheet` if unused."""
    limits.check_unpacked(sum(each.file_size for each in archive.infolist()), size)
    names = [n for n in archive.namelist() if n[-1:] != "/" and PurePosixPath(n).name[:1] != "."]
    if _WORKBOOK_PARTS.intersection(names):
        return None, sheet
    name = names[0] if len(names) == 1 else pick(names, sheet, "files")
    try:
        return archive.open(name), None if len(names) > 1 or sheet == name else sheet
    except RuntimeError as error:  # A password, or a rare method of compression.
        raise InputError(f"Cannot unpack {name!r}: {error}. Unpack it first.") from error
