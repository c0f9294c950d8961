"""From an image of p, z or t to a `Dataset`."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.building import of_values
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.images.nifti import Grid, is_set, one_volume, opened
from mfdp_widget.inputs.values.scales import SIGNED, Scale, Student, check_scale

_BY_INTENT: dict[str, Scale] = {"z score": "z", "p value": "raw", "log10 p value": "-log10"}
# SPM writes no intent, but describes its maps so.
_OF_SPM = re.compile(rb"SPM\{T_\[([\d.]+)\]\}")
# So many values of a z or a t never all lie from 0 to 1.
_FEWEST_TO_TELL = 50
_CHOICES = 'scale="z", or scale="t" with df=, or for p-values scale="raw" or "-log10"'


def of_image(given: Any, scale: Any, df: Any, mask: Any, **per_voxel: Any) -> Dataset:
    """Take a path or an image. `per_voxel` has the options `ids` and `effect`."""
    grid = Grid.of(image := opened(given))
    values = one_volume(image, "The image").astype(np.float64)
    inside = is_set(values) if mask is None else grid.mask_of(mask) & ~np.isnan(values)
    if not inside.any():
        raise InputError("The image has no voxel to test: each is 0, NaN or outside the mask.")
    values[~inside] = np.nan
    stated, notes = _stated(grid.header), list[Diagnostic]()
    if isinstance(stated, Student) and scale in (None, "t"):
        scale, df = "t", df or stated.df or None
    if scale is None:
        scale = _taken_as(stated, values[inside])
    if stated in SIGNED and scale not in SIGNED:
        message = f"The header says {stated}, but the values were taken as p-values."
        notes.append(Diagnostic("header_ignored", "note", message))
    if stated == "-log10" and scale == "-log10":  # NIfTI lets the logarithm have either sign.
        values = np.abs(values)
    per_voxel = {name: None if each is False else each for name, each in per_voxel.items()}
    if per_voxel["effect"] is not None:
        per_voxel["effect"] = grid.values_of(per_voxel["effect"], "effect")
    rows = of_values(values, scale=check_scale(scale, df), **per_voxel).with_notes(*notes)
    return replace(rows, layout=rows.layout._replace(grid=grid))


def _stated(header: Any) -> str | None:
    """Return the scale that the header gives, or else its own name for another statistic."""
    intent, parameters, _ = header.get_intent()
    if intent == "t test":
        return Student(parameters[0])
    if described := _OF_SPM.search(header["descrip"].item()):
        return Student(float(described[1]))
    return _BY_INTENT.get(intent, intent if 1 < header["intent_code"] < 25 else None)


def _taken_as(stated: str | None, values: Floats) -> str:
    """Follow the header, but programs copy that of a z map onto the p-values made from it."""
    could_be_p = values.min() >= 0 and values.max() <= 1
    if stated in _BY_INTENT.values() and not (
        stated == "z" and could_be_p and values.size >= _FEWEST_TO_TELL
    ):
        return str(stated)
    if stated not in (None, "z"):
        raise InputError(
            f"The header says that the image holds the statistic '{stated}'. Convert it to "
            f"p-values, or if the header is wrong, pass {_CHOICES}."
        )
    if not could_be_p:
        raise InputError(
            f"The image's header does not say what it holds, and its values run from "
            f"{values.min():.3g} to {values.max():.3g}. Pass {_CHOICES}."
        )
    values = values[values < 1]  # A background of ones says nothing.
    if (values > 0.95).sum() > 2 * (values < 0.05).sum() + 0.05 * values.size:
        raise InputError(
            "The image's values crowd near 1, so they may be 1 − p, as FSL's randomise writes "
            'them. If so, pass 1 minus the image. If they are p-values, pass scale="raw".'
        )
    return "raw"
