"""Labels and other columns: found, shown, searched, and loaded only when asked for."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from mfdp_widget.inputs.files import blocks
from tests.widget.explorer.page import Page

pytestmark = pytest.mark.usefixtures("in_own_folder")
TABLE = pd.DataFrame(
    {
        "gene_id": ["E1", "E2", "E3", "E4", "E5"],
        "symbol": ["TP53", "MYC", None, "TP53", "E2"],
        "baseMean": [10.5, 2000.5, 0.5, 3.5, 7.5],
        "logFC": [1.5, -2.0, 0.1, 0.3, -0.4],
        "pvalue": [0.001, 0.002, 0.3, 0.6, 0.95],
        "note": ["@SUM(1)", "b", "c", "-3", "<b>"],
    }
)


def saved(name):
    writers = {"csv": "to_csv", "gz": "to_csv", "xlsx": "to_excel", "parquet": "to_parquet"}
    getattr(TABLE, writers[name.split(".")[-1]])(name, index=False)
    return name


def column(page, key):
    return [row[key] for row in page["_table"]["rows"]]


@pytest.mark.parametrize(
    "data",
    [
        lambda: TABLE,
        lambda: pl.from_pandas(TABLE),
        lambda: mfdp.read(saved("t.csv")),
        lambda: mfdp.analyze(saved("t.csv.gz")),
        lambda: saved("t.xlsx"),
        lambda: saved("t.parquet"),
    ],
)
def test_every_kind_of_table_keeps_its_other_columns(data):
    page = Page(data(), "hypotheses", "volcano")
    assert column(page, "label") == ["TP53", "MYC", "", "TP53", "E2"]
    assert [float(cell) for (cell,) in column(page, "others")] == TABLE.baseMean.tolist()
    assert page["_volcano"]["ids"] == ["TP53", "MYC", "E3", "TP53", "E2"]
    page.ask("column", name="note", shown=True)
    page.ask("column", name="baseMean", shown=False)
    assert column(page, "others") == [[text] for text in TABLE.note]
    assert page.ask("details", row=4)["cells"] == [["id", "E5"], ["note", "<b>"]]


def test_search_sort_paste_and_sets_go_by_label_too_and_say_so():
    page = Page(TABLE, "hypotheses", "sets", sets={"s": ["TP53", "E3", "nope", ""]})
    assert page.table(search="tp53") == ["E1", "E4"]
    assert page["_table"]["matched"] == "Matched 2 by symbol."
    assert page.table(search="e2") == ["E2", "E5"]
    assert page["_table"]["matched"] == "Matched 1 by id and 1 by symbol."
    assert page.table(sort="column:symbol") == ["E5", "E2", "E1", "E4", "E3"]
    assert page.table(sort="column:baseMean", descending=True) == ["E2", "E1", "E5", "E4", "E3"]

    # What is an id is never taken for a label as well.
    outcome = page.ask("paste", text="TP53, E2, BRCA1", mode="replace")
    assert (outcome["matched"], outcome["unknown"]) == (
        "Matched 1 by id and 1 by symbol.",
        ["BRCA1"],
    )
    assert page.explorer.selection == ["E1", "E2", "E4"]

    assert page["_sets"]["matched"] == "Matched 1 by id and 1 by symbol."
    page.ask("set", index=0)
    assert page.explorer.selection == ["E1", "E3", "E4"]


@pytest.mark.parametrize(
    ("label", "names"),
    [
        ("note", TABLE.note),
        (5, TABLE.note),
        (False, TABLE.gene_id),
        ("gene_id", TABLE.gene_id),
        (list("abcde"), "abcde"),
    ],
)
def test_a_label_of_your_choice(label, names):
    assert Page(TABLE, "volcano", label=label)["_volcano"]["ids"] == list(names)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (TABLE, {"label": "nope"}, "label='nope' is not a column"),
        (TABLE, {"label": ["a"]}, "one value for each of the 5 rows"),
        (TABLE, {"x": "symbol"}, "column of numbers"),
        (TABLE, {"x": "pvalue"}, "already taken"),
        (TABLE.pvalue, {"label": "symbol"}, "no table"),
    ],
)
def test_a_wrong_choice_writes_no_record(data, options, words):
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.explore(data, record="state.json", **options)
    assert not Path("state.json").exists()


@pytest.mark.parametrize("stem", ["names", "symbol"])
def test_another_contrasts_names_are_no_label(stem):
    ids, symbols = TABLE.gene_id.tolist(), list("abcde")
    table = {"A_id": ids, "A_p": TABLE.pvalue, "B_id": ids[::-1], "B_p": TABLE.pvalue}
    table |= {f"A_{stem}": symbols, f"B_{stem}": symbols[::-1]}
    assert Page(table, "volcano", p="B_p", ids="B_id")["_volcano"]["ids"] == ids[::-1]


def test_a_frame_that_is_sorted_afterwards_does_not_move_the_labels():
    table = TABLE.copy()
    analysis = mfdp.analyze(table)
    table[list(table)] = table.sort_values("baseMean", ignore_index=True)
    assert Page(analysis, "volcano")["_volcano"]["ids"][:2] == ["TP53", "MYC"]


@pytest.mark.parametrize("block", [20, 10**6])
def test_a_file_that_has_gone_leaves_all_its_columns(monkeypatch, block):
    monkeypatch.setattr(blocks, "SIZE", block)
    TABLE.assign(length=123_456_789).to_csv("t.csv", index=False)
    analysis = mfdp.analyze("t.csv")
    Path("t.csv").unlink()
    page = Page(analysis, "volcano", "hypotheses")
    assert page["_volcano"]["ids"][:2] == ["TP53", "MYC"]
    page.ask("column", name="length", shown=True)
    assert {row["others"][-1] for row in page["_table"]["rows"]} == {"123456789"}


def test_labels_stay_on_their_rows_among_comments_and_short_rows():
    lines = ["id,p,symbol", "a,0.01,A", "# comment", "b,0.5", "", "c,0.9,C", "id,p,symbol", "d,1,D"]
    Path("t.csv").write_text("\n".join(lines))
    assert Page("t.csv", "volcano")["_volcano"]["ids"] == ["A", "b", "C", "D"]


def test_an_analysis_can_still_be_pickled():
    for data in (TABLE, saved("t.csv")):
        assert pickle.loads(pickle.dumps(mfdp.analyze(data))).m == 5


def test_the_download_can_have_your_own_columns():
    explorer = mfdp.explore(saved("t.csv"))
    explorer.to_csv("all.csv", columns=True)
    table = pd.read_csv("all.csv", dtype=str)
    assert table.columns[-3:].tolist() == ["symbol", "baseMean", "note"]
    assert table.note.tolist() == ["'@SUM(1)", "b", "c", "-3", "<b>"]
    mfdp.explore(TABLE.assign(gamma=7)).to_csv("one.csv", columns=["gamma"])
    assert pd.read_csv("one.csv").loc[0, ["gamma", "gamma (input)"]].tolist() == [0.05, 7]
    with pytest.raises(mfdp.InputError, match=r"'nope' is not among.* 'symbol'"):
        explorer.to_csv("none.csv", columns=["nope"])
    assert not Path("none.csv").exists()


def test_the_flags():
    main(["report", saved("t.csv"), "-o", "report.html", "--label", "note", "--x", "baseMean"])
    report = Path("report.html").read_text(encoding="utf-8")
    assert '"label":"note"' in report
    assert '"axis":"baseMean"' in report


def test_the_example_has_tp53_where_ensembl_has_it(results):
    named = mfdp.example("platelets_symbols")
    pd.testing.assert_frame_equal(named.drop(columns="symbol"), results)
    assert "ENSG00000141510" in Page(named, "hypotheses").table(search="TP53")


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
def test_a_rows_values_by_group(container):
    values = np.random.default_rng(0).normal(size=(30, 8))
    values[3] = [1, 10, 2, 20, np.nan, 30, 6, 0]
    page = Page(mfdp.resample(container(values), ["a", "b"] * 4))
    assert page["_scene"]["hasSamples"]
    assert page.ask("details", row=3)["groups"] == [
        {"name": "a", "size": 3, "values": [1, 2, 6], "mean": 3},
        {"name": "b", "size": 4, "values": [0, 10, 20, 30], "mean": 15},
    ]


@pytest.mark.parametrize(
    ("text", "rows", "unknown"),
    [
        ("6:32,115,592", [7], []),
        ("chr6:32115592, 6:32,115,593", [7, 8], []),
        ("6:32,115,592,6:32,115,594", [7, 9], []),
        ("7:32,115,592", [], ["7:32115592"]),
    ],
)
def test_a_pasted_place_is_that_variant_and_no_row_numbers(text, rows, unknown):
    p = np.random.default_rng(0).random(1000)
    page = Page(pd.DataFrame({"CHR": 6, "BP": 32_115_585 + np.arange(1000), "P": p}), "hypotheses")
    assert page.ask("paste", text=text, mode="replace")["unknown"] == unknown
    assert page.explorer.selected.mask.nonzero()[0].tolist() == rows
    unplaced = Page(p, "hypotheses")
    assert unplaced.ask("paste", text=text, mode="replace")["found"] == 0
