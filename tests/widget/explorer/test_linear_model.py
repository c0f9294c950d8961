"""A linear model in the explorer, its records and its exports."""

import json
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import mfdp_widget as mfdp
from tests.export.test_code import run
from tests.resampling.linear.studies import sheet_of, values_for, yeast_sheet
from tests.resampling.linear.test_weights import LIMMA
from tests.widget.explorer.page import TABS, Page

pytestmark = pytest.mark.usefixtures("in_own_folder")
SHEET = sheet_of(12)
VALUES = values_for(SHEET, 60)


def model(design="~ group + age", contrast="group", samples=VALUES, **options):
    return mfdp.linear_model(samples, design, SHEET, contrast=contrast, **options)


def test_counts_to_a_paragraph():
    counts = mfdp.example("yeast_counts").iloc[:, [0, 1, 2, 8, 9, 10]]
    contrast = ("strain", "mutant", "wild_type")
    tests = mfdp.linear_model(
        counts, "~ strain", yeast_sheet(counts), contrast=contrast, counts=True
    )
    page = Page(tests, *TABS, gamma=0.1)
    assert page["_volcano"]["axes"] == [
        "mutant − wild_type, log2",
        "row",
        "mean",
        "statistic",
        "se",
    ]
    assert page["_comparison"]["sizes"][1] == LIMMA["six yeast"]["bh"]  # BH on limma's p-values.
    assert page.explorer.rejected.size > LIMMA["six yeast"]["bh"]
    paragraph = page.explorer.to_methods()
    assert len(paragraph.partition("\n")[0].split()) < 200
    for words in (
        "1,013 of 7,126 rows with a mean count below 10",
        *("as median ratios", "analysed log2(1 + count/size)"),
        "the linear model ~ strain to each row in 6 samples",
        "the difference mutant − wild_type in strain by a moderated t-test",
        "each of the 10 distinct permutations once",
        *("\nAnders, S.", "\nSmyth, G. K.", "\nWinkler, A. M."),
    ):
        assert words in paragraph
    by_simes = mfdp.explore(tests, method="simes", confidence=0.95).to_methods()
    assert "\nSmyth" in by_simes
    assert "Winkler" not in by_simes
    assert "approximate" not in by_simes


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"design": "~ group", "moderated": False}, "is exact"),
        ({"design": "~ group + batch", "strata": "batch", "moderated": False}, "is exact"),
        ({"design": "~ group + batch", "moderated": False}, "since the design has covariates."),
        ({"design": "~ three", "contrast": ("three", "x", "y")}, "more groups than the two"),
        ({"design": "~ three + age", "contrast": ("three", "x", "y")}, "design has covariates"),
        ({"design": "~ three", "contrast": ("three", "x", "y"), "moderated": False}, "approximate"),
        ({"design": "~ group"}, "is approximate, since the variances are moderated."),
    ],
)
def test_every_export_says_whether_it_is_exact(options, words):
    page = Page(model(**options), confidence=0.9)
    explorer = page.explorer
    explorer.to_html("report.html")
    texts = [explorer.to_figure("f.svg"), explorer.to_code(), repr(explorer)]
    for text in (*texts, json.dumps(page["_scene"]), Path("report.html").read_text("utf-8")):
        assert words in text
    assert f"is {'exact' if 'exact' in words else 'approximate'} for" in explorer.to_methods()


def test_the_mean_is_an_axis_and_a_column():
    page = Page(model(), "volcano", "hypotheses", x="mean")
    assert page["_volcano"]["axis"] == "mean"
    page.explorer.to_csv("table.csv", columns=True)
    np.testing.assert_allclose(pd.read_csv("table.csv")["mean"], VALUES.mean(axis=1))
    assert Page(model("~ three", "three"), "volcano")["_volcano"]["axis"] == "mean"


def test_levels_that_are_named_like_ratios_stay_differences():
    sheet = {"risk": np.where(SHEET.group == "b", "HR", "LR")}
    values = VALUES + 50 * (SHEET.group == "b")
    tests = mfdp.linear_model(values, "~ risk", sheet, contrast=("risk", "HR", "LR"))
    assert Page(mfdp.analyze(tests, c=0), "volcano")["_volcano"]["x"]["kind"] == "effect"


def test_a_click_shows_the_values_by_group_or_against_the_number():
    row = VALUES.iloc[7]
    details = Page(model("~ three + age", ("three", "x", "z"))).ask("details", row=7)
    assert "against" not in details
    assert {g["name"]: g["values"] for g in details["groups"]} == {
        level: sorted(row[SHEET.three == level]) for level in "xyz"
    }
    details = Page(model(contrast="age")).ask("details", row=7)
    (group,) = details["groups"]
    assert details["against"] == "age"
    assert [*zip(group["places"], group["values"], strict=True)] == sorted(
        zip(SHEET.age, row, strict=True)
    )
    details = Page(model("~ group * age", "group:age")).ask("details", row=7)
    assert [g["places"] for g in details["groups"]] == [sorted(SHEET.age[k::2]) for k in (0, 1)]
    cells = Page(model("~ group * batch", "group:batch")).ask("details", row=7)["groups"]
    assert [g["name"] for g in cells] == ["a, early", "a, late", "b, early", "b, late"]


def test_labels_and_an_anndatas_var():
    var = pd.DataFrame(
        {"symbol": VALUES.index.str.upper(), "alias": "x" + VALUES.index, "mean": 1.0}, VALUES.index
    )
    tests = mfdp.linear_model(anndata.AnnData(VALUES.T, SHEET, var), "~ group", contrast="group")
    var["symbol"] = "changed"
    assert Page(tests).ask("details", row=3)["name"] == "G3"
    assert Page(tests, label="alias").ask("details", row=3)["name"] == "xg3"
    assert mfdp.analyze(tests).select(["G3"]).ids.tolist() == ["g3"]
    mfdp.explore(tests).to_csv("table.csv", columns=True)
    assert list(pd.read_csv("table.csv"))[-6:-2] == ["mean", "symbol", "alias", "mean (var)"]
    assert Page(model(), label=var.alias[::-1]).ask("details", row=3)["name"] == "xg3"
    with pytest.raises(mfdp.InputError, match=r"label='name' is not a column.*alias"):
        mfdp.explore(tests, label="name")


def test_a_record_holds_no_formula_and_knows_its_model():
    explorer = mfdp.explore(model(), confidence=0.9, record="state.json")
    explorer.gamma, explorer.selection = 0.3, ["g1", "g2"]
    explorer.close()
    assert "group" not in Path("state.json").read_text()
    again = mfdp.explore(model("age + group"), confidence=0.9, record="state.json")
    assert (again.gamma, again.selection, again.tuned) == (0.3, ["g1", "g2"], False)
    again.close()
    with pytest.raises(mfdp.InputError, match="samples are the same, but the p-values differ"):
        mfdp.explore(model("~ group"), confidence=0.9, record="state.json")
    assert mfdp.explore(model(seed=1), confidence=0.9, record="state.json").tuned


def test_the_code_repeats_the_call():
    explorer = mfdp.explore(
        mfdp.linear_model(VALUES, "~ group + age", SHEET, contrast=("group", "b", "a"), seed=3),
        confidence=0.9,
        gamma=0.4,
    )
    assert "mfdp.linear_model(VALUES, '~ group + age', SHEET" in explorer.to_code()
    rejected = run(explorer, VALUES=VALUES, SHEET=SHEET)["rejected"]
    assert rejected.ids.tolist() == explorer.rejected.ids.tolist() != []


def test_the_table_has_the_statistic_and_standard_error_of_least_squares():
    random = np.random.default_rng(0)
    sheet = pd.DataFrame({"arm": list("ab") * 6, "age": random.normal(size=12)})
    values = random.normal(size=(40, 12))
    values[3, :2] = np.nan
    contrasts = {"t": ("arm", "b", "a"), "slope": "age"}
    tests = mfdp.linear_model(values, "~ arm + age", sheet, contrast=contrasts, moderated=False)
    mfdp.explore(tests).to_csv("table.csv")
    table = pd.read_csv("table.csv")
    fits = [smf.ols("y ~ arm + age", sheet.assign(y=row)).fit() for row in values]
    expected = [(f.tvalues[n], f.bse[n]) for n in ("arm[T.b]", "age") for f in fits]
    np.testing.assert_allclose(table[["statistic", "se"]], expected, rtol=1e-9)

    sheet["arm"] = list("abc") * 4
    tests = mfdp.linear_model(values, "~ arm", sheet, contrast="arm", moderated=False)
    mfdp.explore(tests).to_csv("table.csv")
    table = pd.read_csv("table.csv")
    expected = [smf.ols("y ~ arm", sheet.assign(y=row)).fit().fvalue for row in values]
    np.testing.assert_allclose(table.statistic, expected, rtol=1e-9)
    assert table.se.isna().all()


def test_from_counts_the_statistic_is_limmas_and_a_low_count_is_named():
    counts = mfdp.example("yeast_counts")
    call = {"contrast": ("strain", "mutant", "wild_type"), "counts": True}
    page = Page(mfdp.linear_model(counts, "~ strain", yeast_sheet(counts), **call), "hypotheses")
    page.explorer.to_csv("table.csv")
    table = pd.read_csv("table.csv").dropna()
    p = 2 * stats.t.sf(table.statistic.abs(), 14 + LIMMA["yeast"]["prior_df"])
    np.testing.assert_allclose(p, table.p, rtol=1e-5)
    np.testing.assert_allclose(table.effect / table.se, table.statistic, rtol=1e-9)

    low, high = (int(each) for each in counts.mean(axis=1).to_numpy().argsort()[[0, -1]])
    details = [page.ask("details", row=row) for row in (low, high)]
    assert [each["whyUntested"] for each in details] == ["low count", ""]
    assert details[0]["unit"] == "log2 normalised count"
    page.table(search=counts.index[low])
    assert page["_table"]["rows"][0]["whyUntested"] == "low count"
