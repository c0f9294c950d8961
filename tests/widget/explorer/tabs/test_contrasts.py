"""A family in the explorer: its tab, the switch between contrasts, and the directions."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import mfdp_widget as mfdp
from tests.studies import NAMES, long, tables, wide
from tests.widget.explorer.page import QUERY, TABS, Page

STUDY = tables()
LONG, TABLE = long(STUDY), STUDY["day 4"]
SETS = {"first": [f"g{row}" for row in range(60)], "last": [f"g{row}" for row in range(340, 400)]}


def counts(selection):
    return [selection.size, selection.true_discoveries]


def signed(selection):
    return (
        f"at least {selection.up.true_discoveries} of {selection.up.size} are truly up, and at "
        f"least {selection.down.true_discoveries} of {selection.down.size} are truly down."
    )


def test_the_lists_follow_gamma_and_the_overlaps_come_when_asked():
    page = Page(STUDY, "contrasts")
    page.explorer.gamma = 0.2
    rejected = page.explorer.analysis.reject(0.2)
    own = map(rejected.within, NAMES)
    assert page["_contrasts"]["lists"] == [[counts(s), counts(s.up), counts(s.down)] for s in own]
    assert page["_overlaps"]["gamma"] == 0.05
    for direction, selection in (("any", rejected), ("down", rejected.down)):
        page.ask("overlaps", direction=direction)
        expected = selection.overlaps()[["size", "true_discoveries"]]
        assert page["_overlaps"]["pairs"] == expected.to_numpy().tolist()


def test_a_click_selects_a_list_or_an_overlap_and_can_be_undone():
    page = Page(STUDY, "contrasts")
    up = page.explorer.rejected.mask & (LONG.stat > 0)
    page.ask("rejected", contrast=1, direction="up")
    assert_array_equal(page.explorer.selected.mask, up & (LONG.day == "day 14"))
    page.ask("overlap", first=2, second=0, direction="up")
    pair = up & (LONG.day != "day 14")
    assert_array_equal(
        page.explorer.selected.mask, pair & LONG.gene.where(pair).duplicated(keep=False)
    )
    page.ask("undo")
    assert_array_equal(page.explorer.selected.mask, up & (LONG.day == "day 14"))
    for name, body in [
        ("rejected", {"contrast": 3, "direction": "up"}),
        ("rejected", {"direction": "sideways"}),
        ("overlap", {"first": 0, "second": -1, "direction": "any"}),
        ("contrast", {"contrast": "day 4"}),
    ]:
        assert "cannot be" in page.request(name, body)["error"]


def test_of_many_contrasts_the_longest_lists_have_their_overlaps():
    page = Page(tables(80, [f"cluster {number}" for number in range(34)]), "contrasts", gamma=0.2)
    sizes = [whole[0] for whole, *_ in page["_contrasts"]["lists"]]
    shown, names = page["_overlaps"], page.explorer.analysis.contrasts
    assert sorted(sizes[place] for place in shown["contrasts"]) == sorted(sizes)[4:]
    assert shown["shortNames"][-5:] == ["Z", "AA", "AB", "AC", "AD"]
    assert "30 longest" in shown["note"]
    pairs = list(combinations([names[place] for place in shown["contrasts"]], 2))
    expected = page.explorer.rejected.overlaps().loc[pairs, ["size", "true_discoveries"]]
    assert shown["pairs"] == expected.to_numpy().tolist()


def test_without_ids_or_signs_the_tab_has_the_lists_alone():
    page = Page({name: table[["pvalue"]] for name, table in STUDY.items()}, "contrasts")
    assert [len(each) for each in page["_contrasts"]["lists"]] == [1, 1, 1]
    assert (page["_overlaps"]["pairs"], "row numbers" in page["_overlaps"]["note"]) == ([], True)
    assert "onDirection" not in page["_scene"]
    assert "cannot be 'up'" in page.request("rejected", {"direction": "up"})["error"]


def test_the_switch_shows_one_contrast_in_the_volcano_the_table_and_the_sets():
    page = Page(STUDY, *TABS, sets=SETS)
    explorer, is_on_show = page.explorer, LONG.day == "day 14"
    assert page["_volcano"]["ids"][400] == "g0 (day 14)"
    page.ask("view", window={"left": 0.2, "right": 0.6, "bottom": 0, "top": 0.5})
    page.ask("contrast", contrast=1)
    assert (page["_view"]["contrast"], page["_view"]["window"]["right"]) == (1, 1)
    assert page["_steps"] == {"undo": False, "redo": False}

    assert page.points()["row"].tolist() == list(range(400, 800))
    assert page["_volcano"]["ids"][0] == "g0"
    assert page["_table"]["total"] == 400
    assert {row["contrast"] for row in page["_table"]["rows"]} == {"day 14"}
    first = explorer.analysis.select(SETS["first"]).within("day 14")
    row = page["_sets"]["rows"][0]
    assert [row["size"], row["trueDiscoveries"]] == counts(first)
    assert [row["upSize"], row["up"], row["downSize"], row["down"]] == counts(first.up) + counts(
        first.down
    )

    for name, body, rows in [
        ("shape", {"vertices": [-1, -1, 2, -1, 2, 2, -1, 2]}, True),
        ("cut-offs", {"p": 0.01, "effect": 0, "side": "both"}, LONG.pvalue <= 0.01),
        ("matching", QUERY, True),
        ("paste", {"text": "g3"}, LONG.gene == "g3"),
        ("set", {"index": 1}, LONG.gene.isin(SETS["last"])),
    ]:
        page.ask(name, **body, mode="replace")
        assert_array_equal(explorer.selected.mask, is_on_show & rows, name)
    page.ask("contrast", contrast=None)
    assert page["_table"]["total"] == page.points().size == 1200
    assert not any(row["selected"] for row in page["_sets"]["rows"])
    page.table(sort="contrast", descending=True)
    assert page["_table"]["rows"][0]["contrast"] == "day 28"


def test_a_contrast_without_effects_has_an_empty_volcano_and_no_signs_in_its_sets():
    page = Page(STUDY | {"F": tables(seed=1)["day 4"][["gene", "pvalue"]]}, *TABS, sets=SETS)
    page.ask("sets", **QUERY | {"sort": "up"})
    page.ask("contrast", contrast=3)
    assert page.points().size == 0
    assert "400 rows are not drawn" in page["_volcano"]["notes"][0]
    assert "up" not in page["_sets"]["rows"][0]


def test_where_most_effects_are_missing_the_volcano_has_the_statistic():
    table = LONG.assign(log2FoldChange=LONG.log2FoldChange.where(LONG.pvalue > 0.7))
    assert Page(table, "volcano", by="day")["_volcano"]["axis"] == "stat"
    assert Page(LONG, "volcano", by="day")["_volcano"]["axis"] == "log2FoldChange"


def test_directions_of_the_rejected_and_the_selection():
    page = Page(TABLE, gamma=0.1, selection=SETS["first"])
    explorer, answer = page.explorer, page["_answer"]
    start = "Of the rejected, with 50% confidence, "
    assert answer["rejection"]["direction"] == start + signed(explorer.rejected)
    assert answer["selection"]["direction"].lower() == signed(explorer.selected)
    (stop,) = (each for each in page["_scene"]["gammaStops"] if each["gamma"] == 0.3)
    assert stop["direction"] == start + signed(explorer.analysis.reject(0.3))
    assert "rest on simulations, and not on a proof" in page["_scene"]["onDirection"]
    assert (
        "are proved for independent z or t" in Page(TABLE, method="simes")["_scene"]["onDirection"]
    )


def test_sets_have_the_share_of_all_the_rows_for_reference():
    page = Page(TABLE, "sets", sets=SETS)
    every = page.explorer.analysis.select(np.ones(400, bool))
    reference = page["_sets"]["reference"]
    assert reference["share"] == every.true_discoveries / 400 > 0
    assert f"at least {every.true_discoveries} of all 400 rows are real" in reference["words"]
    assert "do not show that it is enriched" in reference["words"]


@pytest.mark.parametrize("form", ["one table", "a dict", "long, interleaved", "wide"])
def test_compare_has_the_tables_own_adjusted_column(form):
    table, p = wide(STUDY)
    data, options, padj = {
        "one table": (TABLE.assign(padj=TABLE.padj.mask(TABLE.index < 9)), {}, TABLE.padj[9:]),
        "a dict": (STUDY, {}, LONG.padj),
        "long, interleaved": (LONG.sample(frac=1, random_state=0), {"by": "day"}, LONG.padj),
        "wide": (table, {"p": p}, LONG.padj),
    }[form]
    page = Page(data, "compare", gamma=0.07, where="baseMean >= 10", **options)
    names, sizes = page["_rivals"]["names"], page["_comparison"]["sizes"]
    assert (names[1], sizes[1]) == ("padj, from the table", (padj <= 0.07).sum())
    rows = TABLE if form == "one table" else LONG
    tested = rows.pvalue[rows.baseMean >= 10]
    assert sizes[2] == (stats.false_discovery_control(tested) <= 0.07).sum()
    assert sizes[names.index("Pooled, 50%")] == (mfdp.adjust(tested, method="pooled") <= 0.07).sum()


def test_a_q_value_of_something_else_is_not_the_tables_own():
    of_identification = np.where(np.arange(400) % 40, 0, 0.004)
    table = pd.concat([pd.Series(of_identification, name="Q-value"), TABLE], axis=1)
    assert Page(table, "compare")["_rivals"]["names"][1] == "padj, from the table"
    assert Page(table.drop(columns="padj"), "compare")["_rivals"]["names"][1] == "BH"


def test_of_a_wide_table_compare_takes_the_contrasts_own_column_even_if_it_is_rough():
    table, p = wide(STUDY)
    table["padj day 14"] *= np.random.default_rng(0).uniform(0.8, 1, 400)
    assert Page(table, "compare", p=p[1])["_rivals"]["names"][1] == "padj day 14, from the table"


def test_the_volcano_counts_a_row_with_no_p_value_as_that_and_not_as_left_out():
    lacks_p = TABLE.index.isin(TABLE.index[TABLE.baseMean < 10][:30])
    page = Page(TABLE.assign(pvalue=TABLE.pvalue.mask(lacks_p)), "volcano", where="baseMean >= 10")
    note = page["_volcano"]["notes"][0]
    assert note.startswith("30 rows are not drawn, for lack of a p-value")
    assert "The 50 that where= leaves out" in note


def test_the_button_leaves_out_low_counts():
    page = Page(TABLE, *TABS, selection=["g4", "g5"])
    assert page["_scene"]["lowCounts"]["note"].startswith("80 of the 400 tested rows")
    page.ask("low_counts")
    explorer, is_low = page.explorer, TABLE.baseMean < 10
    assert_array_equal(explorer.analysis.adjusted, mfdp.adjust(TABLE.pvalue.mask(is_low)))
    assert (explorer.tuned, explorer.selection) == (False, ["g4", "g5"])
    assert "Only the rows with baseMean >= 10 are tested, on advice." in page["_scene"]["caption"]
    assert "fixed before" not in page["_scene"]["caption"]
    assert page.points()["row"].tolist() == np.flatnonzero(~is_low).tolist()
    assert "The 80 that where= leaves out" in page["_volcano"]["notes"][0]
    page.table(search="g4", sort="id")
    row = page["_table"]["rows"][0]
    assert (row["p"], row["adjusted"], row["isLeftOut"]) == (TABLE.pvalue[4], None, True)
    assert "lowCounts" not in page["_scene"]
    assert "No note advises" in page.request("low_counts", {})["error"]
    assert "lowCounts" not in Page(TABLE, where="baseMean >= 2")["_scene"]


@pytest.mark.slow
def test_the_state_stays_under_a_megabyte_at_a_million_rows():
    rng, genes = np.random.default_rng(0), [f"ENSG{row:011}" for row in range(6700)]
    z = rng.normal(size=(150, 6700)) + 5 * (np.arange(6700) < 700) * rng.normal(size=6700)
    columns = {"gene": genes * 150, "logFC": z.ravel(), "p": 2 * stats.norm.sf(np.abs(z.ravel()))}
    by = np.repeat([f"cell type number {each}" for each in range(150)], 6700)
    page = Page(pd.DataFrame(columns), "contrasts", *TABS, by=by, sets={"some": genes[:500]})
    page.ask("rejected", direction="up")
    assert page.state_size() < 1_000_000
    page.messages.clear()
    page.explorer.set_state({"gamma": 0.1, "_dragging": True})
    assert set().union(*page.updates) <= {
        "gamma",
        "_dragging",
        "_answer",
        "_contrasts",
        "_comparison",
        "_steps",
    }


@pytest.mark.usefixtures("in_own_folder")
def test_what_is_said_of_an_overlap_is_about_its_ids(capsys):
    page = Page(STUDY, "contrasts", "compare", gamma=0.3, record="state.json")
    size, false, real = page.explorer.rejected.overlaps().iloc[0, :3].astype(int)
    assert 0 < real < size
    page.ask("overlap", first=0, second=1, direction="any")
    page.explorer.keep("shared")
    assert page["_comparison"]["selected"][0] == {"size": size, "trueDiscoveries": real}

    for each in (page, Page(STUDY, record="state.json")):
        explorer, answer = each.explorer, each["_answer"]["selection"]
        assert (
            f"these {size} ids in both “day 4” and “day 14”, at least {real}" in answer["sentence"]
        )
        assert [each["_kept"][0][key] for key in ("size", "falsePositives")] == [size, false]
        assert f"{size} ids in both" in repr(explorer.kept["shared"])
        assert explorer.kept["shared"].mask.sum() == 2 * size
        said = f"{real} of the {size} in “shared”, which are in both “day 4” and “day 14”, are real"
        assert said in explorer.to_methods()
    assert said in explorer.to_figure("figure.svg")
    exec(explorer.to_code(), {"data": STUDY, "STUDY": STUDY})
    assert re.search(
        rf"(?s)shared:.*?day 4 +day 14 +{size} +{false} +{real} ", capsys.readouterr().out
    )
    explorer.retune(c=0.01)
    assert f"{size} ids in both" in repr(explorer.kept["shared"])
