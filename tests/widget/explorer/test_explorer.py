"""The kernel's side of the explorer. The browser's side is tested in `browser/`."""

import gc
import json
import weakref
from importlib import resources

import ipywidgets
import numpy as np
import pytest
from hypothesis import given, settings

import mfdp_widget as mfdp
from tests.engine.test_properties import analyze, problems
from tests.oracles.brute_force import BruteForce, exact


@pytest.fixture
def explorer(platelets):
    return mfdp.explore(platelets)


@pytest.fixture
def updates(explorer, monkeypatch):
    """The state updates that the explorer sends, without the echoes."""
    sent = []

    def send(data, buffers=None):
        if data["method"] == "update":
            sent.append(data["state"])

    monkeypatch.setattr(explorer.comm, "send", send)
    return sent


def points(explorer):
    state = explorer.get_state()
    columns = state["_scene"]["columns"]
    table = np.frombuffer(state["_points"], "<f8").reshape(-1, len(columns))
    return dict(zip(columns, table.T, strict=True))


def state_size(explorer):
    state = explorer.get_state()
    buffer = state.pop("_points")
    return len(buffer) + len(json.dumps(state, allow_nan=False))


def test_defaults(explorer, platelets):
    assert (explorer.gamma, explorer.thresholds) == (0.05, [0.001])
    assert explorer.analysis is platelets
    assert (explorer.rejected.size, explorer.rejected.false_positives) == (65, 3)


def test_options_reach_the_analysis():
    explorer = mfdp.explore([0.01, 0.9], gamma=0.2, thresholds=[], c=0.5, t_range=(0, 0.3))
    assert (explorer.gamma, explorer.thresholds) == (0.2, [])
    assert (explorer.analysis.c, explorer.analysis.t_range) == (0.5, (0, 0.3))


def test_options_for_a_fitted_analysis_are_refused(platelets):
    with pytest.raises(mfdp.InputError, match="t_range cannot be set"):
        mfdp.explore(platelets, t_range=(0, 0.2))


@pytest.mark.parametrize("t_range", [(0, 1), (0, 5e-8), (0.005, 0.1), (0.04, 0.05), (0.5, 0.5001)])
def test_default_threshold_lies_inside_any_range(t_range):
    (threshold,) = mfdp.explore([0.01, 0.9], t_range=t_range).thresholds
    assert t_range[0] < threshold < t_range[1]


BAD_MARKERS = [
    ("gamma", 1.5),
    ("gamma", "0.1"),
    ("gamma", None),
    ("gamma", np.nan),
    ("thresholds", [0.01, 0.5]),
    ("thresholds", 0.01),
    ("thresholds", ["0.01"]),
]


@pytest.mark.parametrize(("name", "value"), [*BAD_MARKERS, ("thresholds", None)])
def test_bad_value_from_python_raises_and_changes_nothing(explorer, updates, name, value):
    with pytest.raises(mfdp.InputError):
        setattr(explorer, name, value)
    with pytest.raises(mfdp.InputError), explorer.hold_trait_notifications():
        setattr(explorer, name, value)
    assert (explorer.gamma, explorer.thresholds, updates) == (0.05, [0.001], [])


@pytest.mark.parametrize(("name", "value"), BAD_MARKERS)
def test_bad_starting_value(platelets, name, value):
    with pytest.raises(mfdp.InputError):
        mfdp.explore(platelets, **{name: value})


def test_change_from_python_is_one_update(explorer, updates):
    explorer.gamma = np.float64(0.1)
    (update,) = updates
    assert update.keys() == {"gamma", "_answer", "_steps"}
    assert update["_answer"]["rejection"]["size"] == 175


def test_thresholds_cannot_change_behind_the_browsers_back(explorer, updates):
    explorer.thresholds.append(5)
    assert (explorer.thresholds, updates) == ([0.001], [])
    explorer.thresholds += [0.01]
    assert [update["thresholds"] for update in updates] == [[0.001, 0.01]]


def test_change_from_the_browser_is_one_update(explorer, updates):
    explorer.set_state({"gamma": 0.1, "thresholds": [0.001, 0]})
    (update,) = updates
    assert update.keys() == {"_answer", "_steps"}
    assert [statement["size"] for statement in update["_answer"]["statements"]] == [176, 0]
    assert explorer.rejected.size == 175


def test_browser_values_are_clamped_and_sent_back(explorer, updates):
    explorer.set_state({"gamma": 7, "thresholds": [-1, 0.01, 2]})
    assert (explorer.gamma, explorer.thresholds) == (1, [0, 0.01, 0.1])
    assert updates[-1] == {"gamma": 1, "thresholds": [0, 0.01, 0.1]}


@pytest.mark.parametrize(
    "message",
    [{"gamma": None}, {"gamma": "0.1"}, {"thresholds": [None]}, {"thresholds": 3}, {"_answer": {}}],
)
def test_malformed_message_changes_nothing(explorer, updates, message):
    before = explorer.get_state()
    explorer.set_state(message)
    assert explorer.get_state() == before
    assert updates == [{name: before[name]} for name in message if name != "_answer"]


def test_observers_see_the_new_rejections(explorer):
    seen = []
    explorer.observe(lambda change: seen.append((change.new, explorer.rejected.size)), "gamma")
    explorer.set_state({"gamma": 0.1})
    explorer.gamma = 0.01
    assert seen == [(0.1, 175), (0.01, 10)]


def test_observer_may_overrule_the_browser(explorer, updates):
    explorer.observe(lambda change: setattr(explorer, "gamma", min(change.new, 0.1)), "gamma")
    explorer.set_state({"gamma": 0.5})
    assert (updates[0]["gamma"], updates[0]["_answer"]["rejection"]["size"]) == (0.1, 175)
    assert updates[-1]["gamma"] == 0.1


def test_link(explorer):
    slider = ipywidgets.FloatSlider(max=1)
    ipywidgets.link((explorer, "gamma"), (slider, "value"))
    slider.value = 0.1
    assert explorer.rejected.size == 175
    explorer.set_state({"gamma": 0.01})
    assert slider.value == 0.01


@settings(max_examples=60)
@given(problems(most=12))
def test_every_point_sent_to_the_browser_is_exact(problem):
    explorer = mfdp.explore(analyze(problem))
    expected, table = BruteForce(**problem), points(explorer)
    s1, s2 = problem["t_range"]
    assert s1 <= explorer._scene["logEdge"] <= s2
    assert state_size(explorer) < 2_000_000  # It must be strict JSON, whatever the input.
    for row in range(0, len(table["threshold"]), 23):
        t = exact(table["threshold"][row])
        size = expected.rejections(t)
        assert table["size"][row] == size
        assert table["falsePositives"][row] == min(expected.bound(t), size)


@pytest.mark.filterwarnings("ignore:filtered:mfdp_widget.MFDPWarning")
def test_thinning_keeps_steps_that_have_room():
    p = [2e-5, 3e-4, 0.00123456, 0.05, 0.0777]
    assert set(p) <= set(points(mfdp.explore(p + [0.5] * 1000))["threshold"])


def test_state_stays_small_at_a_million():
    explorer = mfdp.explore(np.random.default_rng(3).random(1_000_000) ** 2)
    assert len(points(explorer)["threshold"]) < 2500
    # The bundle has a limit of its own.
    bundle = len(json.dumps(explorer.get_state(["_esm", "_css"])))
    assert state_size(explorer) - bundle < 170_000


@pytest.mark.parametrize("tiny", [0, 5e-324, 1e-300])
@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
def test_tiny_p_values_do_not_stretch_the_axis(tiny):
    scene = mfdp.explore([tiny] * 3 + [0.5] * 9997, method="mirror")._scene
    assert (scene["logEdge"], scene["edgeNote"]) == (1e-6, "3 at or below this edge")


def test_closed_explorer_frees_its_analysis():
    explorer = mfdp.explore([0.01, 0.9])
    analysis = weakref.ref(explorer.analysis)
    explorer.close()
    del explorer
    gc.collect()
    assert analysis() is None


def test_bundle_is_under_200_kb():
    static = resources.files("mfdp_widget.widget") / "static"
    files = [static / "explorer.js", static / "explorer.css"]
    assert 0 < sum(len(file.read_bytes()) for file in files) < 200_000
