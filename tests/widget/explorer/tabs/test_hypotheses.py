import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from tests.oracles.brute_force import BruteForce
from tests.widget.explorer.page import QUERY, Page


@pytest.fixture
def page(small):
    return Page(small, "hypotheses")


def test_first_page_has_the_smallest_p_values_and_their_adjusted_values(small, page):
    rows = page["_table"]["rows"]
    assert [row["id"] for row in rows] == list("abcDebfihg")
    expected = sorted(BruteForce(small.pvalue.dropna()).adjusted())
    assert [row["adjusted"] for row in rows] == [*expected[:5], *"∞∞∞∞", None]


@pytest.mark.parametrize(
    ("sort", "descending", "ids"),
    [
        ("p", True, "hifbeDcbag"),
        ("effect", False, "bDhfgbciae"),
        ("effect", True, "aicbgfhDbe"),
        ("id", False, "abbcDefghi"),
        ("id", True, "ihgfeDcbba"),
    ],
)
def test_sorting_puts_missing_values_last(page, sort, descending, ids):
    assert page.table(sort=sort, descending=descending) == list(ids)


def test_positions_sort_as_numbers():
    page = Page(np.linspace(0, 1, 12), "hypotheses")
    assert page.table(sort="id", descending=True)[:3] == ["11", "10", "9"]


def test_search_and_paging(results):
    page = Page(results, "hypotheses")
    expected = results[results.gene.str.contains("G0000012")].sort_values("pvalue").gene.tolist()
    assert page.table(search=" g0000012 ", page=3) == expected[30:40]
    assert page["_table"]["total"] == len(expected)
    assert page.table(search="g0000012", page=10**9)[-1] == expected[-1]
    page.table(search="g")
    page.ask("matching", **(QUERY | {"search": "g0000012"}), mode="replace")
    assert sorted(page.explorer.selection) == sorted(expected)


def test_search_is_text_and_no_pattern(page):
    assert page.table(search=".*") == []


def test_scopes(results):
    page = Page(results, "hypotheses", gamma=0.1, selection=["ENSG00000000003"])
    page.table(scope="rejected")
    assert page["_table"]["total"] == 175
    assert page.table(scope="selected") == ["ENSG00000000003"]
    page.ask("row", row=0, mode="subtract")
    assert page["_table"]["rows"] == []


@pytest.mark.parametrize(
    "text",
    ["a\r\nc\nzz\n", "a,c;zz", " a\tc\tzz", "a c zz", "['a', 'c', 'zz']", 'c("a", "c", "zz")'],
)
def test_pasting_selects_the_known_and_lists_the_unknown(page, text):
    assert page.ask("paste", text=text, mode="replace")["unknown"] == ["zz"]
    assert page.explorer.selection == ["a", "c"]


def test_pasted_ids_may_hold_separators():
    ids = ["T cell, naive", "B cell", "T", "5'UTR (a)"]
    page = Page(mfdp.Hypotheses([0.01, 0.2, 0.5, 0.95], ids), "hypotheses")
    reply = page.ask("paste", text="T cell, naive\n5'UTR (a)\nB cell,NK cell", mode="replace")
    assert (reply["unknown"], page.explorer.selection) == (["NK cell"], [*ids[:2], ids[3]])


@pytest.mark.parametrize("ids", [[7157, 672, 1], pd.Series([7157, 672, None])])
def test_pasted_text_finds_ids_that_are_numbers(ids):
    page = Page(mfdp.Hypotheses([0.01, 0.5, 0.95], ids), "hypotheses")
    page.ask("paste", text="672", mode="add")
    assert page.explorer.selection == [672]


def test_pasting_nothing_known_keeps_the_selection(page):
    page.explorer.selection = ["a"]
    reply = page.ask("paste", text="x y", mode="replace")
    assert (reply["found"], reply["unknown"], page.explorer.selection) == (0, ["x y"], ["a"])


@pytest.mark.parametrize(
    ("ids", "texts"),
    [
        (pd.date_range("2020-01-01", periods=2), ["2020-01-01", "2020-01-02"]),
        (pd.MultiIndex.from_product([["a"], [1, 2]]), ["(a, 1)", "(a, 2)"]),
        (np.array([b"x", b"y"]), ["x", "y"]),
        (np.array([7, 8], np.float32), ["7", "8"]),
    ],
)
def test_ids_read_as_in_the_exported_table_and_can_be_pasted_from_it(ids, texts, tmp_path):
    page = Page([0.01, 0.95], "hypotheses", ids=ids)
    page.explorer.to_csv(tmp_path / "table.csv")
    assert page.table() == pd.read_csv(tmp_path / "table.csv", dtype=str).id.tolist() == texts
    page.ask("paste", text=texts[1], mode="replace")
    assert page.explorer.selected.mask.tolist() == [False, True]


def test_an_exact_match_comes_first_and_another_letter_case_is_pointed_out():
    names = [*(f"TSP1{letter}" for letter in "ABCDEFGHIJKL"), "SP1", "LTF"]
    page = Page(pd.Series(np.arange(1, 15) / 15, names), "hypotheses")
    assert page.table(search="sp1")[:2] == ["SP1", "TSP1A"]
    assert "has 'LTF', and not 'ltf'" in page.ask("paste", text="nope ltf", mode="add")["hint"]
    assert "hint" not in page.ask("paste", text="nope LTF", mode="add")
    assert page.ask("paste", text="ltf sp1", mode="add")["unknown"] == ["ltf", "sp1"]


def test_ids_that_the_contrast_on_show_lacks_are_named():
    first = pd.DataFrame({"gene": list("abc"), "p": [0.01, 0.5, 0.9]})
    page = Page({"x": first, "y": first[:2]}, "hypotheses", "sets", sets={"s": list("acz")})
    page.ask("contrast", contrast=1)
    reply = page.ask("paste", text="a c z", mode="replace")
    assert (reply["found"], reply["unknown"], reply["place"]) == (1, ["z", "c"], "'y'")
    page.ask("set", index=0)
    assert [page["_sets"]["rows"][0][key] for key in ("size", "unknown")] == [1, 2]
    assert "'y' lacks 'c'." in page["_sets"]["note"]


def test_a_files_fractions_are_sent_as_numbers_to_be_rounded(tmp_path):
    (path := tmp_path / "table.csv").write_text(
        "gene,baseMean,pvalue\na,708.602169691234,0.01\nb,12345678,0.5\nc,NA,0.9\n"
    )
    rows = Page(path, "hypotheses")["_table"]["rows"]
    assert [row["others"] for row in rows[:2]] == [[708.602169691234], ["12345678"]]
