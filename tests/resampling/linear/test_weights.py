"""Weights and sizes are limma's, and are used just where the data need them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from mfdp_widget.resampling.least_squares import spread
from tests.oracles import brute_force_linear as oracle
from tests.resampling.linear.simulations import many_go_up, unequal_spread
from tests.resampling.linear.studies import found, yeast_sheet
from tests.resampling.linear.test_exact import REFERENCE
from tests.resampling.test_exact import SETTINGS, kappa, quantile

LIMMA = json.loads((REFERENCE / "limma_weights.json").read_text())
SHEET = {"x": np.arange(12) < 4, "age": np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8])}


def model(name, convert=np.asarray, **options):
    values = convert(np.array(LIMMA[name]["values"], float))
    return mfdp.linear_model(values, "~ x + age", SHEET, contrast="x", **options)


def test_a_noisier_group_against_limma(monkeypatch):
    variances = np.where(SHEET["x"], 4.0, 1)
    monkeypatch.setattr(spread, "weighted", lambda _, model: replace(model, by_group=variances))
    np.testing.assert_allclose(model("spread").p, LIMMA["spread"]["p"], rtol=1e-9)


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
def test_uneven_depth_against_voom(convert):
    tests = model("depth", convert, counts=True)
    np.testing.assert_allclose(tests.p, LIMMA["depth"]["p"], rtol=1e-8)
    assert "weighted by its precision" in found(tests, "uneven_depth")
    paragraph = mfdp.explore(tests).to_methods()
    assert "with voom (Law" in paragraph
    assert "Law, C. W." in paragraph
    assert "trend" not in paragraph


def test_sizes_from_the_null_rows_against_limma():
    counts = mfdp.example("yeast_counts")
    p = mfdp.linear_model(counts, "~ strain", yeast_sheet(counts), contrast="strain", counts=True).p
    np.testing.assert_allclose(p[~np.isnan(p)][::100], LIMMA["yeast"]["p"], rtol=1e-8)


@pytest.mark.parametrize("name", ["spread", "depth"])
def test_effects_and_copies_are_those_of_weighted_least_squares(name):
    tests = model(name, counts=name == "depth", moderated=False, n_resamples=19)
    copies = unwrap(tests).copies
    (values,), fitted = copies._samples.blocks(), copies._statistics[0].model
    variances = fitted.by_depth(values) if name == "depth" else fitted.by_group
    roots = np.broadcast_to(variances, values.shape) ** -0.5
    x, z = 1.0 * SHEET["x"][:, None], np.c_[np.ones(12), SHEET["age"]]
    tested = oracle.residuals(x, z)
    orders = [np.arange(12), *copies._scheme[np.arange(19)]]
    expected = np.array(
        [
            [oracle.weighted(*row, tested[each], z) for row in zip(values, roots, strict=True)]
            for each in orders
        ]
    )
    np.testing.assert_allclose([tests.p, tests.effect], expected[0].T, rtol=1e-8)
    for settings, confidence in zip(SETTINGS, (0.9, 0.5, 0.7, 0.2), strict=True):
        wanted = quantile(expected[:, :, 0], confidence, **settings)
        assert kappa(tests, confidence=confidence, **settings) == pytest.approx(wanted, 1e-8)


@pytest.mark.parametrize(
    ("ratio", "sizes", "df"), [(1.1, (4, 16), np.inf), (1.3, (4, 16), 4), (2, (8, 8), np.inf)]
)
def test_the_ratio_of_spreads_is_found_and_said(ratio, sizes, df):
    tests = mfdp.linear_model(**unequal_spread(np.random.default_rng(0), ratio, sizes, df)[1])
    note = found(tests, "unequal_spread")
    assert float(note.split(" has ")[1].split()[0]) == pytest.approx(ratio, rel=0.03)
    assert "weighted by their inverse variances" in mfdp.explore(tests).to_methods()
    assert "the groups are weighted" in found(tests, "approximate")


@pytest.mark.parametrize(("ratio", "sizes"), [(1, (4, 16)), (2, (16, 4))])
def test_otherwise_the_p_values_are_the_plain_ones(ratio, sizes):
    call = unequal_spread(np.random.default_rng(0), ratio, sizes)[1]
    values, x = call["samples"][:200], 1.0 * call["metadata"]["x"][:, None]
    tests = mfdp.linear_model(**call, moderated=False)
    np.testing.assert_allclose(tests.p[:200], oracle.p_values(values, x, np.ones((20, 1))), 1e-9)


def test_an_empty_sample_and_uneven_gaps_call_for_no_weights():
    x = np.arange(16) < 5
    for seed in range(10):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=(2000, 16))
        values[:, 6] = values[rng.random(values.shape) < np.where(x, 0.3, 0.05)] = np.nan
        tests = mfdp.linear_model(values, "~ x", {"x": x}, contrast="x", n_resamples=9)
        assert not found(tests, "unequal_spread")


def test_where_a_fifth_go_up_the_others_do_not_go_down():
    real, call = many_go_up(np.random.default_rng(0))
    effect = mfdp.linear_model(**call).effect
    assert np.nanmedian(effect[real:]) == pytest.approx(0, abs=0.02)
    assert np.nanmedian(effect[:real]) == pytest.approx(np.log2(3), abs=0.06)
