"""The function that opens the explorer."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.diagnostics import issue_warnings, warnings_withheld
from mfdp_widget.errors import InputError
from mfdp_widget.export.call_source import as_written, modules_of, trace
from mfdp_widget.export.writing import PathLike
from mfdp_widget.facade import unwrap
from mfdp_widget.fitting import analyze, labelled
from mfdp_widget.inputs.ids.text import ids_written
from mfdp_widget.widget.explorer.explorer import Explorer
from mfdp_widget.widget.explorer.shown_once import printed_unless_shown
from mfdp_widget.widget.explorer.start import Start, start_from

_OWN_OPTIONS = ("gamma", "thresholds", "selection", "sets", "record")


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
    data : array_like, data frame, path, image, dict, Hypotheses or Analysis
        The raw p-values of all the tests, or something that holds them.
    gamma : float
        The target FDP to start from.
    thresholds : list of float, optional
        The threshold markers to start from. By default there is one.
    selection : list, optional
        The ids that are selected at the start.
    sets : dict, path or array, optional
        Named sets for the Sets tab: a dict of lists of ids, a GMT file, or labels as an array or
        an image.
    record : path, optional
        A JSON file that keeps the explorer's state. If it exists, its γ, thresholds, selections
        and view replace those above, and other settings than it began with count as retuning, but
        for `permutations`, `tested` on a table that was cut, and the advised `where`.
    label : str, int or array_like, optional
        The column that names the rows, such as a gene symbol, or a name for each row. It is found
        if left out. Pass False to show the ids alone.
    x : str, int or array_like, optional
        The column on the volcano's x axis, or a number for each row. By default that is the
        chromosome and position if the table has them, and else the effect.
    **options
        Passed to `analyze`, such as `p`, `ids`, `by`, `where`, `method` and `confidence`.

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
    caller = getattr(inspect.currentframe(), "f_back", None)
    written, modules = as_written({"data": data, **options}, caller), modules_of(caller)
    del caller  # The frame would keep the data alive in a cycle.
    start = prepare(data, own | {"label": label, "x": x} | options, written)
    return Explorer(start._replace(origin=replace(start.origin, modules=modules)))


def prepare(
    data: Any,
    options: Mapping[str, Any],
    written: Mapping[str, str],
    *,
    selection_is_text: bool = False,
    spelled_out: Iterable[str] | None = None,
) -> Start:
    """Do the work of `explore`, but for making the widget.

    `written` is the source text of arguments, for "Copy as code". A selection typed as flags is
    text, even if it gives positions. `spelled_out` names the settings that the user gave, if
    that is not all of `options`.
    """
    own = {name: value for name, value in options.items() if name in _OWN_OPTIONS}
    fitting = {name: value for name, value in options.items() if name not in own}
    label, x = fitting.pop("label", None), fitting.pop("x", None)
    if isinstance(data, Analysis) and fitting:
        raise InputError(
            f"An Analysis is already fitted, so {', '.join(fitting)} cannot be set. "
            "Pass the data itself, or give the options to analyze()."
        )
    # The record may have other settings, with other warnings.
    with warnings_withheld():
        analysis = labelled(data if isinstance(data, Analysis) else analyze(data, **fitting), label)
    if selection_is_text and "selection" in own:
        own["selection"] = ids_written(own["selection"], unwrap(analysis).dataset.ids)
    if spelled_out is None:
        spelled_out = [name for name, value in fitting.items() if value is not None]
    start = start_from(analysis, **own, x=x, spelled_out=spelled_out)
    with printed_unless_shown() as on_display:
        issue_warnings(
            [] if isinstance(data, Analysis) else unwrap(start.analysis).verdict.warnings
        )
    return start._replace(origin=trace({"data": data, **fitting}, written), on_display=on_display)


def report_of(start: Start, title: str) -> bytes:
    """Return what `to_html` writes, for a caller with a stream in place of a path.

    A record is only read.
    """
    explorer = Explorer(start._replace(record=None))
    return explorer._report(explorer._findings(), title)  # noqa: SLF001
