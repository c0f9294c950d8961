"""Numbers and summaries as text, the same on every run."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from html import escape


def show_number(value: float) -> str:
    """Write a γ or a threshold in full, as it would be typed."""
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-")


def show_percent(share: float) -> str:
    """Write a confidence level without rounding it up, and without the noise of a subtraction."""
    return f"{(Decimal(f'{share:.15g}') * 100).normalize():f}%"


def describe(setting: object) -> str:
    """Write a setting. A function goes by its name, since its repr holds a memory address."""
    if callable(setting):
        return str(getattr(setting, "__name__", type(setting).__name__))
    return repr(setting)


def html_summary(title: str, cells: Mapping[str, str | None], remarks: Iterable[str]) -> str:
    """Return a table of one row, and the remarks that are not empty below it."""
    shown = {name: value for name, value in cells.items() if value is not None}
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in shown)
    body = "".join(f"<td>{escape(value)}</td>" for value in shown.values())
    below = "".join(f"<p>⚠ {escape(remark)}</p>" for remark in remarks if remark)
    return (
        f'<div><p><strong>{escape(title)}</strong></p><table style="margin-left:0">'
        f"<thead><tr>{head}</tr></thead><tbody><tr>{body}</tr></tbody></table>{below}</div>"
    )
