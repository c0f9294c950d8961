"""Smooth maps whose truth is known. Run as a module, it prints the table of docs/evidence.md."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import nibabel
import numpy as np
from scipy import ndimage

import mfdp_widget as mfdp

SHAPE, AFFINE = (24, 24, 16), np.diag([2.0, 2, 3, 1])
X, Y, Z = np.indices(SHAPE)
# One region goes up, and one beside it goes down.
TRUTH = 1.0 * (np.hypot(np.hypot(X - 8, Y - 8), Z - 8) < 4.5) - (np.hypot(X - 16, Y - 12) < 3)


def noise(rng, fwhm, count=1):
    """Fields of unit variance, with this smoothness in voxels."""
    sigma, spike = (*[fwhm / 2.355] * 3, 0), np.zeros((*SHAPE, 1))
    spike[0, 0, 0] = 1
    spread = np.linalg.norm(ndimage.gaussian_filter(spike, sigma, mode="wrap"))
    return ndimage.gaussian_filter(rng.normal(size=(*SHAPE, count)), sigma, mode="wrap") / spread


def z_map(rng, fwhm, effect):
    image = nibabel.Nifti1Image(noise(rng, fwhm)[..., 0] + effect * TRUTH, AFFINE)
    image.header.set_intent("z score")
    return image, effect * TRUTH


def subjects(rng, fwhm, effect):
    images = noise(rng, fwhm, 14) + effect * TRUTH[..., None]
    return mfdp.resample(nibabel.Nifti1Image(images, AFFINE), n_resamples=59), effect * TRUTH


STUDIES = {
    "a z map with no effect, smoothed by 2 voxels": partial(z_map, fwhm=2, effect=0),
    "the same, by 6 voxels": partial(z_map, fwhm=6, effect=0),
    "two regions of z = ±4, smoothed by 2 voxels": partial(z_map, fwhm=2, effect=4),
    "the same, by 6": partial(z_map, fwhm=6, effect=4),
    "14 subjects' images with no effect, by 4 voxels": partial(subjects, fwhm=4, effect=0),
    "14 subjects' images with those regions": partial(subjects, fwhm=4, effect=1.3),
}


def one_map(name, seed):
    """Return, at 50% and at 95%, whether any set's or cluster's bound fails; and a refusal."""
    data, truth = STUDIES[name](np.random.default_rng(seed))
    found = []
    for confidence in (0.5, 0.95):
        try:
            analysis = mfdp.analyze(data, confidence=confidence)
        except mfdp.InputError:
            return [False] * 4 + [True]
        wrong = False
        for gamma in (0, 0.05, 0.1, 0.3, 0.7):
            clusters = analysis.clusters(gamma)
            table, labels = clusters.table, np.asarray(clusters.labels.dataobj)
            for number, way, real in table[["direction", "true_discoveries"]].itertuples():
                # A voxel of the other sign counts as false too.
                wrong |= (truth[labels == number] * (1 if way == "up" else -1) > 0).sum() < real
        found += [analysis.select(truth == 0).true_discoveries > 0, wrong]
    return [*found, False]


def rates(name, repeats):
    return np.mean([one_map(name, seed) for seed in range(repeats)], axis=0)


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 400
    print("| map | any set, 50% | a cluster, 50% | any set, 95% | a cluster, 95% | refused |")
    print("| --- " * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for name, found in zip(
            STUDIES, pool.map(partial(rates, repeats=repeats), STUDIES), strict=True
        ):
            print(f"| {name} | {' | '.join(f'{each:.3f}' for each in found)} |", flush=True)
