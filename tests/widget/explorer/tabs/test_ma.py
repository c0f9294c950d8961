"""The MA plot: the effect against the mean, with the volcano's lasso, names and bounds."""

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from tests.widget.explorer.page import Page

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "gene": [f"g{row}" for row in range(400)],
        "baseMean": RNG.lognormal(6, 2, 400),
        "log2FoldChange": RNG.normal(size=400),
        "pvalue": np.r_[RNG.random(40) * 1e-4, RNG.random(360)],
    }
)


def in_ma(data, **options):
    page = Page(data, "volcano", **options)
    page.ask("axis", name=page["_volcano"]["maAxis"])
    return page


def test_a_lasso_takes_means_and_effects():
    page = in_ma(TABLE)
    x, y = page["_volcano"]["x"], page["_volcano"]["y"]
    left, right = np.interp(np.log([100, 5000]), np.log(x["domain"]), x["span"]).tolist()
    bottom, top = np.interp([0.5, 2], y["domain"], y["span"]).tolist()
    page.ask("shape", vertices=[left, bottom, right, bottom, right, top, left, top], mode="replace")
    inside = TABLE.baseMean.between(100, 5000) & TABLE.log2FoldChange.between(0.5, 2)
    assert page.explorer.selection == TABLE.gene[inside].tolist()
    assert page.ask("details", row=3)["cells"][0] == ["log2FoldChange", TABLE.log2FoldChange[3]]


def test_the_record_keeps_it(tmp_path):
    in_ma(TABLE, record=tmp_path / "r.json").explorer.close()
    assert Page(TABLE, "volcano", record=tmp_path / "r.json")["_volcano"]["axis"] == "MA plot"


@pytest.mark.parametrize("mean", ["baseMean", "AveExpr", "logCPM", "Mean intensity"])
def test_each_figure_is_of_its_own_kind_whatever_is_on_screen(tmp_path, mean):
    table = TABLE.rename(columns={"baseMean": mean})
    for explorer in (mfdp.explore(table), in_ma(table).explorer):
        for view in ("ma", "volcano"):
            explorer.to_figure(tmp_path / "f.svg", view=view)
            text = (tmp_path / "f.svg").read_text()
            assert (f">{mean}<" in text, "−log₁₀ p" in text) == (view == "ma", view != "ma")
            assert f">{TABLE.gene[TABLE.pvalue.idxmin()]}<" in text


def test_samples_have_their_means():
    samples = mfdp.example("yeast_samples")[:300]
    page = in_ma(mfdp.resample(samples, samples.columns.str.startswith("mutant")))
    points = page.points()
    np.testing.assert_allclose(points["effect"], samples.mean(axis=1).iloc[points["row"]])


def test_without_a_mean_it_is_not_offered(tmp_path):
    page = Page(TABLE.drop(columns="baseMean"), "volcano")
    assert not page["_scene"]["hasMa"]
    with pytest.raises(mfdp.InputError, match="needs an effect, and a column of means"):
        page.explorer.to_figure(tmp_path / "f.svg", view="ma")
