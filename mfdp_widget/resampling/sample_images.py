"""Take the subjects' own images as samples, with a row for each voxel."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.images.nifti import MOST_VALUES, Grid, is_image, is_set, opened, volumes
from mfdp_widget.resampling.sample_table import named_paths
from mfdp_widget.resampling.samples import Samples
from mfdp_widget.text import counted


def are_images(given: Any) -> bool:
    """Return whether it is an image, or a list of them."""
    is_list = isinstance(given, list | tuple) or getattr(given, "ndim", None) == 1
    return is_image(given) or (is_list and len(given) > 0 and all(map(is_image, given)))


def of_images(given: Any, names: Sequence[Any], mask: Any) -> Samples:
    """Take one image with a volume for each sample, or a list of images."""
    from scipy.sparse import csr_matrix

    listed = [given] if is_image(given) else list(given)
    images = list(map(opened, listed))
    grid = Grid.of(images[0])
    for number, image in enumerate(images[1:], 2):
        grid.check(Grid.of(image), f"Image {number} of the list")
    if (size := sum(math.prod(each.shape) for each in images)) > MOST_VALUES:
        raise InputError(f"The images have {size:,} values, and the limit is {MOST_VALUES:,}.")

    stacks = list(map(volumes, images))
    counts = sum(is_set(stack).sum(axis=-1) for stack in stacks)
    count = sum(stack.shape[-1] for stack in stacks)
    inside: Any = counts == count if mask is None else grid.mask_of(mask)
    if not np.any(inside):
        raise InputError("No voxel has a value in all the images. Pass mask=, if 0 is a value.")
    columns = None
    notes: tuple[Diagnostic, ...] = ()
    if count == len(listed) and all(isinstance(each, str | os.PathLike) for each in listed):
        columns, notes = named_paths(list(map(os.fsdecode, listed)), names)
    if mask is None and (partial := int(np.count_nonzero(counts) - inside.sum())):
        voxels = counted(partial, "voxel that is", "voxels that are")
        notes += (repair("mask", f"The mask leaves out {voxels} 0 or NaN in some images."),)

    # The rows outside the mask are empty, and so take no room.
    values = np.hstack([stack[inside] for stack in stacks], dtype=np.float64)
    starts = np.append(0, inside.ravel().cumsum() * count)
    indices = np.tile(np.arange(count, dtype=np.int32), len(values))
    matrix = csr_matrix((values.ravel(), indices, starts), (inside.size, count))
    return Samples(matrix, None, columns, notes=notes, tested=np.flatnonzero(inside), grid=grid)
