"""Rows that are no tests are left out or refused, and a doubt is said wherever a bound is."""

import html
import re
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import mfdp_widget as mfdp
from mfdp_widget.analysis.options import REFUSED
from tests.analysis.test_diagnostics import SPOILED, draw, found, outcome, quietly
from tests.resampling.test_warnings import BROKEN as BROKEN_SAMPLES
from tests.widget.explorer.page import Page

pytestmark = [
    pytest.mark.usefixtures("in_own_folder"),
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
]
UNIFORM = np.random.default_rng(0).random(3500)
MASKED = np.r_[np.zeros(6500), UNIFORM]


def enrichment(seed, genes=200):
    sizes = np.geomspace(10, 500, 3000).astype(int)
    hits = np.random.default_rng(seed).hypergeometric(sizes, 18_000 - sizes, genes)
    p = stats.hypergeom.sf(hits - 1, 18_000, sizes, genes)
    return pd.DataFrame({"term": [f"t{i}" for i in range(3000)], "Count": hits, "pvalue": p})


def association(column="TEST", terms=("ADD", "AGE")):
    """One term after the other, so that the first thousand rows show nothing."""
    ids = [f"rs{i}" for i in range(1000)]
    p = np.r_[UNIFORM[:1000], UNIFORM[1000:2000] * 1e-9]
    return pd.DataFrame({"SNP": ids * 2, column: np.repeat(terms, 1000), "P": p})


@pytest.mark.parametrize("cut", [0.975, 0.99, 0.997])
def test_a_thin_slice_off_the_top_gets_simes(results, cut):
    table = results[results.pvalue < cut]
    assert outcome(table) == outcome(table, t_range=(0, 0.001)) == "simes"
    assert list(found(table, "warning", method="pooled")) == ["thin_tail"]


@pytest.mark.long
def test_terms_with_no_overlap_are_mostly_missed_by_the_values_alone():
    tables = [enrichment(seed).query("Count > 0") for seed in range(40)]
    assert np.mean([outcome(each.pvalue) in ("simes", "filtered") for each in tables]) >= 0.9


@pytest.mark.parametrize(
    ("name", "written"),
    [("Count", "{}"), ("Hits", "{}"), ("Overlap", "{}/40"), ("GeneRatio", "{}/900")],
)
def test_a_count_that_is_never_zero(name, written):
    full = enrichment(0, genes=900)
    table = full.drop(columns="Count").assign(**{name: full.Count.map(written.format)})
    table[full.Count > 0].to_csv("cut.csv", index=False)
    for data in ("cut.csv", table[full.Count > 0]):
        with pytest.raises(mfdp.InputError, match=f"'{name}' is never 0.* tested="):
            mfdp.analyze(data)
    assert found("cut.csv", "warning", method="pooled", tested=3000) == {}
    assert "filtered" not in found(table.sort_values("pvalue"), "warning")


def test_a_count_of_reads_or_peptides_is_no_sign():
    table = pd.DataFrame({"gene": range(3500), "Count": np.arange(3500) % 9 + 1, "p": UNIFORM})
    assert found(table, "warning") == {}


@pytest.mark.parametrize(
    ("p", "level"),
    [
        (MASKED, "warning"),
        (MASKED.astype(np.float32), "warning"),
        (MASKED.round(4), "warning"),
        (np.r_[MASKED, np.geomspace(1e-15, 1e-4, 200)], "warning"),
        (np.r_[np.zeros(100), UNIFORM], "warning"),
        (np.r_[np.zeros(3), UNIFORM], "note"),
        (np.r_[np.zeros(300), np.geomspace(1e-300, 1e-4, 200), UNIFORM], "note"),
        (np.r_[np.zeros(300), UNIFORM].round(3), "note"),
        (np.floor(draw(1, signals=2000) * 137) / 137, "note"),
        (["1e-400"] * 300 + list(map(str, UNIFORM)), "note"),
    ],
)
@pytest.mark.parametrize("t_range", [(0, 0.1), (0, 0.0005)])
def test_zeros(p, level, t_range):
    assert (outcome(p, t_range=t_range) == "zeros") == (level == "warning")
    assert "zeros" in found(p, level, t_range=t_range, allow="zeros")


def not_compared(effect="logFC"):
    z = np.r_[np.random.default_rng(0).normal(size=3000), np.linspace(5, 45, 200)]
    table = pd.DataFrame({effect: z / 4, "p": 2 * stats.norm.sf(np.abs(z))})
    table.loc[:59, [effect, "p"]] = 0
    return table


def test_zeros_with_no_effect_are_missing_and_those_with_one_are_real():
    table = not_compared()
    table.to_csv("table.csv", index=False)
    ratios = table.assign(logFC=2**table.logFC).rename(columns={"logFC": "OR"})
    expected = mfdp.adjust(table.p.where(table.index >= 60))
    for data in (table, "table.csv", ratios, dd.from_pandas(table, 3), mfdp.read("table.csv")):
        analysis = mfdp.analyze(data)
        np.testing.assert_array_equal(analysis.adjusted, expected)
        assert "60 rows with p = 0 and no effect as missing" in mfdp.explore(analysis).to_methods()
    np.testing.assert_array_equal(mfdp.adjust(mfdp.read("table.csv")), expected)
    assert (
        outcome(pd.DataFrame({"p": MASKED, "logFC": 9 * (MASKED == 0) + MASKED - 0.5})) == "mirror"
    )


def in_each_form(table):
    table.to_csv("table.txt", sep=" ", index=False)
    table.to_parquet("table.parquet")
    mixed = dd.from_pandas(table.sort_values("SNP", ignore_index=True), npartitions=2)
    return table, pl.from_pandas(table), "table.txt", "table.parquet", mixed


def test_plinks_rows_for_covariates_are_left_out(monkeypatch):
    monkeypatch.setattr("mfdp_widget.inputs.files.blocks.SIZE", 5000)
    table = association()
    alone = mfdp.analyze(table[:1000])
    for data in in_each_form(table):
        analysis = mfdp.analyze(data)
        assert (analysis.m, analysis.kappa, analysis.at(0.1).size) == (
            1000,
            alone.kappa,
            alone.at(0.1).size,
        )
        assert "'ADD' in the column 'TEST'" in found(data, "note")["several_terms"]
    assert mfdp.analyze(table).select(["rs7"]).mask.nonzero()[0].tolist() == [7]
    assert mfdp.analyze(table, ids=False).m == 1000
    assert mfdp.analyze({"height": table, "weight": table}).m == 2000
    assert mfdp.analyze(table.assign(P=UNIFORM[:2000]), by="TEST").m == 2000
    assert mfdp.analyze(table.assign(SNP=range(2000))).m == 2000


def test_other_tables_of_several_terms_are_refused():
    table = association("term", ("dose", "(Intercept)")).assign(P=UNIFORM[:2000])
    for data in (*in_each_form(table), {"height": table, "weight": table}):
        with pytest.raises(mfdp.InputError, match=r"'\(Intercept\)', 'dose'.* by='term'"):
            mfdp.analyze(data)
    assert mfdp.analyze(table, by="term").contrasts == ("dose", "(Intercept)")


@pytest.mark.parametrize("method", [mfdp.compare.bh, mfdp.compare.adaptive_bh])
def test_benjamini_hochberg_warns_of_a_cut(results, method):
    with pytest.warns(mfdp.MFDPWarning, match="^filtered"):
        method(results.pvalue[results.pvalue < 0.05])


def written(explorer):
    """The text of the figure and of the report."""
    explorer.to_figure("figure.svg")
    explorer.to_html("report.html")
    lines = re.findall(r">([^<]*)</text>", Path("figure.svg").read_text())
    return [html.unescape(each) for each in (" ".join(lines), Path("report.html").read_text())]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (MASKED, {"allow": "zeros"}, "if those tests were not run"),
        (association(terms=("DOM", "AGE")), {"allow": "several_terms"}, "a covariate can pass"),
        (enrichment(0, genes=900).query("Count > 0"), {"allow": "filtered"}, "too good to be"),
        (np.floor(UNIFORM * 100) / 100, {"method": "mirror"}, "may have been cut off"),
    ],
)
def test_a_doubt_is_in_the_sentence_and_every_export(data, options, words):
    explorer = mfdp.explore(data, **options)
    exec(explorer.to_code(), again := {"data": data})
    assert repr(again["rejected"]) == repr(explorer.rejected)
    explorer.to_csv("table.csv")
    texts = [repr(explorer), repr(explorer.rejected), explorer.to_methods(), explorer.to_code()]
    for text in (*texts, *written(explorer)):
        assert words in text
    (code,) = (each.code for each in explorer.analysis.diagnostics if each.level == "warning")
    assert set(pd.read_csv("table.csv").caveat) == {f"may not hold: {code}"}


def test_so_is_a_method_that_holds_but_does_not_suit():
    explorer = mfdp.explore(UNIFORM.round(2), method="mirror")
    explorer.to_csv("table.csv")
    assert set(pd.read_csv("table.csv").caveat) == {"low power"}
    for text in (repr(explorer), explorer.to_code(), *written(explorer)):
        assert "finds far less than the default" in text
    assert "rejects next to nothing" in explorer.to_methods()
    assert "These statements hold together" in explorer._scene["holds"]


def everywhere(page):
    explorer = page.explorer
    caption = explorer.to_figure("figure.svg")
    return [page["_scene"]["caption"], explorer.to_methods(), caption, written(explorer)[1]]


def test_the_assumption_stands_with_the_promise(results):
    page = Page(results)
    assert "Inflated statistics or an overlooked batch" in page["_scene"]["caption"]
    for text in everywhere(page):
        assert "null p-values crowd no more near 0 than near 1" in text
        assert "fixed before seeing the data." not in text.replace("Fix", "")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"c": 0.001, "t_range": (0, 0.2)}, "c and the range of thresholds"),
        ({"shape": np.sqrt}, "the shape"),
        ({"weight": "x"}, "the weight"),
    ],
)
def test_settings_had_to_be_fixed_beforehand(results, options, named):
    for text in everywhere(Page(results, **options)):
        assert f"needs {named} to have been fixed before seeing the data" in text


def test_no_global_evidence_stands_beside_a_rejection(results):
    page = Page(np.random.default_rng(4).random(10_000))
    assert page.explorer.rejected.size == 1
    for text in (page["_scene"]["ifRejecting"], *everywhere(page)[1:]):
        assert "finds no sign of any effect" in text
    assert Page(results)["_scene"]["ifRejecting"] == ""


@pytest.mark.parametrize("variance", [1, 1.2])
def test_the_qq_plot_gives_lambda(variance):
    z = stats.norm.ppf(np.arange(0.5, 10_000) / 10_000) * variance**0.5
    p = stats.chi2.sf(z**2, 1)
    drawn = Page(p, "diagnostics")["_diagnostics"]["histogram"]["quantiles"]
    assert drawn["inflation"] == f"λ = {variance:.2f}"
    ranks = np.rint(10_001 * 10 ** -np.array(drawn["expected"][:40])).astype(int)
    np.testing.assert_allclose(drawn["observed"][:40], -np.log10(np.sort(p)[ranks - 1]), atol=1e-3)


def test_a_message_is_two_or_three_short_sentences():
    inputs = [
        *(spoil(draw(1)) for _, spoil in SPOILED.values()),
        *(MASKED, association(), enrichment(0).query("Count > 0"), [0, "<0.1", 1 + 1e-9, "1e-400"]),
        np.random.default_rng(4).random(10_000),
        np.ceil(draw(1) * 1000) / 1000,
    ]
    cut = pd.DataFrame({"p": draw(1), "padj": stats.false_discovery_control(draw(1))}).query(
        "p < 0.05"
    )
    inputs += [cut, UNIFORM.repeat(2), 10.0 ** np.log10(UNIFORM).round()]
    inputs += [
        mfdp.resample(v, groups, allow=code) for v, groups, code, _ in BROKEN_SAMPLES.values()
    ]
    messages = {
        each.message for data in inputs for each in quietly(data, allow=REFUSED).diagnostics
    }
    assert len(messages) > 25
    for message in messages:
        assert 2 <= len(re.split(r"(?<=\.) (?=[A-Z])", message)) <= 3, message
        assert len(message.split()) <= 55, message
