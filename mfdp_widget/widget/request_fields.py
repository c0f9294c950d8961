"""Reads the fields of a browser's request, and refuses any that is malformed."""

from collections.abc import Collection
from typing import NoReturn, TypeVar

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.text import show
from mfdp_widget.widget.channel import Json

_Kind = TypeVar("_Kind")


def typed(body: Json, name: str, kind: type[_Kind]) -> _Kind:
    """Return a field of exactly this type, so that True is no integer."""
    value = body.get(name)
    return value if type(value) is kind else refuse(body, name)


def choice(body: Json, name: str, choices: Collection[str]) -> str:
    """Return a field that is one of a few words."""
    value = typed(body, name, str)
    return value if value in choices else refuse(body, name)


def number(body: Json, name: str, low: float, high: float) -> float:
    """Return a number within a closed range."""
    value = as_number(body.get(name))
    return value if value is not None and low <= value <= high else refuse(body, name)


def position(body: Json, name: str, count: int) -> int:
    """Return an index into `count` things."""
    value = typed(body, name, int)
    return value if 0 <= value < count else refuse(body, name)


def window(body: Json) -> tuple[float, float, float, float]:
    """Return the left, right, bottom and top of a part of the unit square."""
    left, right, bottom, top = (number(body, n, 0, 1) for n in ("left", "right", "bottom", "top"))
    if left >= right or bottom >= top:
        refuse(body, "right" if left >= right else "top")
    return left, right, bottom, top


def refuse(body: Json, name: str) -> NoReturn:
    """Raise `InputError` for this field."""
    raise InputError(f"The request's {name} cannot be {show(body.get(name))}.")
