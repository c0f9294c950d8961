"""What other libraries return, made by those libraries."""

import warnings

import anndata
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_array_equal
from scipy import stats

import mfdp_widget as mfdp

X = np.random.default_rng(0).random((500, 30))
P = stats.ttest_1samp(X, 0.5, axis=1).pvalue
GENES = [f"g{i}" for i in range(500)]
ADJUSTED = mfdp.adjust(P)


def table(data, **options):
    return mfdp.analyze(data, **options).to_frame()


@pytest.mark.parametrize(
    "results",
    [
        lambda: stats.ttest_1samp(X, 0.5, axis=1),
        lambda: [stats.kstest(row, "uniform") for row in X],
        lambda: pd.Series([stats.ttest_1samp(row, 0.5) for row in X]),
    ],
)
def test_a_scipy_result_gives_its_p_values(results):
    given = results()
    p = given.pvalue if isinstance(given, tuple) else [each.pvalue for each in given]
    assert_array_equal(table(given).p, p)
    assert_array_equal(mfdp.Hypotheses(given).p, p)
    assert_array_equal(mfdp.adjust(given), mfdp.adjust(p))
    assert_array_equal(mfdp.compare.bh(given), mfdp.compare.bh(p))
    assert mfdp.pi0(given) == mfdp.pi0(p)


def test_null_copies_may_be_results_too():
    copies = [stats.ttest_1samp(X[:, i:], 0.5, axis=1) for i in range(1, 4)]
    assert_array_equal(mfdp.adjust(P, null=copies), mfdp.adjust(P, null=[c.pvalue for c in copies]))


@pytest.mark.parametrize(
    "data",
    [
        {"gene": GENES, "pvalue": P},
        dict(zip(GENES, P, strict=True)),
        {gene: stats.ttest_1samp(row, 0.5) for gene, row in zip(GENES, X, strict=True)},
        {gene: {"stat": 1, "p": p} for gene, p in zip(GENES, P, strict=True)},
        {"pvalue": dict(zip(GENES, P, strict=True))},
        [{"gene": gene, "pvalue": p} for gene, p in zip(GENES, P, strict=True)],
        {"only": pd.DataFrame({"gene": GENES, "pvalue": P})},
        xr.DataArray(P, {"gene": GENES}),
        xr.Dataset({"pvalue": ("gene", P), "counts": (("gene", "sample"), X)}, {"gene": GENES}),
        xr.Dataset({"pvalue": ("row", P), "gene": ("row", GENES)}),
        anndata.AnnData(X.T, var=pd.DataFrame({"pvalue": P}, GENES)),
    ],
    ids=lambda data: type(data).__name__,
)
def test_tables_of_other_kinds(data):
    taken = table(data)
    assert taken.id.tolist() == GENES
    np.testing.assert_allclose(taken.p, P, rtol=1e-10)


def test_adjust_gives_back_a_dict_or_a_data_array():
    assert mfdp.adjust(dict(zip(GENES, P, strict=True))) == dict(zip(GENES, ADJUSTED, strict=True))
    both = mfdp.adjust({"liver": P[:250].tolist(), "lung": P[250:].tolist()})
    assert both == {"liver": ADJUSTED[:250].tolist(), "lung": ADJUSTED[250:].tolist()}
    volume = xr.DataArray(P.reshape(5, 10, 10), {"z": list("abcde")}, ["z", "y", "x"], "p")
    xr.testing.assert_identical(mfdp.adjust(volume), volume.copy(data=ADJUSTED.reshape(5, 10, 10)))
    xr.testing.assert_identical(mfdp.adjust(volume.to_dataset()), mfdp.adjust(volume).to_dataset())
    line = xr.DataArray(P, {"gene": GENES})
    xr.testing.assert_identical(mfdp.adjust(line), line.copy(data=ADJUSTED))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"gene": GENES, "pvalue": P[1:]}, "does not make a table"),
        (
            {"a": pd.DataFrame({"p": P}), "b": pd.DataFrame({"n": P, "k": P})},
            "In 'b': Found no column",
        ),
        (xr.Dataset({"p_a": ("i", P), "p_b": ("i", P)}), "p='p_a' or p='p_b'"),
        (anndata.AnnData(X), "holds no p-values.* rank_genes_groups"),
        ({}, "empty"),
    ],
)
def test_what_cannot_be_taken(data, words):
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.analyze(data)


def test_a_fit_of_statsmodels():
    design = pd.DataFrame(X[:, 1:4], columns=["dose", "age", "weight"])
    for fit in (sm.OLS(X[:, 0], design).fit(), sm.GLM(X[:, 0], design.to_numpy()).fit()):
        taken = table(fit)
        assert taken.id.tolist() == fit.model.exog_names
        assert_array_equal(taken[["p", "effect"]].T, [fit.pvalues, fit.params])
    fit = sm.MNLogit((3 * X[:, 0]).astype(int), design).fit(disp=False)
    with pytest.raises(mfdp.InputError, match="p='1' or p='2'"):
        table(fit)
    assert "y=1" in str(fit.summary()).split("y=2")[0]
    assert_array_equal(table(fit, p="1").p, fit.pvalues[0])
    assert_array_equal(table(fit, p=2).effect, fit.params[1])
    with pytest.raises(mfdp.InputError, match="no contrast '0'"):
        table(fit, p="0")
    fit = sm.MNLogit(
        pd.Series(list("abc"))[(3 * X[:, 0]).astype(int)].set_axis(design.index), design
    )
    fit = fit.fit(disp=False)
    for name in ("c", "1"):
        assert_array_equal(table(fit, p=name).p, fit.pvalues[1])


@pytest.mark.slow
def test_an_anndata_after_rank_genes_groups():
    kinds = pd.Categorical(["T", "B", "Q adj"] * 10)
    cells = anndata.AnnData(X.T.copy(), {"kind": kinds}, pd.DataFrame(index=GENES))
    with warnings.catch_warnings(action="ignore"):
        import scanpy

        scanpy.tl.rank_genes_groups(cells, "kind", method="t-test")
        expected = scanpy.get.rank_genes_groups_df(cells, "T").set_index("names").loc[GENES]
    assert mfdp.analyze(cells).contrasts == ("B", "Q adj", "T")
    with pytest.raises(mfdp.InputError, match="p='B' or p='Q adj' or p='T'"):
        table(cells, p="NK")
    taken = table(cells, p="T")
    assert taken.id.tolist() == GENES
    assert_array_equal(taken.p, expected.pvals)
    np.testing.assert_allclose(taken.effect, expected.logfoldchanges, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["t-test", "wilcoxon"])
def test_up_is_the_sign_of_scanpys_scores_on_scaled_data(method, tmp_path):
    rng, kinds = np.random.default_rng(0), pd.Categorical(["T", "B", "NK"] * 60)
    means = 3 * np.exp(rng.normal(size=(3, 500)) * (np.arange(500) < 150))[kinds.codes]
    cells = anndata.AnnData(
        np.log1p(rng.poisson(means)), {"kind": kinds}, pd.DataFrame(index=GENES)
    )
    with warnings.catch_warnings(action="ignore"):
        import scanpy

        scanpy.pp.scale(cells)
        scanpy.tl.rank_genes_groups(cells, "kind", method=method)
        markers = scanpy.get.rank_genes_groups_df(cells, None)
    # On scaled data the fold changes are mostly missing, and the others mislead.
    assert markers.logfoldchanges.isna().mean() > 0.5
    markers.to_csv(path := tmp_path / "markers.csv", index=False)
    expected = markers.query("pvals <= 0.001 and scores > 0 and group == 'T'").names
    assert expected.size > 20
    for data, options in ((cells, {}), (markers, {"by": "group"}), (path, {"by": "group"})):
        assert set(mfdp.analyze(data, **options).at(0.001).within("T").up.ids) == set(expected)


@pytest.mark.slow
def test_a_deseq_stats():
    counts = pd.DataFrame(np.random.default_rng(0).negative_binomial(5, 0.1, (8, 40)))
    counts = counts.set_axis(GENES[:40], axis=1).set_axis(list("abcdefgh"))
    arms = pd.DataFrame({"condition": ["A", "B"] * 4}, counts.index)
    with warnings.catch_warnings(action="ignore"):
        from pydeseq2.dds import DeseqDataSet
        from pydeseq2.ds import DeseqStats

        fitted = DeseqDataSet(counts=counts, metadata=arms, n_cpus=1, quiet=True)
        fitted.deseq2()
        tests = DeseqStats(fitted, contrast=["condition", "B", "A"], n_cpus=1, quiet=True)
        with pytest.raises(mfdp.InputError, match=r"Call its summary\(\)"):
            table(tests)
        tests.summary()
    taken = table(tests)
    assert taken.id.tolist() == GENES[:40]
    assert_array_equal(taken[["p", "effect"]], tests.results_df[["pvalue", "log2FoldChange"]])
    every = mfdp.analyze(tests).select(GENES[:40])
    assert_array_equal(every.up.mask, tests.results_df.stat > 0)
    assert_array_equal(every.down.mask, tests.results_df.stat < 0)
    with pytest.raises(mfdp.InputError, match="pass the DeseqStats"):
        table(fitted)
