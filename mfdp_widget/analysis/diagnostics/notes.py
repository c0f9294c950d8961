"""What is worth knowing about the input, though it does not break the method."""

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.display.promise import Promise
from mfdp_widget.engine.bulk_digits import grid_step
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.contrasts.long import likely_column
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.hashing import numbered
from mfdp_widget.inputs.ids.lookup import has_own_id, id_codes
from mfdp_widget.inputs.permutation_grid import nearest_on_grid
from mfdp_widget.text import listed, show

# With fewer, not even five nulls are expected in the default upper tail.
_FEW = 50
# The default γ, and the level at which readers expect a global test.
_USUAL_LEVEL = 0.05
# At a higher confidence than this, noise seldom has a rejection.
_EVEN_ODDS = 0.5
# Each step beyond the tail is a pass over the data.
_MOST_PASSES = 50


def find_notes(
    envelope: Envelope, p_values: PValues, promise: Promise, rows: Dataset
) -> list[Diagnostic]:
    """Return the notes on a fit."""
    notes = (
        _few(p_values.m, promise),
        _could_be_permuted(p_values),
        _repeated_ids(rows),
        _no_shared_ids(rows),
        _no_global_evidence(envelope, p_values, promise),
    )
    return [found for found in notes if found]


def _few(m: int, promise: Promise) -> Diagnostic | None:
    if m >= _FEW or not promise.method.leans_on_largest:
        return None
    return Diagnostic(
        "few",
        "note",
        f"There {'is only one p-value' if m == 1 else f'are only {m} p-values'}. "
        f"So few say little: the bounds hold with {promise.level}, but one value near 1 more or "
        "less can change them entirely. For a handful of tests, use Holm's method or a 95% bound.",
    )


def _could_be_permuted(p_values: PValues) -> Diagnostic | None:
    """Name the `permutations=` that fits, if the p-values look like (b + 1)/(n + 1)."""
    if p_values.tails.reflection.permutations or p_values.copies or p_values.count_up_to(0):
        return None
    small, (largest, counts) = p_values.small, p_values.largest
    if not small.size or largest.size < 10 or counts.max() == 1:
        return None
    count = round(1 / max(grid_step(small) or small[0], 1e-6)) - 1
    if nearest_on_grid(np.append(small, largest), count)[1].any():
        return None
    return Diagnostic(
        "rounded",
        "note",
        f"The p-values are multiples of 1/{count + 1:,}. If they come from {count:,} permutations, "
        f"pass permutations={count}, and they are taken as exact.",
    )


def _repeated_ids(rows: Dataset) -> Diagnostic | None:
    ids, family = rows.own_ids, rows.contrasts
    if ids is None:
        return None
    try:
        codes = numbered(ids)
    except TypeError:  # Ids such as lists cannot be looked up either.
        return None
    named = np.flatnonzero((codes >= 0) & has_own_id(rows))
    keys = codes[named] * len(family.names) + family.codes[named] if family else codes[named]
    is_repeat = np.ones(named.size, bool)
    is_repeat[np.unique(keys, return_index=True)[1]] = False
    if not (repeats := named[is_repeat]).size:
        return None
    count = np.unique(codes[repeats]).size
    if family:
        among, advice = " within a contrast", "An overlap counts it once."
    else:
        column = likely_column(ids, rows.table)
        among = ""
        by = f"by={column!r}" if column else "by= with the column that names them"
        advice = (
            f"If the table stacks contrasts, pass {by} to bound them all as one family, or "
            "only the rows of one to analyze it alone."
        )
    return Diagnostic(
        "repeated_ids",
        "note",
        f"{count:,} id{' occurs' if count == 1 else 's occur'} more than once{among}, such as "
        f"{show(rows.ids[repeats[0]])}. Each row counts as a test, and an id selects all its rows. "
        f"{advice}",
    )


def _no_shared_ids(rows: Dataset) -> Diagnostic | None:
    family = rows.contrasts
    if not family or len(family.names) < 2 or family.are_aligned or not family.has_ids:
        return None
    ids = id_codes(rows, np.arange(rows.p.size))
    each = [np.unique(ids[at][ids[at] >= 0]) for at in family.rows]
    uses = np.bincount(np.concatenate(each))
    apart = [name for name, own in zip(family.names, each, strict=True) if (uses[own] < 2).all()]
    if not apart:
        return None
    return Diagnostic(
        "no_shared_ids",
        "note",
        f"No id of {listed(apart)} is in any other contrast, so its overlaps are all 0. If the "
        "tables name their rows in different ways, give them the same ids.",
    )


def _no_global_evidence(
    envelope: Envelope, p_values: PValues, promise: Promise
) -> Diagnostic | None:
    return no_global_evidence(p_values, promise) if envelope.reject(_USUAL_LEVEL).size else None


def no_global_evidence(p_values: PValues, promise: Promise) -> Diagnostic | None:
    """Return the note to show next to any rejection, if the data as a whole look like noise."""
    if promise.confidence > _EVEN_ODDS or not _simes_finds_nothing(p_values):
        return None
    how_often = "about one time in six" if promise.method.leans_on_largest else "now and then"
    return Diagnostic(
        "no_global_evidence",
        "note",
        "Simes' test at 5% finds no sign of any effect in these data. "
        f"With {promise.level}, pure noise has a rejection {how_often}. "
        "Treat these as leads, and confirm them.",
    )


def _simes_finds_nothing(p_values: PValues) -> bool:
    """Return whether no i has p₍ᵢ₎ ≤ 0.05·i/m; False if it takes too many passes to find out."""
    lower = p_values.tails.lower
    if (lower * p_values.m <= _USUAL_LEVEL * np.arange(1, lower.size + 1)).any():
        return False
    # Beyond the tail, step down as Benjamini-Hochberg does, by counting.
    t = _USUAL_LEVEL
    for _ in range(_MOST_PASSES):
        if t <= p_values.tails.t_range[1]:
            return True
        t, before = _USUAL_LEVEL * p_values.count_up_to(t) / p_values.m, t
        if t >= before:
            break
    return False
