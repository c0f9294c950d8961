"""Records and exports of a Dask collection, of which only the smallest p-values are in memory."""

from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp

pytestmark = pytest.mark.usefixtures("in_own_folder")

# The first has p = 0.52, so it is not in memory.
GENES = ["ENSG00000000003", "ENSG00000000938"]


@pytest.fixture
def chunked(results):
    return dd.from_pandas(results, npartitions=3)


def test_record_is_the_same_for_other_partitions(chunked):
    mfdp.explore(chunked, gamma=0.1, selection=GENES, record="state.json")
    again = mfdp.explore(chunked.repartition(npartitions=2), record="state.json")
    assert (again.rejected.size, again.selection, again.tuned) == (175, GENES, False)


def test_another_range_is_retuning_and_not_other_data(chunked):
    mfdp.explore(chunked, selection=GENES, record="state.json")
    again = mfdp.explore(chunked, t_range=(0, 0.2), record="state.json")
    assert (again.tuned, again.selection) == (True, GENES)


def test_large_selection_reaches_beyond_the_rows_in_memory():
    p = da.from_array(np.random.default_rng(0).random(20_000), chunks=7000)
    mfdp.explore(p, selection=range(5, 12_000), record="state.json")
    assert mfdp.explore(p, record="state.json").selection == list(range(5, 12_000))


def test_record_says_why_it_does_not_fit_the_same_table_in_memory(chunked, results):
    mfdp.explore(chunked, record="state.json")
    with pytest.raises(mfdp.InputError, match=r"knows the rows with p ≤ 0\.1"):
        mfdp.explore(results, record="state.json")


def test_table_says_which_rows_it_holds(chunked, results):
    mfdp.explore(chunked).to_csv("table.csv")
    table = pd.read_csv("table.csv")
    assert table.id.tolist() == results.gene[results.pvalue <= 0.1].tolist()
    assert table.rejected.sum() == 65
    assert table.note.eq("listed: p <= 0.1").all()


def test_code_and_words_are_those_of_the_whole_table(chunked, results):
    explorer = mfdp.explore(chunked, selection=GENES)
    # On Dask there is no direction.
    assert (
        explorer.to_methods() == mfdp.explore(results, selection=GENES, effect=False).to_methods()
    )
    variables = {"chunked": chunked}
    exec(explorer.to_code(), variables)
    assert (variables["rejected"].size, variables["selected"].ids.tolist()) == (65, GENES)


def test_no_row_in_memory():
    p = da.from_array(np.linspace(0.2, 0.95, 50), chunks=20)
    explorer = mfdp.explore(p, selection=[3], record="state.json")
    explorer.to_csv("table.csv")
    explorer.to_html("report.html")
    assert pd.read_csv("table.csv").empty
    assert "Nothing can be rejected: 0 of 50." in Path("report.html").read_text(encoding="utf-8")
    assert mfdp.explore(p, record="state.json").selection == [3]
