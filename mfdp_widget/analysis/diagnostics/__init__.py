"""The checks of the p-values, and how their warnings go out.

`facts` judges the data once. `verdict` draws from that the method, and the outcome of each check:
a repair with a note, a refusal, or a warning of the user's own choice.
"""

import inspect
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from contextvars import ContextVar
from io import StringIO

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import MFDPWarning

_printed_to: ContextVar[StringIO | None] = ContextVar("printed_to", default=None)
_are_withheld = ContextVar("are_withheld", default=False)


def issue_warnings(diagnostics: Iterable[Diagnostic]) -> None:
    """Send each warning out as an `MFDPWarning`, from the user's own line."""
    for found in diagnostics:
        if found.level == "warning" and not _are_withheld.get():
            frame, level = inspect.currentframe(), 1
            while frame and frame.f_back and _is_ours(frame.f_globals.get("__name__", "")):
                frame, level = frame.f_back, level + 1
            with redirect_stderr(_printed_to.get() or sys.stderr):
                warnings.warn(f"{found.code}: {found.message}", MFDPWarning, stacklevel=level)


@contextmanager
def warnings_unprinted() -> Iterator[StringIO]:
    """Gather what `issue_warnings` would print. Filters, errors and logging work as ever."""
    token = _printed_to.set(text := StringIO())
    try:
        yield text
    finally:
        _printed_to.reset(token)


@contextmanager
def warnings_withheld() -> Iterator[None]:
    """Issue no warning. The caller issues those that still apply afterwards."""
    token = _are_withheld.set(True)
    try:
        yield
    finally:
        _are_withheld.reset(token)


def _is_ours(module: str) -> bool:
    return module.startswith("mfdp_widget.")
