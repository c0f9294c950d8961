"""The tabs when Dask has the data, and only the rows with p ≤ s2 are in memory."""

import gc
import weakref

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pytest

import mfdp_widget as mfdp
from tests.widget.explorer.page import QUERY, TABS, Page


@pytest.fixture
def page(small):
    return Page(dd.from_pandas(small, npartitions=3), *TABS, sets={"s": ["a"]})


def test_volcano_and_table_show_the_rows_in_memory_and_say_so(page):
    note = "Only the 5 rows with p <= 0.1 are shown, of 9"
    assert page.table() == list("abcDe")
    assert page["_volcano"]["ids"] == list("abcD")
    assert note in page["_table"]["note"]
    assert note in page["_volcano"]["notes"][0]


def test_volcano_does_not_pass_off_a_place_in_memory_as_the_row():
    p = np.array([0.5, 0.95, 0.01])
    page = Page(da.from_array(p), "volcano")
    assert page.points(page["_volcano"])["effect"].tolist() == [2]


def test_the_others_say_what_they_need(page):
    for shown in (page["_sets"], page["_rivals"], page["_diagnostics"]["histogram"]):
        assert "all the p-values in memory" in shown["unavailable"]
    assert page["_diagnostics"]["construction"]["touch"] == {"t": pytest.approx(0.03), "count": 1}


def test_rows_out_of_memory_stay_in_the_selection(small, page):
    explorer = page.explorer
    explorer.selection = ["a", "h"]
    page.box((-3.05, -2), (1e-4, 0.1), "add")
    page.ask("row", row=0, mode="subtract")
    assert explorer.selection == ["b", "h"]
    assert repr(explorer.selected) == repr(
        mfdp.analyze(small).select(np.isin(np.arange(10), [1, 8]))
    )


def test_retuning_brings_other_rows(small, page):
    page.explorer.selection = ["f"]
    page.explorer.retune(t_range=(0, 0.7))
    assert page.table() == list("abcDebf")
    assert page.table(scope="selected") == ["f"]
    assert np.frombuffer(page["_marks"]["flags"], bool).tolist() == [False] * 5 + [True]


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
def test_no_row_in_memory():
    page = Page(da.from_array(np.linspace(0.5, 1, 20), chunks=7), *TABS)
    page.ask("shape", vertices=[0, 0, 1, 0, 1, 1], mode="add")
    page.ask("matching", **QUERY, mode="replace")
    assert page.ask("paste", text="3", mode="add")["unknown"] == ["3"]
    assert (page.table(), page.explorer.selection) == ([], [])


def test_closing_lets_go(page):
    explorer = page.explorer
    explorer.selection = ["a", "h"]
    analysis = weakref.ref(explorer.analysis)
    explorer.close()
    gc.collect()
    assert analysis() is None
    assert explorer.selected.ids.tolist() == ["a", "h"]
    assert np.flatnonzero(explorer.selected.mask.compute()).tolist() == [0, 8]
