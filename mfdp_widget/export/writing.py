"""Write a file so that a reader finds the old content or the new, and never a part."""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from errno import EACCES
from pathlib import Path

from mfdp_widget.errors import InputError
from mfdp_widget.text import show

PathLike = str | os.PathLike[str]

# What a figure's file says that it was made by.
FIGURE_MAKER = "mfdp-widget figure"
_AFTER_ADJUSTED = b"rejected|gamma|method|caveat|note"
# By these, a file is known as an earlier export of each kind.
_EXPORTS = {
    "table": rb"\A(\xef\xbb\xbf)?(contrast.)?id.(effect.)?(direction.)?p.adjusted.rejected.gamma\b",
    "adjusted table": rb'\A.*[,;\t]"?(mfdp_)*adjusted( .*|(.(mfdp_)*(%b))*)\n' % _AFTER_ADJUSTED,
    "figure": FIGURE_MAKER.encode(),
    "report": rb'(?s)\A<!doctype html>.*<main class="mfdp-report">',
}
_LOOKED_AT = 1 << 20
# No write of a record takes this long, so a lock that stays longer was left by a crash.
_STALE_SECONDS = 5


def as_path(path: object, name: str = "path") -> Path:
    """Return the absolute path, so that a later change of directory does not move it."""
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{name} must be the path of a file, not {show(path)}.")
    return Path(os.path.expanduser(text)).absolute()  # Path's own raises for "~draft.csv".


def as_file(path: object, name: str = "path") -> Path:
    """Like `as_path`, but refuse "results/", which would turn into a file named "results"."""
    absolute = as_path(path, name)
    if isinstance(path, str) and path.endswith(("/", os.sep)):
        raise InputError(f"{name} must be the path of a file, and {show(path)} is a folder's.")
    return absolute


def refuse_to_overwrite(target: Path, kind: str, inputs: Iterable[str | None] = ()) -> None:
    """Let an export replace only an empty file, or an earlier one of its kind that is no input."""
    if not target.is_file() or not (size := target.stat().st_size):
        return
    for path in filter(None, inputs):
        with suppress(OSError):
            if target.samefile(path):
                raise InputError(
                    f"{show(target.name)} is an input, and would be overwritten. Give the export "
                    "another name."
                )
    with target.open("rb") as file:
        start = file.read(_LOOKED_AT)
        file.seek(max(size - _LOOKED_AT, len(start)))  # A PDF names its maker at its end.
        if re.search(_EXPORTS[kind], start + file.read()):
            return
    raise InputError(
        f"{show(target.name)} would be overwritten, and is no {kind} that was exported earlier. It "
        "may be data or a record. Give the export another name, or delete the file first."
    )


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other processes out, from the last look at a file until it is replaced."""
    real = Path(os.path.realpath(path))
    lock = real.with_name(f".mfdp-{hashlib.sha256(os.fsencode(real.name)).hexdigest()[:16]}.lock")
    gives_up_at = time.monotonic() + _STALE_SECONDS
    while True:
        try:
            lock.touch(exist_ok=time.monotonic() > gives_up_at)
            break
        except FileExistsError:
            time.sleep(0.01)
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)


def encode(text: str) -> bytes:
    """Return UTF-8. Half a surrogate pair, which it cannot hold, is spelled out."""
    return text.encode("utf-8", "backslashreplace")


def write_atomically(path: Path, chunks: Iterable[bytes]) -> None:
    """Replace the file in one step. It keeps its permissions, and a link to it stays a link."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as stream:
            stream.writelines(chunks)
        return

    target = Path(os.path.realpath(path))
    draft = target.with_name(f".mfdp-{secrets.token_hex(8)}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(EACCES, os.strerror(EACCES))
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None  # Not the draft's name.
    finally:
        if draft.exists():
            draft.unlink()
