"""Columns are found by the same rules in a file, a pandas frame and a polars frame."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

import mfdp_widget as mfdp
from mfdp_widget.inputs.loading import as_dataset

ROWS = 12
VALUES = {
    "$": [f"name{row}" for row in range(ROWS)],  # Text that tells rows apart.
    "@": ["up", "down"] * (ROWS // 2),  # Text that groups them.
    "%": list(range(101, 101 + ROWS)),
    "=": [3, 4] * (ROWS // 2),
    "~": np.linspace(-2.5, 3, ROWS).tolist(),
    "+": np.linspace(0.1, 7, ROWS).tolist(),
}
FRACTIONS = np.linspace(0.01, 0.99, ROWS).tolist()


def table(header):
    """Make columns from names. A last sign chooses from VALUES; without one, they are fractions."""
    names = header.split(", ")
    return {name.rstrip("".join(VALUES)): VALUES.get(name[-1], FRACTIONS) for name in names}


@pytest.fixture(params=["file", "pandas", "polars"])
def taken(request, tmp_path):
    def take(header, **options):
        data = (pl if request.param == "polars" else pd).DataFrame(table(header))
        if request.param == "file":
            data.to_csv(tmp_path / "table", sep="\t", index=False)
            data = tmp_path / "table"
        return as_dataset(data, **options).table.taken

    return take


# The header, then the p-value, id and effect columns that a person would take.
TOOLS = {
    "DESeq2": "id$, baseMean+, log2FoldChange~, lfcSE, stat~, pvalue, padj: "
    "pvalue, id, log2FoldChange",
    "limma": "SYMBOL$, logFC~, AveExpr+, t~, P.Value, adj.P.Val, B~: P.Value, SYMBOL, logFC",
    "limma F": "ID$, AveExpr+, F+, P.Value, adj.P.Val, B~: P.Value, ID, -",
    "edgeR": "genes$, logFC~, unshrunk.logFC~, logCPM+, LR+, PValue, FDR: PValue, genes, logFC",
    "sleuth": "target_id$, pval, qval, b~, se_b, mean_obs+: pval, target_id, b",
    "Seurat": "p_val, avg_logFC~, pct.1, p_val_adj, cluster=, gene$: p_val, gene, avg_logFC",
    "MAST": "primerid$, Pr(>Chisq), coef~, ci.hi~, ci.lo~, fdr: Pr(>Chisq), primerid, coef",
    "PLINK": "CHR=, SNP$, BP%, A1@, F_A, F_U, CHISQ+, P, OR+: P, SNP, OR",
    "PLINK adjusted": "CHR=, SNP$, UNADJ, GC, BONF, HOLM, FDR_BH: UNADJ, SNP, -",
    "PLINK 2": "#CHROM=, ID$, A1_FREQ, OR+, LOG(OR)_SE, Z_STAT~, LOG10_P+: LOG10_P, ID, OR",
    "SAIGE": "MarkerID$, AF_Allele2, BETA~, SE, p.value, p.value.NA: p.value, MarkerID, BETA",
    "BOLT-LMM": "SNP$, A1FREQ, F_MISS, BETA~, SE, P_BOLT_LMM_INF: P_BOLT_LMM_INF, SNP, BETA",
    "METAL": "MarkerName$, Effect~, StdErr, P-value, Direction@, HetPVal: "
    "P-value, MarkerName, Effect",
    "GEMMA": "chr=, rs$, ps%, af, beta~, se, logl_H1~, l_remle+, p_wald: p_wald, rs, beta",
    "GWAS-SSF": "effect_allele@, beta~, effect_allele_frequency, neg_log_10_p_value+, rsid$: "
    "neg_log_10_p_value, rsid, beta",
    "FinnGen": "rsids$, nearest_genes@, pval, mlogp+, beta~, sebeta: pval, rsids, beta",
    "tensorQTL": "phenotype_id@, variant_id$, af, pval_nominal, slope~, slope_se: "
    "pval_nominal, variant_id, slope",
    "MatrixEQTL": "SNP$, gene@, beta~, t-stat~, p-value, FDR: p-value, SNP, beta",
    "MAGeCK sgRNA": "sgrna$, Gene@, LFC~, score+, p.twosided, FDR: p.twosided, sgrna, LFC",
    "Perseus": "-Log t-test p-value A_B+, t-test q-value A_B, t-test Difference A_B~, Gene names$: "
    "-Log t-test p-value A_B, Gene names, t-test Difference A_B",
    "MSstats": "Protein$, Label@, log2FC~, SE, Tvalue~, pvalue, adj.pvalue: "
    "pvalue, Protein, log2FC",
    "Proteome Discoverer": "Accession$, # Peptides%, Exp. q-value, Abundance Ratio (A)/(B)+, "
    "Abundance Ratio (log2) (A)/(B)~, Abundance Ratio P-Value (A)/(B), "
    "Abundance Ratio Adj. P-Value (A)/(B): "
    "Abundance Ratio P-Value (A)/(B), Accession, Abundance Ratio (log2) (A)/(B)",
    "clusterProfiler": "ID$, Description$, GeneRatio@, pvalue, p.adjust, qvalue, geneID$: "
    "pvalue, ID, -",
    "GSEA": "NAME$, SIZE%, ES~, NES~, NOM p-val, FDR q-val, FWER p-val: NOM p-val, NAME, NES",
    "Enrichr": "Term$, P-value, Adjusted P-value, Old P-value, Odds Ratio+, Genes$: "
    "P-value, Term, Odds Ratio",
    "R summary": "term$, Estimate~, Std. Error, t value~, Pr(>|t|): Pr(>|t|), term, Estimate",
    "R summary read back": "X$, Estimate~, z.value~, Pr...z..: Pr...z.., X, Estimate",
    "statsmodels": "index$, Coef.~, Std.Err., P>|t|, [0.025~: P>|t|, index, Coef.",
    "SPSS": "Variable$, B~, Std. Error, t~, Sig. (2-tailed): Sig. (2-tailed), Variable, B",
    "pingouin": "A$, T~, p-unc, p-corr, hedges~: p-unc, A, hedges",
    "DiffBind": "seqnames@, start%, Conc+, Fold~, p.value, FDR: p.value, -, Fold",
    "rMATS": "ID%, GeneID@, PValue, FDR, IncLevelDifference~: PValue, ID, IncLevelDifference",
    "journal": "Metabolite$, Fold change+, P value, P < 0.05=, Significant p@, "
    "-log10(P value)+: P value, Metabolite, Fold change",
}


@pytest.mark.parametrize("tool", TOOLS)
def test_tool(taken, tool):
    header, wanted = TOOLS[tool].split(": ")
    assert [name or "-" for name in taken(header)[:3]] == wanted.split(", ")


def columns(header, **options):
    return as_dataset(pd.DataFrame(table(header)), **options).table.taken


@pytest.mark.parametrize(
    "name",
    [
        "P.VALUE",
        "rawp",
        "Raw.P.Val",
        "Unadjusted p",
        "p (uncorrected)",
        "Prob > F",
        "p-Wert",
        "valor p",
        "P值",
        "ttestPvalue",
        "logrank_p",
        "Log-rank p-value",
        "pvalue_log2FC",
        "Pearson corr p-value",
        "p-value (tumour vs adjacent)",
        "two-sided P",
        "P for trend",
        "pvalue_adjuvant",
    ],
)
def test_raw_name(name):
    assert columns(f"frequency, {name}, FDR")[::3] == (name, "raw")


@pytest.mark.parametrize(
    "name",
    [
        "padj",
        "PADJ",
        "adjPval",
        "adj.P.Val",
        "AdjustedPValue",
        "pvals_adj",
        "p.adjust",
        "FDR p-value",
        "p (BH)",
        "B-H p-value",
        "p_bonf",
        "Bonferroni P",
        "Holm p",
        "p.corr",
        "pcorr",
        "corrected p-value",
        "p_fwe",
        "qvalue",
        "q",
        "FDR",
        "BHpvalue",
        "p_BY",
        "-log10(padj)",
        "-log10(adj. p)",
        "P-value (FDR)",
        "valor p ajustado",
        "p_fdr_bh",
        "pvalue_adjBH",
        "FDRpvalue",
        "p-value corr",
        "pBonferroni",
        "korrigierter p-Wert",
    ],
)
def test_adjusted_column_is_never_taken(name):
    assert columns(f"{name}, pvalue").p == "pvalue"
    with pytest.raises(mfdp.InputError, match="looks adjusted"):
        columns(f"gene$, {name}")


def test_adjusted_column_that_is_asked_for_gets_a_note():
    hypotheses = as_dataset(pd.DataFrame(table("pvalue, padj")), p="padj")
    assert [note.code for note in hypotheses.notes] == ["named_as_adjusted"]


@pytest.mark.parametrize(
    "name",
    [
        "LOG10P",
        "-log10(p)",
        "−log₁₀(P)",
        "negLog10Pval",
        "neg_log10_p",
        "minus_log10_pvalue",
        "mlog10p",
        "nlogp",
        "-LOG(P-value)",
        "X.log10.p.",
        "-lgP",
        "LP",
        "p-value (-log10)",
        "pvalue_neglog10",
        "-Log10PValue",
        "log10.p.value",
    ],
)
def test_name_that_says_minus_log10(name):
    hypotheses = as_dataset(pd.DataFrame({name: [2, 0, 0.0, 7]}))
    assert hypotheses.p.tolist() == [0.01, 1, 1, 1e-7]


def test_log10_that_is_negative():
    assert as_dataset(pd.DataFrame({"log10(p)": [-2, 0]})).p.tolist() == [0.01, 1]


@pytest.mark.parametrize(
    "name", ["logP", "-ln(p)", "-log2(p)", "-10lgP", "-10*log10(pvalue)", "p of log10 CRP"]
)
def test_other_logarithm_is_not_guessed_at(name):
    with pytest.raises(mfdp.InputError, match='pass scale="-log10"'):
        columns(f"gene$, {name}")


def test_scale_overrides_the_name():
    assert columns("logP", scale="raw").scale == "raw"
    assert columns("p, -log10p+", scale="-log10").p == "-log10p"


@pytest.mark.parametrize(
    ("header", "choices"),
    [
        ("SNP$, P_BOLT_LMM_INF, P_BOLT_LMM", "p='P_BOLT_LMM_INF' or p='P_BOLT_LMM'"),
        ("pvalue, pvalue.1, padj", "p='pvalue' or p='pvalue.1'."),
        ("pvalue_old, pvalue_young", "p='pvalue_old' or p='pvalue_young'"),
        ("A p-value, -log10 p B+", "p='A p-value' or p='-log10 p B'"),
        ("pval_nominal, pval_beta, pval_nominal_threshold", "p='pval_nominal' or p='pval_beta'."),
        (f"p {'long ' * 30}a, p b", f"p='p {'long ' * 30}a' or"),
    ],
)
def test_two_tests_are_a_choice(taken, header, choices):
    with pytest.raises(mfdp.InputError, match=re.escape(choices)):
        taken(header)


@pytest.mark.parametrize(
    ("p", "effect"), [("p_A_vs_B", "logFC_A_vs_B"), ("p_B_vs_A", "logFC_B_vs_A"), ("p_C", None)]
)
def test_effect_is_that_of_the_same_contrast(p, effect):
    assert columns("logFC_A_vs_B~, logFC_B_vs_A~, p_A_vs_B, p_B_vs_A, p_C", p=p).effect == effect


def test_false_takes_no_column(taken):
    assert taken("gene$, beta~, p", ids=False, effect=False) == ("p", None, None, "raw")


def test_column_of_group_numbers_is_not_ids(taken):
    assert taken("cluster_id=, peptides=, feature$, p").ids == "feature"


@pytest.mark.parametrize(
    "names", [("gene", "symbol"), ("gene", "gene_name"), ("protein_id", "gene_symbols_or_id")]
)
@pytest.mark.parametrize("repeats", [0, 3])
def test_the_ids_are_the_accessions_in_any_order_and_the_symbols_label_them(names, repeats):
    accessions = [f"ENSG{row:011}" for row in range(60)]
    symbols = [f"SYM{max(row, repeats)}" for row in range(60)]
    frame = pd.DataFrame(dict(zip(names, (accessions, symbols), strict=True)))
    frame["pvalue"] = np.arange(1, 61) / 61
    for order in (frame.columns, frame.columns[::-1]):
        analysis = mfdp.analyze(frame[order])
        assert analysis.to_frame().id.tolist() == accessions
        assert analysis.select(["SYM9"]).ids.tolist() == [accessions[9]]


@pytest.mark.parametrize(
    ("columns", "p", "effect"),
    [
        (["BEST.GWAS.Z", "EQTL.Z", "TWAS.Z"], "TWAS.P", "TWAS.Z"),
        (["iLog2FC_B", "iLog2FC_A"], "iPvalue_A", "iLog2FC_A"),
    ],
)
def test_an_effect_is_found_under_the_prefix_of_its_p_values(columns, p, effect):
    frame = pd.DataFrame(dict.fromkeys(columns, VALUES["~"]) | {p: FRACTIONS})
    frame = frame.assign(ID=VALUES["$"], **{"EQTL.ID": [f"rs{1234567 + i}" for i in range(ROWS)]})
    assert as_dataset(frame, p=p).table.taken[1:3] == ("ID", effect)
