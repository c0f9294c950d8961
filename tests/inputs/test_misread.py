"""Tables and objects whose rows, ids or effects are easily taken for others."""

import anndata
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from statsmodels.stats.multicomp import pairwise_tukeyhsd

import mfdp_widget as mfdp
from tests.analysis.test_diagnostics import found, quietly
from tests.released.corrected import GENES, VALUES, P, ranked_genes, seurat, units, write_fit

pytestmark = [
    pytest.mark.usefixtures("in_own_folder"),
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
]
SIGNED = VALUES[:, 0]


def test_ranked_genes_follow_var_names_and_bring_its_columns():
    cells = ranked_genes()["data"]
    cells.var["symbol"], cells.var["gene_ids"] = [f"S{i}" for i in range(60)], range(60)
    analysis = mfdp.analyze(cells)
    assert_array_equal(
        analysis.to_frame()[["id", "effect", "p"]].T, [np.array(GENES, object), SIGNED, P]
    )
    assert list(cells[:, analysis.at(0.002).mask].var_names) == list(cells.var_names[P <= 0.002])
    assert analysis.select(P > 0.1).true_discoveries == 0
    assert analysis.sets({"one": ["S3"]})["size"].tolist() == [1]


def test_genes_that_were_not_ranked_have_no_p_value():
    assert_array_equal(
        mfdp.analyze(ranked_genes(45)["data"]).to_frame().p,
        np.where(np.sort(P)[44] >= P, P, np.nan),
    )


def test_genes_that_were_dropped_after_the_test_still_count():
    cells = ranked_genes()["data"]
    assert mfdp.analyze(cells[:, 10:].copy()).to_frame().id.tolist() == GENES[10:] + sorted(
        GENES[:10], key=lambda gene: P[GENES.index(gene)]
    )
    cells.raw = anndata.AnnData(cells.X, var=cells.var)
    assert mfdp.analyze(cells[:, 10:].copy()).to_frame().id.tolist() == GENES


def test_the_filtered_copy_is_no_contrast():
    cells = ranked_genes()["data"]
    names = cells.uns["rank_genes_groups"]["names"].copy()
    names["T"][::2] = np.nan
    cells.uns["kept"] = cells.uns["rank_genes_groups"] | {"names": names}
    for p in (None, "T", "rank_genes_groups: T", "kept: T"):
        assert mfdp.analyze(cells, p=p).to_frame().id.tolist() == GENES


@pytest.mark.filterwarnings("ignore:Variable names are not unique")
def test_var_names_that_repeat_are_refused():
    cells = ranked_genes()["data"]
    names = cells.uns["rank_genes_groups"]["names"]["T"]
    names[names == "G1"] = "G0"
    cells.var_names = ["G0", "G0", *GENES[2:]]
    with pytest.raises(mfdp.InputError, match=r'var_names_make_unique.* allow="repeated_names"'):
        mfdp.analyze(cells)
    assert "each other's p-values" in repr(quietly(cells, allow="repeated_names").reject(0.1))


@pytest.mark.parametrize("suffix", [".1", "1"])
def test_markers_are_named_by_their_gene(suffix):
    table = seurat().rename(index=lambda name: name.replace(".1", suffix))
    table.to_csv("markers.csv")
    for data in (table, "markers.csv"):
        assert mfdp.analyze(data).to_frame().id.tolist() == GENES[:30] * 2
    assert mfdp.analyze(table.drop(columns="cluster")).to_frame().id.tolist() == list(table.index)


@pytest.mark.parametrize("p", ["F.p.value", "P.value.a"])
def test_write_fit_is_named_by_its_row_names(p):
    assert mfdp.read(write_fit()["data"], p=p).ids.tolist() == GENES


@pytest.mark.parametrize(
    ("p", "columns", "effect"),
    [
        ("PValue", {"SnpWeight": SIGNED, "SnpWeightSE": P, "EffectSize": P}, "SnpWeight"),
        (
            "a_b_pvalue",
            {"a_mean_score": P, "a_c_change": SIGNED, "a_b_change": SIGNED},
            "a_b_change",
        ),
        ("pobs", {"d_icv": SIGNED, "low_ci_icv": SIGNED - 1, "se_icv": P}, "d_icv"),
        ("P", {"N": 100, "Z": SIGNED}, "Z"),
        ("P.Value", {"AveExpr": SIGNED, "t": SIGNED, "B": SIGNED}, "t"),
        ("pvalue", {"z_score": SIGNED}, "z_score"),
        ("pvalue", {"statistic": SIGNED}, "statistic"),
        ("p_val", {"avg_log2FC": P, "t": SIGNED}, "avg_log2FC"),
        ("P", {"OR": P, "Z": SIGNED}, "OR"),
        ("P", {"EffectSize": P}, "EffectSize"),
        ("pval", {"test_stat": P, "weight": P}, None),
    ],
)
def test_a_signed_column_is_the_effect(p, columns, effect):
    pd.DataFrame({"gene": GENES, p: P, **columns}).to_csv("table.csv", index=False)
    assert mfdp.read("table.csv", p=p).columns.effect == effect


def test_a_row_of_units_is_skipped_and_listed():
    analysis = mfdp.analyze(units()["data"])
    assert analysis.to_frame().id.tolist() == GENES
    assert "line 2, '- - -'" in found("table.csv", "note")["skipped_lines"]
    pd.read_csv("table.csv", dtype=str).to_excel("table.xlsx", index=False)
    assert mfdp.read("table.xlsx").ids.tolist() == GENES


def test_a_matrix_of_correlations_counts_one_triangle():
    result = stats.spearmanr(VALUES)
    above = np.triu(np.ones((8, 8), bool), 1)
    for data in (result, result.pvalue, pd.DataFrame(result.pvalue).to_numpy()):
        assert (mfdp.analyze(data).m, "one_triangle" in found(data, "note")) == (28, True)
        assert_array_equal(mfdp.adjust(data)[above], mfdp.adjust(result.pvalue[above]))
        assert np.isnan(mfdp.compare.bh(data)[~above]).all()
    copies = [stats.spearmanr(np.random.default_rng(i).random((60, 8))) for i in range(9)]
    by_hand = mfdp.analyze(result.pvalue[above], null=[each.pvalue[above] for each in copies])
    assert mfdp.analyze(result, null=copies).kappa == by_hand.kappa
    assert mfdp.analyze(result.pvalue + 0.5 * np.eye(8)).m == 36


@pytest.mark.parametrize(
    ("result", "tests"),
    [
        (lambda: stats.tukey_hsd(*VALUES[:9, :3].T), 3),
        (lambda: stats.dunnett(*VALUES[:9, :2].T, control=VALUES[:9, 2]), 2),
        (lambda: pairwise_tukeyhsd(VALUES[:9, 0], np.arange(9) % 3), 3),
    ],
)
def test_results_that_are_adjusted_are_known(result, tests):
    made = result()
    assert quietly(made).m == tests
    assert "are adjusted" in found(made, "note")["spike_at_one"]
    np.testing.assert_array_equal(mfdp.adjust(made), mfdp.adjust(made, method="pooled"))


def test_emp2_is_known_as_adjusted():
    table = pd.DataFrame({"SNP": GENES, "EMP1": P, "EMP2": np.minimum(1, P * 60)})
    with pytest.raises(mfdp.InputError, match=r"'EMP2' looks adjusted.* with p='EMP1'\."):
        mfdp.analyze(table)
    assert "named_as_adjusted" in {each.code for each in mfdp.analyze(table, p="EMP2").diagnostics}


def test_a_message_names_the_function_that_was_called(results):
    with pytest.raises(mfdp.InputError, match=r"^compare\.bh takes p-values alone") as caught:
        mfdp.compare.bh(results)
    assert "adjust" not in str(caught.value)
