"""What an explorer starts from: the arguments of the call, or else what its record holds."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.options import check_gamma, check_threshold_list
from mfdp_widget.display.stops import default_threshold
from mfdp_widget.export.call_source import Origin
from mfdp_widget.export.records.record import Record
from mfdp_widget.export.state import Kept, State
from mfdp_widget.export.writing import PathLike
from mfdp_widget.facade import unwrap, wrap
from mfdp_widget.inputs.annotations.shown import RowDisplay
from mfdp_widget.inputs.ids.sets import Sets, as_sets
from mfdp_widget.widget.explorer.selected_ids import choose


class Start(NamedTuple):
    """All checked. `on_display` is called whenever the explorer is shown."""

    analysis: Analysis
    state: State
    shown: RowDisplay
    sets: Sets | None
    record: Record | None
    origin: Origin
    on_display: Callable[[], object] = lambda: None


def start_from(
    analysis: Analysis,
    record: PathLike | None = None,
    *,
    gamma: float = 0.05,
    thresholds: Iterable[float] | None = None,
    selection: Any = None,
    sets: Any = None,
    x: Any = None,
    spelled_out: Iterable[str] = (),
) -> Start:
    """Check the arguments of `explore`. `spelled_out` names the settings that the call gave."""
    shown = RowDisplay(unwrap(analysis).dataset, x)
    opened = (
        None if record is None else Record(record, unwrap(analysis), spelled_out, shown.given_x)
    )
    if opened and opened.fit is not unwrap(analysis):
        analysis = wrap(Analysis, opened.fit)
        # The record may test other rows.
        shown = RowDisplay(unwrap(analysis).dataset, x)
    fit = unwrap(analysis)
    named_sets = None if sets is None else as_sets(sets)

    are_typed = thresholds is not None
    if stored := opened and opened.stored:
        kept = tuple(Kept(name, choose(fit, ids), style) for name, ids, style in stored.kept)
        selected, kept = choose(fit, stored.selection), tuple(k for k in kept if k.chosen)
        state = State(
            stored.gamma, stored.thresholds, selected, kept, stored.pinned, stored.view, are_typed
        )
        return Start(analysis, state.within(fit.t_range), shown, named_sets, opened, Origin())
    selected = choose(fit, selection)
    if thresholds is None:
        thresholds = [default_threshold(fit.t_range)]
    state = State(check_gamma(gamma), (*check_threshold_list(thresholds, fit.t_range),), selected)
    state = replace(state, are_thresholds_typed=are_typed)
    return Start(analysis, state, shown, named_sets, opened, Origin())
