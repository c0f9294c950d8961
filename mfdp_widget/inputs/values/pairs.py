"""A symmetric matrix of p-values, which has each test of a pair twice."""

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats

# A correlation of a variable with itself can fall short of 1 by a rounding error.
_ALMOST_ZERO = 1e-7


def one_triangle(p: Floats) -> tuple[Floats, tuple[Diagnostic, ...]]:
    """Mark the lower triangle as missing, and a diagonal that holds no tests. Leave all else."""
    if p.ndim != 2 or not 3 <= len(p) == p.shape[1] or not _are_alike(p[0], p[:, 0]):
        return p, ()
    if not _are_alike(p, p.T) or (p == p[0, 0]).all():
        return p, ()
    diagonal = p.diagonal()
    tests_itself = bool(((diagonal > _ALMOST_ZERO) & (diagonal < 1 - _ALMOST_ZERO)).any())
    message = (
        f"The p-values form a symmetric matrix of {len(p):,} by {len(p):,}, which has each test "
        f"twice. Only those {'on and ' * tests_itself}above its diagonal count, and the others "
        "are taken as missing."
    )
    kept = np.where(np.tri(len(p), k=-int(tests_itself), dtype=bool), np.nan, p)
    return kept, (Diagnostic("one_triangle", "note", message),)


def _are_alike(first: Floats, second: Floats) -> bool:
    return np.allclose(first, second, rtol=1e-6, atol=0, equal_nan=True)
