"""`where=` tests some of the rows, and the note `low_counts` advises it."""

import warnings

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import mfdp_widget as mfdp
from tests.studies import long, tables, wide

STUDY = tables()
TABLE = STUDY["day 4"]
HIGH = TABLE.baseMean >= 10
RULE = "baseMean >= 10"


def expected(table, kept, **options):
    return mfdp.adjust(table.pvalue.where(kept).to_numpy(), **options)


@pytest.mark.parametrize(
    "where",
    [
        RULE,
        " baseMean>=1e1 ",
        "10 <= baseMean",
        "`baseMean` ≥ 10",
        "basemean > 9.99",
        HIGH,
        HIGH[::-1],
        HIGH.to_numpy(),
        HIGH.tolist(),
    ],
    ids=lambda where: where if isinstance(where, str) else type(where).__name__,
)
def test_the_others_stay_in_the_table_untested(where):
    analysis = mfdp.analyze(TABLE, where=where)
    assert analysis.m == HIGH.sum()
    assert_array_equal(analysis.adjusted, expected(TABLE, HIGH))
    assert_array_equal(analysis.to_frame().p, TABLE.pvalue)
    assert not (analysis.at(0.1).mask & ~HIGH).any()
    assert analysis.select(~HIGH).true_discoveries == 0
    assert "low_counts" not in {each.code for each in analysis.diagnostics}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("n cells < 3", [0, 1, 2]),
        ("n cells <= 3", [0, 1, 2, 3]),
        ("n cells == 3", [3]),
        ("n cells != 3", [0, 1, 2, 4]),
        ("-1 < n cells", [0, 1, 2, 3, 4]),
    ],
)
def test_each_comparison_and_a_missing_value_meets_none(where, kept):
    cells = pd.Series(TABLE.index % 6).replace(5, np.nan)
    analysis = mfdp.analyze(TABLE.assign(**{"n cells": cells}), where=where, method="simes")
    assert_array_equal(~np.isnan(analysis.adjusted), cells.isin(kept))


@pytest.mark.parametrize("on_dask", [False, True])
@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("pvalue < 0.5", "names the p-value. .* too good to be true"),
        ("padj <= 0.1", "names an adjusted p-value"),
        ("log2FoldChange > 0", "names the effect"),
        ("abs(log2FoldChange) > 1", "names the effect"),
        ("stat > 2", "names the test statistic"),
        ("lfcSE < 1", "a part of the test statistic"),
        ("B > 0", "rises or falls with the p-value"),
        ("signed > 0", "rises or falls with the p-value"),
        ("gene > 1", "holds text"),
        ("reads > 1", "'reads' in where= must be numbers, but found the text 'about 5'"),
        ("counts > 1", "not a column"),
        ("baseMean > 1 and baseMean < 5", "one comparison"),
        ("1 < baseMean < 5", "one comparison"),
        ("baseMean > 1e999", "one comparison"),
        ("baseMean > stat", "one comparison"),
        ("print('run') > 1", "not a column"),
        ("", "one comparison"),
        (True, "one comparison"),
        (len, "one comparison"),
        (HIGH.astype(int).to_numpy(), "only True and False"),
        (HIGH.to_numpy()[1:], "400"),
        ("baseMean < 0", "leaves no row"),
    ],
    ids=lambda each: each if isinstance(each, str) else type(each).__name__,
)
def test_refusals(where, words, on_dask, capsys):
    table = TABLE.assign(lfcSE=1 / 3, B=TABLE.stat**2 - 5, signed=TABLE.stat)
    table["reads"] = ["5"] * 399 + ["about 5"]
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.analyze(dd.from_pandas(table, 2) if on_dask else table, where=where)
    assert not capsys.readouterr().out


def test_a_mask_made_from_the_results_is_refused():
    table = tables(3000)["day 4"]
    for mask in (table.pvalue < 0.2, (table.log2FoldChange + table.index % 3 / 20).abs() > 0.15):
        with pytest.raises(mfdp.InputError, match="Choose where= by something like a mean count"):
            mfdp.analyze(table, where=mask)


def test_in_a_family_each_row_goes_by_its_own_column():
    study = STUDY | {"day 28": STUDY["day 28"].assign(baseMean=TABLE.baseMean.to_numpy()[::-1])}
    stacked = long(study)
    wanted = expected(stacked, stacked.baseMean >= 10)
    assert_array_equal(mfdp.analyze(study, where=RULE).adjusted, wanted)
    assert_array_equal(mfdp.analyze(stacked, by="day", where=RULE).adjusted, wanted)
    table, p = wide(study)
    own = table.drop(columns="baseMean").assign(
        **{f"baseMean {n}": t.baseMean for n, t in study.items()}
    )
    assert_array_equal(mfdp.analyze(own, p=p, where=RULE).adjusted, wanted)
    assert_array_equal(
        mfdp.analyze(table, p=p, where=HIGH).adjusted, expected(stacked, np.tile(HIGH, 3))
    )
    with pytest.raises(mfdp.InputError, match="the contrast 'day 4' has no number"):
        mfdp.analyze(study | {"day 4": TABLE.drop(columns="baseMean")}, where=RULE)
    for column, words in (
        ("pvalue", "p-value"),
        ("log2FoldChange", "effect"),
        ("padj", "adjusted"),
    ):
        with pytest.raises(mfdp.InputError, match=f"names (the|an) {words}"):
            mfdp.analyze(study, where=f"{column} > 0")


def test_permutation_p_values_are_still_put_on_their_grid():
    table = TABLE.assign(pvalue=(np.ceil(TABLE.pvalue * 300) / 300).round(7))
    analysis = mfdp.analyze(table, where=RULE, permutations=299)
    assert_array_equal(analysis.adjusted, expected(table, HIGH, permutations=299))


@pytest.mark.parametrize("test", ["welch", "wilcoxon", "own", "null"])
def test_the_null_copies_leave_out_the_same_rows(test):
    rng, second = np.random.default_rng(0), np.arange(12) >= 6
    values = rng.normal(size=(400, 12)) + 2 * (np.arange(400) < 60)[:, None] * second
    null, kept = rng.random((39, 400)), HIGH.to_numpy()

    def own(values, second):
        return stats.ttest_ind(values[:, second], values[:, ~second], axis=1)

    def analysis(rows, **options):
        if test == "null":
            return mfdp.analyze(TABLE.pvalue.to_numpy()[rows], null=iter(null[:, rows]), **options)
        tests = mfdp.resample(
            values[rows], second, test=own if test == "own" else test, n_resamples=39
        )
        mfdp.analyze(tests)  # What was measured for all the rows must not be used again.
        return mfdp.analyze(tests, **options)

    ours, alone = analysis(slice(None), where=kept, confidence=0.9), analysis(kept, confidence=0.9)
    assert ours.kappa == pytest.approx(alone.kappa, 1e-12)
    assert_allclose(ours.adjusted[kept], alone.adjusted)
    assert ours.diagnostics == alone.diagnostics


ON_DASK = {
    "text": lambda frame: (frame, RULE),
    "a Dask mask": lambda frame: (frame, frame.baseMean >= 10),
    "an array as the mask": lambda frame: (frame, HIGH.to_numpy()),
    "a Series": lambda frame: (frame.pvalue, frame.baseMean >= 10),
    "an array": lambda _: (da.from_array(TABLE.pvalue.to_numpy(), 150), HIGH.to_numpy()),
    "two arrays": lambda _: (
        da.from_array(TABLE.pvalue.to_numpy(), 150),
        da.from_array(HIGH.to_numpy(), 90),
    ),
}


@pytest.mark.parametrize("form", ON_DASK)
def test_on_dask(form):
    data, where = ON_DASK[form](dd.from_pandas(TABLE, 3))
    analysis = mfdp.analyze(data, where=where)
    assert analysis.m == HIGH.sum()
    assert_array_equal(analysis.adjusted.compute(), expected(TABLE, HIGH))
    with pytest.raises(mfdp.InputError, match="signs of all the rows in memory"):
        _ = analysis.reject(0.1).up


def note(data, **options):
    with warnings.catch_warnings(action="ignore", category=mfdp.MFDPWarning):
        found = mfdp.analyze(data, **options).diagnostics
    return next((each for each in found if each.code == "low_counts"), None)


def with_low(count, name="baseMean"):
    means = np.where(TABLE.index < count, 9.99, 10.0)
    return TABLE.drop(columns="baseMean").assign(**{name: means})


@pytest.mark.parametrize("form", [lambda table: table, lambda table: dd.from_pandas(table, 3)])
def test_the_note_comes_at_a_tenth_of_the_tested_rows_and_gives_the_call(form):
    found = note(form(with_low(40)))
    assert found.level == "note"
    assert found.message.startswith("40 of the 400 tested rows have a mean count below 10")
    assert f'pass where="{RULE}"' in found.message
    assert not note(form(with_low(39)))
    assert not note(form(with_low(40).assign(pvalue=TABLE.pvalue.mask(TABLE.index == 0))))
    assert "would be tuning" in note(form(TABLE), where="baseMean > 2").message


def test_the_note_goes_by_mean_counts_alone():
    assert 'where="mean_count >= 10"' in note(with_low(100, "mean_count")).message
    assert note(with_low(100).assign(pvalue=np.random.default_rng(0).random(400))) == note(
        with_low(100)
    )
    quiet = [with_low(100, name) for name in ("AveExpr", "logCPM", "mean", "baseMeanA", "lfcSE")]
    quiet += [with_low(400), with_low(100).assign(baseMean=lambda table: table.baseMean - 10)]
    quiet.append(with_low(300, "mean_counts").assign(n_cells_by_counts=5))
    assert [note(table) for table in quiet] == [None] * len(quiet)
    assert not note(TABLE, method="pooled", tested=500)
    assert not note(pd.Series(TABLE.pvalue))


def test_single_precision_is_compared_as_it_prints(tmp_path):
    table = TABLE.assign(maf=np.resize(np.float32([0.01, 0.3, 0.005, 0.01]), len(TABLE)))
    table.to_parquet(path := tmp_path / "table.parquet")
    nullable, (side_by_side, p) = table.astype({"maf": "Float32"}), wide(STUDY)
    for data in (table, nullable, pl.from_pandas(table), path, dd.from_pandas(table, 2)):
        assert mfdp.analyze(data, where="maf >= 0.01").m == 300
    assert mfdp.analyze({"a": table, "b": table}, where="maf >= 0.01").m == 600
    assert mfdp.analyze(side_by_side.assign(maf=table.maf), p=p, where="maf >= 0.01").m == 900
