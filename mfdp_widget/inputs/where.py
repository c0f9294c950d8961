"""``where=``: the rows to test, by a mask or by one comparison that is parsed, never evaluated."""

import math
import operator
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Floats, Mask, read_only
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.direction import follows, statistic_name
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.table import Table, are_values, column_named
from mfdp_widget.inputs.dataset import Dataset, Restriction
from mfdp_widget.inputs.ids.lookup import checked_mask
from mfdp_widget.inputs.no_tests import no_tests
from mfdp_widget.inputs.values.numbers import parse_numbers
from mfdp_widget.text import show, show_number

_COMPARE = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
}
_SIGN, _NUMBER = "|".join(_COMPARE), r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_COLUMN_FIRST = re.compile(rf"(?P<column>.+?) *(?P<sign>{_SIGN}) *(?P<number>{_NUMBER})")
_NUMBER_FIRST = re.compile(rf"(?P<number>{_NUMBER}) *(?P<sign>{_SIGN}) *(?P<column>.+)")
_ANOTHER = re.compile(rf"(?:{_SIGN}) *{_NUMBER}|{_NUMBER} *(?:{_SIGN})")
_LONGEST = 1000
_STANDARD_ERROR = re.compile(r"(?:lfc|log ?fc|beta|log or)? ?se|std ?err(?:or)?|standard error")


@dataclass(frozen=True)
class Rule:
    """A comparison of a column with a number."""

    column: str
    sign: str
    number: float

    @property
    def text(self) -> str:
        """As a user would type it."""
        return f"{self.column} {self.sign} {show_number(self.number)}"

    def numbers(self, cells: Any) -> Floats:
        """Read its column. A cell of text is refused, or its row would be left out in silence."""
        return parse_numbers(cells, f"The values of {show(self.column)} in where=")[0]

    def holds(self, values: Floats) -> Mask:
        """Return which values meet it. A missing one does not."""
        met: Mask = _COMPARE[self.sign](values, self.number) & ~np.isnan(values)
        return met


@dataclass(frozen=True, eq=False)
class GivenMask:
    """True for each row to test, as the user gave it."""

    values: Any

    def __repr__(self) -> str:
        return "mask"


Where = Rule | GivenMask


def checked_where(given: Any) -> Where | None:
    """Take the user's `where`. What needs the table is checked when it is applied."""
    if given is None or isinstance(given, Where):
        return given
    if are_values(given) and not callable(given):
        return GivenMask(given)
    text = given.strip().replace("≥", ">=").replace("≤", "<=") if isinstance(given, str) else ""
    patterns = (_COLUMN_FIRST, _NUMBER_FIRST) if len(text) <= _LONGEST else ()
    found = next(filter(None, (each.fullmatch(text) for each in patterns)), None)
    if not found or _ANOTHER.search(found["column"]) or math.isinf(float(found["number"])):
        raise InputError(
            'where must be one comparison of a column with a number, as in "baseMean >= 10", or '
            f"True and False for each row, but found {show(given)}. For several conditions, pass "
            "a mask."
        )
    column, sign = found["column"], found["sign"]
    if found.re is _NUMBER_FIRST:
        sign = sign.translate(str.maketrans("<>", "><"))
    is_quoted = len(column) > 2 and column[0] == column[-1] and column[0] in "`'\""
    return Rule(column[1:-1] if is_quoted else column, sign, float(found["number"]))


def restricted(rows: Dataset, where: Where | None) -> Dataset:
    """Return the same rows, of which only the tests that `where` keeps have a p-value."""
    if rows.restriction and rows.where == where:
        return rows
    rows = rows.unrestricted()
    others = list(no_tests(rows))
    if where is None and not others:
        return rows
    kept, notes = np.ones(rows.p.size, bool), tuple(note for _, note in others)
    if isinstance(where, Rule):
        kept = where.holds(_values(rows, where))
    elif where:
        kept, matched = checked_mask(rows, where.values, "where")
        rows = rows.with_notes(*matched)
    p = np.where(kept, rows.p, np.nan)
    for left_out, _ in others:
        p[left_out] = np.nan
    if np.isnan(p).all():
        raise nothing_left(where)
    copies = rows.copies and rows.copies.among(kept)
    restriction = Restriction(where, read_only(kept), rows.p, notes)
    return replace(rows, p=p, copies=copies, restriction=restriction)


def nothing_left(where: Where | None) -> InputError:
    """Word the refusal of data in which no test is left."""
    if where is None:
        return InputError("There are no p-values: each is 0 with no effect, or a covariate's.")
    given = show(where.text) if isinstance(where, Rule) else "mask"
    return InputError(f"where={given} leaves no row that has a p-value.")


def column_for(rule: Rule, table: Table) -> Column:
    """Return the rule's column, unless its name shows that it comes from the test itself."""
    try:
        column = column_named(table.columns, rule.column, "where")
    except InputError:
        # For "abs(logFC) > 1", the reason matters more than that there is no such column.
        _refuse_by_name(rule, re.sub(r"^abs\b", "", rule.column))
        raise
    for role, taken in {"the p-value": table.p, "the effect": table.effect}.items():
        if column is taken:
            raise _from_the_test(rule, role)
    _refuse_by_name(rule, column.name)
    if not column.is_numeric:
        raise InputError(
            f"where= compares {show(column.name)} with a number, but that column holds text. "
            "Pass a mask instead."
        )
    return column


def check_independent(rule: Rule, values: Floats, p: Floats) -> None:
    """Refuse a column that is the test's result under some other name."""
    if follows(values, p) or follows(np.abs(values), p):
        raise _from_the_test(rule, "a column that rises or falls with the p-value")


def _values(rows: Dataset, rule: Rule) -> Floats:
    if not rows.table.columns and not rows.contrasts:
        _refuse_by_name(rule, rule.column)
        rows.table.other(rule.column, "where")
    values = rule.numbers(column_for(rule, rows.table).values)
    check_independent(rule, values, rows.p)
    for contrast, at in (
        zip(rows.contrasts.names, rows.contrasts.rows, strict=True) if rows.contrasts else ()
    ):
        if np.isnan(values[at]).all():
            raise InputError(
                f"where= needs {show(rule.column)}, and the contrast {show(contrast)} has no "
                "number there. Give each contrast that column, or pass a mask."
            )
    return values


def _refuse_by_name(rule: Rule, name: object) -> None:
    text = names.words(name)
    kinds = {
        "an adjusted p-value": names.is_adjusted(name),
        "the p-value": names.p_name(name),
        "the effect": names.effect_name(name),
        # A plain "score" is as often one of quality, and is judged by its values.
        "the test statistic": statistic_name(name) and text != "score",
        "a part of the test statistic": _STANDARD_ERROR.fullmatch(text),
    }
    if kind := next((kind for kind, applies in kinds.items() if applies), None):
        raise _from_the_test(rule, kind)


def _from_the_test(rule: Rule, kind: str) -> InputError:
    return InputError(
        f"where={show(rule.text)} names {kind}. The rows to test must be chosen by something that "
        "is independent of a null row's p-value, such as its mean count. Otherwise the nulls that "
        "stay have small p-values, and the bounds are too good to be true. Test all the rows, and "
        "then choose among them with select() or in the volcano: any such choice has a bound."
    )
