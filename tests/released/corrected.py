"""Inputs whose result was corrected. A record of one must bring back the genes that it held."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import anndata
import dask.dataframe as dd
import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from scipy import stats

import mfdp_widget as mfdp
from tests.released.outputs import yeast_study
from tests.released.records import pinned_rows
from tests.widget.explorer.page import Page

GENES = [f"G{i}" for i in range(60)]
P = np.random.default_rng(0).permutation(np.r_[np.geomspace(1e-9, 1e-3, 12), np.arange(48) / 48])
P += 1e-12
VALUES = np.random.default_rng(1).normal(size=(60, 8))


def by_p_value(explorer, rows):
    """Tell the genes apart by something that the correction leaves alone."""
    p = explorer.analysis.to_frame().p
    return sorted(f"{each:.6g}" for each in np.asarray(p)[rows])


def by_row(_explorer, rows):
    return np.asarray(rows, int).tolist()


class Case(NamedTuple):
    call: Callable[[], dict]
    tell_genes: Callable = by_p_value
    # The rows that are selected, kept and pinned.
    rows: tuple = ([2, 5, 41], [1, 2], 4)
    # The request of a button that the release had, and that was pressed first.
    button: str = ""

    def open(self, record):
        with warnings.catch_warnings(action="ignore", category=mfdp.MFDPWarning):
            return Page(**self.call(), record=record)

    def run(self, record):
        page = self.open(record)
        if self.button:
            page.ask(self.button)
        explorer, (selected, kept, pinned) = page.explorer, self.rows
        rows = np.arange(explorer.rejected.mask.size)
        explorer.selection = np.isin(rows, kept)
        explorer.keep("kept")
        explorer.selection, explorer.gamma = np.isin(rows, selected), 0.2
        page.ask("open", tab="volcano")
        page.ask("pin", row=pinned, pinned=True)
        return self.genes(explorer)

    def genes(self, explorer):
        held = {"selected": explorer.selected, **explorer.kept}
        rows = {name: np.flatnonzero(np.asarray(each.mask)) for name, each in held.items()}
        rows["pinned"] = pinned_rows(explorer)
        found = {name: self.tell_genes(explorer, each) for name, each in rows.items()}
        return found | {"gamma": explorer.gamma, "tuned": explorer.tuned}


def seurat():
    names = GENES[:30] + [f"{gene}.1" for gene in GENES[:30]]
    columns = {"p_val": P, "avg_log2FC": VALUES[:, 0], "cluster": np.repeat([0, 1], 30)}
    return pd.DataFrame({**columns, "gene": GENES[:30] * 2}, names)


def in_a_file(table, **options):
    table.to_csv("table.csv")
    return {"data": "table.csv", **options}


def write_fit():
    columns = {"P.value.a": P[::-1], "P.value.b": P[::-1], "F": VALUES[:, 0] ** 2, "F.p.value": P}
    return in_a_file(pd.DataFrame(columns, GENES).round({"F": 4}), p="F.p.value")


def units():
    rows = "".join(f"{gene},1.5,{p}\n" for gene, p in zip(GENES, P, strict=True))
    Path("table.csv").write_text(f"gene,logFC,pvalue\n-,-,-\n{rows}")
    return {"data": "table.csv"}


def ranked_genes(count=60):
    """Store what scanpy's rank_genes_groups does, for the best so many genes."""
    cells = anndata.AnnData(VALUES.T, var=pd.DataFrame(index=GENES))
    order = P.argsort()[:count]
    fields = {"names": np.array(GENES, object), "pvals": P, "logfoldchanges": VALUES[:, 0]}
    cells.uns["rank_genes_groups"] = {
        name: np.rec.fromarrays([values[order]], names="T") for name, values in fields.items()
    }
    return {"data": cells}


def missing_ids():
    ids = ["." if row % 3 == 2 else gene for row, gene in enumerate(GENES)]
    return {"data": pd.DataFrame({"SNP": ids, "P": P})}


def numbered_samples():
    numbers = [101, 205, 307, 412, 518, 620, 733, 845]
    sheet = pd.DataFrame({"group": list("aaaabbbb"), "batch": [1, 1, 2, 2] * 2}, numbers)
    sheet = sheet.iloc[[5, 0, 2, 7, 1, 4, 6, 3]]
    frame = pd.DataFrame(VALUES, GENES, numbers)
    return {"data": mfdp.resample(frame, sheet.group, strata=sheet.batch)}


def xarray_samples():
    samples = xr.DataArray(VALUES, {"gene": GENES, "sample": list("abcdefgh")})
    groups = xr.DataArray(np.arange(8) < 4, {"sample": list("aebfcgdh")})
    return {"data": mfdp.resample(samples, groups)}


def outcomes():
    rng = np.random.default_rng(0)
    fit = sm.MNLogit(rng.integers(0, 3, 200), rng.normal(size=(200, 6))).fit(disp=False)
    return {"data": fit, "p": "1"}


def correlations():
    return {"data": stats.spearmanr(VALUES)}


def z_tests(count=2000):
    z = np.random.default_rng(2).normal(size=count) + 4 * (np.arange(count) % 10 == 0)
    genes = [f"G{i}" for i in range(count)]
    return pd.DataFrame({"gene": genes, "logFC": z / 2, "pvalue": 2 * stats.norm.sf(np.abs(z))})


def gwas():
    return {"data": z_tests().assign(CHR=1, BP=np.arange(2000) * 1000)}


def fisher(**options):
    rng = np.random.default_rng(3)
    cases, controls = rng.binomial(60, [np.resize([0.6, *[0.2] * 9], 300), [0.2] * 300])
    tables = ([[a, 60 - a], [b, 60 - b]] for a, b in zip(cases, controls, strict=True))
    return {"data": [round(stats.fisher_exact(each).pvalue, 12) for each in tables], **options}


def top_hits():
    table = z_tests()
    return {
        "data": table.assign(padj=stats.false_discovery_control(table.pvalue)).nsmallest(
            150, "pvalue"
        )
    }


def not_compared():
    table = z_tests()
    table.loc[1000:1059, ["logFC", "pvalue"]] = 0
    return {"data": table}


def covariates():
    table = z_tests().assign(gene=np.repeat([f"rs{i}" for i in range(1000)], 2))
    return {"data": table.assign(TEST=["ADD", "AGE"] * 1000).rename(columns={"gene": "SNP"})}


def symbols_first():
    table = z_tests().rename(columns={"gene": "symbol"})
    return {"data": table.assign(gene=[f"ENSG{i:011}" for i in range(2000)])}


def counts():
    table = mfdp.example("yeast_counts")
    sheet = pd.DataFrame({"strain": yeast_study()[1]}, table.columns)
    tests = mfdp.linear_model(table, "~ strain", sheet, contrast="strain", counts=True)
    return {"data": tests, "confidence": 0.95}


CASES = {
    "seurat-file": Case(lambda: in_a_file(seurat())),
    "seurat-frame": Case(lambda: {"data": seurat()}),
    "seurat-dask": Case(
        lambda: {"data": dd.from_pandas(seurat(), npartitions=2, sort=False)},
        by_row,
    ),
    "write-fit": Case(write_fit),
    "row-of-units": Case(units),
    "ranked-genes": Case(ranked_genes),
    "best-ranked-genes": Case(lambda: ranked_genes(45)),
    "missing-ids": Case(missing_ids),
    "numbered-samples": Case(numbered_samples, by_row),
    "xarray-samples": Case(xarray_samples, by_row),
    "constant-row": Case(lambda: {"data": mfdp.resample(np.r_[VALUES, np.ones((1, 8))])}, by_row),
    "outcomes": Case(outcomes, by_row, ([2, 5], [1, 2], 4)),
    "correlations": Case(correlations, by_row, ([2, 5, 12], [1, 2], 4)),
    "gwas": Case(gwas),
    "gwas-by-the-button": Case(gwas, button="remedy"),
    "fisher": Case(fisher),
    "fisher-by-the-button": Case(fisher, button="remedy"),
    "fisher-by-the-mirror": Case(lambda: fisher(method="mirror")),
    "top-hits-with-bh": Case(top_hits),
    "not-compared": Case(not_compared, by_row, ([2, 5, 1001], [1, 2], 4)),
    "covariates": Case(covariates, by_row),
    "symbols-first": Case(symbols_first),
    "counts": Case(counts, by_row),
}
