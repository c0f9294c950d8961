"""The p-values are limma's, and the envelope is that of the definition."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from mfdp_widget.resampling import samples
from mfdp_widget.resampling.core import screening, statistic
from tests.oracles import brute_force_linear as oracle
from tests.resampling.linear.studies import (
    DESIGNS,
    sheet_of,
    values_for,
    written_out,
    yeast_sheet,
)
from tests.resampling.test_exact import SETTINGS, kappa, quantile

REFERENCE = Path(oracle.__file__).parent / "reference"
CASES = json.loads((REFERENCE / "linear_models.json").read_text())
EDGES = json.loads((REFERENCE / "limma_edges.json").read_text())
MISSING = pytest.mark.parametrize("missing", [0, 0.2], ids=["complete", "gaps"])


def reference_case(case, **options):
    table, sheet = mfdp.example(case["samples"]), mfdp.example("leukemia_patients")
    if "patients" in case:
        sheet = sheet.query(case["patients"])
        table = table[sheet.index]
    if "gaps" in case:
        i, j = np.indices(table.shape)
        table = table.mask((7 * i + 3 * j) % 11 == 0)
    if "columns" in case:
        table = table.iloc[:, case["columns"]]
        sheet = yeast_sheet(table)
    if case.get("counts"):  # This case has the sizes that come from all the rows.
        table = table[table.mean(axis=1) >= 10]
        whole = table[table.all(axis=1)]
        table = np.log2(1 + table / whole.div(stats.gmean(whole, axis=1), axis=0).median())
    options |= {"contrast": case["contrast"]}
    return mfdp.linear_model(table, case["design"], sheet, **options)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_limma(case):
    for moderated, key in ((False, "p"), (True, "p_moderated")):
        tests = reference_case(case, moderated=moderated)
        listed = pd.Index(tests.ids).get_indexer(case["ids"])
        np.testing.assert_allclose(tests.p[listed], case[key], rtol=1e-10)
        assert (~np.isnan(tests.p)).sum() == case["tested"]
    assert unwrap(tests).copies._priors[0].df == pytest.approx(case["prior_df"], 1e-10)
    if case["effect"]:
        np.testing.assert_allclose(tests.effect[listed], case["effect"], rtol=1e-10)
    else:
        assert tests.effect is None
    assert [each.code for each in mfdp.analyze(tests).diagnostics if each.level == "warning"] == []


@pytest.mark.parametrize("name", EDGES)
def test_limma_where_rows_are_few_alike_or_short(name):
    values, p = (np.array(EDGES[name][key], float) for key in ("values", "p"))
    tests = mfdp.linear_model(values, "~ group", {"group": list("ababab")}, contrast="group")
    np.testing.assert_allclose(tests.p, p, rtol=1e-8)


@pytest.mark.long(but_one_in=3)
@MISSING
@pytest.mark.parametrize("name", DESIGNS)
def test_p_values_effects_and_random_copies(name, missing):
    sheet = sheet_of(24)
    formula, contrast, strata, x, z = written_out(name, sheet)
    values = values_for(sheet, 40, missing).to_numpy()
    for moderated in (False, True):
        options = {"contrast": contrast, "strata": strata, "moderated": moderated}
        tests = mfdp.linear_model(values, formula, sheet, n_resamples=9, **options)
        prior = oracle.prior_of(values, x, z) if moderated else None
        p = oracle.p_values(values, x, z, prior)
        np.testing.assert_allclose(tests.p, p, rtol=1e-9)
        orders = unwrap(tests).copies._scheme[np.arange(9)]
        if strata:
            assert (sheet[strata].to_numpy()[orders] == sheet[strata].to_numpy()).all()
        copies = oracle.copies(values, x, z, orders, prior)
        assert len(copies) == 9
        for settings, confidence in zip(SETTINGS, (0.9, 0.5, 0.7, 0.2), strict=True):
            expected = quantile([p, *copies], confidence, **settings)
            assert kappa(tests, confidence=confidence, **settings) == pytest.approx(expected, 1e-8)
    if x.shape[1] == 1:
        both, rows = np.c_[x, z], zip(values, ~np.isnan(values), strict=True)
        effects = [np.linalg.lstsq(both[seen], y[seen], None)[0][0] for y, seen in rows]
        np.testing.assert_allclose(tests.effect, effects, rtol=1e-8)


@pytest.mark.long(but_one_in=3)
@MISSING
@pytest.mark.parametrize(
    ("name", "size", "distinct"),
    [
        ("two groups", 6, 10),
        ("two groups", 5, 10),
        ("strata", 8, 18),
        ("pairs", 8, 8),
        # Of the 20 ways, 8 keep one of each group in every pair. Each has an opposite.
        ("pairs, freely", 6, 10),
        # Of the 70, 6 put the same group in both places of every pair, and cannot be used.
        ("pairs, freely", 8, 32),
        ("three", 6, 15),
        ("two of three", 6, 45),
        ("slope", 4, 12),
    ],
)
def test_all_permutations_of_a_small_study(name, size, distinct, missing):
    sheet = sheet_of(size)
    formula, contrast, strata, x, z = written_out(name, sheet)
    values = values_for(sheet, 90 if size == 4 else 45, missing).to_numpy()
    tests = mfdp.linear_model(values, formula, sheet, contrast=contrast, strata=strata)
    assert f"all {distinct} permutations" in repr(tests)
    orders = oracle.all_permutations(sheet[strata].to_numpy() if strata else np.zeros(size))
    if (name, size) == ("pairs, freely", 8):  # One of each of the 70 stands for 576.
        orders = {(order % 2).tobytes(): order for order in orders}.values()
    copies = oracle.copies(values, x, z, orders, oracle.prior_of(values, x, z))
    each_once = {id(copy): copy for copy in copies}.values()
    for settings, confidence in zip(SETTINGS, (0.75, 0.5, 0.85, 0.25), strict=True):
        expected = quantile(list(each_once), confidence, **settings)
        assert kappa(tests, confidence=confidence, **settings) == pytest.approx(expected, 1e-8)


def test_random_permutations_that_the_design_absorbs_are_passed_over():
    sheet = sheet_of(8)
    formula, contrast, _, x, z = written_out("pairs, freely", sheet)
    values = values_for(sheet, 40).to_numpy()
    for seed in range(5):
        tests = mfdp.linear_model(
            values, formula, sheet, contrast=contrast, n_resamples=30, seed=seed
        )
        orders = unwrap(tests).copies._scheme[np.arange(30)]
        assert len(oracle.copies(values[:1], x, z, orders)) == 30


def test_two_groups_are_permuted_as_resample_does():
    def student(values, labels):
        return stats.ttest_ind(values[:, labels], values[:, ~labels], axis=1)

    sheet = sheet_of(15)
    values, options = values_for(sheet, 300), {"n_resamples": 39, "seed": 4}
    ours = mfdp.linear_model(values, "~ group", sheet, contrast="group", moderated=False, **options)
    theirs = mfdp.resample(values, sheet.group, test=student, **options)
    np.testing.assert_allclose(ours.p, theirs.p, rtol=1e-10)
    for confidence in (0.5, 0.95):
        expected = kappa(theirs, confidence=confidence)
        assert kappa(ours, confidence=confidence) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("moderated", [False, True])
@pytest.mark.parametrize("kind", ["complete", "gaps", "ties", "huge effects"])
@pytest.mark.parametrize("name", ["covariates", "pairs", "three and age"])
def test_screening_holds_every_copy(name, kind, moderated):
    sheet = sheet_of(14)
    formula, contrast, strata, x, _ = written_out(name, sheet)
    values = values_for(sheet, 600, 0.3 * (kind == "gaps")).to_numpy()
    if kind == "ties":
        values = 1.0 * (values > values.mean(axis=1, keepdims=True) + 1)
    if kind == "huge effects":
        values = values + np.outer(np.geomspace(1e-2, 1e9, 600), x[:, 0])
    options = {"contrast": contrast, "strata": strata, "moderated": moderated, "n_resamples": 19}
    copies = unwrap(tests := mfdp.linear_model(values, formula, sheet, **options)).copies
    carefully = copies.examples()
    for settings in SETTINGS[::3]:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("mfdp_widget.fitting.issue_warnings", lambda _: None)
            line = unwrap(mfdp.analyze(tests, allow="filtered", **settings)).envelope.line
        kappas, s2 = line.kappas, line.tails.t_range[1]
        left = np.delete(carefully, kappas._taken_out, axis=1)
        expected = np.array([kappas.cover.kappa(np.sort(p[p <= s2])) for p in left], float)
        assert ((kappas.low <= expected) & (expected <= kappas.high)).all()
        kappas._refresh(np.inf)
        # Or it would leave out those that are quick to settle.
        kappas._seen["work"] = 1000 * kappas._rows.size
        kappas._narrow(every := np.arange(19))
        assert ((kappas.low <= expected) & (expected <= kappas.high)).all()
        found = map(kappas.cover.kappa, kappas._tails(every, whole=False))
        assert np.array([*found], float).tolist() == expected.tolist()


@MISSING
@pytest.mark.parametrize("name", ["covariates", "three and age"])
def test_batches_and_containers_change_no_bit(name, missing, monkeypatch):
    sheet = sheet_of(21).reset_index(drop=True)
    sheet.loc[4, "age"] = np.nan
    formula, contrast, *_ = written_out(name, sheet)
    values = values_for(sheet, 500, missing / 20).to_numpy()

    def result(given):
        tests = mfdp.linear_model(given, formula, sheet, contrast=contrast, n_resamples=39)
        return tests.p.tobytes(), kappa(tests), kappa(tests, confidence=0.95)

    expected, before = result(values), values.copy()
    for other in (np.asfortranarray(values), sparse.csc_matrix(values)):
        assert result(other) == expected
    monkeypatch.setattr(screening, "_COPIES_AT_ONCE", 7)
    monkeypatch.setattr(samples, "_VALUES_AT_ONCE", 400)
    monkeypatch.setattr(statistic, "_VALUES_AT_ONCE", 500)
    assert result(values) == expected
    np.testing.assert_array_equal(values, before)


def test_units_and_origins_change_nothing():
    sheet = sheet_of(12)
    values = values_for(sheet, 100)
    plain = mfdp.linear_model(values, "~ age + group", sheet, contrast="age")
    sheet["age"] = 1.7e9 + 86_400 * sheet.age
    moved = mfdp.linear_model(1e-9 * values + 1e-5, "~ age + group", sheet, contrast="age")
    np.testing.assert_allclose(moved.p, plain.p, rtol=1e-8)
    np.testing.assert_allclose(moved.effect * 86_400e9, plain.effect, rtol=1e-7)


def test_a_row_that_the_nuisance_explains_has_no_p_value_and_no_say_in_the_prior():
    sheet = sheet_of(8)
    values = values_for(sheet, 60).to_numpy()
    flat = [np.zeros(8), np.full(8, 0.1), np.repeat([0.1, 0.7, 0.3, 5], 2), np.full(8, np.nan)]
    tests, more = (
        mfdp.linear_model(each, "~ group", sheet, contrast="group", strata="pair")
        for each in (values, np.r_[values, flat])
    )
    np.testing.assert_array_equal(more.p, np.r_[tests.p, [np.nan] * 4])


def test_centred_rows_have_no_trend_in_their_rounding_errors():
    sheet = sheet_of(8)
    values = values_for(sheet, 200).to_numpy()
    once = values - values.mean(axis=1, keepdims=True)
    twice = once - once.mean(axis=1, keepdims=True)
    p = [mfdp.linear_model(each, "~ group", sheet, contrast="group").p for each in (once, twice)]
    np.testing.assert_allclose(*p, rtol=1e-10)


@pytest.mark.parametrize("moderated", [False, True])
@pytest.mark.parametrize("missing", [0, 0.1, 0.6])
@pytest.mark.parametrize("name", ["covariates", "pairs", "three and age", "slopes"])
@pytest.mark.parametrize(("number_type", "tolerance"), [(np.float32, 1e-3), (np.float64, 1e-7)])
def test_estimates_keep_their_tolerance(name, missing, moderated, number_type, tolerance):
    sheet = sheet_of(18)
    formula, contrast, strata, x, _ = written_out(name, sheet)
    values = values_for(sheet, 200, missing).to_numpy().copy()
    # Ever larger effects, up to where a sum of squares has no digits left.
    values[::2] += np.outer(np.geomspace(1e-3, 1e9, 100), x[:, 0])
    options = {"contrast": contrast, "strata": strata, "moderated": moderated}
    copies = unwrap(mfdp.linear_model(values, formula, sheet, **options)).copies
    designs = copies._statistics[0].designs(np.r_[[np.arange(18)], copies._scheme[np.arange(29)]])
    rows, which = np.indices((200, 30)).reshape(2, -1)
    with np.errstate(all="ignore"):
        block = copies._statistics[0].on(values)
        t = block.statistic(rows, designs[which])[0]
        signal, noise, doubt, _ = block.estimate(designs.T.astype(number_type, "C"))
        doubt = doubt * statistic.TOLERANCE / tolerance
        sure, unsure = (noise >= doubt).ravel(), (noise < doubt).ravel()
        error = np.log1p(np.sqrt(signal / noise)).ravel() - np.log1p(np.abs(t))
    assert 100 < sure.sum() < sure.size or (moderated and sure.all())
    assert np.abs(error[sure]).max() <= tolerance
    assert np.isnan(t[~sure & ~unsure]).all()
