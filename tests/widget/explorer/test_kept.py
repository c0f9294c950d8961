"""Kept selections, in the explorer, its record and every export."""

import json
from pathlib import Path

import dask.dataframe as dd
import pandas as pd
import pytest

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from tests.widget.explorer.page import Page

pytestmark = pytest.mark.usefixtures("in_own_folder")
RECORD = Path("state.json")
AWKWARD = '=<b>"$\\down$"'


@pytest.fixture
def genes(results):
    hits = results[results.pvalue < 0.001]
    return {
        "up": hits.gene[hits.log2FoldChange > 0].tolist(),
        AWKWARD: hits.gene[hits.log2FoldChange < 0].tolist(),
    }


def keeping(data, genes, *tabs, **options):
    page = Page(data, *tabs, **options)
    for name, ids in genes.items():
        page.explorer.selection = ids
        page.explorer.keep(name)
    page.explorer.selection = []
    return page


def stated(kept):
    return {name: (repr(each), each.ids.tolist()) for name, each in kept.items()}


def expected(analysis, genes):
    return stated({name: analysis.select(ids) for name, ids in genes.items()})


def test_keep_rename_reselect_and_remove(results, platelets, genes):
    page = keeping(results, genes, "volcano")
    explorer = page.explorer
    assert stated(explorer.kept) == expected(platelets, genes)
    with pytest.raises(TypeError):
        explorer.kept["x"] = explorer.selected
    with pytest.raises(mfdp.InputError, match="Nothing is selected"):
        explorer.keep("x")
    flags = page["_marks"]["flags"] + page["_marks"]["extra"]["flags"]
    assert [flags.count(2), flags.count(4)] == list(map(len, genes.values()))

    assert "already kept" in page.request("rename", {"name": AWKWARD, "to": "up"})["error"]
    page.ask("rename", name="up", to="higher")
    assert [each["name"] for each in page["_kept"]] == ["higher", AWKWARD]
    page.ask("reselect", name="higher")
    page.ask("forget", name="higher")
    assert (explorer.selection, list(explorer.kept)) == (genes["up"], [AWKWARD])
    explorer.keep(AWKWARD)
    explorer.close()
    assert explorer.kept[AWKWARD].ids.tolist() == genes["up"]


@pytest.mark.parametrize("held", [lambda table: table, lambda table: dd.from_pandas(table, 3)])
def test_their_bounds_follow_a_retuning(results, genes, held):
    page = keeping(held(results), genes)
    page.explorer.retune(c=0.01, t_range=(0, 0.0005))
    other = mfdp.analyze(results, c=0.01, t_range=(0, 0.0005))
    bounds = [other.select(ids).false_positives for ids in genes.values()]
    assert [each.false_positives for each in page.explorer.kept.values()] == bounds
    assert [each["falsePositives"] for each in page["_kept"]] == bounds


def test_the_record_has_them_and_the_pins(results, platelets, genes):
    page = keeping(results, genes, "volcano", record=RECORD)
    page.ask("pin", row=7, pinned=True)
    written = RECORD.read_bytes()
    assert json.loads(written)["kept_selections"] == genes

    again = Page(results, "volcano", record=RECORD, label=False)
    assert stated(again.explorer.kept) == expected(platelets, genes)
    assert again["_marks"]["pinned"]["ids"] == [results.gene[7]]
    assert RECORD.read_bytes() == written

    again.ask("pin", row=7, pinned=False)
    for name in genes:
        again.ask("forget", name=name)
    record = json.loads(RECORD.read_bytes())
    assert (record["kept_selections"], record["pinned_rows"]) == ({}, [])


def test_other_ids_with_the_same_bounds_are_saved_too(results):
    explorer = mfdp.explore(results, record=RECORD)
    for gene in results.gene[results.pvalue > 0.5][:2]:
        explorer.selection = [gene]
        explorer.keep("one")
        assert json.loads(RECORD.read_bytes())["kept_selections"] == {"one": [gene]}


@pytest.mark.parametrize("damage", [{"kept_selections": {"a": ["nope"]}}, {"pinned_rows": [-1]}])
def test_damage_is_refused(results, genes, damage):
    keeping(results, genes, record=RECORD)
    RECORD.write_text(json.dumps(json.loads(RECORD.read_bytes()) | damage))
    with pytest.raises(mfdp.InputError, match="damaged"):
        mfdp.explore(results, record=RECORD)


def test_every_export_has_them(results, platelets, genes):
    results.to_csv("results.csv", index=False)
    explorer = keeping("results.csv", genes, record=RECORD).explorer
    exec(explorer.to_code(), made := {})
    assert stated(made["kept"]) == expected(platelets, genes)

    explorer.to_csv("table.csv")
    table = pd.read_csv("table.csv")
    assert {name: table.id[table[f"kept: {name}"]].tolist() for name in genes} == genes
    assert all(
        f"of the {len(ids)} in “{name}”" in explorer.to_methods() for name, ids in genes.items()
    )

    explorer.to_figure("figure.svg", view="volcano")
    assert '>=&lt;b&gt;"$\\down$"</text>' in Path("figure.svg").read_text(encoding="utf-8")
    main(["report", "results.csv", "-o", "report.html", "--record", str(RECORD)])
    report = Path("report.html").read_text(encoding="utf-8")
    assert f"<summary>up: {len(genes['up'])}<" in report
    assert "=<b>" not in report


def test_the_page_keeps_nothing_under_the_name_of_the_selections_row(small):
    page = Page(small, selection=["a"])
    assert "Choose another" in page.request("keep", {"name": "Selection"})["error"]
    page.explorer.keep("selection")
    assert list(page.explorer.kept) == ["selection"]
