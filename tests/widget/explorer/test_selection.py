"""`selection` and `selected`, from Python."""

import ipywidgets
import numpy as np
import pytest

import mfdp_widget as mfdp
from tests.oracles.brute_force import BruteForce
from tests.widget.explorer.page import Page


def test_nothing_is_selected_at_first(small):
    page = Page(small)
    explorer = page.explorer
    assert (explorer.selection, explorer.selected.size) == ([], 0)
    assert explorer.selected.ids.tolist() == []
    assert page["_answer"]["selection"] is None


def test_selection_gets_the_bound_of_theorem_4(small):
    page = Page(small, selection=["D", "a", "f"])
    expected = BruteForce(small.pvalue.dropna()).subset_bound([0, 4, 6])
    assert page.explorer.selection == ["D", "a", "f"]
    assert page.explorer.selected.false_positives == expected
    assert page["_answer"]["selection"]["falsePositives"] == expected


@pytest.mark.parametrize(
    "value",
    [
        "b",
        ["b", "b"],
        {"b"},
        np.array(["b"]),
        [np.str_("b")],
        iter(["b"]),
    ],
)
def test_an_id_selects_all_its_rows(small, value):
    explorer = mfdp.explore(small)
    explorer.selection = value
    assert [(type(each), each) for each in explorer.selection] == [(str, "b")]
    assert np.flatnonzero(explorer.selected.mask).tolist() == [1, 3]


def test_takes_a_selection(platelets):
    explorer = mfdp.explore(platelets)
    explorer.selection = explorer.rejected
    assert (explorer.selected.size, explorer.selected.false_positives) == (65, 3)


@pytest.mark.parametrize("nothing", [None, [], (), np.zeros(10, bool)])
def test_clearing(small, nothing):
    page = Page(small, selection=["a"])
    page.explorer.selection = nothing
    assert (page.explorer.selection, page["_answer"]["selection"]) == ([], None)


def test_unknown_id_raises_and_changes_nothing(small):
    page = Page(small, selection=["a"])
    with pytest.raises(mfdp.InputError, match="Unknown id: 'z'"):
        page.explorer.selection = ["c", "z"]
    assert (page.explorer.selection, page.updates) == (["a"], [])


def test_cannot_change_behind_the_browsers_back(small):
    explorer = mfdp.explore(small, selection=["a"])
    explorer.selection.append("c")
    assert explorer.selection == ["a"]
    explorer.selection += ["c"]
    assert explorer.selected.size == 2


def test_change_is_one_update_for_all_open_tabs(small):
    page = Page(small, "volcano", "hypotheses", "compare")
    page.messages.clear()
    page.explorer.selection = ["a"]
    (update,) = page.updates
    assert update.keys() == {"_answer", "_marks", "_table", "_comparison"}


def test_observer_sees_a_pick_from_the_browser(small):
    page, seen = Page(small), []
    explorer = page.explorer
    explorer.observe(lambda change: seen.append((change.new, explorer.selected.size)), "selection")
    page.ask("row", row=3, mode="add")
    page.ask("clear")
    assert seen == [(["b"], 1), ([], 0)]


def test_linked_explorers_each_bound_their_own_rows(small):
    first, second = mfdp.explore(small), mfdp.explore(small[::-1].reset_index(drop=True))
    ipywidgets.link((first, "selection"), (second, "selection"))
    first.selection = ["a"]
    assert np.flatnonzero(second.selected.mask).tolist() == [9]


@pytest.mark.parametrize(
    ("ids", "sentence"),
    [
        (["a"], "This one is real, with 50% confidence."),
        (["a", "c"], "Both of these are real, with 50% confidence."),
        (["a", "f"], "At least 1 of these 2 is real, with 50% confidence."),
        (["a", "b"], "At least 2 of these 3 are real, with 50% confidence."),
        (["f", "g", "h"], "All 3 of these could be false: with 50% confidence, nothing can be"),
    ],
)
def test_sentence(small, ids, sentence):
    assert Page(small, selection=ids)["_answer"]["selection"]["sentence"].startswith(sentence)
