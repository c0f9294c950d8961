"""Clusters by their definition, with scipy's labelling. It shares no code with ours."""

import numpy as np
from scipy import ndimage


def at(p, signs, t, connectivity):
    """Return each cluster as a set of flat positions."""
    touching, found = ndimage.generate_binary_structure(p.ndim, connectivity), set()
    for sign in np.unique(signs[p <= t]):
        labels, count = ndimage.label((p <= t) & (signs == sign), touching)
        found |= {frozenset(np.flatnonzero(labels == k).tolist()) for k in range(1, count + 1)}
    return found


def with_bounds(p, signs, s2, connectivity, false_positives):
    """Return the clusters at every threshold, each with its bound."""
    every = set().union(*(at(p, signs, t, connectivity) for t in np.unique(p[p <= s2])))
    return {each: false_positives(sorted(each)) for each in every}


def largest(bounds, gamma):
    good = [each for each, false in bounds.items() if false / len(each) <= gamma]
    return {each: bounds[each] for each in good if not any(each < other for other in good)}
