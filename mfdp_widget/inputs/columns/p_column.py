"""Find the column of raw p-values and its scale, or say what the choices are."""

from collections import Counter
from collections.abc import Hashable, Sequence

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.names import (
    PName,
    is_adjusted,
    p_name,
    says_nothing,
    statistic_name,
)
from mfdp_widget.inputs.values.scales import SIGNED, Scale
from mfdp_widget.text import show

MOST_LISTED = 30


def find_p(columns: Sequence[Column], scale: Scale | None) -> Column:
    """Return the one column that can hold the raw p-values."""
    found = p_candidates(columns, scale)
    if len(found) == 1:
        return found[0]
    if scale in SIGNED:
        raise InputError(f"Name the column of {scale} with p=. {list_columns(found or columns)}")
    if found:
        raise InputError(
            "Several columns could hold the raw p-values. "
            f"Choose with {as_arguments('p', found, columns)}. If they are contrasts, you can "
            f"also take them all as one family, with p={_as_list(found, columns)}."
        )

    adjusted = [column for column in columns if is_adjusted(column.name)]
    possible = [c for c in columns if _could_be_p(c, scale) and not is_adjusted(c.name)]
    message = "Found no column named like a raw p-value."
    if adjusted:
        message += f" {show(adjusted[0].name)} looks adjusted, and the method needs the raw values."
    if possible:
        message += (
            f" If one of these holds them, choose with {as_arguments('p', possible, columns)}."
        )
    else:
        message += " Name it with p=..., and take care that it is not an adjusted one."
    raise InputError(f"{message} {list_columns(columns)}")


def p_candidates(columns: Sequence[Column], scale: Scale | None) -> list[Column]:
    """Return the columns between which only the user can choose."""
    if scale in SIGNED:
        return [c for c in columns if c.has_numbers and (statistic_name(c.name) or not columns[1:])]
    named = {c: name for c in columns if (name := p_name(c.name)) and not name.adjusted}
    fitting = {c: name for c, name in named.items() if _values_fit(c, name, scale)}
    if not fitting:
        # A plain name with bad values is the column all the same, and its cells will be refused.
        plain = [c for c, name in named.items() if not name.qualifiers]
        return plain or _unnamed(columns, scale)

    if any(not name.qualifiers for name in fitting.values()):
        fitting = {c: name for c, name in fitting.items() if not name.is_side_test}
    # A p-value and its logarithm are one test, so take the form that was asked for.
    wants_log = scale in ("-log10", "log10")
    tests = {name.qualifiers for name in fitting.values() if bool(name.logarithm) == wants_log}
    return [
        column
        for column, name in fitting.items()
        if bool(name.logarithm) == wants_log or name.qualifiers not in tests
    ]


def _values_fit(column: Column, name: PName, scale: Scale | None) -> bool:
    if not column.first_cells:
        return name.spelled_out or not name.qualifiers
    if name.spelled_out or name.logarithm or scale in ("-log10", "log10"):
        return column.first_numbers.size > 0
    return column.share_in_unit_interval > (0.9 if name.qualifiers else 0)


def _unnamed(columns: Sequence[Column], scale: Scale | None) -> list[Column]:
    """Go by values alone, where no name says anything of a column of fractions."""
    if len(columns) == 1 and not is_adjusted(columns[0].name):
        return list(columns)
    fractions = [c for c in columns if c.is_numeric and not c.is_whole]
    if not all(says_nothing(column.name) for column in fractions):
        return []
    return [column for column in fractions if _could_be_p(column, scale)]


def _could_be_p(column: Column, scale: Scale | None) -> bool:
    if not column.is_numeric or column.is_whole:
        return False
    if scale == "-log10":
        return bool(column.first_numbers.min() >= 0)
    if scale == "log10":
        return bool(column.first_numbers.max() <= 0)
    return column.share_in_unit_interval > 0.9 * column.first_numbers.size / len(column.first_cells)


def scale_of(column: Column) -> Scale:
    """Return the scale that the column's name states. Its values settle only the sign."""
    name = p_name(column.name)
    if name is None or name.logarithm is None:
        return "raw"
    negative = (column.first_numbers < 0).sum() > (column.first_numbers > 0).sum()
    # In "p-value of log10 CRP", it may be the outcome whose logarithm was taken.
    doubtful = name.logarithm == "log10" and name.qualifiers and column.share_in_unit_interval == 1
    if name.logarithm == "unclear" or doubtful:
        likely = "log10" if negative else "-log10"
        raise InputError(
            f"The column {show(column.name)} may hold logarithms of p-values, but its name leaves "
            f'that or the base in doubt. If it holds {likely}(p), pass scale="{likely}"; '
            'if p-values, scale="raw". Otherwise convert it first, with numpy.exp for instance.'
        )
    return "log10" if name.logarithm == "log10" and negative else "-log10"


def as_arguments(argument: str, found: Sequence[Column], columns: Sequence[Column]) -> str:
    """List columns as arguments to paste: by name, or by position if the name is not unique."""
    uses = Counter(column.name for column in columns)
    choices = [
        f"{argument}={column.name if uses[column.name] == 1 else column.position!r}"
        for column in found[:MOST_LISTED]
    ]
    more = len(found) - MOST_LISTED
    return " or ".join(choices) + (f", or one of {more:,} more" if more > 0 else "")


def _as_list(found: Sequence[Column], columns: Sequence[Column]) -> list[Hashable]:
    """List all these columns: by name if that is short and clear, and else by position."""
    uses = Counter(column.name for column in columns)
    are_named = len(found) <= MOST_LISTED and all(uses[each.name] == 1 for each in found)
    return [column.name if are_named else column.position for column in found]


def list_columns(columns: Sequence[Column]) -> str:
    """Name the columns in a sentence."""
    names = ", ".join(show(column.name) for column in columns[:MOST_LISTED]) or "none"
    return f"The columns are: {names}{', ...' if len(columns) > MOST_LISTED else '.'}"
