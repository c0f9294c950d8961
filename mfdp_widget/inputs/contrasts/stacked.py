"""Put the datasets of several contrasts one after another, as one family."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic, Repair
from mfdp_widget.engine.arrays import read_only
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.clues import together
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.table import Columns, Table
from mfdp_widget.inputs.contrasts.contrasts import Contrasts
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.text import id_texts
from mfdp_widget.text import listed, show

# For each column of the family, its name in each contrast; None where a contrast lacks it.
_Sources = dict[str, list[str | None]]


@contextmanager
def naming(contrast: object) -> Iterator[None]:
    """Say in which contrast bad input was found. A lone contrast has the name ""."""
    try:
        yield
    except InputError as error:
        raise InputError(
            f"In {show(contrast)}: {error}" if contrast != "" else str(error)
        ) from None


def stacked(
    parts: Mapping[str, Dataset], *, one_table: bool = False, aliases: Mapping[str, str] = {}
) -> Dataset:
    """Return the family. With `one_table`, a row is the same thing in each part, ids or none."""
    names, alone = tuple(parts), tuple(parts.values())
    if (grid := alone[0].grid) and all(each.grid for each in alone):
        for name, each in parts.items():
            grid.check(each.grid or grid, show(name))
    has_ids = one_table or all(each.grid or not each.is_numbered for each in alone)
    others = [each for each in alone if each.own_ids is not alone[0].own_ids]
    first_ids = id_texts(alone[0].ids) if has_ids and others else None
    are_aligned = all(id_texts(each.ids) == first_ids for each in others)
    codes = read_only(np.repeat(np.arange(len(alone)), [each.p.size for each in alone]))
    sources = _side_by_side(names, alone) if one_table else _by_name(alone)
    effect = None
    if any(each.effect is not None for each in alone):
        effect = np.concatenate([_filled(each.effect, each, np.nan) for each in alone])
    return Dataset(
        np.concatenate([each.p for each in alone]),
        own_ids=read_only(_joined([each.ids for each in alone])),
        effect=effect,
        notes=_notes(parts),
        effect_name=_effect_name(names, alone),
        table=_table(alone, sources, _columns(alone) if one_table else None),
        contrasts=Contrasts(names, codes, alone, has_ids, has_ids and are_aligned, dict(aliases)),
        clues=together(each.clues for each in alone),
    )


def _filled(values: NDArray[Any] | None, part: Dataset, missing: Any) -> NDArray[Any]:
    return np.full(part.p.size, missing) if values is None else values


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    """Keep each value's type: numpy would turn whole numbers into floats beside other floats."""
    are_alike = len({each.dtype for each in arrays}) == 1
    return np.concatenate(arrays, dtype=None if are_alike else object)


def _notes(parts: Mapping[str, Dataset]) -> tuple[Diagnostic, ...]:
    """Return one note of each kind, which says in which contrasts it was found."""
    found: dict[str, dict[str, Diagnostic]] = {}
    for name, part in parts.items():
        for note in part.notes:
            found.setdefault(note.code, {}).setdefault(name, note)
    return tuple(_in_contrasts(notes, len(parts)) for notes in found.values())


def _in_contrasts(notes: Mapping[str, Diagnostic], count: int) -> Diagnostic:
    """Join findings of one kind, which are given by contrast, of `count` contrasts in all."""
    (name, first), *rest = sorted(notes.items(), key=lambda each: each[1].level == "note")
    if len(notes) == count and len(set(notes.values())) == 1:
        return first
    likewise = f" Likewise in {listed(other for other, _ in rest)}." if rest else ""
    if isinstance(first, Repair):
        first = replace(first, done=f"In {listed(notes)}: {first.done}")
    return replace(first, message=f"In {show(name)}: {first.message}{likewise}")


def _columns(alone: Sequence[Dataset]) -> Columns | None:
    """Return the columns of a wide table: a list for each role in which the contrasts differ."""
    taken = [each.table.taken for each in alone if each.table.taken]
    if not taken:
        return None
    p, *rest = ([each[role] for each in taken] for role in range(3))
    roles: list[Any] = [
        each[0] if len(set(each)) == 1 else [False if name is None else name for name in each]
        for each in rest
    ]
    return Columns(p, roles[0], roles[1], taken[0].scale)  # type: ignore[arg-type]


def _effect_name(names: Sequence[str], alone: Sequence[Dataset]) -> str:
    with_effects = {
        n: each for n, each in zip(names, alone, strict=True) if each.effect is not None
    }
    stems = {_without(name, each.effect_name) for name, each in with_effects.items()}
    labels = {each.effect_name for each in with_effects.values()}
    shared = next((each.pop() for each in (labels, stems) if len(each) == 1), "")
    are_ratios = [each.has_ratios for each in with_effects.values()]
    if any(are_ratios):
        return (shared or "ratio") if all(are_ratios) else ""
    return shared


def _places_of(contrast: str, name: str) -> Iterator[tuple[str, str]]:
    """Yield what stands before and after the contrast's name, wherever that is a whole word."""
    for found in re.finditer(rf"(?<![^\W_]){re.escape(contrast)}(?![^\W_])", name):
        yield name[: found.start()], name[found.end() :]


def _stem(before: str, after: str) -> str:
    return " ".join(filter(None, (each.strip(" _.:|-()[]") for each in (before, after))))


def _without(contrast: str, name: str) -> str:
    return next((_stem(*around) for around in _places_of(contrast, name)), name)


def _by_name(alone: Sequence[Dataset]) -> _Sources:
    every = dict.fromkeys(name for each in alone for name in each.table.others)
    return {name: [name if name in each.table.others else None for each in alone] for name in every}


def _side_by_side(contrasts: Sequence[str], alone: Sequence[Dataset]) -> _Sources:
    """Fold the columns that each contrast has one of, such as "padj A" and "padj B", into one."""
    shared = [n for n in alone[0].table.others if all(n in each.table.others for each in alone)]
    known, sources, folded = set(shared), _Sources(), set()
    for name in shared:
        for before, after in _places_of(contrasts[0], name):
            own: list[str | None] = [f"{before}{each}{after}" for each in contrasts]
            stem = _stem(before, after)
            if stem and stem not in known and stem not in sources and known.issuperset(own):
                sources[stem] = own
                folded.update(own)
                break
        else:
            sources[name] = [name] * len(alone)
    return {name: own for name, own in sources.items() if name not in folded}


def _table(alone: Sequence[Dataset], sources: _Sources, taken: Columns | None) -> Table:
    """Join the other columns. A wide table would grow with its contrasts, so each waits for use."""
    columns, label = [], None
    for at, (name, own) in enumerate(sources.items()):
        parts = [each.table.others[n] if n else None for each, n in zip(alone, own, strict=True)]
        load = partial(_joined_cells, alone, parts)
        columns.append(Column(at, name, load, like=next(filter(None, parts))))
        if parts[0] and parts[0] is alone[0].table.label:
            label = columns[-1]
    return Table(columns, label=label, taken=taken)


def _joined_cells(alone: Sequence[Dataset], parts: list[Column | None]) -> NDArray[Any]:
    cells = (None if part is None else part.cells() for part in parts)
    return _joined([_filled(own, each, None) for own, each in zip(cells, alone, strict=True)])
