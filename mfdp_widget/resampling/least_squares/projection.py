"""Least squares on stacks of vectors. The last axis is always that of the samples."""

import numpy as np

from mfdp_widget.engine.arrays import Floats

# A vector of unit length lies in the span of others if no more than this is left of it.
IN_SPAN = 1e-7


def without(basis: Floats, vectors: Floats) -> Floats:
    """Return the residuals of `vectors` on the orthonormal rows of `basis`."""
    residuals: Floats = vectors - vectors @ basis.swapaxes(-1, -2) @ basis
    return residuals


def orthonormal(vectors: Floats) -> tuple[Floats, Floats]:
    """Return a basis, by Gram-Schmidt, and the length that was left of each vector.

    The vectors must be of unit length or less. One in the span of those before it becomes 0.
    """
    basis, lengths = np.zeros(vectors.shape), np.zeros(vectors.shape[:-1])
    for i in range(vectors.shape[-2]):
        left = vectors[..., i : i + 1, :]
        # A second round removes what rounding left of the first.
        for _ in range(2 if i else 0):
            left = without(basis[..., :i, :], left)
        left = left[..., 0, :]
        length = np.sqrt(np.square(left).sum(axis=-1))
        lengths[..., i] = np.where(length > IN_SPAN, length, 0)
        basis[..., i, :] = left / np.where(length > IN_SPAN, length, np.inf)[..., None]
    return basis, lengths


def of_unit_length(vectors: Floats) -> Floats:
    """Scale each row. One of zeros stays."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    scaled: Floats = vectors / np.where(lengths > 0, lengths, 1)
    return scaled


def centred(vectors: Floats) -> Floats:
    """Take out each row's mean, so that a number such as a date keeps its digits."""
    moved = vectors - vectors[:, :1]  # This leaves a constant row exactly 0.
    result: Floats = moved - moved.mean(axis=1, keepdims=True)
    return result


def basis_of(*vectors: Floats) -> Floats:
    """Return as many orthonormal rows as it takes to span all of these."""
    basis, lengths = orthonormal(of_unit_length(np.vstack(vectors)))
    return basis[lengths > 0]
