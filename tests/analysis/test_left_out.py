"""`tested=` and a table's own BH column are checked against the p-values."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control as bh

import mfdp_widget as mfdp
from mfdp_widget import cli
from tests.analysis.test_diagnostics import draw, found, outcome, quietly

pytestmark = pytest.mark.usefixtures("in_own_folder")


@pytest.fixture
def adjusted(results):
    return results.assign(padj=bh(results.pvalue))


@pytest.mark.parametrize("method", ["pooled", "simes"])
@pytest.mark.parametrize("tested", [1507, 1600, 2000])
def test_too_small_a_number_of_tests(results, method, tested):
    top = results[results.pvalue < 0.05]
    assert f"tested={tested}" in found(top, "warning", method=method, tested=tested)["filtered"]
    assert "too good to be true" in repr(quietly(top, method=method, tested=tested).reject(0.05))
    assert found(top, "warning", method=method, tested=10_042) == {}


def test_to_correct_that_number_is_no_tuning(results):
    top, options = results[results.pvalue < 0.05], {"method": "pooled", "record": "state.json"}
    with pytest.warns(mfdp.MFDPWarning, match="^filtered"):
        mfdp.explore(top, tested=2000, **options)
    assert not mfdp.explore(top, tested=10_042, **options).tuned
    assert mfdp.explore(top, tested=9000, **options).tuned


@pytest.mark.parametrize(
    "kept",
    ["pvalue < 0.05", "padj < 0.05", "padj < 0.01", "padj < 0.1 and abs(log2FoldChange) > 0.5"],
)
def test_the_bh_column_tells_the_number_of_tests(adjusted, kept):
    top = adjusted.query(kept)
    top.to_csv("top.csv", index=False, float_format="%.6g")
    told = mfdp.analyze(top.pvalue, method="pooled", tested=10_042)
    for data in (top, top.sample(frac=1, random_state=0), "top.csv", dd.from_pandas(top, 2)):
        analysis = mfdp.analyze(data)
        assert (analysis.method, analysis.m, analysis.kappa) == ("pooled", 10_042, told.kappa)
        assert "10,042 tests" in analysis.diagnostics[0].message
        assert "10,042 tests" in found(data, "warning", method="simes", tested=9000)["filtered"]
        assert found(data, "warning", method="simes", tested=10_042) == {}


def test_every_method_that_can_takes_that_number(adjusted):
    top = adjusted.query("pvalue < 0.05")
    for options in ({"method": "simes"}, {"confidence": 0.95}):
        text = mfdp.explore(top, **options).to_methods()
        assert "in 10,042 tests" in text
        assert "inferred the number of tests" in text
    assert mfdp.analyze(top.assign(CHR=1, BP=range(len(top)))).m == 10_042
    assert mfdp.compare.simes(top).at(0.001).false_positives == 144
    assert "tested=10042" in found(top, "warning", method="mirror")["filtered"]
    with pytest.raises(mfdp.InputError, match="tested=10042"):
        mfdp.pi0(top)


def test_tested_alone_chooses_the_pooled_envelope(results, platelets):
    assert outcome(results.query("pvalue < 0.05"), tested=10_042) == "pooled"
    assert mfdp.analyze(results, tested=10_042).kappa == platelets.kappa


def test_the_command_reads_that_column_too(adjusted, capsys):
    adjusted.query("padj < 0.05").to_csv("top.csv", index=False)
    assert cli.main(["adjust", "top.csv", "-o", "out.csv"]) == 0
    assert "10,042 tests" in capsys.readouterr().err
    assert pd.read_csv("out.csv").method.eq("Pooled, 50%").all()


def test_rounded_columns_tell_it_roughly(adjusted):
    adjusted.query("pvalue < 0.05").to_csv("top.csv", index=False, float_format="%.3g")
    analysis = mfdp.analyze("top.csv")
    assert analysis.m == pytest.approx(10_042, 0.005)
    assert "about" in analysis.diagnostics[0].message
    assert found("top.csv", "warning", method="simes", tested=10_042) == {}


def test_rows_with_no_adjusted_value_leave_the_number_unknown(results):
    is_low = np.arange(len(results)) % 4 == 0
    table = results.assign(padj=pd.Series(bh(results.pvalue[~is_low]), results.index[~is_low]))
    assert outcome(table) == "mirror"
    with pytest.raises(mfdp.InputError, match=f"for {(~is_low).sum():,} tests.* may be more"):
        mfdp.analyze(table.query("pvalue < 0.05"))
    assert mfdp.analyze(table.query("padj < 0.05")).m == (~is_low).sum()


def test_a_cut_that_the_values_hide_shows_in_the_column():
    table = pd.DataFrame({"pvalue": np.r_[draw(1), np.ones(500)]})
    table = table.assign(padj=bh(table.pvalue))[:4000]
    assert (mfdp.analyze(table.pvalue).m, mfdp.analyze(table).m) == (4000, 4500)


@pytest.mark.parametrize("method", ["bh", "by"])
def test_a_thin_tail_is_no_doubt_if_the_column_shows_the_table_whole(method):
    p = draw(0, 400, signals=400)
    table = pd.DataFrame({"pvalue": p, "padj": bh(p, method=method)})
    assert outcome(p) == outcome(table) == "simes"
    assert list(found(p, "warning", method="mirror")) == ["thin_tail"]
    assert found(table, "warning", method="mirror") == {}


def test_a_column_that_was_made_after_the_cut_proves_nothing(results):
    for top in (results[results.pvalue < 0.05], results.nsmallest(12, "pvalue")):
        assert outcome(top.assign(padj=bh(top.pvalue))) == "filtered"


def test_a_narrow_gap_at_the_top_is_chance():
    p = np.random.default_rng(0).random(2495)
    p *= 0.9966 / p.max()
    assert outcome(p) == "mirror"
    assert outcome(pd.DataFrame({"CHR": 1, "BP": range(2495), "P": p * 0.99})) == "simes"


def test_p_values_that_equal_the_adjusted_column():
    capped = np.minimum(draw(1) * 3, 1)
    table = pd.DataFrame({"pvalue": capped, "padj": capped})
    assert "exactly 1" in found(table.pvalue, "note")["spike_at_one"]
    assert "equal the adjusted ones in 'padj'" in found(table, "note")["spike_at_one"]
    # limma writes the raw values twice if it is told not to adjust.
    assert outcome(pd.DataFrame({"P.Value": draw(1), "adj.P.Val": draw(1)})) == "mirror"


def top_hits(seed, signals, cut):
    p = draw(seed, 2000, signals)
    return p[p < cut], {"method": "simes", "tested": 2000}


def soundly_filtered(seed, m, share):
    p = draw(seed, m, m // 5)
    kept = np.random.default_rng(seed).permutation(m) < share * m
    return pd.DataFrame({"pvalue": p, "padj": bh(p)})[kept], {"method": "simes"}


SOUND = {
    "top hits of noise": lambda seed: top_hits(seed, 0, 0.05),
    "top hits, four fifths real": lambda seed: top_hits(seed, 1600, 0.05),
    "the very top": lambda seed: top_hits(seed, 1000, 0.001),
    "a table of 50, less a fifth": lambda seed: soundly_filtered(seed, 50, 0.8),
    "a table of 2,000, less a hundredth": lambda seed: soundly_filtered(seed, 2000, 0.99),
}


@pytest.mark.long
@pytest.mark.parametrize("name", SOUND)
def test_sound_tables_are_seldom_warned_of(name):
    made = map(SOUND[name], range(400))
    rate = np.mean([bool(found(data, "warning", **options)) for data, options in made])
    print(f"{name}: {rate:.2%}")
    assert rate <= 0.005


def test_q_values_count_the_nulls_alone_so_the_larger_count_is_taken(adjusted):
    top = adjusted.assign(qvalue=0.5 * adjusted.padj).query("pvalue < 0.05")
    assert mfdp.analyze(top).m == 10_042
    assert mfdp.analyze(top.drop(columns="padj")).m == 5021
    assert outcome(top.assign(qvalue=top.qvalue / 2).drop(columns="padj")) == "filtered"


def test_rows_without_a_p_value_may_count_in_the_column():
    p = np.r_[draw(1), np.full(500, np.nan)]
    table = pd.DataFrame({"pvalue": p, "padj": bh(np.nan_to_num(p, nan=1))})
    assert (mfdp.analyze(table).m, mfdp.analyze(table.where(table.pvalue < 0.05)).m) == (4000, 4500)
