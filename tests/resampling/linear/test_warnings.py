"""Counts, and what `linear_model` refuses and notes."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import mfdp_widget as mfdp
from tests.resampling.linear.studies import found, sheet_of, values_for, yeast_sheet

COUNTS = mfdp.example("yeast_counts")
LOGS = mfdp.example("yeast_samples")
SHEET = sheet_of(24)
VALUES = values_for(SHEET, 300)
SOME = COUNTS[::5]


def of_yeast(table, **options):
    sheet = yeast_sheet(COUNTS)
    return mfdp.linear_model(table, "~ strain", sheet, contrast="strain", n_resamples=19, **options)


def model(design="~ group", contrast="group", values=VALUES, allow=None, **columns):
    sheet = SHEET.assign(**columns)
    return mfdp.linear_model(values, design, sheet, contrast=contrast, n_resamples=19, allow=allow)


def warned(tests, **options):
    with warnings.catch_warnings(action="ignore", category=mfdp.MFDPWarning):
        diagnostics = mfdp.analyze(tests, **options).diagnostics
    return {each.code: each.message for each in diagnostics if each.level == "warning"}


def test_the_paragraph_does_not_call_rows_with_few_counts_missing():
    paragraph = mfdp.explore(of_yeast(COUNTS, counts=True)).to_methods()
    assert f"We left out {len(COUNTS) - len(LOGS):,} of" in paragraph
    assert "missing" not in paragraph


@pytest.mark.parametrize("given", [COUNTS, sparse.csc_array(COUNTS.to_numpy())])
def test_counts_become_the_example_that_was_made_from_them(given):
    tests, kept = of_yeast(given, counts=True), COUNTS.index.isin(LOGS.index)
    np.testing.assert_array_equal(~np.isnan(tests.p), kept)
    # That table has the sizes that come from all the rows, which shifts each effect alike.
    assert np.ptp(tests.effect[kept] - of_yeast(LOGS).effect) < 0.01
    assert "987 rows have a mean count below 10" in found(tests, "few_counts")
    assert not found(tests, "untested")
    assert (COUNTS.shape, COUNTS.iloc[0, 0]) == ((7126, 16), 2)


def test_sizes_come_from_the_samples_that_are_used():
    sheet = yeast_sheet(SOME)
    sheet.iloc[3] = None
    tests = mfdp.linear_model(SOME, "~ strain", sheet, contrast="strain", counts=True)
    expected = of_yeast(SOME.drop(columns=SOME.columns[3]), counts=True)
    np.testing.assert_allclose(tests.p, expected.p, rtol=1e-12)


def test_with_a_zero_in_every_row_the_sizes_are_means():
    rng, x = np.random.default_rng(0), (SHEET.group == "b").to_numpy()
    means = rng.lognormal(5, 1, (480, 1)) * (1 + x)
    means[:5, x] *= 100  # These would decide the totals.
    table = np.where(np.indices(means.shape).sum(axis=0) % 24, rng.poisson(means), 0)
    tests = mfdp.linear_model(table, "~ group", SHEET, contrast="group", counts=True)
    assert "Hardly any row is free of zeros" in found(tests, "rough_sizes")
    assert np.nanmean(tests.effect[5:]) == pytest.approx(0, abs=0.03)
    assert "size factors as mean ratios" in mfdp.explore(tests).to_methods()


def test_totals_of_unassigned_reads_are_left_out():
    totals = pd.DataFrame(10**6, ["N_multimapping", "__ambiguous"], SOME.columns).cumsum(axis=1)
    tests = of_yeast(pd.concat([totals, SOME]), counts=True)
    np.testing.assert_array_equal(tests.p, np.r_[np.nan, np.nan, of_yeast(SOME, counts=True).p])
    assert "totals of unassigned reads were left out" in mfdp.explore(tests).to_methods()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (SOME - 1, "never negative, but found -1 in row"),
        (SOME // 10**6, "No row has a mean count of 10"),
        (SOME.assign(mutant_3=0), "'mutant_3' has no counts"),
    ],
)
def test_counts_that_are_refused(table, words):
    with pytest.raises(mfdp.InputError, match=words):
        of_yeast(table, counts=True)


def spread_out(factor):
    noise = np.random.default_rng(0).normal(size=VALUES.shape)
    return noise * np.where(SHEET.group == "b", factor, 1) + 5 * (SHEET.batch == "late").to_numpy()


LENGTHS = np.random.default_rng(0).lognormal(0.5, 0.7, (len(SOME), 1))
INTENSITIES = (SOME * 54_321).where(SOME > 20, 0)
BROKEN = {
    "raw_counts": [
        partial(of_yeast, SOME),
        partial(of_yeast, 1e6 * SOME / SOME.sum()),
        partial(model, values=np.random.default_rng(0).poisson(50, VALUES.shape)),
    ],
    "not_counts": [
        partial(of_yeast, LOGS[::5], counts=True),
        partial(of_yeast, LOGS[::5].round(), counts=True),
        partial(of_yeast, 1e6 * SOME / SOME.sum(), counts=True),
        partial(of_yeast, SOME / LENGTHS / 20, counts=True),
    ],
    "intensities": [partial(of_yeast, INTENSITIES, counts=each) for each in (None, True, False)],
    "repeated_samples": [partial(model, values=VALUES.assign(s2=VALUES.s0 + 1e-4))],
    "other_scale": [partial(model, "~ group + age", values=VALUES.assign(s2=VALUES.s2 * 50))],
    "number_as_label": [partial(model, "~ group + b", b=np.arange(24) // 8 + 1)],
}


@pytest.mark.parametrize(("code", "make"), [(c, make) for c in BROKEN for make in BROKEN[c]])
def test_what_puts_the_bounds_of_any_method_in_doubt_is_refused(code, make):
    with pytest.raises(mfdp.InputError, match=f'allow="{code}"'):
        make()
    tests = make(allow=code)
    assert list(warned(tests)) == [code]
    assert code in warned(tests, method="simes", allow="filtered")
    with pytest.warns(mfdp.MFDPWarning, match=code):
        assert len(repr(mfdp.analyze(tests).reject(0.1)).partition(". ")[2]) > 30


@pytest.mark.parametrize(
    "make",
    [
        lambda: of_yeast(COUNTS, counts=True),
        lambda: of_yeast(SOME * 1.01, counts=True),
        lambda: of_yeast(SOME, counts=False),
        lambda: of_yeast(LOGS),
        lambda: of_yeast(LOGS.round()),
        # Logarithms, of which most are near 0.
        lambda: of_yeast(pd.concat([LOGS[:500], LOGS[500:2000] / 1000])),
        lambda: model(values=np.random.default_rng(0).binomial(2, 0.3, VALUES.shape)),
        lambda: model(values=(10 * (VALUES - 8)).round()),
        lambda: model("~ group + batch", values=spread_out(1)),
        # A batch of two that is far from the rest, and pairs that are all but the same.
        lambda: model("~ group + far", values=VALUES + np.outer(VALUES.s9 * 9, FAR), far=FAR),
        lambda: model(
            "~ group + pair", values=VALUES + 50 * VALUES.iloc[:, np.arange(24) // 2].to_numpy()
        ),
    ],
)
def test_sound_values_draw_no_warning(make):
    assert warned(make()) == {}


FAR = np.arange(24) < 2
GAPS = VALUES.copy()
GAPS.iloc[:3, ::2] = GAPS.iloc[5] = np.nan
NOTED = [
    ("number_as_label", lambda: model("~ group + plate", plate=[7, 12, 30] * 8), r"I\(plate\)"),
    (
        "unequal_spread",
        lambda: model("~ group + batch", values=spread_out(2)),
        r"'b' has (1\.9|2\.0)",
    ),
    ("unequal_spread", lambda: model("~ group * batch", "group:batch", spread_out(3)), "'b, "),
    ("numbers_as_text", lambda: model("~ group + n", n=[*"12345678912345678912345", "x"]), "'x'"),
    ("leverage", lambda: model("~ x", "x", x=[*range(23), 200]), "'s23' alone carries 9"),
    ("one_group", lambda: model(values=GAPS), "3 rows were seen .*: 'g0', 'g1', 'g2'"),
    ("untested", lambda: model(values=GAPS), "1 row has no p-value"),
    ("approximate", lambda: model("~ group + age"), "covariates and the variances are moderated"),
    ("unadjusted", lambda: mfdp.resample(VALUES, SHEET.group, strata=SHEET.pair), "linear_model"),
]


@pytest.mark.parametrize(("code", "make", "words"), NOTED)
def test_notes(code, make, words):
    assert re.search(words, found(make(), code))


def test_plain_designs_draw_no_note():
    tests = model(
        "~ age + C(b) + sex + years + genotype",
        "age",
        b=np.arange(24) // 8,
        sex=[1, 2] * 12,
        genotype=["AA", "Aa", "aa"] * 8,
        years=SHEET.age.round() % 17,
    )
    assert [
        each.code for each in mfdp.analyze(tests).diagnostics if each.code != "no_global_evidence"
    ] == ["approximate"]


def test_a_message_is_two_or_three_short_sentences():
    messages = [found(make(), code) for code, make, _ in NOTED]
    messages += [warned(make(allow=code))[code] for code in BROKEN for make in BROKEN[code]]
    for message in messages:
        assert 2 <= len(re.split(r"(?<=\.) (?=[A-Za-z])", message)) <= 3, message
        assert len(message.split()) <= 55, message


def test_a_row_that_lacks_a_level_is_not_compared_with_another():
    values = VALUES.mask(
        pd.DataFrame([SHEET.three == "x"], ["g0"]).reindex(VALUES.index, fill_value=False)
    )
    for contrast, is_tested in (
        (("three", "y", "x"), False),
        (("three", "z", "y"), True),
        ("three", False),
    ):
        assert np.isnan(model("~ three", contrast, values).p[0]) != is_tested
