"""Named sets: as a data frame, and in their tab."""

import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from tests.engine.test_properties import analyze, problems
from tests.oracles.brute_force import BruteForce
from tests.widget.explorer.page import QUERY, Page

SETS = {"one": ["f", "a"], "Two": ["b", "c", "c", "zz"], "empty": [], "foreign": ["y", "z"]}
GMT = "one\tfirst\tf\ta\t\n\nTwo\t\tb\tc\tc\tzz\nempty\tnone\nforeign\tna\ty\tz\n"


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@settings(max_examples=40)
@given(problems(most=7), st.lists(st.sets(st.integers(0, 8)), max_size=4))
def test_bounds_are_those_of_theorem_4(problem, members):
    table = analyze(problem).sets(dict(enumerate(members)))
    known = [sorted(i for i in each if i < len(problem["p"])) for each in members]
    assert table["size"].tolist() == list(map(len, known))
    assert (table["size"] + table.unknown).tolist() == list(map(len, members))
    assert table.false_positives.tolist() == list(map(BruteForce(**problem).subset_bound, known))


def test_table(small):
    expected = pd.DataFrame(
        {
            "size": [2, 3, 0, 0],
            "unknown": [0, 1, 0, 2],
            "false_positives": [1, 1, 0, 0],
            "true_discoveries": [1, 2, 0, 0],
            "fdp": [1 / 2, 1 / 3, 0, 0],
            "confidence": 0.5,
        },
        index=pd.Index(list(SETS), name="set"),
    )
    pd.testing.assert_frame_equal(mfdp.analyze(small).sets(SETS), expected)


@pytest.mark.parametrize(
    "content",
    [
        GMT.encode(),
        GMT.replace("\n", "\r\n").encode("utf-8-sig"),
        GMT.encode("utf-16"),
        gzip.compress(GMT.encode()),
    ],
)
def test_gmt_file_gives_the_same(small, tmp_path, content):
    (tmp_path / "sets.gmt").write_bytes(content)
    analysis = mfdp.analyze(small)
    assert analysis.sets(tmp_path / "sets.gmt").equals(analysis.sets(SETS))


def test_gmt_file_finds_ids_that_are_numbers(tmp_path):
    (tmp_path / "entrez.gmt").write_text("p53\tna\t7157\t007\n")
    analysis = mfdp.analyze([0.01, 0.5, 0.95], ids=[7157, 7, 1])
    assert analysis.sets(str(tmp_path / "entrez.gmt")).iloc[0, :2].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tna\tx\nb,na,x\n", "Line 2 of sets.gmt is not GMT"),
        ("a\tna\tx\na\tna\ty\n", "Line 2 of sets.gmt repeats the set name 'a'"),
        ("\n", "holds no sets"),
    ],
)
def test_bad_file(small, tmp_path, text, message):
    (tmp_path / "sets.gmt").write_text(text)
    with pytest.raises(mfdp.InputError, match=message):
        mfdp.explore(small, sets=tmp_path / "sets.gmt")


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ("absent.gmt", "no file"),
        (["a", "b"], "must be a dict"),
        ({"s": "a"}, "'s' must be a list of ids"),
        ({"s": [["a"]]}, "'s' must be a list of ids"),
        ({"s": np.ones(10, bool)}, "not a mask"),
    ],
)
def test_bad_sets(small, sets, message):
    with pytest.raises(mfdp.InputError, match=message):
        mfdp.explore(small, sets=sets)


def test_tuned_table_carries_the_caveat(small):
    explorer = mfdp.explore(small)
    explorer.retune()
    assert explorer.analysis.sets(SETS).caveat.eq("may not hold: tuned").all()


def test_each_set_costs_its_own_size(results, platelets, monkeypatch):
    envelope, seen = type(unwrap(platelets).envelope), []
    bound = envelope.select
    monkeypatch.setattr(envelope, "select", lambda e, p: seen.append(p.size) or bound(e, p))
    platelets.sets({size: results.gene[:size] for size in (3, 50)})
    assert seen == [3, 50]


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({"sort": "trueDiscoveries", "descending": True}, ["Two", "one", "empty", "foreign"]),
        ({"sort": "fdp"}, ["Two", "one", "empty", "foreign"]),
        ({"sort": "name"}, ["empty", "foreign", "one", "Two"]),
        ({"sort": "size", "search": "T"}, ["empty", "Two"]),
    ],
)
def test_tab_sorts_and_searches(small, query, names):
    page = Page(small, "sets", sets=SETS)
    page.ask("sets", **(QUERY | query))
    assert [row["name"] for row in page["_sets"]["rows"]] == names


def test_click_selects_a_set_and_marks_it(small):
    page = Page(small, "sets", sets=SETS)
    page.ask("set", index=1)
    assert page.explorer.selection == ["b", "c"]
    assert [row["name"] for row in page["_sets"]["rows"] if row["selected"]] == ["Two"]
    page.ask("row", row=0, mode="add")
    assert not any(row["selected"] for row in page["_sets"]["rows"])


def test_tab_explains_ids_of_another_kind(small):
    note = Page(small, "sets", sets={"s": ["TP53"]})["_sets"]["note"]
    assert "ids like 'TP53', and the data like 'a'" in note


@pytest.mark.parametrize("sets", [None, {}])
def test_tab_without_sets_says_how_to_give_them(small, sets):
    assert "sets=" in Page(small, "sets", sets=sets)["_sets"]["unavailable"]


def test_words_find_a_name_with_underscores_and_an_empty_set_selects_nothing(small):
    sets = {"HALLMARK_INFLAMMATORY_RESPONSE": ["a"], "none": ["zz"]}
    page = Page(small, "sets", sets=sets, selection=["c"])
    page.ask("sets", sort="name", descending=False, search="inflammatory response", page=0)
    assert [row["index"] for row in page["_sets"]["rows"]] == [0]
    assert "selection is unchanged" in page.request("set", {"index": 1})["error"]
    assert page.explorer.selection == ["c"]
