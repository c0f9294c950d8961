"""Read a contrast such as ``(d2 + d7)/2 - d0`` as a weight for each level. Nothing is evaluated."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice, permutations, product

from mfdp_widget.errors import InputError
from mfdp_widget.resampling.design.terms import Part
from mfdp_widget.text import show

Cell = tuple[str, ...]
"""A level of each part of a term."""

# A weight for each cell. The empty cell holds a plain number.
_Sum = dict[Cell, Fraction]

_LEVEL = r"`[^`]*`|[\w.]+"
_NUMBER = r"(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d\d?)?(?![\w.]|\s*:)"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<cell>(?:{_LEVEL})(?:\s*:\s*(?:{_LEVEL}))*)|\S")
_SIGNS = {"−": "-", "×": "*"} | {sign: sign for sign in "+-*/()"}
_LONGEST, _MOST_LISTED, _MOST_REORDERED = 20_000, 20, 24


def weights_in(expression: str, parts: Sequence[Part]) -> dict[Cell, Fraction]:
    """Return the weights that are not 0. They add up to 0."""
    if len(expression) > _LONGEST:
        raise InputError(f"A contrast can have at most {_LONGEST:,} characters.")
    _check_backticks(expression, parts)
    # Python's parser gets only signs and numbered names, and so none of the user's text.
    values: dict[str, _Sum] = {}
    source: list[str] = []
    for token in _TOKEN.finditer(expression):
        source.append(_SIGNS.get(token[0], "?") if token.lastgroup is None else f"_{len(source)}")
        if token["number"]:
            values[source[-1]] = {(): Fraction(token[0])}
        elif token["cell"]:
            levels = [each.strip("`") for each in re.findall(_LEVEL, token[0])]
            values[source[-1]] = {cell_named(levels, parts): Fraction(1)}
    try:
        weights = _value(ast.parse(" ".join(source), mode="eval").body, values)
    except (SyntaxError, ZeroDivisionError, RecursionError, MemoryError):
        raise InputError(
            f"The contrast {show(expression)} cannot be read. It may add and subtract levels, and "
            f"multiply or divide them by numbers, as in {show(example(parts))}. {_choices(parts)}"
        ) from None
    if () in weights:
        raise InputError(
            f"The contrast {show(expression)} has a plain number where a level should be. Put a "
            f"level that is a number in backticks. {_choices(parts)}"
        )
    if total := sum(weights.values()):
        raise InputError(
            f"The weights in {show(expression)} add up to {total}, and a contrast's must add up to "
            "0. To set two levels against one, average them, as in (a + b)/2 - c."
        )
    if not any(weights.values()):
        raise InputError(f"The contrast {show(expression)} cancels out, and so compares nothing.")
    return {cell: weight for cell, weight in weights.items() if weight}


def _value(node: ast.expr, values: dict[str, _Sum]) -> _Sum:
    match node:
        case ast.Name(name):
            return values[name]
        case ast.UnaryOp(sign, operand):
            return _times(_value(operand, values), Fraction(_sign(sign)))
        case ast.BinOp(first, operator, second):
            left, right = _value(first, values), _value(second, values)
            if isinstance(operator, ast.Add | ast.Sub):
                sign_of_right = _sign(operator)
                return {c: left.get(c, 0) + sign_of_right * right.get(c, 0) for c in left | right}  # type: ignore[misc]
            if isinstance(operator, ast.Mult) and [*left] == [()]:
                return _times(right, left[()])
            if [*right] == [()]:
                return _times(left, 1 / right[()] if isinstance(operator, ast.Div) else right[()])
    raise SyntaxError


def _sign(operator: ast.AST) -> int:
    return -1 if isinstance(operator, ast.Sub | ast.USub) else 1


def _times(weights: _Sum, factor: Fraction) -> _Sum:
    return {cell: weight * factor for cell, weight in weights.items()}


def cell_named(levels: Sequence[str], parts: Sequence[Part]) -> Cell:
    """Return the cell that has these levels: in this order, or else in the only one that fits."""
    given = tuple(" ".join(level.split()) for level in levels)
    orders = islice(permutations(given), _MOST_REORDERED) if len(given) == len(parts) else ()
    found = {
        cell
        for cell in orders
        if all(n in part.levels for n, part in zip(cell, parts, strict=True))
    }
    if given in found or len(found) == 1:
        return given if given in found else found.pop()
    term = show(":".join(part.name for part in parts))
    raise InputError(
        f"{show(':'.join(given))} is no {'cell' if len(parts) > 1 else 'level'} of {term} among "
        f"the samples that are used. {_choices(parts)}"
    )


def _check_backticks(expression: str, parts: Sequence[Part]) -> None:
    """Refuse a level such as A+ that stands bare, since "A+ - B" would be read as A − B."""
    bare = re.sub("`[^`]*`", "`", expression)
    for level in (level for part in parts for level in part.levels):
        has_signs = re.search(r"[^\w.]", level) and level in bare
        if has_signs and re.search(rf"(?<![\w.]){re.escape(level)}(?![\w.])", bare):
            raise InputError(
                f"In the contrast {show(expression)}, write the level {show(level)} as `{level}`. "
                "If you mean a sum or a difference there, put spaces around its sign."
            )


def written(cell: Cell) -> str:
    """Return a cell as it stands in an expression."""
    is_number = len(cell) == 1 and re.fullmatch(_NUMBER, cell[0])
    return ":".join(n if re.fullmatch(r"[\w.]+", n) and not is_number else f"`{n}`" for n in cell)


def example(parts: Sequence[Part]) -> str:
    """Return a difference of two levels, or for two factors a difference of differences."""
    cells = [written(cell) for cell in product(*([*part.levels][1::-1] for part in parts))]
    if len(cells) == 4:
        return "({} - {}) - ({} - {})".format(*cells)
    return " - ".join(cells[:2])


def _choices(parts: Sequence[Part]) -> str:
    cells = list(islice(product(*(part.levels for part in parts)), _MOST_LISTED + 1))
    more = ", and so on" * (len(cells) > _MOST_LISTED)
    return f"Choose from {', '.join(show(written(cell)) for cell in cells[:_MOST_LISTED])}{more}."
