"""The clusters for every γ, beside nilearn's at one threshold.

Given the paths of a z map and its mask, it times those. Otherwise it draws a map of that size.
"""

import sys
import warnings

import nibabel
import numpy as np
from scipy import ndimage

import mfdp_widget as mfdp
from tests.benchmarks.timing import medians, print_table


def drawn():
    """About 146,000 smooth voxels in a grid of 2 mm, of which a quarter have p ≤ 0.1."""
    x, y, z = np.indices(shape := (91, 109, 91))
    inside = ((x - 45) / 32) ** 2 + ((y - 54) / 40) ** 2 + ((z - 40) / 27.2) ** 2 <= 1
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=shape), 1.7)
    signal = sum(
        6 * np.exp(-((x - at) ** 2 + (y - 54) ** 2 + (z - 40) ** 2) / 250) for at in (22, 68)
    )
    return noise / noise.std() + signal, inside


def images(values, inside, times=1):
    """Put so many maps side by side."""
    tiled = (np.tile(each, (times, 1, 1)).astype(float) for each in (values * inside, inside))
    return [nibabel.Nifti1Image(each, np.diag([2, 2, 2, 1])) for each in tiled]


def ours(z, mask):
    analysis = mfdp.analyze(z, mask=mask, scale="z", confidence=0.95)
    analysis.clusters(0.1).table  # noqa: B018
    return analysis


def main(values, inside):
    from nilearn.glm import cluster_level_inference

    one, ten = images(values, inside), images(values, inside, 10)
    analysis = ours(*one)
    runs = {
        "nilearn, at one threshold": lambda: cluster_level_inference(*one, threshold=3.2),
        "from the image to every γ": lambda: ours(*one),
        "each further γ, with its table and labels": lambda: (
            (found := analysis.clusters(0.2)).table,
            found.labels,
        ),
        "every γ, on ten times the voxels": lambda: ours(*ten),
    }
    times = medians(list(runs.values()), rounds=5)
    print_table(
        [f"{inside.sum():,} voxels", "seconds", "÷ nilearn", "÷ every γ"],
        [
            [name, f"{t:.3f}", f"{t / times[0]:.2f}", f"{t / times[1]:.2f}"]
            for name, t in zip(runs, times, strict=True)
        ],
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    given = [nibabel.load(path).get_fdata() for path in sys.argv[1:]]
    main(*((given[0], given[1] > 0) if given else drawn()))
