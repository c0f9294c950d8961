"""A progress bar that a short run never shows."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_QUIET_SECONDS = 2.0


@contextmanager
def progress(doing: str, tests: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the number of further tests that are done."""
    start, done = time.monotonic(), 0
    bar: Any = None

    def advance(more: int) -> None:
        nonlocal bar, done
        done += more
        if bar is not None:
            bar.update(more)
        # tqdm's own `delay` would leave a hidden widget in the notebook.
        elif time.monotonic() - start >= _QUIET_SECONDS:
            from tqdm.auto import tqdm

            # With disable=None, it shows in a terminal or a notebook, and not in a log file.
            style: dict[str, Any] = {"unit": " tests", "unit_scale": True, "disable": None}
            made = tqdm(None, doing, tests, False, initial=done, **style)
            bar = stack.enter_context(made)

    with ExitStack() as stack:
        yield advance
