"""Open an image, and know its grid: where each voxel lies."""

from __future__ import annotations

import math
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.files.opening import local_path
from mfdp_widget.inputs.values.numbers import is_loaded
from mfdp_widget.text import show

_SUFFIX = re.compile(r"(?i)\.(?:(?:nii|hdr|img|gii)(?:\.gz|\.bz2)?|mg[hz])$")
# In double precision these take 0.4 GB, and all the images of a study 4 GB.
_MOST_VOXELS, MOST_VALUES = 5 * 10**7, 5 * 10**8
_MILLIMETRES = {"meter": 1000, "micron": 0.001}
# In voxels. Headers store their affine in single precision.
_SAME_PLACE = 0.01


class Grid(NamedTuple):
    """The voxels of an image. `header` is NIfTI's, whatever format the image had."""

    shape: tuple[int, ...]
    affine: Floats
    header: Any

    @staticmethod
    def of(image: Any) -> Grid:
        """Take the first three dimensions."""
        header = nibabel().Nifti1Header.from_header(image.header, check=False)
        affine = header.get_best_affine() if image.affine is None else image.affine
        return Grid((*image.shape, 1, 1)[:3], np.array(affine, np.float64), header)

    @property
    def in_millimetres(self) -> Floats:
        """The first three rows of the affine."""
        return self.affine[:3] * _MILLIMETRES.get(self.header.get_xyzt_units()[0], 1)

    @property
    def knows_left(self) -> bool:
        """Whether the header says how the image lies. Otherwise nibabel guesses."""
        return bool(self.header["sform_code"] or self.header["qform_code"])

    def places(self, voxels: Counts) -> Floats:
        """Return a row of x, of y and of z for these positions in the flat image."""
        indices = np.vstack([*np.unravel_index(voxels, self.shape), np.ones(voxels.size)])
        return np.asarray((self.in_millimetres @ indices).round(2) + 0)  # Without any -0.

    def check(self, other: Grid, name: str) -> None:
        """Refuse another grid. `name` says whose it is."""
        corners = np.array([[0, 0, 0, 1], *np.c_[np.diag(self.shape), np.ones(3)]]).T
        apart = np.abs((self.in_millimetres - other.in_millimetres) @ corners).max()
        if other.shape != self.shape:
            how = f"has the shape {other.shape}, and the map {self.shape}"
        elif apart > _SAME_PLACE * np.linalg.norm(self.in_millimetres[:, :3], axis=0).min():
            how = f"has another affine than the map, which moves its voxels by up to {apart:.3g} mm"
        else:
            return
        raise InputError(
            f"{name} is on another grid: it {how}. Resample it first, as with nilearn's "
            'resample_to_img(image, map, interpolation="nearest").'
        )

    def values_of(self, given: Any, name: str) -> NDArray[Any]:
        """Return the one volume of an image, a path or an array, which must lie on this grid."""
        if is_image(given):
            self.check(Grid.of(image := opened(given)), name)
            return one_volume(image, name)
        values = np.asarray(given)
        if values.shape != self.shape or values.dtype.kind not in "biuf":
            raise InputError(
                f"{name} must be an image, or an array of the shape {self.shape}, not "
                f"{f'one of {values.shape}' if values.ndim else show(given)}."
            )
        return values

    def mask_of(self, given: Any) -> Mask:
        """Take the user's `mask`."""
        if not (inside := is_set(self.values_of(given, "The mask"))).any():
            raise InputError("The mask is empty: each of its voxels is 0 or NaN.")
        return inside

    def with_labels(self, labels: NDArray[np.int32]) -> Any:
        """Return an image of whole numbers in the same space."""
        image = nibabel().Nifti1Image(labels, self.affine)
        image.set_sform(self.affine, int(self.header["sform_code"]) or "aligned")
        image.header.set_xyzt_units(self.header.get_xyzt_units()[0])
        image.header.set_intent("label")
        return image


def nibabel() -> Any:
    """Return the library, or say how to get it."""
    try:
        return import_module("nibabel")
    except ImportError:
        raise InputError(
            "Images need nibabel. Install it, or this package's [maps] extra."
        ) from None


def is_image(given: Any) -> bool:
    """Return whether it is an image of nibabel's, or a path that is named like one."""
    if isinstance(given, str | os.PathLike):
        return _SUFFIX.search(os.fsdecode(given)) is not None
    return is_loaded(given, "nibabel.filebasedimages", "FileBasedImage")


def is_set(values: NDArray[Any]) -> Mask:
    """Return which voxels are neither 0 nor NaN."""
    found: Mask = (values != 0) & ~np.isnan(values)
    return found


def opened(given: Any) -> Any:
    """Return a volume, or several in one image. Of a file, only the header is read."""
    image = given
    if isinstance(given, str | os.PathLike):
        if not (path := local_path(given)).is_file():
            raise InputError(f"There is no file {show(str(path))}.")
        with _reading():
            image = nibabel().load(path, mmap=False)
    if not isinstance(image, nibabel().spatialimages.SpatialImage):
        raise InputError(
            f"This is a {type(image).__name__}, and only volumes are read. For a surface, pass its "
            "values as an array, and its adjacency matrix as neighbours= to clusters()."
        )
    if math.prod(image.shape[:3]) > _MOST_VOXELS or math.prod(image.shape) > MOST_VALUES:
        raise InputError(
            f"The image has the shape {image.shape}. The limit is {_MOST_VOXELS:,} voxels, and "
            f"{MOST_VALUES:,} values in all."
        )
    return image


def volumes(image: Any) -> NDArray[Any]:
    """Return the values, with a last axis for the volumes. They may be the user's own array."""
    with _reading():
        values = np.asarray(image.dataobj)
    if values.dtype.kind not in "biuf":
        raise InputError(f"An image must hold plain numbers, and this one holds {values.dtype}.")
    return values.reshape((*(*values.shape, 1, 1)[:3], -1), order="A")


def one_volume(image: Any, name: str) -> NDArray[Any]:
    """Return the values of an image that has no more."""
    if (count := math.prod(image.shape[3:])) != 1:
        raise InputError(
            f"{name} has {count:,} volumes, where one is wanted. If they are the subjects' own "
            "images, pass them to resample() or linear_model()."
        )
    return volumes(image)[..., 0]


@contextmanager
def _reading() -> Iterator[None]:
    library = nibabel()
    own = (library.filebasedimages.ImageFileError, library.spatialimages.HeaderDataError)
    try:
        yield
    except (*own, OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"The image is cut short, damaged or unreadable: {error}") from error
