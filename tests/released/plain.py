"""Turns an output into short JSON that does not depend on how a library prints it."""

import hashlib
import json

import numpy as np
import pandas as pd

import mfdp_widget as mfdp

LONGEST = 12
SELECTION = ("size", "threshold", "false_positives", "true_discoveries", "fdp", "confidence")


def plain(value):
    """Numbers keep every digit. Of a long array or file, the start and a digest stay."""
    if hasattr(value, "compute"):
        return {"lazy": plain(value.compute(scheduler="synchronous"))}
    if isinstance(value, mfdp.Selection):
        numbers = [getattr(value, name) for name in SELECTION]
        return plain({"numbers": numbers, "ids": value.ids})
    if isinstance(value, pd.DataFrame):
        columns = {name: value[name].to_numpy() for name in value}
        return plain({"columns": list(value), "index": value.index.to_numpy(), **columns})
    if isinstance(value, pd.Series):
        return plain({"name": value.name, "index": value.index.to_numpy(), "": value.to_numpy()})
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, bytes):
        lines = value.decode().splitlines(keepends=True)
        return [*lines[:3], digest(lines)]
    if isinstance(value, np.ndarray):
        return f"array {plain(value.tolist())}"
    if isinstance(value, list | tuple):
        return text(value) if len(value) <= LONGEST else f"{text(value[:3])} {digest(value)}"
    return value if isinstance(value, str) else text(value)


def text(value):
    return json.dumps(value, default=str).replace('"', "'")


def digest(values):
    return f"{len(values)} in all, sha256 {hashlib.sha256(text(values).encode()).hexdigest()[:16]}"
