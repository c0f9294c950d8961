"""Find the column of effects that goes with the p-values."""

from collections.abc import Callable, Sequence

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.text import show

_NameReader = Callable[[object], tuple[int, tuple[str, ...]] | None]


def find_effect(columns: Sequence[Column], p: Column) -> Column | None:
    """Return the effect of the same contrast as `p`, or None rather than a doubtful one."""
    if isinstance(p.name, int) and all(isinstance(column.name, int) for column in columns):
        return next(filter(_is_signed, columns), None)

    def best(read_name: _NameReader, fits: Callable[[Column], bool]) -> Column | None:
        return of_the_same_contrast(columns, p, read_name, fits)

    named = best(names.effect_name, lambda column: column.is_numeric)
    if named and not _may_be_a_size(named):
        return named
    if named:
        signed = best(names.effect_name, _has_signs) or best(names.signed_name, _has_signs)
        return signed or named
    return (
        _b_beside_its_error(columns)
        or best(names.signed_name, _has_signs)
        or best(names.statistic_name, _has_signs)
    )


def of_the_same_contrast(
    columns: Sequence[Column], p: Column, read_name: _NameReader, fits: Callable[[Column], bool]
) -> Column | None:
    """Return the best of the columns that `read_name` knows and that fit, for `p`'s contrast."""
    p_name = names.p_name(p.name)
    contrast = p_name.qualifiers if p_name else ()
    ranked: dict[tuple[int, int], list[Column]] = {}
    for column in columns:
        if (name := read_name(column.name)) and fits(column):
            rank, qualifiers = name
            if (distance := _distance(qualifiers, contrast)) is not None:
                ranked.setdefault((distance, rank), []).append(column)
    if not ranked:
        return None
    best = ranked[min(ranked)]
    # With the same names over each contrast, the second effect belongs to the second p-value.
    twins = sorted([p.position, *(c.position for c in columns if c.name == p.name)])
    return best[twins.index(p.position)] if len(best) == len(twins) else None


def _may_be_a_size(column: Column) -> bool:
    """Return whether this is an "effect size" with no sign, such as a share of the variance."""
    return "effect" in names.words(column.name) and not (column.first_numbers < 0).any()


def _has_signs(column: Column) -> bool:
    """Return whether all its cells are numbers, and some are negative."""
    return column.first_numbers.size == len(column.first_cells) and bool(
        (column.first_numbers < 0).any()
    )


def unread_effect(columns: Sequence[Column], taken: Column | None) -> list[Diagnostic]:
    """Say why a column that is named like an effect was passed over."""
    instead = f"{show(taken.name)} was taken instead" if taken else "no effect was taken"
    for column in columns:
        if names.effect_name(column.name) and not column.is_numeric:
            cell = next((each for each in column.first_cells if not is_number(str(each))), None)
            message = (
                f"The column {show(column.name)} is named like an effect, but holds text such as "
                f"{show(cell)}. So {instead}. To have it, write it as plain numbers, "
                "such as -0.3."
            )
            return [Diagnostic("effect_not_read", "note", message)]
    return []


def _distance(qualifiers: tuple[str, ...], contrast: tuple[str, ...]) -> int | None:
    """Say how far two names are from speaking of one contrast; None if they contradict."""
    if qualifiers == contrast:
        return 0
    shorter, longer = sorted((qualifiers, contrast), key=len)
    remaining = iter(longer)
    if not all(word in remaining for word in shorter):
        return None
    return len(longer) - len(shorter) if shorter else 100 + len(longer)


def _b_beside_its_error(columns: Sequence[Column]) -> Column | None:
    """Take a column named B only if its standard error shows it to be a coefficient."""
    named = {names.words(column.name): column for column in columns}
    b = named.get("b")
    return b if b and b.is_numeric and named.keys() & {"se", "se b", "s e", "std error"} else None


def _is_signed(column: Column) -> bool:
    numbers = column.first_numbers
    return column.is_numeric and not column.is_whole and numbers.min() < 0 < numbers.max()
