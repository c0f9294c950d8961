"""A contrast may be any weighted sum of the model's means, or its intercept."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mfdp_widget as mfdp
from tests.oracles import brute_force_linear as oracle
from tests.resampling.linear.studies import found
from tests.resampling.linear.test_exact import REFERENCE
from tests.resampling.test_exact import SETTINGS, kappa, quantile

LIMMA = json.loads((REFERENCE / "limma_contrasts.json").read_text())
SHEET, VALUES = pd.DataFrame(LIMMA["sheet"]), np.array(LIMMA["values"])
ASKED = {
    "averaged": ("day", "(d2 + d7)/2 - d0"),
    "sex": ("sex", "M − F"),
    "differences": ("sex:day", "(M:d7 - M:d0) - (F:d7 - F:d0)"),
    "simple": ("day:sex", "d7:M - `M`:`d0`"),
    "across": ("sex:day", "2*M:d7 - (F:d0 + F:d2)"),
}


def model(contrast, design="~ sex * day + age", values=VALUES, sheet=SHEET, **options):
    return mfdp.linear_model(values, design, sheet, contrast=contrast, **options)


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.parametrize(
    "design",
    ["~ sex * day + age", "~ age + C(day, Sum) * C(sex, Helmert)", "~ 0 + day * sex + age"],
)
def test_limma(name, design):
    tests = model(ASKED[name], design)
    np.testing.assert_allclose(tests.p, LIMMA[name]["p"], rtol=1e-9)
    np.testing.assert_allclose(tests.effect, LIMMA[name]["effect"], atol=1e-11)
    assert repr(tests).endswith(f"effect: {ASKED[name][1]}>")


def test_in_a_family_and_by_other_spellings():
    tests = model(ASKED | {"cells": ("sex:day", "M:d7", "M:d0")})
    expected = [LIMMA[name]["p"] for name in [*ASKED, "simple"]]
    np.testing.assert_allclose(tests.p, np.ravel(expected), rtol=1e-9)
    merged = SHEET.assign(cell=SHEET.sex + "." + SHEET.day)
    tests = model(("cell", "M.d7 - M.d0 - F.d7 + F.d0"), "~ 0 + cell + age", sheet=merged)
    np.testing.assert_allclose(tests.p, LIMMA["differences"]["p"], rtol=1e-9)


def test_missing_values_are_fitted_exactly():
    values = np.where(np.random.default_rng(0).random(VALUES.shape) < 0.3, np.nan, VALUES)
    d2, d7, male = (1.0 * each for each in (SHEET.day == "d2", SHEET.day == "d7", SHEET.sex == "M"))
    sex, late = male - 0.5, d2 + d7  # With these, the coefficient of `late` is the contrast.
    z = np.c_[np.ones(20), d2 - d7, sex, sex * d2, sex * d7, SHEET.age]
    p = oracle.p_values(values, np.c_[late], z)
    assert np.isnan(p).any()
    np.testing.assert_allclose(model(ASKED["averaged"], values=values, moderated=False).p, p)


def test_a_number_is_taken_at_its_mean():
    tests = model(("sex", "M - F"), "~ sex * np.log(age)", moderated=False)
    male, age = 1.0 * (SHEET.sex == "M"), np.log(SHEET.age) - np.log(SHEET.age).mean()
    p = oracle.p_values(VALUES, np.c_[male], np.c_[np.ones(20), age, age * male])
    np.testing.assert_allclose(tests.p, p)
    assert "at the mean of np.log(age)" in mfdp.explore(tests).to_methods()


def test_the_order_of_the_term_tells_factors_with_the_same_levels_apart():
    sheet = {
        "a": np.where(SHEET.sex == "M", "on", "off"),
        "b": np.where(SHEET.age > 50, "on", "off"),
    }
    means = pd.DataFrame(VALUES.T).groupby([sheet["a"], sheet["b"]]).mean()
    for term, cell in (("a:b", ("on", "off")), ("b:a", ("off", "on"))):
        tests = model((term, "on:off - off:off"), "~ a * b", sheet=sheet)
        np.testing.assert_allclose(tests.effect, means.loc[cell] - means.loc["off", "off"])


ODD = SHEET.assign(
    kind=SHEET.day.map({"d0": "A", "d2": "A+", "d7": "B cell"}), hours=SHEET.day.str[1].astype(int)
)


@pytest.mark.parametrize(
    "contrast", [("kind", "(`A+` + `B cell`)/2 - A"), ("hours", "0.5*`2` + `7`*5e-1 - `0`")]
)
def test_odd_names_go_in_backticks(contrast):
    tests = model(contrast, f"~ sex * C({contrast[0]}) + age", sheet=ODD)
    np.testing.assert_allclose(tests.p, LIMMA["averaged"]["p"], rtol=1e-9)


@pytest.mark.parametrize(
    ("contrast", "design", "message"),
    [
        (("day", "d9 - d0"), "~ day", "'d9' is no level of 'day'.* Choose from 'd0', 'd2', 'd7'"),
        (("sex:day", "M - F"), "~ sex * day", "no cell of 'sex:day'.* Choose from 'F:d0', 'F:d2'"),
        (("day", "d2 + d7 - d0"), "~ day", "add up to 1, and"),
        (("day", "0.33*d2 + 0.66*d7 - d0"), "~ day", "add up to -1/100"),
        (("day", "d2 - d2"), "~ day", "cancels out"),
        (("day", "d2 * d7 - d0"), "~ day", "cannot be read"),
        (("day", "(d2 - d0)/0"), "~ day", "cannot be read"),
        (("day", "(d2 - d0"), "~ day", "cannot be read"),
        (("day", ""), "~ day", "cannot be read"),
        (("day", "(" * 5000 + "d2 - d0" + ")" * 5000), "~ day", "cannot be read"),
        (("day", "d2 - d0" + " " * 20_000), "~ day", "at most 20,000 characters"),
        (("day", "print(d2)"), "~ day", "'print' is no level"),
        (("day", "d2 - d0 + 1"), "~ day", "plain number"),
        (("hours", "7 - 0"), "~ C(hours)", "in backticks. Choose from '`0`', '`2`'"),
        (("kind", "A+ - `B cell`"), "~ kind", r"write the level 'A\+' as `A\+`"),
        (("age", "a - b"), "~ age", "no factor in the design"),
        (("sex:day", "M:d7 - M:d0"), "~ sex + day", "no term of the design.*or add it"),
        (("sex", "M - F"), "~ sex + I(age * (sex == 'M'))", "Write it as a product"),
        ("M:d7 - M:d0", "~ sex * day", r"an expression: \('sex:day', '\(M:d2 - M:d0\) - "),
        ("Intercept", "~ 0 + sex", "no intercept to test"),
    ],
)
def test_refusals(contrast, design, message):
    with pytest.raises(mfdp.InputError, match=message):
        model(contrast, design, sheet=ODD)


def test_a_cell_with_no_samples_is_named():
    kept = ((SHEET.sex != "F") | (SHEET.day != "d0")).to_numpy()
    with pytest.raises(mfdp.InputError, match=r"confounded|sex 'F' and day 'd0'"):
        model(ASKED["differences"], values=VALUES[:, kept], sheet=SHEET[kept].reset_index())


# Ten subjects in two arms, each measured three times.
SUBJECT, TIME = np.indices((10, 3)).reshape(2, -1)
TRIAL = {"arm": np.where(SUBJECT < 4, "A", "B"), "time": np.array(["t0", "t1", "t2"])[TIME]}
RNG = np.random.default_rng(1)
MEASURED = RNG.normal(size=(40, 30)) + RNG.normal(size=(40, 10))[:, SUBJECT]


@pytest.mark.parametrize(
    ("contrast", "in_a", "in_b", "arms"),
    [
        (("arm", "B - A"), [1 / 3] * 3, [1 / 3] * 3, [-1, 1]),
        (("time", "(t1 + t2)/2 - t0"), [-1, 0.5, 0.5], [-1, 0.5, 0.5], [0.5, 0.5]),
        (("arm:time", "(B:t2 - B:t0) - (A:t2 - A:t0)"), [-1, 0, 1], [-1, 0, 1], [-1, 1]),
        (("arm:time", "B:t2 - B:t1"), [0, -1, 1], [0, -1, 1], [0, 1]),
        (("arm:time", "B:t2 - A:t2"), [0, 0, 1], [0, 0, 1], [-1, 1]),
        (("arm:time", "B:t2 - A:t0"), [1, 0, 0], [0, 0, 1], [-1, 1]),
    ],
)
def test_with_subjects_it_is_the_test_of_their_own_estimates(contrast, in_a, in_b, arms):
    tests = model(contrast, "~ arm * time", MEASURED, TRIAL, subject=SUBJECT, moderated=False)
    a, b = MEASURED.reshape(-1, 10, 3)[:, :4] @ in_a, MEASURED.reshape(-1, 10, 3)[:, 4:] @ in_b
    effect = arms[0] * a.mean(axis=1) + arms[1] * b.mean(axis=1)
    variance = (4 * a.var(axis=1) + 6 * b.var(axis=1)) / 8 * (arms[0] ** 2 / 4 + arms[1] ** 2 / 6)
    np.testing.assert_allclose(tests.effect, effect)
    np.testing.assert_allclose(tests.p, 2 * stats.t.sf(abs(effect) / variance**0.5, 8))
    assert ("sign flips" in repr(tests)) == bool(sum(arms))


def test_the_intercept_alone_is_the_one_sample_test():
    values = MEASURED[:, ::3] + (np.arange(40) < 10)[:, None] * 2
    tests = mfdp.linear_model(values, "~ 1", contrast="Intercept", moderated=False)
    np.testing.assert_allclose(tests.p, stats.ttest_1samp(values, 0, axis=1).pvalue)
    np.testing.assert_allclose(tests.effect, values.mean(axis=1))
    assert "all 512 sign flips (exact)" in repr(tests)
    flipped = (mfdp.analyze(each, confidence=0.9).kappa for each in (tests, mfdp.resample(values)))
    assert next(flipped) == pytest.approx(next(flipped), rel=1e-9)


def test_the_intercept_beside_a_covariate_flips_its_residuals():
    values, age = MEASURED[:, :21:3], np.array([-3.0, 1, 4, -1, 5, 9, 2])
    tests = model("Intercept", "~ age", values, {"age": age}, moderated=False)
    np.testing.assert_allclose(tests.p, oracle.through_origin(values, np.ones((7, 1)), np.c_[age]))
    assert "where age is 0" in found(tests, "baseline")
    tested = oracle.residuals(np.ones((7, 1)), np.c_[age])
    signs = [(1, *each) for each in product((1, -1), repeat=6)]
    copies = [
        oracle.through_origin(values, np.array(each)[:, None] * tested, np.c_[age])
        for each in signs
    ]
    assert "all 64 sign flips" in repr(tests)
    for settings, confidence in zip(SETTINGS, (0.9, 0.5, 0.7, 0.2), strict=True):
        wanted = quantile(copies, confidence, **settings)
        assert kappa(tests, confidence=confidence, **settings) == pytest.approx(wanted, 1e-8)


def test_the_intercept_with_subjects_and_in_a_family():
    asked = {"mean": "Intercept", "arm": "arm"}
    tests = model(asked, "~ C(arm, Sum)", MEASURED, TRIAL, subject=SUBJECT, moderated=False)
    means, arm = MEASURED.reshape(-1, 10, 3).mean(axis=2), np.c_[np.where(np.arange(10) < 4, 1, -1)]
    ones = np.ones((10, 1))
    expected = [oracle.through_origin(means, ones, arm), oracle.p_values(means, arm, ones)]
    np.testing.assert_allclose(tests.p, np.ravel(expected))
    assert "signed permutations" in repr(tests)


def test_what_voids_the_intercept_is_refused():
    skewed = np.random.default_rng(0).exponential(size=(500, 20)) - 1
    with pytest.raises(mfdp.InputError, match='allow="skewed"'):
        model("Intercept", "~ age", skewed)
    with pytest.raises(mfdp.InputError, match="cannot be told from strata='sex'"):
        model("Intercept", "~ age", strata="sex")
    with pytest.raises(mfdp.InputError, match="intercept of counts"):
        model("Intercept", "~ age", np.random.default_rng(0).poisson(50, (60, 20)), counts=True)
