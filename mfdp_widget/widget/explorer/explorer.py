"""The explorer that users get, and the function that opens it."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.errors import InputError
from mfdp_widget.export.call_source import as_written, trace
from mfdp_widget.export.record import Record
from mfdp_widget.export.writing import PathLike
from mfdp_widget.facade import unwrap
from mfdp_widget.fitting import analyze, labelled
from mfdp_widget.inputs.annotations.shown import Shown
from mfdp_widget.inputs.ids.text import ids_written
from mfdp_widget.widget.bundle import built
from mfdp_widget.widget.explorer.exporting import Exporting
from mfdp_widget.widget.explorer.recording import Recording
from mfdp_widget.widget.explorer.shown_once import printed_unless_shown

_OWN_OPTIONS = ("gamma", "thresholds", "selection", "sets", "record")


class Explorer(Recording, Exporting):
    """The widget that `explore` returns.

    Attributes
    ----------
    gamma : float
        The target FDP. A trait: set it, observe it or link it.
    thresholds : list of float
        The threshold markers. A trait. Reading it gives a copy, so change it by ``=`` or ``+=``.
    selection : list
        The selected ids. A trait like `thresholds`; it also takes a mask, a `Selection` or None.
        An id that repeats selects all its rows, and a missing one none. A mask, a `Selection` or
        the pointer selects exactly its own rows, which `selected.mask` has.
    tuned : bool
        Whether a setting was changed after looking, which voids the confidence. A read-only trait.
    """

    _esm = built("explorer.js")
    _css = built("explorer.css")


def explore(
    data: Any,
    *,
    gamma: float = 0.05,
    thresholds: Iterable[float] | None = None,
    selection: Any = None,
    sets: Any = None,
    record: PathLike | None = None,
    label: Any = None,
    x: Any = None,
    **options: Any,
) -> Explorer:
    """Open the explorer: drag γ and thresholds, and read bounds that hold with 50% confidence.

    Parameters
    ----------
    data : array_like, data frame, path, Hypotheses or Analysis
        The raw p-values of all the tests, or something that holds them.
    gamma : float
        The target FDP to start from.
    thresholds : list of float, optional
        The threshold markers to start from. By default there is one.
    selection : list, optional
        The ids that are selected at the start.
    sets : dict, path or array, optional
        Named sets for the Sets tab: a dict of lists of ids, a GMT file, or an array of labels.
    record : path, optional
        A JSON file that keeps the explorer's state. If it exists, its γ, thresholds and selections
        replace those above, and other settings than it began with count as retuning, but for
        `permutations` and for what a warning advised.
    label : str, int or array_like, optional
        The column that names the rows, such as a gene symbol, or a name for each row. It is found
        if left out. Pass False to show the ids alone.
    x : str, int or array_like, optional
        The column on the volcano's x axis, or a number for each row. By default that is the
        chromosome and position if the table has them, and else the effect.
    **options
        Passed to `analyze`, such as `p`, `ids`, `method`, `confidence`, `tested` and `t_range`.

    Returns
    -------
    Explorer
        Display it in a notebook. ``explorer.rejected`` follows what is dragged.

    Raises
    ------
    InputError
        As for `analyze`; or if the record is damaged, of a newer format, or for other data.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> explorer = mfdp.explore(mfdp.example("platelets"))
    >>> explorer.gamma = 0.1
    >>> explorer.rejected.size
    175
    """
    own = dict(zip(_OWN_OPTIONS, (gamma, thresholds, selection, sets, record), strict=True))
    # The frame stays out of the locals, where it would keep the data alive in a cycle.
    written = as_written({"data": data, **options}, getattr(inspect.currentframe(), "f_back", None))
    return open_explorer(data, own | {"label": label, "x": x} | options, written)


def open_explorer(
    data: Any,
    options: Mapping[str, Any],
    written: Mapping[str, str],
    *,
    selection_is_text: bool = False,
    read_from: Record | None = None,
) -> Explorer:
    """Do the work of `explore`.

    `written` is the source text of arguments, for "Copy as code". A selection typed as flags is
    text, even if it gives positions. `read_from` gives kept selections, and is not written to.
    """
    own = {name: value for name, value in options.items() if name in _OWN_OPTIONS}
    fitting = {name: value for name, value in options.items() if name not in own}
    label, x = fitting.pop("label", None), fitting.pop("x", None)
    if isinstance(data, Analysis) and fitting:
        raise InputError(
            f"An Analysis is already fitted, so {', '.join(fitting)} cannot be set. "
            "Pass the data itself, or give the options to analyze()."
        )
    with printed_unless_shown() as shown:
        analysis = data if isinstance(data, Analysis) else analyze(data, **fitting)
    analysis = labelled(analysis, label)
    if selection_is_text and "selection" in own:
        own["selection"] = ids_written(own["selection"], unwrap(analysis).dataset.ids)
    showing = None if x is None else Shown(unwrap(analysis).dataset, x)
    explorer = Explorer(analysis, **own)
    # The constructor is public, and must not grow arguments for these.
    explorer._shown = shown  # noqa: SLF001
    explorer._origin = trace({"data": data, **fitting}, written)  # noqa: SLF001
    if read_from:
        explorer._restore(read_from.kept, read_from.pinned)  # noqa: SLF001
    if showing:
        showing.pinned, explorer._showing = explorer._showing.pinned, showing  # noqa: SLF001
    return explorer


def report_of(explorer: Explorer, title: str) -> bytes:
    """Return what `to_html` writes, for a caller with a stream in place of a path."""
    return explorer._report(title=title)  # noqa: SLF001
