"""Clusters are those of their definition, on any array."""

import numpy as np
import pandas as pd
import pytest
import xarray
from scipy import ndimage, sparse, stats

import mfdp_widget as mfdp
from tests.analysis.maps import fields
from tests.oracles import brute_force_clusters as oracle

SHAPES = [((150,), 2, 1), ((14, 11), 4, 1), ((14, 11), None, 2)]
SHAPES += [((6, 5, 7), 6, 1), ((6, 5, 7), 18, 2), ((6, 5, 7), None, 3)]
SETTINGS = [
    {"method": "simes", "confidence": 0.8},
    {"method": "mirror"},
    {"method": "mirror", "improved": False, "t_range": (0.004, 0.2)},
]
pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")


def statistics(shape, seed):
    """Smooth, with holes. For odd seeds many tie."""
    rng = np.random.default_rng(seed)
    z = ndimage.gaussian_filter(rng.normal(size=shape), 1.2)
    z = 1.7 * z / z.std() + rng.normal(size=shape)
    return np.where(rng.random(shape) < 0.05, np.nan, (3 * z).round() / 3 if seed % 2 else z)


def as_sets(clusters):
    labels = np.ravel(clusters.labels)
    bounds = clusters.table.false_positives.items()
    return {frozenset(np.flatnonzero(labels == k).tolist()): false for k, false in bounds}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize(("shape", "neighbours", "connectivity"), SHAPES)
def test_brute_force(shape, neighbours, connectivity, settings, seed):
    z = statistics(shape, seed)
    p, signs = 2 * stats.norm.sf(abs(z)), np.sign(z) * (seed < 3)
    analysis = mfdp.analyze(*[z if seed < 3 else p], scale="z" if seed < 3 else None, **settings)
    p = analysis.to_frame().p.to_numpy().reshape(shape)

    def false_positives(rows):
        return analysis.select(np.isin(np.arange(p.size), rows)).false_positives

    bounds = oracle.with_bounds(p, signs, analysis.t_range[1], connectivity, false_positives)
    # At each bound that occurs, some cluster is just allowed.
    for gamma in {0, 1, *sorted({false / len(each) for each, false in bounds.items()})[::3]}:
        found = analysis.clusters(gamma, neighbours=neighbours)
        assert as_sets(found) == oracle.largest(bounds, gamma)
        assert found.table["size"].is_monotonic_decreasing
    for t in (0, 0.01, np.nanquantile(p, 0.1, method="lower"), 0.5):
        expected = {c: false_positives(sorted(c)) for c in oracle.at(p, signs, t, connectivity)}
        assert as_sets(analysis.clusters(threshold=t, neighbours=neighbours)) == expected


@pytest.mark.parametrize(
    ("asked", "up", "down"),
    [
        ({"threshold": 0.001}, [(2067, 1646), (325, 226)], [(662, 514), (296, 178)]),
        (
            {"gamma": 0.3},
            [(2351, 1646), (322, 226)],
            [(734, 514), (254, 178), (21, 15), (2, 2)],
        ),
        (
            {"gamma": 0.1},
            [(1466, 1320), (265, 239), (251, 226)],
            [(571, 514), (183, 165), (15, 14), (5, 5), (2, 2)],
        ),
    ],
)
def test_the_motor_map_against_a_brute_force_run(asked, up, down):
    table = mfdp.analyze(mfdp.example("motor"), confidence=0.95).clusters(**asked).table
    table = table[:4] if "threshold" in asked else table
    for way, expected in (("up", up), ("down", down)):
        own = table[table.direction == way]
        assert list(zip(own["size"], own.true_discoveries, strict=True)) == expected


def test_a_cluster_is_a_selection_and_has_its_peak():
    analysis = mfdp.analyze(z := statistics((14, 11), 0), scale="z", method="simes")
    clusters = analysis.clusters(0.3)
    assert len(clusters) == len(list(clusters)) > 1
    for number, row in clusters.table.iterrows():
        inside = clusters.labels == number
        np.testing.assert_array_equal(clusters[number].mask, inside.ravel())
        assert (clusters[number].fdp, row.confidence) == (row.fdp, 0.5)
        assert abs(z[row.x, row.y]) == abs(z[inside]).max()
        assert row.p == pytest.approx(2 * stats.norm.sf(abs(z[inside]).max()))
        assert row.direction == ("up" if z[inside][0] > 0 else "down")
    for number in (0, -1, len(clusters) + 1, "1"):
        with pytest.raises(mfdp.InputError, match="numbered from 1"):
            clusters[number]


def test_labels_and_places_keep_the_inputs_names():
    z, times = statistics((3, 60), 0), np.arange(60) * 4 - 40
    plain = mfdp.analyze(z, scale="z").clusters(threshold=0.01)
    named = xarray.DataArray(z, {"Hz": [4, 8, 16], "ms": times})
    found = mfdp.analyze(named, scale="z").clusters(threshold=0.01)
    xarray.testing.assert_equal(found.labels, named.copy(data=plain.labels))
    assert found.table.ms.tolist() == times[plain.table.y].tolist()
    series = pd.Series(z[0], pd.Index(times, name="ms"))
    found = mfdp.analyze(series, scale="z").clusters(threshold=0.01)
    assert found.labels.index.equals(series.index)
    assert found.table.ms[1] == series[found.labels == 1].abs().idxmax()


@pytest.mark.parametrize("asked", [{"gamma": 0.2}, {"threshold": 0.02}])
def test_an_adjacency_matrix_stands_for_the_grid(asked):
    z, order = statistics((14, 11), 1), np.random.default_rng(0).permutation(11)
    expected = mfdp.analyze(z, scale="z").clusters(**asked, neighbours=4)
    line = sparse.diags([np.ones(10)], [1]).tocsr()[order][:, order]
    whole = sparse.kronsum(line + line.T, sparse.diags([np.ones(13)] * 2, [-1, 1])) + sparse.eye(
        154
    )
    shuffled = mfdp.analyze(z[:, order], scale="z")
    for matrix in (line, sparse.coo_array(whole)):
        found = shuffled.clusters(**asked, neighbours=matrix)
        np.testing.assert_array_equal(found.labels, expected.labels[:, order])
    assert len(shuffled.clusters(**asked, neighbours=sparse.eye(11))) > len(expected)


def test_a_familys_clusters_stay_within_their_contrast():
    z = statistics((150,), 0)
    tables = {name: pd.DataFrame({"z": each}) for name, each in (("a", z), ("b", z[::-1]))}
    found = mfdp.analyze(tables, scale="z").clusters(threshold=0.05)
    assert found.labels.shape == (150, 2)
    np.testing.assert_array_equal(found.labels[:, 0] > 0, found.labels[::-1, 1] > 0)
    assert len(found) == 2 * len(oracle.at(2 * stats.norm.sf(abs(z)), np.sign(z), 0.05, 1))
    assert set(found.table.contrast) == {"a", "b"}


def test_nothing_to_find():
    found = mfdp.analyze(np.linspace(0.2, 1, 30), method="simes").clusters(0.1)
    assert (len(found.table), found.labels.any(), repr(found)) == (0, 0, "<0 clusters for γ = 0.1>")


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({}, "either gamma="),
        ({"gamma": 0.1, "threshold": 0.01}, "either gamma="),
        ({"gamma": 2}, "gamma"),
        ({"threshold": 3.1}, "3.1"),
        ({"gamma": 0.1, "neighbours": 26}, "must be 4 or 8"),
        ({"gamma": 0.1, "neighbours": sparse.eye(14)}, "each of the 154 tests"),
    ],
)
def test_refusals(asked, message):
    with pytest.raises(mfdp.InputError, match=message):
        mfdp.analyze(statistics((14, 11), 0), scale="z").clusters(**asked)


@pytest.mark.slow
@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", fields.STUDIES)
def test_bounds_hold_on_smooth_fields(name):
    *failed, refused = fields.rates(name, repeats := 50)
    stated = np.repeat([0.5, 0.05], 2)
    assert (failed <= stated + 3 * np.sqrt(stated * (1 - stated) / repeats)).all()
    assert failed[0] > 0.05
    assert refused == 0
