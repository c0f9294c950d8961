"""Contrasts are taken as they come, and each form gives the one family."""

import pickle
import warnings

import anndata
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import mfdp_widget as mfdp
from tests.studies import NAMES, long, tables, wide

pytestmark = pytest.mark.usefixtures("in_own_folder")
STUDY = tables()
LONG, (WIDE, P) = long(STUDY), wide(STUDY)


def saved(table, name):
    if name.endswith(".csv"):
        table.to_csv(
            name, index=False, sep=";" if "comma" in name else ",", decimal=".,"["comma" in name]
        )
    else:
        getattr(table, "to_parquet" if name.endswith("parquet") else "to_excel")(name, index=False)
    return name


def ranked_cells():
    """An AnnData as scanpy leaves it, with each group's genes in the order of their scores."""
    fields = {
        "names": "gene",
        "scores": "stat",
        "pvals": "pvalue",
        "logfoldchanges": "log2FoldChange",
    }
    ranked = {name: table.sort_values("stat", ascending=False) for name, table in STUDY.items()}
    stored = {
        field: pd.DataFrame({n: t[column].to_numpy() for n, t in ranked.items()}).to_records(False)
        for field, column in fields.items()
    }
    genes = pd.DataFrame(index=pd.Index(WIDE.gene.to_numpy(), dtype=object))
    return anndata.AnnData(np.zeros((2, len(WIDE))), var=genes, uns={"rank_genes_groups": stored})


FORMS = {
    "a dict of frames": lambda: (STUDY, {}),
    "a dict, with the column named": lambda: (STUDY, {"p": "pvalue", "ids": "gene"}),
    "a dict, with the contrasts listed": lambda: (STUDY | {"other": LONG}, {"p": NAMES}),
    "a dict of files": lambda: ({n: saved(t, f"{n}.csv") for n, t in STUDY.items()}, {}),
    "a dict of polars frames": lambda: ({n: pl.from_pandas(t) for n, t in STUDY.items()}, {}),
    "a dict of Hypotheses": lambda: (
        {n: mfdp.Hypotheses(t.pvalue, t.gene, t.log2FoldChange) for n, t in STUDY.items()},
        {},
    ),
    "long": lambda: (LONG, {"by": "day"}),
    "long, by values": lambda: (LONG.drop(columns="day"), {"by": LONG.day}),
    "long, by a level of the index": lambda: (pd.concat(STUDY, names=["day"]), {"by": "day"}),
    "long, by a level, with the ids given": lambda: (
        pd.concat(STUDY, names=["day"]).drop(columns="gene"),
        {"by": "day", "ids": pd.concat(STUDY, names=["day"]).gene},
    ),
    "long, by the whole index": lambda: (LONG.set_index("day"), {"by": "day"}),
    "long, with the ids in the index too": lambda: (LONG.set_index(["day", "gene"]), {"by": "day"}),
    "a long file": lambda: (saved(LONG, "long.csv"), {"by": "day"}),
    "wide": lambda: (WIDE, {"p": P}),
    "wide, by an index of columns": lambda: (WIDE.set_index("gene"), {"p": pd.Index(P)}),
    "wide, with the effects listed": lambda: (WIDE, {"p": [4, 8, 12], "effect": [2, 6, 10]}),
    "wide, in polars": lambda: (pl.from_pandas(WIDE), {"p": P}),
    "a wide file": lambda: (saved(WIDE, "wide.csv"), {"p": P}),
    "a wide file with decimal commas": lambda: (saved(WIDE, "comma.csv"), {"p": P}),
    "a wide workbook": lambda: (saved(WIDE, "wide.xlsx"), {"p": P}),
    "a wide Parquet file": lambda: (saved(WIDE, "wide.parquet"), {"p": P}),
    "a wide file that was read": lambda: (mfdp.read(saved(WIDE, "wide.csv"), p=P), {}),
    "an AnnData": lambda: (ranked_cells(), {}),
    "an AnnData, with the groups listed": lambda: (ranked_cells(), {"p": NAMES}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_one_family(form):
    data, options = FORMS[form]()
    analysis = mfdp.analyze(data, **options)
    frame, adjusted = analysis.to_frame(), mfdp.adjust(LONG.pvalue.to_numpy())
    assert analysis.contrasts == tuple(NAMES)
    assert list(frame) == ["contrast", "id", "effect", "p", "adjusted"]
    assert (frame.contrast.tolist(), frame.id.tolist()) == (LONG.day.tolist(), LONG.gene.tolist())
    assert_allclose(frame[["effect", "p"]], LONG[["log2FoldChange", "pvalue"]], rtol=1e-12)
    assert_array_equal(frame.adjusted, adjusted)
    wanted = (adjusted <= 0.05) & (LONG.day == "day 14") & (LONG.stat > 0)
    for each in (analysis, pickle.loads(pickle.dumps(analysis))):
        assert_array_equal(each.reject(0.05).within("day 14").up.mask, wanted)
    assert {each.code for each in analysis.diagnostics} <= {"low_counts"}
    assert repr(analysis).startswith("<Analysis of 1,200 p-values in 3 contrasts: c=")


def test_one_contrast_alone_is_as_it_was():
    expected = mfdp.analyze(STUDY["day 14"]).to_frame()
    for data, p in ((STUDY, "day 14"), (WIDE, P[1]), ({"only": STUDY["day 14"]}, None)):
        analysis = mfdp.analyze(data, p=p)
        assert analysis.contrasts == ()
        pd.testing.assert_frame_equal(analysis.to_frame(), expected)


def test_a_long_table_keeps_its_order_and_numbers_are_names():
    table = LONG.assign(day=LONG.day.str[4:].astype(int)).sample(frac=1, random_state=1)
    analysis = mfdp.analyze(table, by="day")
    assert analysis.contrasts == tuple(map(str, table.day.unique()))
    assert analysis.to_frame().index.equals(table.index)
    for name in (14, "14", 14.0):
        assert_array_equal(
            analysis.at(0.01).within(name).mask, (table.day == 14) & (table.pvalue <= 0.01)
        )


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        (["A_vs_ctrl_pvalue", "B_vs_ctrl_pvalue"], ["A_vs_ctrl", "B_vs_ctrl"]),
        (["T-test p-value 6B_6A", "T-test p-value 6C_6A"], ["6B_6A", "6C_6A"]),
        (["P.Value.day.4", "P.Value.day.14"], ["day.4", "day.14"]),
        (["p-value (liver)", "p-value (lung)"], ["liver", "lung"]),
        ([("liver", "pvalue"), ("lung", "pvalue")], ["liver", "lung"]),
        (["p1", "p2"], ["p1", "p2"]),
        (["pvalue", "pvalue.1"], ["pvalue", "pvalue.1"]),
    ],
)
def test_a_wide_contrast_is_named_without_the_words_for_a_p_value(columns, names):
    analysis = mfdp.analyze(WIDE[P[:2]].set_axis(pd.Index(columns), axis=1), p=columns)
    assert analysis.contrasts == tuple(names)
    by_column = analysis.at(0.1).within(columns[1])
    assert_array_equal(by_column.mask, np.r_[np.zeros(400, bool), WIDE[P[1]] <= 0.1])


@pytest.mark.parametrize("is_file", [False, True])
def test_each_wide_contrast_has_its_own_ids_and_effects(is_file):
    names = {"gene": "names", "log2FoldChange": "logfoldchanges", "pvalue": "pvals"}
    ranked = [t.sort_values("pvalue", ignore_index=True)[list(names)] for t in STUDY.values()]
    table = pd.concat(
        [t.rename(columns=names).add_prefix(f"{i}_") for i, t in enumerate(ranked)], axis=1
    )
    analysis = mfdp.analyze(
        saved(table, "t.csv") if is_file else table, p=["0_pvals", "1_pvals", "2_pvals"]
    )
    frame, expected = analysis.to_frame(), pd.concat(ranked)
    assert frame.id.tolist() == expected.gene.tolist()
    assert_allclose(frame.effect, expected.log2FoldChange)
    assert_array_equal(analysis.reject(0.1).overlaps(), mfdp.analyze(STUDY).reject(0.1).overlaps())
    with pytest.raises(mfdp.InputError, match="each of the 1,200 rows"):
        analysis.select(np.ones(400, bool))  # A row of this table is no one gene.


def test_150_contrasts():
    study = tables(60, [f"c{number}" for number in range(150)])
    table = wide(study)[0].filter(regex="gene|pvalue|log2")
    with pytest.raises(mfdp.InputError, match="as one family") as refusal:
        mfdp.analyze(saved(table, "t.csv"))
    analysis = mfdp.analyze("t.csv", p=eval(str(refusal.value).rpartition("p=")[2].rstrip(".")))
    assert analysis.contrasts == tuple(study)
    assert_allclose(analysis.to_frame().effect, long(study).log2FoldChange)
    assert len(analysis.reject(0.05).overlaps()) == 150 * 149 / 2


@pytest.mark.parametrize("ids", [None, False])
def test_an_index_of_contrasts_is_not_taken_for_the_ids(ids):
    table = LONG.set_index("day")
    analysis = mfdp.analyze(table if ids is False else table.pvalue, by="day", ids=ids)
    assert analysis.to_frame().id.tolist() == list(range(len(LONG)))
    with pytest.raises(mfdp.InputError, match="ids="):
        analysis.reject(0.05).overlaps()


def test_a_column_that_only_one_contrast_has_is_not_folded():
    explorer = mfdp.explore(WIDE.assign(**{"remark day 4": "kept"}), p=P)
    explorer.to_csv("out.csv", columns=True)
    assert list(pd.read_csv("out.csv"))[-4:] == ["baseMean", "stat", "padj", "remark day 4"]


def test_the_columns_of_a_wide_table_are_listed_only_where_they_differ():
    columns = mfdp.read(saved(WIDE, "wide.csv"), p=P).columns
    assert columns[:3] == (P, "gene", [f"log2FoldChange {name}" for name in NAMES])


def test_a_lone_effect_is_not_given_to_every_contrast():
    table = WIDE[["gene", *P]].assign(logFC=WIDE["log2FoldChange day 4"])
    assert "effect" not in mfdp.analyze(table, p=P).to_frame()
    with pytest.raises(mfdp.InputError, match="effect must list a column for each"):
        mfdp.analyze(table, p=P, effect="logFC")


def test_contrasts_with_the_same_rows_share_a_mask_and_labels():
    analysis = mfdp.analyze(WIDE, p=P, label=WIDE.gene.str.upper())
    assert_array_equal(analysis.select(WIDE.baseMean > 10).mask, LONG.baseMean > 10)
    assert_array_equal(analysis.select(["G7"]).mask, LONG.gene == "g7")


def test_both_ways_are_offered():
    with pytest.raises(mfdp.InputError) as refusal:
        mfdp.analyze(WIDE)
    assert "Choose with p='pvalue day 4' or" in str(refusal.value)
    assert f"as one family, with p={P}." in str(refusal.value)
    notes = {each.code: each.message for each in mfdp.analyze(LONG).diagnostics}
    assert "pass by='day' to bound them all as one family" in notes["repeated_ids"]
    assert "analyze it alone" in notes["repeated_ids"]


def test_two_runs_of_scanpy_are_no_family_unasked():
    cells = ranked_cells()
    other = {key: value[::-1] for key, value in cells.uns["rank_genes_groups"].items()}
    cells.uns["again"] = other
    with pytest.raises(
        mfdp.InputError, match=r"Choose with p='rank_genes_groups: day 4'.* one family"
    ):
        mfdp.analyze(cells)


def resampled():
    values = np.random.default_rng(0).normal(size=(50, 8))
    return {name: mfdp.resample(values, np.arange(8) % 2 == 0) for name in "ab"}


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (resampled, {}, "'a' was resampled by itself.* do not belong together"),
        (resampled, {"method": "simes"}, "resampled by itself"),
        (STUDY | {"bad": LONG.assign(pvalue=2.5)}, {}, r"In 'bad': .*2\.5"),
        ({1: LONG, "1": LONG}, {}, "a name of its own"),
        ({"a": mfdp.analyze(LONG), "b": LONG}, {}, "In 'a': Pass the table itself"),
        (STUDY, {"p": "day 5"}, "neither a contrast nor a column.*'day 4', 'day 14'"),
        (STUDY, {"p": ["day 4", "day 5"]}, "no contrast 'day 5'"),
        (STUDY, {"by": "gene"}, "has contrasts already"),
        (WIDE, {"p": [P[0], P[0]]}, "lists a column twice"),
        (WIDE, {"p": []}, "list one for each contrast"),
        (WIDE, {"p": [P[0], "absent"]}, "'absent' is not a column"),
        (WIDE.assign(**{P[1]: "text"}), {"p": P}, "In 'pvalue day 14': p-values must be numbers"),
        (LONG.pvalue.to_numpy(), {"p": P}, "not a table"),
        (
            LONG.assign(day=LONG.day.mask(LONG.index == 7, "day 4 ")),
            {"by": "day"},
            "'day 4' and 'day 4 '",
        ),
        (LONG, {"by": "night"}, "'night' is not a column"),
        (LONG, {"by": "pvalue"}, "already taken"),
        (LONG, {"by": "stat"}, "1,200 contrasts"),
        (LONG.assign(day=LONG.day.mask(LONG.index == 7)), {"by": "day"}, "1 row.* position 7"),
        (lambda: dd.from_pandas(LONG, 2), {"by": "day"}, "all the rows in memory"),
        (lambda: dd.from_pandas(WIDE, 2), {"p": P}, "all the rows in memory"),
        (lambda: {n: dd.from_pandas(t, 2) for n, t in STUDY.items()}, {}, "in memory"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.analyze(data() if callable(data) else data, **options)


def messages(data, **options):
    with warnings.catch_warnings(action="ignore", category=mfdp.MFDPWarning):
        return {each.code: each.message for each in mfdp.analyze(data, **options).diagnostics}


@pytest.mark.parametrize("form", [lambda s: (s, {}), lambda s: (long(s), {"by": "day"})])
def test_one_spoiled_contrast_is_not_hidden_by_the_whole_ones(form):
    study = {name: t.drop(columns="padj") for name, t in tables(3000).items()}
    table = study["day 14"]
    data, options = form(study | {"day 14": table[table.pvalue < 0.05]})
    assert "filtered" not in messages(long(study | {"day 14": table[table.pvalue < 0.05]}))
    with pytest.raises(mfdp.InputError, match=r"^In 'day 14': None of the.* in all the contrasts"):
        mfdp.analyze(data, **options)
    assert mfdp.analyze(data, **options, tested=9000).method == "pooled"
    data, options = form(
        study | {"day 14": table.assign(pvalue=stats.false_discovery_control(table.pvalue))}
    )
    assert messages(data, **options)["spike_at_one"].startswith("In 'day 14':")


def test_cut_contrasts_tell_their_tests_together():
    study = {name: table[table.pvalue < 0.05] for name, table in STUDY.items()}
    assert mfdp.analyze(study).m == 1200
    assert "only tested=900" in messages(study, method="pooled", tested=900)["filtered"]


def test_p_values_that_pile_up_are_raw_if_the_table_adjusts_them():
    piled = stats.false_discovery_control(tables(3000)["day 4"].pvalue)
    assert "adjusted" in messages(pd.DataFrame({"pvals": piled}))["spike_at_one"]
    both = pd.DataFrame({"pvals": piled, "pvals_adj": stats.false_discovery_control(piled)})
    assert "adjusted" not in " ".join(messages(both).values())


def test_notes_on_ids_and_terms():
    other = STUDY["day 28"].assign(gene=lambda table: table.gene.str.upper())
    assert "'day 28' is in any other" in messages(STUDY | {"day 28": other})["no_shared_ids"]
    twice = LONG.assign(gene=LONG.gene.replace("g1", "g0"))
    assert "1 id occurs more than once within a" in messages(twice, by="day")["repeated_ids"]
    terms = LONG.rename(columns={"day": "TEST"})
    assert "several_terms" in messages(terms, allow="several_terms")
    assert "several_terms" not in messages(terms, by="TEST")


def test_columns_of_one_name_are_told_apart_by_position():
    table = WIDE[P[:2]].set_axis(["pvalue", "pvalue"], axis=1)
    assert mfdp.analyze(table, p=[0, 1]).contrasts == ("0", "1")


def test_each_contrast_brings_its_symbols():
    study = {name: table.assign(symbol="S" + table.gene) for name, table in STUDY.items()}
    assert_array_equal(mfdp.analyze(study).select(["Sg7"]).mask, LONG.gene == "g7")
