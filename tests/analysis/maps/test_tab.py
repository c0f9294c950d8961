"""The Map tab and its exports, as the kernel gives them."""

import io

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget.widget.explorer import exports
from tests.analysis.maps.fields import AFFINE
from tests.analysis.maps.test_clusters import statistics
from tests.analysis.maps.test_images import INSIDE, Z, image
from tests.widget.explorer.page import Page

PIXEL = np.dtype([("value", "i1"), ("level", "u1"), ("sign", "i1"), ("selected", "u1")])
IMAGE = image(Z, "z score")
# The same head, stored from right to left and with its axes in another order.
TURNED = IMAGE.as_reoriented([[1, -1], [2, 1], [0, -1]])


def pixels(page, index):
    picture = page["_map"]["slices"][index]
    return np.frombuffer(picture["pixels"], PIXEL).reshape(picture["size"][::-1])


def in_clusters(page, index):
    return pixels(page, index)["level"] <= page["_map"]["gammas"].index(page.explorer.gamma)


@pytest.mark.parametrize("data", [IMAGE, TURNED])
def test_slices_run_from_left_to_right_and_show_the_clusters_of_each_gamma(data):
    page, analysis = Page(data, "map"), mfdp.analyze(IMAGE)
    x, y, z = (
        analysis.clusters(0.05).table.loc[1, ["x", "y", "z"]] / AFFINE.diagonal()[:3]
    ).astype(int)
    axial = page["_map"]["slices"][2]
    assert (axial["ends"], axial["crosshair"]) == (["L", "R", "P", "A"], (x - 2, y - 2))
    for gamma in (0, 0.05, 0.123, 0.5):
        page.explorer.gamma = gamma
        clusters = analysis.clusters(gamma)
        inside = clusters.labels.get_fdata()[2:23, 2:23] > 0
        for index, expected in enumerate((inside[x - 2], inside[:, y - 2], inside[:, :, z])):
            np.testing.assert_array_equal(in_clusters(page, index), expected.T)
        assert [row["size"] for row in page["_clusters"]["rows"]] == clusters.table["size"].tolist()


def test_a_drag_sends_no_slices_and_the_state_is_small():
    page = Page(mfdp.example("motor"), "map")
    page.messages.clear()
    page.explorer.gamma = 0.2
    assert {name for update in page.updates for name in update} & {"_map", "_clusters"} == {
        "_clusters"
    }
    assert page.state_size() < 500_000


def test_a_click_selects_and_the_record_keeps_the_crosshair(tmp_path):
    page = Page(IMAGE, "map", record=(record := tmp_path / "r.json"))
    clusters, (x, y) = page.explorer.analysis.clusters(0.05), page["_map"]["slices"][2]["crosshair"]
    page.ask("crosshair", slice=2, x=x, y=y, mode="replace")
    assert page.explorer.selection == clusters[1].ids.tolist()
    assert pixels(page, 2)["selected"][y, x]
    page.ask("crosshair", slice=2, x=0, y=0, mode="replace")
    assert page.explorer.selected.size == clusters[1].size
    page.ask("cluster", row=page["_clusters"]["rows"][1]["row"], mode="add")
    assert page.explorer.selected.size == clusters[1].size + clusters[2].size
    assert [row["selected"] for row in page["_clusters"]["rows"][:2]] == [True, True]
    page.explorer.keep("both")
    titles = [each["title"] for each in page["_map"]["slices"]]
    assert titles == [f"{name} = {clusters.table[name][2]:g}" for name in "xyz"]
    again = Page(IMAGE, "map", record=record)
    assert again["_map"] == page["_map"]
    assert again.explorer.kept["both"].size == page.explorer.selected.size
    assert "error" in page.request("crosshair", {"slice": 2, "x": 99, "y": 0})


@pytest.mark.parametrize("shape", [(150,), (14, 11), (5000,), (500, 30)])
def test_curves_and_planes(tmp_path, shape):
    page = Page(statistics(shape, 0), "map", scale="z", method="simes", gamma=0.2)
    inside = np.atleast_2d(page.explorer.analysis.clusters(0.2).labels) > 0
    if max(shape) < 200:
        np.testing.assert_array_equal(in_clusters(page, 0), inside)
    else:  # A pixel then stands for three tests.
        assert pixels(page, 0).size == pytest.approx(inside.size / 3, rel=0.01)
        assert inside.sum() / 3 <= in_clusters(page, 0).sum() <= inside.sum()
    assert "cluster" not in page.explorer.to_methods()
    page.ask("crosshair", slice=0, x=3, y=0)
    assert "largest clusters" in page.explorer.to_methods()
    page.explorer.to_figure(tmp_path / "map.svg", view="map")
    assert ">1<" in (tmp_path / "map.svg").read_text()


def test_a_curve_is_placed_by_its_times():
    z, times = statistics((150,), 0), pd.Index(np.arange(150) / 4 - 10, name="ms")
    (curve,) = Page(pd.Series(z, times), "map", scale="z")["_map"]["slices"]
    assert (curve["axes"], curve["ends"]) == (["ms"], ["-10", "27.25"])


def test_a_table_of_genes_is_no_map(tmp_path):
    page = Page(mfdp.example("platelets"))
    assert "map" not in page["_scene"]
    with pytest.raises(mfdp.InputError, match="no map"):
        page.explorer.to_figure(tmp_path / "map.svg", view="map")


def test_a_family_shows_one_contrast_at_a_time():
    page = Page({"task": IMAGE, "reversed": image(-Z, "z score")}, "map")
    before = pixels(page, 2)["value"][INSIDE[2:23, 2:23, 0].T]
    page.ask("contrast", contrast=1)
    np.testing.assert_array_equal(pixels(page, 2)["value"][INSIDE[2:23, 2:23, 0].T], -before)
    assert 2 * page["_clusters"]["count"] == len(page.explorer.analysis.clusters(0.05))


def test_exports(tmp_path, capsys):
    IMAGE.to_filename(path := tmp_path / "z.nii")
    explorer = mfdp.explore(path, confidence=0.95, gamma=0.1)
    table = explorer.analysis.clusters(0.1).table

    explorer.to_csv(tmp_path / "voxels.csv")
    voxels = pd.read_csv(tmp_path / "voxels.csv")
    assert len(voxels) == INSIDE.sum()
    assert voxels.cluster.value_counts()[table.index].tolist() == table["size"].tolist()
    peak = voxels[voxels.cluster == 1].nsmallest(1, "p")
    assert peak[["x", "y", "z"]].iloc[0].tolist() == table.loc[1, ["x", "y", "z"]].tolist()

    request = {"kind": "csv", "clusters": True}
    (content,) = exports.from_menu(explorer._findings(), request, explorer._origin, None).buffers
    written = pd.read_csv(io.BytesIO(content), index_col=0)
    pd.testing.assert_frame_equal(written[table.columns[:9]], table.iloc[:, :9], check_dtype=False)

    exec(explorer.to_code(), {})
    assert table.to_string() in capsys.readouterr().out
    assert f"at least {table.true_discoveries[1]:,} of" in explorer.to_methods()
    explorer.to_html(tmp_path / "r.html")
    assert (
        f"Largest clusters, with 95% confidence: {len(table)}" in (tmp_path / "r.html").read_text()
    )
    explorer.to_figure(tmp_path / "map.svg", view="map")
    assert all(f">{each}<" in (tmp_path / "map.svg").read_text() for each in "LR1")
