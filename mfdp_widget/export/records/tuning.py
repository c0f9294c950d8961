"""A call's settings as a record has them, and whether a change of those is a second try."""

from dataclasses import replace

import numpy as np

from mfdp_widget.analysis.diagnostics.low_counts import low_counts
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.engine.arrays import Curve
from mfdp_widget.engine.methods import METHODS, MIRROR
from mfdp_widget.export.records.fingerprint import describe_copies, digest
from mfdp_widget.export.records.record_format import HOLD_SETTINGS, Json
from mfdp_widget.inputs.where import Rule, checked_where

# All that must be fixed beforehand, but for c. Both envelopes hold together, so not `improved`.
_FIXED = ("t_range", "permutations", "shape", "weight", "method", "confidence", "tested", "copies")
_PROBES = np.union1d(np.linspace(0, 1, 65), 2.0 ** -np.arange(7, 40))


def described(fit: Fit) -> Json:
    """Return the settings as the call gave them, and the method if the data chose it."""
    settings, method = fit.asked, fit.settings.method
    (s1, s2), given = settings.t_range, settings.arguments()
    shape, weight = settings.options.shape, settings.options.weight
    is_named = fit.copies or not (settings.is_default or method is MIRROR is fit.verdict.default)
    optional = {
        "method": is_named and method.key,
        "default": not is_named and method is not MIRROR and method.key,
        "allow": list(settings.allow),
        **{name: given.get(name) for name in ("confidence", "tested")},
        "copies": fit.copies and describe_copies(fit.copies),
        "where": settings.where and _where(fit),
    }
    return {name: value for name, value in optional.items() if value} | {
        "c": settings.c,
        "t_range": [s1, s2],
        "improved": settings.improved,
        "permutations": settings.permutations,
        "shape": shape and _function(shape, s1, s2),
        "weight": _function(weight.psi, 0, 0.5)
        if weight and callable(settings.weight)
        else settings.weight,
    }


def resumed(fit: Fit, record: Json, spelled_out: list[str]) -> Fit:
    """Return the fit to show for this call: as the record left it, and tuned if it must be."""
    kept, began, last = (record[key] for key in HOLD_SETTINGS)
    settings, called, m = fit.asked, described(fit), fit.m
    # A default that the call spells out, and last time did not, is asked for like any other value.
    newly = set(spelled_out) - set(last.get("spelled_out", spelled_out))
    is_new_call = _fixed(called, m) != _fixed(last, m)
    is_new_call = is_new_call or any(kept.get(name) != called.get(name) for name in newly)
    if not is_new_call:  # Otherwise the call is the latest word.
        if kept.get("method") not in (called.get("method"), None):
            is_default = METHODS[kept["method"]] is fit.verdict.default and settings.is_default
            settings = replace(settings.by(METHODS[kept["method"]]), is_default=is_default)
        if _fixed(kept, m)[:2] != _fixed(called, m)[:2]:
            settings = replace(settings, c=kept["c"], t_range=tuple(kept["t_range"]))
    # The filter that the button set stays, until a call names another.
    if isinstance(kept.get("where"), str) and "where" not in called and "where" not in last:
        settings = replace(settings, where=checked_where(kept["where"]))
    shown = fit if settings == fit.asked else fit.refitted(settings)

    if "where" not in began and isinstance(settings.where, Rule) and not fit.settings.tested:
        advice = low_counts(fit.dataset, of_all=True)
        shown = (
            replace(shown, on_advice=True) if advice and advice.rule == settings.where else shown
        )
    # What was free when it was recorded stays so.
    free = {name: kept.get(name) for name in ("method", "tested", "copies", "where")}
    steps = [(began | free, kept), *[(kept, described(shown))] * is_new_call]
    is_tuned = record["tuned"] or not all(_is_same_choice(shown, *step) for step in steps)
    return replace(shown, tuned=True) if is_tuned else shown


def _is_same_choice(fit: Fit, before: Json, after: Json) -> bool:
    """Return whether the settings `after` add only facts of the design to those `before`."""
    expected = before | {"permutations": before["permutations"] or after["permutations"]}
    if fit.on_advice and "where" not in before:
        expected["where"] = after.get("where")
    if fit.verdict.lacks_rows and (after.get("tested") or 0) > (before.get("tested") or 0):
        expected["tested"] = after["tested"]
    # Nobody chose the default, so it is no second try, whether or not the call names it.
    is_default = not after.get("method") or _used(after) == fit.verdict.default.key
    if (is_default and not before.get("method")) or _used(before) == _used(after):
        expected["method"] = after.get("method")
    if "c" not in METHODS[_used(after)].takes:
        expected["c"] = after["c"]
    return _fixed(after, fit.m) == _fixed(expected, fit.m)


def _used(settings: Json) -> str:
    """Return the method that these settings gave."""
    return str(settings.get("method") or settings.get("default", MIRROR.key))


def _fixed(settings: Json, m: int) -> list[object]:
    c = None if settings["c"] == 1 / (2 * m) else settings["c"]
    return [c, *map(settings.get, (*_FIXED, "where"))]


def _where(fit: Fit) -> str | Json:
    rows, where = fit.dataset, fit.settings.where
    if isinstance(where, Rule):
        return where.text
    # On Dask, a mask is known by how many rows it tests, and which of those are held.
    held = np.append(fit.m, np.diff(rows.positions, prepend=0))
    kept = rows.restriction.kept if rows.restriction else held
    return {"values_sha256": digest([kept.astype(float)])}


def _function(function: Curve, low: float, high: float) -> Json:
    """Return a checksum of a function's values. A record holds no code."""
    return {"values_sha256": digest([function(np.clip(low + (high - low) * _PROBES, low, high))])}
