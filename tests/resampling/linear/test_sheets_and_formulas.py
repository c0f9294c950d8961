"""Sheets and formulas as people write them give the fit that they mean, or the true reason."""

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from tests.oracles import brute_force_linear as oracle
from tests.resampling.linear.studies import found, sheet_of, values_for
from tests.resampling.test_inputs import peak

SHEET = sheet_of(24)
VALUES = values_for(SHEET, 40)
B, ONES = 1.0 * (SHEET.group == "b").to_numpy(), np.ones(24)
FOUR = np.arange(24) // 6


def model(design="~ group", contrast="group", options=None, **columns):
    options = {"contrast": contrast, "moderated": False, "n_resamples": 19} | (options or {})
    return mfdp.linear_model(VALUES, design, SHEET.assign(**columns), **options)


def assert_fits(tests, x, *z):
    expected = oracle.p_values(VALUES.to_numpy(), np.c_[x], np.column_stack([ONES, *z]))
    np.testing.assert_allclose(tests.p, expected, rtol=1e-8)


@pytest.mark.parametrize("spelled", ["{}.1", "/data/{}-10.bam", "X{}"])
@pytest.mark.parametrize("column", ["sample", "anything"])
def test_names_that_nearly_match_are_refused(spelled, column):
    sheet = pd.DataFrame({column: SHEET.index + "-1", "group": list(SHEET.group)})[::-1]
    values, sheet = VALUES.rename(columns=spelled.format), sheet.reset_index(drop=True)
    with pytest.raises(mfdp.InputError, match=f"{spelled.format('s0')}.*'s23-1'"):
        mfdp.linear_model(values, "~ group", sheet, contrast="group")
    # With no names on the other side, there is only the order to go by.
    tests = mfdp.linear_model(values.to_numpy(), "~ group", sheet, contrast="group")
    np.testing.assert_allclose(tests.effect, -model().effect)


def test_names_in_two_orders_are_refused():
    sheet = SHEET.assign(matched=SHEET.index[::-1], sample=SHEET.index).reset_index(drop=True)
    with pytest.raises(mfdp.InputError, match="both in the column 'matched' and in the column 'sa"):
        mfdp.linear_model(VALUES, "~ group", sheet, contrast="group")


@pytest.mark.parametrize("name", ["batch", "Subject_ID", "plate no", "donorId"])
def test_numbers_that_are_named_as_labels_are_a_factor(name):
    tests = model(f"~ group + `{name}`", **{name: 7 * FOUR**2})
    assert_fits(tests, B, np.eye(4)[FOUR])
    assert "levels of a factor" in found(tests, "number_as_label")
    assert_fits(model(f"~ group + I(`{name}`)", **{name: FOUR}), B, FOUR)


def test_numbers_that_only_look_so_are_refused():
    with pytest.raises(mfdp.InputError, match=r"counts from 1 to 4.*C\(b\).*I\(b\)"):
        model("~ group + b", b=FOUR + 1)
    for name in ("dose", "day", "batch_size", "genotype"):
        assert_fits(model(f"~ group + {name}", **{name: FOUR}), B, FOUR)
    assert_fits(model("~ b", "b", b=FOUR), FOUR)


def test_spaces_are_stripped():
    spaced = [f"{' ' * (at % 3)}{level}{' ' * (at % 5)}" for at, level in enumerate(SHEET.group)]
    np.testing.assert_array_equal(model(group=spaced).effect, model().effect)
    assert_fits(model(contrast=("group", "b ", "a"), group=pd.Categorical(spaced)), B)
    np.testing.assert_array_equal(*(mfdp.resample(VALUES, g).effect for g in (spaced, SHEET.group)))
    strata = ["d1", "d1 ", " d1"] * 4 + ["d2"] * 12
    assert_fits(model(options={"strata": strata}), B, np.arange(24) < 12)


@pytest.mark.parametrize(
    "call",
    [
        lambda levels: model("~ group + g", g=levels),
        lambda levels: model(options={"strata": "g"}, g=levels),
        lambda levels: model(options={"subject": levels}),
        lambda levels: mfdp.resample(VALUES, SHEET.group, strata=levels),
    ],
)
def test_capitals_are_refused_but_in_genotypes(call):
    with pytest.raises(mfdp.InputError, match=r"'[dD]1', '[dD]1', which differ only in capitals"):
        call(["d1", "D1", "d2"] * 8)
    for stray in ("d1.", "\uff44\uff11"):
        with pytest.raises(mfdp.InputError, match="which differ only in capitals or typography"):
            call(["d1", stray, "d2"] * 8)
    assert not found(call(["AA", "Aa", "aa"] * 8), "levels_alike")


@pytest.mark.parametrize(
    ("design", "place"),
    [
        ("~ lineage * age", "age is 0"),
        ("~ lineage * C(age < 50)", "age < 50 is False"),
        ("~ lineage * C(three, contr.treatment('z'))", "three is z"),
        ("~ lineage * C(`my batch`)", "my batch is early"),
    ],
)
def test_the_baseline_is_named(design, place):
    tests = model(design, "lineage", lineage=SHEET.group, **{"my batch": SHEET.batch})
    assert f"effect: b − a, where {place}>" in repr(tests)


def test_a_factor_that_is_worked_out_has_its_own_levels():
    tests = model("~ C(age < 50)", ("age", True, False))
    assert_fits(tests, 1.0 * (SHEET.age < 50))
    assert "age < 50: True − False" in repr(tests)


def test_numbers_are_floats():
    reads = 10**7 * (1 + np.arange(24) % 7)
    assert_fits(model("~ group + I(reads**3)", reads=reads), B, (reads / 1e7) ** 3)
    dates = 20240101 + np.arange(24) // 7
    assert_fits(model("~ group + date", date=dates), B, dates - 20240101)
    assert_fits(model("~ group + date", "date", date=dates), dates - 20240101.0, B)
    assert_fits(model("~ C(b, levels=[2, 0, 1, 3]) + group", b=FOUR), B, np.eye(4)[FOUR])


def test_columns_that_only_repeat_a_margin_or_the_intercept_are_dropped():
    pairs, late = pd.get_dummies(SHEET.pair).to_numpy(float), (SHEET.batch == "late").to_numpy()
    tests = model("~ pair + group + batch:group", "batch:group")
    assert_fits(tests, B * late, B, pairs)
    assert "(late − early) × (b − a)" in repr(tests)
    spline = oracle.natural_spline(SHEET.age.to_numpy(), np.quantile(SHEET.age, [0, 0.5, 1]))
    assert_fits(model("~ cr(age, df=3)", "age"), spline[:, 1:])


@pytest.mark.parametrize(
    ("design", "contrast", "words"),
    [
        ("~ C(three, levels=['x', 'y'])", "three", "has no level for 8 samples"),
        ("~ group + I(whole^2)", "group", r"Write \*\*"),
        ("~ 0 + drug + placebo", "drug", "'placebo' follows from 'drug'"),
        ("~ C(`class`)", "class", r"word of Python's.*Q\('class'\)"),
    ],
)
def test_the_true_reason_is_given(design, contrast, words):
    with pytest.raises(mfdp.InputError, match=words):
        model(design, contrast, whole=FOUR, drug=B, placebo=1 - B, **{"class": SHEET.group})
    assert_fits(model("~ C(Q('class'))", "class", **{"class": SHEET.group}), B)


@pytest.mark.parametrize(
    ("design", "options"),
    [
        ("~ x + many", {}),
        ("~ x + C(number)", {}),
        ("~ x", {"strata": "many"}),
        ("~ x + a * b * c * d * e", {}),
        ("~ x + a:b + a:c + a:d + a:e + b:c + b:d + b:e + c:d + c:e + d:e", {}),
    ],
)
def test_a_huge_design_is_refused_before_it_is_made(design, options):
    rng, number = np.random.default_rng(0), np.arange(40_000) // 2
    sheet = {name: rng.integers(0, 20, 40_000).astype(str) for name in "abcde"}
    sheet |= {"x": np.arange(40_000) % 2, "many": number.astype(str), "number": number}
    values = rng.normal(size=(3, 40_000))

    def run():
        with pytest.raises(mfdp.InputError, match="a design can have at most 1,000"):
            mfdp.linear_model(values, design, sheet, contrast="x", **options)

    assert peak(run) < 100e6


def test_too_many_contrasts_are_refused():
    with pytest.raises(mfdp.InputError, match="at most 200 contrasts, but found 1,000"):
        model(contrast=dict.fromkeys(range(1000), "group"))
    with pytest.raises(mfdp.InputError, match="at most 1,000 contrasts, but found 3,000"):
        mfdp.analyze(dict.fromkeys(range(3000), pd.DataFrame({"p": [0.1, 0.5]})))
