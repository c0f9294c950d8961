"""What is sent, computed and kept, at a million hypotheses."""

import gc
import tracemalloc
import weakref

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.special import erfc

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from tests.widget.explorer.page import TABS, Page

M = 1_000_000


@pytest.fixture(scope="module")
def million():
    rng = np.random.default_rng(0)
    z = rng.normal(size=M) + 3 * (rng.random(M) < 0.1)
    ids = np.array([f"chr1:{i:09}:A:G" for i in range(M)], object)
    return mfdp.Hypotheses(erfc(np.abs(z) / 2**0.5), ids, z * rng.lognormal(0, 0.3, M))


@pytest.fixture(scope="module")
def page(million):
    page = Page(million, *TABS, sets={f"set {i}": million.ids[i : i + 20] for i in range(5000)})
    yield page
    page.explorer.close()


def test_lasso_takes_undrawn_points_and_the_state_stays_under_1_mb(million, page):
    page.box((1, 8), (1e-8, 0.05))
    p, effect = million.p, million.effect
    inside = (effect > 1) & (effect < 8) & (p > 1e-8) & (p < 0.05)
    assert inside.sum() > 100_000 > 5 * len(page.points())
    assert page.explorer.selection == million.ids[inside].tolist()
    assert page.state_size() <= 1_000_000


def test_every_point_is_next_to_one_that_is_drawn(million, page):
    def pixels(points):
        return np.array([page.spot(effect, p) for effect, p in points]) * [900, 380]

    rows = np.r_[np.argsort(million.p)[:1000], 0:2000]
    drawn = KDTree(pixels(page.points()[["effect", "p"]].tolist()))
    distances, _ = drawn.query(pixels(zip(million.effect[rows], million.p[rows], strict=True)))
    assert distances.max() < 6


def test_selected_point_is_drawn_though_thinning_left_it_out(million, page):
    (row, *_) = np.setdiff1d(np.arange(100), page.points()["row"])
    page.explorer.selection = [million.ids[row]]
    extra = page["_marks"]["extra"]
    assert (page.points(extra)["row"].tolist(), extra["ids"]) == ([row], [million.ids[row]])


def test_drag_touches_no_array_of_the_data(page):
    page.explorer.selection = page.explorer.analysis.at(0.1)
    page.messages.clear()
    tracemalloc.start()
    page.explorer.set_state({"gamma": 0.0712, "thresholds": [0.002], "_dragging": True})
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert [update.keys() for update in page.updates] == [{"_answer", "_comparison"}]
    assert peak < M / 10


def test_long_ids_on_an_even_cloud_stay_under_1_mb():
    rng, m = np.random.default_rng(1), 50_000
    ids = [f"{i}{'🧬' * 200}" for i in range(m)]
    data = mfdp.Hypotheses(10 ** rng.uniform(-20, 0, m), ids, rng.uniform(-1, 1, m))
    page = Page(data, *TABS, selection=ids)
    assert page.state_size() <= 1_000_000


def test_no_tab_is_computed_until_it_is_opened():
    hypotheses = mfdp.Hypotheses(np.linspace(0, 1, 1000))
    page = Page(hypotheses)
    page.explorer.gamma = 0.2
    assert not any(page[name] for name in page.explorer.trait_names(tab=True))
    assert "ids" not in vars(unwrap(hypotheses))


def test_closed_explorer_frees_its_arrays_and_keeps_its_results(results):
    page = Page(results, *TABS, selection=results.gene[:3], sets={"s": results.gene[:5]})
    explorer, fit = page.explorer, unwrap(page.explorer.analysis)
    rejected = explorer.rejected.ids.tolist()
    arrays = [fit.dataset.p, fit.dataset.ids, fit.dataset.effect, fit.envelope.steps.thresholds]
    references = [weakref.ref(each) for each in (fit, *arrays)]
    del fit, arrays
    explorer.close()
    gc.collect()
    assert [reference() for reference in references] == [None] * 5
    assert not any(page[name] for name in ("_points", "_volcano"))
    assert explorer.rejected.ids.tolist() == rejected
    assert (explorer.selected.ids.tolist(), explorer.selected.mask.sum()) == (explorer.selection, 3)
    assert "Selection of 65" in repr(explorer.rejected)
    with pytest.raises(RuntimeError, match="closed"):
        _ = explorer.analysis


def test_closed_explorer_still_reaches_an_analysis_that_is_held_elsewhere(platelets):
    explorer = mfdp.explore(platelets)
    explorer.close()
    explorer.close()
    explorer.gamma = 0.1
    assert (explorer.analysis, explorer.rejected.size, explorer.selected.size) == (
        platelets,
        175,
        0,
    )
