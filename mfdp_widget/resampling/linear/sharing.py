"""Make all the contrasts of a family share each rearrangement of the samples or the subjects."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.resampling.design.sheet import Sheet
from mfdp_widget.resampling.least_squares.regressors import Place, Regressors
from mfdp_widget.resampling.linear.study import Fitted
from mfdp_widget.resampling.sample_sheet import codes_of, combined, first_of_each
from mfdp_widget.resampling.samples import membership

# A stand-in must agree in what is tested before anything else.
_WEIGHT_OF_TESTED = 1000


def shared(
    fits: Sequence[Fitted], sheet: Sheet, samples: Sequence[Counts]
) -> tuple[Counts, list[Regressors]]:
    """Return the stratum of each unit of the whole family, and each contrast's regressors.

    `samples` has, for each contrast, the rows of the `sheet` that it was fitted to.
    """
    own = [each.statistic.model.regressors for each in fits]
    units = _units(fits, sheet, samples)
    places = [unit[first_of_each(_own_units(fit))] for fit, unit in zip(fits, units, strict=True)]
    strata, flips = _strata(own, places), any(each.flips for each in own)
    found = []
    for fit, regressors, place in zip(fits, own, places, strict=True):
        regressors = replace(regressors, strata=combined([strata[place]]), flips=flips)
        if not np.array_equal(place, np.arange(strata.size)):
            stand_ins = np.zeros(strata.size, np.int64)
            absent = np.setdiff1d(np.flatnonzero(np.isin(strata, strata[place])), place)
            if absent.size:
                likeness = _described(fit, sheet, np.concatenate(samples), np.concatenate(units))
                stand_ins[absent] = _nearest(likeness, strata, absent, place)
            stand_ins[place] = np.arange(place.size)
            regressors = replace(regressors, place=Place(place, stand_ins, bool(absent.size)))
        found.append(regressors)
    return strata, found


def _own_units(fit: Fitted) -> Counts:
    return fit.reduction.estimates.units if fit.reduction else np.arange(fit.table.shape[1])


def _units(fits: Sequence[Fitted], sheet: Sheet, samples: Sequence[Counts]) -> list[Counts]:
    """Return, for each contrast's samples, their units' numbers in the whole family."""
    keys = []
    for fit, at in zip(fits, samples, strict=True):
        split_by = fit.reduction.split_by if fit.reduction else ()
        columns = [sheet.subjects.codes if sheet.subjects else np.arange(len(sheet.frame))]
        columns += [codes_of(sheet.frame[name]) for name in split_by]
        keys.append((2 * combined(columns) + bool(split_by))[at])
    numbers = np.unique(np.concatenate(keys), return_inverse=True)[1]
    return np.split(numbers, np.cumsum([at.size for at in samples])[:-1])


def _strata(own: Sequence[Regressors], places: Sequence[Counts]) -> Counts:
    """Join the units that any contrast may swap."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    firsts = [
        p[first_of_each(c := combined([r.strata]))][c] for r, p in zip(own, places, strict=True)
    ]
    ends = np.concatenate(places), np.concatenate(firsts)
    links = coo_matrix((np.ones(ends[0].size), ends), (int(ends[0].max()) + 1,) * 2)
    return connected_components(links, directed=False)[1].astype(np.int64)


def _described(fit: Fitted, sheet: Sheet, samples: Counts, units: Counts) -> Floats:
    """Return a row of numbers for each unit, which are close if the units' designs are alike."""
    columns = [np.zeros((len(sheet.frame), 1))]
    for name, column in sheet.frame.items():
        values = membership(codes_of(column)).toarray().T
        if column.dtype.kind == "f":
            values = (column.to_numpy()[:, None] - column.mean()) / (column.std() or 1)
        columns.append(
            values * (_WEIGHT_OF_TESTED if name in fit.model.contrast.term.variables else 1)
        )
    return np.asarray(membership(units) @ np.hstack(columns)[samples] / np.bincount(units)[:, None])


def _nearest(likeness: Floats, strata: Counts, absent: Counts, present: Counts) -> Counts:
    """Return, for each absent unit, the place among those present of the one most like it."""
    from scipy.spatial.distance import cdist

    distances = cdist(likeness[absent], likeness[present])
    return np.asarray((distances + (strata[absent, None] != strata[present])).argmin(axis=1))
