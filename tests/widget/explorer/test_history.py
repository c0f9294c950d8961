"""Undo and redo."""

import gc
import json
import weakref
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mfdp_widget.widget.explorer import history
from tests.resampling.linear.studies import sheet_of, values_for
from tests.widget.explorer.page import Page

CUT_OFFS = {"effect": 0.5, "side": "both", "mode": "replace"}
TABLE = values_for(sheet_of(2), 12).set_axis(["logFC", "other"], axis=1).assign(p=0.01)


def seen(page):
    """What Python and the page each show of the state."""
    explorer, marks = page.explorer, page["_marks"]
    kept = {name: each.ids.tolist() for name, each in explorer.kept.items()}
    shown = (page["_answer"], page["_kept"], bytes(marks["flags"]), marks["pinned"]["ids"])
    return explorer.gamma, explorer.thresholds, explorer.selection, kept, shown


ACTIONS = st.one_of(
    st.tuples(st.just("gamma"), st.sampled_from([0.05, 0.1, 0.3])),
    st.tuples(st.just("thresholds"), st.sampled_from([[], [0.01], [0.01, 0.05]])),
    st.tuples(st.just("selection"), st.sampled_from([[], ["g1"], ["g1", "g2"]])),
    st.tuples(
        st.just("row"), st.fixed_dictionaries({"row": st.integers(0, 3), "mode": st.just("add")})
    ),
    st.tuples(
        st.just("pin"), st.fixed_dictionaries({"row": st.integers(0, 1), "pinned": st.booleans()})
    ),
    st.tuples(
        st.sampled_from(["keep", "forget", "reselect"]),
        st.sampled_from([{"name": n} for n in "ab"]),
    ),
    st.tuples(st.just("rename"), st.just({"name": "a", "to": "c"})),
    *[st.tuples(st.sampled_from(["undo", "redo", "clear"]), st.just({}))] * 3,
)


@settings(max_examples=60)
@given(st.lists(ACTIONS, max_size=25))
@example([("gamma", 0.1), ("undo", {}), ("gamma", 0.3), ("redo", {})])
def test_it_is_a_list_of_what_was_seen(actions):
    page = Page(TABLE, "volcano", method="mirror")
    states, at = [seen(page)], 0
    for name, value in actions:
        if isinstance(value, dict):
            page.request(name, value)
        else:
            setattr(page.explorer, name, value)
        if name in ("undo", "redo"):
            at = min(max(at + (1 if name == "redo" else -1), 0), len(states) - 1)
        elif seen(page) != states[at]:
            states, at = [*states[: at + 1], seen(page)], at + 1
        assert seen(page) == states[at]
        assert page["_steps"] == {"undo": at > 0, "redo": at < len(states) - 1}
    page.explorer.close()


def test_one_drag_is_one_step(results):
    page = Page(results)
    for last in (0.2, 0.4):
        for gamma in (0.06, 0.07, 0.1):
            page.explorer.set_state({"gamma": gamma, "_dragging": True})
        page.ask("markers", gamma=last)
        page.explorer.set_state({"gamma": last, "_dragging": False})
    for expected in (0.2, 0.05):
        page.ask("undo")
        assert page.explorer.gamma == expected
    assert page["_steps"] == {"undo": False, "redo": True}


def test_a_drag_that_comes_back_is_no_step(results):
    page = Page(results)
    for gamma in (0.06, 0.05):
        page.explorer.set_state({"gamma": gamma, "_dragging": True})
    page.explorer.set_state({"_dragging": False})
    assert not page["_steps"]["undo"]


def test_a_drag_of_a_cut_off_is_one_step_and_its_lines_come_back(results):
    page = Page(results, "volcano")
    for gesture, limits in (("a", (0.01, 0.001)), ("b", (1e-4, 1e-5))):
        for p in limits:
            body = CUT_OFFS | {"p": p}
            page.send(
                {"kind": "request", "id": "1", "name": "cut-offs", "body": body, "gesture": gesture}
            )
    page.ask("undo")
    beyond = (results.pvalue <= 0.001) & (results.log2FoldChange.abs() >= 0.5)
    assert page.explorer.selected.mask.tolist() == beyond.tolist()
    assert (page["_marks"]["cutOffs"]["p"], page["_marks"]["byCutOffs"]) == (0.001, True)
    page.ask("undo")
    assert (page.explorer.selection, page["_marks"]["byCutOffs"]) == ([], False)


@pytest.mark.parametrize("change", ["unlock", "low_counts"])
def test_undo_says_that_it_cannot_take_back_another_fit(results, change):
    page = Page(results.assign(baseMean=np.where(results.index % 3, 50, 1)))
    page.explorer.gamma = 0.1
    page.ask(change)
    page.explorer.gamma = 0.2
    page.ask("undo")
    assert page["_steps"] == {"undo": False, "redo": True}
    assert "cannot be undone" in page.request("undo", {})["error"]
    assert (page.explorer.gamma, page.explorer.tuned) == (0.1, change == "unlock")


@pytest.mark.usefixtures("in_own_folder")
def test_undo_reaches_observers_and_the_record_but_not_the_view(results):
    page, heard = Page(results, "volcano", record="state.json"), []
    page.explorer.gamma = 0.2
    page.ask("axis", name="row")
    page.explorer.observe(
        lambda change: heard.append((change.new, page.explorer.rejected.size)), "gamma"
    )
    page.ask("undo")
    assert heard == [(0.05, 65)]
    record = json.loads(Path("state.json").read_text())
    assert (record["gamma"], record["explorer_view"]["x"]) == (0.05, "row")


def test_old_steps_go_before_memory_does(results, monkeypatch):
    monkeypatch.setattr(history, "_MOST_HELD", 25_000)
    page = Page(results)
    page.explorer.selection = results.gene[:9000]
    first = weakref.ref(page.explorer.selected)
    for start in range(1, 5):
        page.explorer.selection = results.gene[start:9000]
    gc.collect()
    assert first() is None
    page.ask("undo")
    assert page.explorer.selected.size == 8997
