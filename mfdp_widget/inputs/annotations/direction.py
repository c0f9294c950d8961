"""Which way each test points. The sign must be the test's own, or a bound on it would not hold."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats, read_only
from mfdp_widget.engine.copies.null_copies import spread_over
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.effect_column import of_the_same_contrast
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.text import show

_SCORES = re.compile(r"scores?")
_UNSIGNED = re.compile(r"f|lrt?|f (?:stat\w*|value)|chi ?(?:sq\w*|2)(?: stat\w*)?")
# A statistic's ranks follow those of its p-values this closely, even where the df vary.
_FOLLOWS = 0.9
_FEWEST = 10
# Near p = 1, the root of a χ² or an F is under this many times |z| if it tests one difference.
_LARGE_P, _ONE_DIFFERENCE = 0.7, 1.55
# A χ² can fall just below 0, but then p is 1. A signed statistic is negative below this p too.
_SMALL_P = 0.5
# An effect is complete, or opposes the statistic throughout, if it does so in this share of rows.
_THROUGHOUT = 0.9
# Near p = 1, the test's own effect is a tenth of its size at middling p-values. Another's is not.
_NEAR_ONE, _MIDDLING, _UNRELATED = 0.8, (0.2, 0.5), 0.6
_NO_EFFECTS = "The data has no effects, so it has no direction. Name their column with effect=."
_TRUST = "If the effect's sign is the test's own, pass the column's values as effect=."


class Direction(NamedTuple):
    """`signs` is 1, −1 or 0 for each row. `why_none` says why there are none, or none in a part.

    `column` names the test statistic that gave them, if they are not the effect's.
    """

    signs: NDArray[np.int8] | None
    why_none: str = ""
    column: str | None = None

    @staticmethod
    def of(signed: Floats) -> "Direction":
        """Take the signs of these values. A missing one has none."""
        return Direction(read_only((signed > 0).astype(np.int8) - (signed < 0)))


def find_direction(
    p: Floats, effect: Floats | None, name: str, table: Table, *, are_ratios: bool
) -> Direction:
    """Take the signs of the table's test statistic if it has any, and else those of the effect."""
    if effect is None:
        return Direction(None, _NO_EFFECTS)
    with np.errstate(divide="ignore"):
        signed = np.log(effect) if are_ratios else effect
    # What lies on one side only may be a size, or a ratio under another name.
    has_signs = bool((signed < 0).any()) or names.is_signed(name)
    column, statistic = _statistic(table)
    if statistic is not None and (statistic[p < _SMALL_P] < 0).any():
        if np.count_nonzero(~np.isnan(p)) < _FEWEST or follows(np.abs(statistic), p):
            return _by_statistic(
                p, statistic, column, signed if has_signs else None, name, table.is_effect_named
            )
    elif statistic is not None and (why := _why_not_its_effect(statistic, signed, p)):
        message = (
            f"The statistic {show(column)} has no sign, and {why}. So the data has no direction."
        )
        return Direction(None, f"{message} {_TRUST}")
    if np.isnan(signed).all():
        return Direction(None, _NO_EFFECTS)
    if not has_signs:
        return Direction(
            None,
            f"The effect{f' {show(name)}' * bool(name)} is never "
            f"{'below 1' if are_ratios else 'negative'}, so it may be a size with no sign or a "
            "ratio, and the data has no direction. Give a signed one, such as a log fold change.",
        )
    return Direction.of(signed)


def _by_statistic(
    p: Floats, statistic: Floats, column: str, signed: Floats | None, name: str, is_named: bool
) -> Direction:
    """`signed` is the effect, if that has signs of its own."""
    if signed is None:
        return Direction.of(statistic)._replace(column=column)
    telling = (p < _SMALL_P) & (np.abs(statistic) > 0)
    if np.mean(np.sign(statistic[telling]) == -np.sign(signed[telling])) < _THROUGHOUT:
        # Cuffdiff has no statistic where a group is all zeros, and the sign is then plain.
        return Direction.of(np.where(np.isnan(statistic), signed, statistic))._replace(
            column=column
        )
    if is_named:
        return Direction.of(signed)
    return Direction(
        None,
        f"The statistic {show(column)} and the effect {show(name)} have opposite signs, so it "
        f"cannot be told which way is up. Name the one that you mean, with effect={name!r} or "
        f"effect={column!r}.",
    )


def of_contrasts(
    named: Sequence[str], rows: Sequence[Counts], each: Sequence[Direction]
) -> Direction:
    """Join the directions of a family's contrasts, which have these names and rows."""
    signs = np.zeros(sum(at.size for at in rows), np.int8)
    for at, own in zip(rows, each, strict=True):
        signs[at] = 0 if own.signs is None else own.signs
    without = (
        f"In {show(n)}: {d.why_none}" for n, d in zip(named, each, strict=True) if d.why_none
    )
    has_any = any(own.signs is not None for own in each)
    return Direction(read_only(signs) if has_any else None, next(without, ""), each[0].column)


def follows(values: Floats, p: Floats) -> bool:
    """Return whether the values rank the rows almost as the p-values do, or in reverse."""
    import pandas as pd

    pairs = pd.DataFrame({"values": values, "p": p}).dropna()
    ranks = pairs[spread_over(max(len(pairs), 1))].rank()
    is_telling = len(ranks) >= _FEWEST and (ranks.nunique() > 1).all()
    return bool(is_telling and abs(np.corrcoef(ranks.to_numpy().T)[0, 1]) >= _FOLLOWS)


def statistic_name(name: object) -> tuple[int, tuple[str, ...]] | None:
    """Read a name as that of a test statistic, signed or not, as `names.effect_name` does."""
    text = names.words(name)
    is_other = _SCORES.fullmatch(text) or _UNSIGNED.fullmatch(text)
    return names.statistic_name(name) or ((1, ()) if is_other else None)


def _statistic(table: Table) -> tuple[str, Floats | None]:
    """Return the column of the test statistic, unless the user gave the effects as values."""
    if table.p is None or table.effect is None:
        return "", None
    others = list(table.others.values())
    found = of_the_same_contrast(others, table.p, statistic_name, lambda c: c.is_numeric)
    is_score = found and _SCORES.fullmatch(names.words(found.name))
    if found is None or (is_score and (found.first_numbers >= 0).all()):
        return "", None
    return table.name_of(found), found.numbers


def _why_not_its_effect(statistic: Floats, signed: Floats, p: Floats) -> str:
    """Say what shows that the effect's sign is not that of a test with an unsigned statistic."""
    if _tests_several(np.maximum(statistic, 0), p):
        return "is not that of one difference, as with an F test of several groups"
    sizes, (low, high) = np.abs(signed), _MIDDLING
    near_one, middling = (
        sizes[at & (sizes >= 0)] for at in (p > _NEAR_ONE, (p > low) & (p < high))
    )
    if min(near_one.size, middling.size) < _FEWEST:
        return ""
    is_unrelated = np.median(near_one) > _UNRELATED * np.median(middling)
    return "the effect does not shrink with it, as that of the tested term would" * bool(
        is_unrelated
    )


def _tests_several(statistic: Floats, p: Floats) -> bool:
    """Return whether this is an F or a χ² on several degrees of freedom, and not t² or |t|."""
    from scipy.special import ndtri

    large = (p > _LARGE_P) & (p < 1) & np.isfinite(statistic)
    if large.sum() < _FEWEST:
        return False
    z = -ndtri(p[large] / 2)
    as_square, as_size = (
        np.median(each / z) for each in (statistic[large] ** 0.5, statistic[large])
    )
    return bool(as_square > _ONE_DIFFERENCE and not 0.9 < as_size < _ONE_DIFFERENCE)
