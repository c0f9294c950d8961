"""Write a file so that a reader finds the old content or the new, and never a part."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from errno import EACCES
from pathlib import Path

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.wording import show

PathLike = str | os.PathLike[str]

RECORD_FORMAT = "mfdp-widget record"
_RECORD_START = re.compile(rb'(?s)\A\s*\{.*"format":\s*"' + RECORD_FORMAT.encode())
_LOOKED_AT = 1 << 16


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


def check_spares(target: Path, inputs: Iterable[str | None]) -> None:
    """Refuse to export onto an input, by any of its names, or onto any explorer's record."""
    if not target.is_file():
        return
    with suppress(OSError), target.open("rb") as file:
        if _RECORD_START.search(file.read(_LOOKED_AT)):
            raise InputError(
                f"{show(target.name)} is an explorer's record, and would be overwritten. Give the "
                "export another name."
            )
    for path in filter(None, inputs):
        with suppress(OSError):
            if target.samefile(path):
                raise InputError(
                    f"{show(target.name)} is an input, and would be overwritten. Give the export "
                    "another name."
                )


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
