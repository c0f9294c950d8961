"""What stands beside a fit's bounds, on the screen and in every export."""

from mfdp_widget.analysis.diagnostics.notes import no_global_evidence
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.display.promise import joined
from mfdp_widget.inputs.where import Rule
from mfdp_widget.text import describe, show_number

_CHOSEN_BEFOREHAND = {
    "c": "c",
    "t_range": "the range of thresholds",
    "shape": "the shape",
    "weight": "the weight",
    "where": "the rows to test",
}


def conditions(fit: Fit) -> str:
    """Return what the bounds in a table rest on."""
    assumed = f"They assume {fit.promise.method.assumption}."
    return joined([assumed, fit.promise.limits, rows_tested(fit), fixed_beforehand(fit)])


def if_rejecting(fit: Fit) -> str:
    """Return the warning to show next to a non-empty result, if there is one."""
    note = no_global_evidence(fit.settings.all_tests(fit.p_values), fit.promise)
    return note.message if note else ""


def rows_tested(fit: Fit) -> str:
    """Say which rows `where` keeps, if it was given."""
    where = fit.settings.where
    if not isinstance(where, Rule):
        return "Only the rows in the mask where= are tested." if where else ""
    return f"Only the rows with {where.text} are tested{', on advice' * fit.on_advice}."


def rows_listed(fit: Fit) -> str:
    """Say which rows a table or a plot has, unless it has them all."""
    if not (rest := fit.dataset.rest):
        return ""
    return (
        f"Only the {fit.dataset.p.size:,} rows with p <= {show_number(rest.up_to)} are shown, of "
        f"{rest.m:,}: the others are not in memory."
    )


def fixed_beforehand(fit: Fit) -> str:
    """Remind the reader of the settings that are not the default, unless they were tuned."""
    given = fit.settings.arguments().keys() - ({"where"} if fit.on_advice else set())
    named = [name for key, name in _CHOSEN_BEFOREHAND.items() if key in given]
    if not named or fit.tuned:
        return ""
    return (
        f"The {fit.promise.level} needs {' and '.join(named)} to have been fixed before "
        "seeing the data."
    )


def described_settings(fit: Fit) -> dict[str, str]:
    """Return c, T and each further setting that is not the default, as text."""
    given = fit.settings.arguments()
    others = {name: describe(given[name]) for name in sorted(given.keys() - {"c", "t_range"})}
    offset = {"c": f"{fit.c:.3g}"} if "c" in fit.settings.method.takes else {}
    return {**offset, "t_range": str(fit.t_range), **others}
