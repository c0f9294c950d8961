"""Read the chosen cells of rows in batches, and join the batches into a `Dataset`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.choice import Choice
from mfdp_widget.inputs.columns.column_checks import run_checks
from mfdp_widget.inputs.dataset import Dataset, as_chosen
from mfdp_widget.inputs.files.rows.header import Row
from mfdp_widget.inputs.values.number_text import Inexact, NotANumberError, read_numbers
from mfdp_widget.inputs.values.numbers import not_a_number
from mfdp_widget.inputs.values.scales import to_p_values
from mfdp_widget.inputs.wording import show

_WITHOUT_EFFECTS = " Correct it, or pass effect=False to do without effects."


@dataclass(frozen=True)
class Batch:
    """Values of successive rows, and the number that each row has in the file."""

    p: Floats
    inexact: Inexact
    ids: pd.Series[str] | None
    effect: Floats | None
    numbers: Sequence[int]
    distinct: dict[int, set[str]]  # The values of the checked columns, by position.


def read_batch(rows: Iterable[Row], choice: Choice, unit: str) -> Batch:
    """Read the chosen cells of rows, and refuse any that should be a number and is not."""
    numbers: list[int] = []
    texts: dict[int, list[str]] = {position: [] for position in choice.positions}
    for number, cells in rows:
        numbers.append(number)
        for position, column in texts.items():
            column.append(cells[position])

    def read(position: int, name: object, role: str, advice: str = "") -> tuple[Floats, Inexact]:
        try:
            return read_numbers(texts[position])
        except NotANumberError as error:
            where = _place(unit, numbers[error.position], name)
            raise not_a_number(role, error, where, advice) from None

    p, inexact = read(choice.p.position, choice.p.name, "p-values")
    ids = effect = None
    if choice.ids:
        ids = pd.Series(texts[choice.ids.position], dtype=str)
    if choice.effect:
        effect, _ = read(choice.effect.position, choice.effect.name, "Effects", _WITHOUT_EFFECTS)
    distinct = {each.position: set(texts[each.position]) for each, _ in choice.checks}
    return Batch(p, inexact, ids, effect, numbers, distinct)


def to_dataset(batches: Iterable[Batch], choice: Choice, unit: str) -> Dataset:
    """Join the batches, and check the p-values."""
    filled = [batch for batch in batches if batch.p.size]
    if not filled:
        raise InputError("There are no p-values: the table is empty below its header.")

    def locate(position: int) -> str:
        numbers = (number for batch in filled for number in batch.numbers)
        number = next(number for at, number in enumerate(numbers) if at == position)
        return _place(unit, number, choice.p.name)

    inexact = sum((batch.inexact for batch in filled), Inexact())
    values = np.concatenate([batch.p for batch in filled])
    p, notes, clues = to_p_values(values, inexact, choice.scale, locate)
    ids = [batch.ids for batch in filled if batch.ids is not None]
    effects = [batch.effect for batch in filled if batch.effect is not None]
    dataset = Dataset(
        p,
        pd.concat(ids, ignore_index=True) if ids else None,
        np.concatenate(effects) if effects else None,
        notes,
        clues=clues,
    )
    distinct = {at: set().union(*(x.distinct[at] for x in filled)) for at in filled[0].distinct}
    return as_chosen(dataset, choice, run_checks(choice.checks, distinct, dataset.own_ids))


def _place(unit: str, number: int, column: object) -> str:
    return f" in {unit} {number:,} of column {show(column)}"
