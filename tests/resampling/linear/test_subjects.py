"""With `subject=`, each test is the classical one on the subjects' own values."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from statsmodels.stats.anova import AnovaRM

import mfdp_widget as mfdp
from tests.oracles import brute_force_linear as oracle
from tests.oracles.brute_force_resampling import all_labellings, all_signs
from tests.resampling.linear.simulations import donors_counts, with_subjects
from tests.resampling.linear.studies import found
from tests.resampling.test_exact import kappa, quantile


def study(times=2, repeats=2, subjects=8, rows=40):
    """The values have a row, a subject, a time and a repeat."""
    rng, shape = np.random.default_rng(0), (rows, subjects, times, repeats)
    values = sum(rng.normal(size=shape[:k] + (1,) * (4 - k)) for k in (2, 3, 4))
    values[:5] += 3 * np.arange(times)[:, None] * (1 + np.arange(subjects) % 2)[:, None, None]
    subject, time, repeat = np.indices(shape[1:]).reshape(3, -1)
    sheet = {"donor": subject, "arm": np.where(subject % 2, "b", "a"), "repeat": repeat}
    return values, pd.DataFrame(sheet | {"time": np.array(list("xyz"))[time]})


VALUES, SHEET = study()
MEANS, IN_B = VALUES.mean(axis=3), np.arange(8) % 2 == 1
CHANGES = MEANS[:, :, 1] - MEANS[:, :, 0]


def model(design, contrast, values=VALUES, sheet=SHEET, **options):
    options = {"subject": "donor", "moderated": False} | options
    return mfdp.linear_model(
        values.reshape(len(values), -1), design, sheet, contrast=contrast, **options
    )


def student(values, labels=IN_B):
    return stats.ttest_ind(values[:, labels], values[:, ~labels], axis=1, nan_policy="omit").pvalue


def against_zero(values):
    return stats.ttest_1samp(values, 0, axis=1, nan_policy="omit").pvalue


@pytest.mark.parametrize(
    ("design", "contrast", "own"),
    [
        ("~ arm", "arm", MEANS.mean(axis=2)),
        ("~ arm + time", "arm", MEANS.mean(axis=2)),
        ("~ arm * time", "arm", MEANS[:, :, 0]),
        ("~ arm * time", "arm:time", CHANGES),
        ("~ donor + time + arm:time", "arm:time", CHANGES),
    ],
)
def test_between_subjects_they_are_permuted(design, contrast, own):
    tests = model(design, contrast)
    np.testing.assert_allclose(tests.p, student(own), rtol=1e-9)
    np.testing.assert_allclose(tests.effect, own[:, IN_B].mean(1) - own[:, ~IN_B].mean(1), 1e-9)
    assert "all 35 permutations (exact)" in repr(tests)
    copies = [student(own, each) for each in (IN_B, *all_labellings(IN_B)) if not each[0]]
    copies = [copies[0], *(p for p in copies if not np.array_equal(p, copies[0]))]
    assert kappa(tests, confidence=0.9) == pytest.approx(quantile(copies, 0.9), 1e-8)


@pytest.mark.parametrize("design", ["~ time", "~ arm + time", "~ donor + time + C(repeat)"])
def test_within_subjects_their_signs_are_flipped(design):
    tests = model(design, "time")
    np.testing.assert_allclose(tests.p, against_zero(CHANGES), rtol=1e-9)
    np.testing.assert_allclose(tests.effect, CHANGES.mean(axis=1), rtol=1e-9)
    assert "all 128 sign flips (exact)" in repr(tests)
    copies = [against_zero(np.where(signs, CHANGES, -CHANGES)) for signs in all_signs(8)[:128]]
    assert kappa(tests, confidence=0.95) == pytest.approx(quantile(copies, 0.95), 1e-8)
    paragraph = mfdp.explore(tests).to_methods()
    assert "8 subjects was first reduced to its own estimate" in paragraph
    assert "symmetric" in paragraph


def test_beside_an_interaction_the_effect_is_that_of_the_first_arm():
    tests = model("~ arm * time", "time")
    np.testing.assert_allclose(tests.effect, CHANGES[:, ~IN_B].mean(axis=1), rtol=1e-9)
    spread = np.sqrt((CHANGES[:, IN_B].var(1, ddof=1) + CHANGES[:, ~IN_B].var(1, ddof=1)) / 2)
    expected = 2 * stats.t.sf(np.abs(tests.effect) / spread * 2, 6)
    np.testing.assert_allclose(tests.p, expected, rtol=1e-9)


def test_f_tests_are_those_of_repeated_measures():
    values, sheet = study(times=3, rows=6)
    tests = model("~ time", "time", values, sheet)
    tables = (sheet.assign(y=row.ravel()) for row in values)
    fits = (AnovaRM(each, "y", "donor", ["time"], aggregate_func="mean").fit() for each in tables)
    np.testing.assert_allclose(tests.p, [each.anova_table.iloc[0, -1] for each in fits], 1e-8)
    assert "within the subjects" in mfdp.explore(tests).to_methods()

    cells = sheet[::2]
    x = pd.get_dummies(cells.time, dtype=float).to_numpy()[:, 1:]
    z = np.c_[pd.get_dummies(cells.donor, dtype=float), x]
    x = x * (cells.arm == "b").to_numpy()[:, None]
    expected = oracle.p_values(values.mean(axis=3).reshape(6, -1), x, z)
    tests = model("~ arm * time", "arm:time", values, sheet)
    np.testing.assert_allclose(tests.p, expected, rtol=1e-8)
    assert "all 35 permutations" in repr(tests)


def test_a_slope_within_subjects_and_a_covariate_that_they_cannot_each_fit():
    values, sheet = study(times=3, repeats=1)
    days = np.array([0, 1, 5]) + np.arange(8)[:, None] ** 0.5 * [0, 1, 2]
    slopes = [[np.polyfit(days[s], row[s, :, 0], 1)[0] for s in range(8)] for row in values]
    tests = model("~ day", "day", values, sheet.assign(day=days.ravel()))
    np.testing.assert_allclose(tests.p, against_zero(np.array(slopes)), rtol=1e-8)

    values, sheet = study(repeats=1)
    quality = np.random.default_rng(1).normal(size=(8, 2)) + np.array([0, 1])
    tests = model("~ time + quality", "time", values, sheet.assign(quality=quality.ravel()))
    fits = [stats.linregress(np.diff(quality)[:, 0], np.diff(row[:, :, 0])[:, 0]) for row in values]
    t = np.array([each.intercept / each.intercept_stderr for each in fits])
    np.testing.assert_allclose(tests.p, 2 * stats.t.sf(np.abs(t), 6), rtol=1e-8)


def test_missing_values_and_a_subject_that_lacks_a_level():
    values = np.where(np.random.default_rng(2).random(VALUES.shape) < 0.2, np.nan, VALUES)
    kept = ((SHEET.donor > 0) | (SHEET.time == "x")).to_numpy()
    means = np.ma.masked_invalid(values).mean(axis=3).filled(np.nan)[:, 1:]
    tests = model("~ time", "time", values.reshape(40, -1)[:, kept], SHEET[kept])
    np.testing.assert_allclose(tests.p, against_zero(means[:, :, 1] - means[:, :, 0]), rtol=1e-8)
    assert "1 subject lacks a level" in found(tests, "subjects_left_out")


def test_a_missing_time_does_not_move_a_subjects_mean():
    values = VALUES.copy()
    values[:, 1, 1] = np.nan
    plain, shifted = (
        model("~ arm + time", "arm", values + by * np.arange(2)[:, None]) for by in (0, 50)
    )
    np.testing.assert_allclose(shifted.p, plain.p, rtol=1e-8)


def test_a_family_has_each_contrasts_own_p_values():
    names = ("arm", "time", "arm:time")
    tests = model("~ arm * time", {name: name for name in names})
    np.testing.assert_allclose(tests.p, np.ravel([model("~ arm * time", n).p for n in names]), 1e-9)
    assert "signed permutations" in repr(tests)


def test_counts_are_summed_first():
    call = donors_counts(np.random.default_rng(0))[1]
    sums, x = call["samples"].reshape(-1, 10, 3).sum(axis=2), call["metadata"]["x"][::3]
    expected = mfdp.linear_model(sums, "~ x", {"x": x}, contrast="x", counts=True)
    for values in (call["samples"], sparse.csr_array(call["samples"])):
        tests = mfdp.linear_model(**call | {"samples": values})
        np.testing.assert_allclose(tests.p, expected.p, rtol=1e-8)
        assert kappa(tests) == pytest.approx(kappa(expected), 1e-8)


def drawn(**options):
    return with_subjects(np.random.default_rng(0), **options)[1]


def test_strata_whose_effects_differ_are_subjects():
    call = drawn(contrast="time", design="~ time", repeats=4)
    tests = mfdp.linear_model(**call, strata="donor")
    np.testing.assert_array_equal(tests.p, mfdp.linear_model(**call, subject="donor").p)
    assert "so they were taken as subjects" in mfdp.explore(tests).to_methods()
    assert "taken as subjects" in found(tests, "related_samples")
    with pytest.warns(mfdp.MFDPWarning, match="subject='donor'"):
        kept = mfdp.analyze(mfdp.linear_model(**call, strata="donor", allow="related_samples"))
    assert not np.allclose(kept.to_frame().p, tests.p)
    sheet = call["metadata"]
    with pytest.raises(mfdp.InputError, match=r"differs between the strata.*subject="):
        mfdp.resample(call["samples"], sheet["time"], strata=sheet["donor"])
    with pytest.raises(mfdp.InputError, match=r"levels of 'donor'.*subject='donor'"):
        mfdp.linear_model(**call | {"design": "~ donor + time"})


def test_a_subjects_like_samples_in_one_stratum_are_no_copies():
    rng, donor = np.random.default_rng(0), np.arange(48) // 8
    values, x = (
        30 * rng.normal(size=(300, 6))[:, donor] + rng.normal(size=(300, 48)),
        np.arange(48) % 2,
    )
    for tests in (
        mfdp.resample(values, x, strata=donor),
        mfdp.linear_model(values, "~ x", {"x": x}, contrast="x", strata=donor),
    ):
        assert not found(tests, "repeated_samples")


def test_a_column_that_groups_like_samples_is_refused():
    call = drawn(design="~ arm")
    with pytest.raises(mfdp.InputError, match=r"same 'donor' are alike.*subject='donor'"):
        mfdp.linear_model(**call)
    obs = pd.DataFrame(call["metadata"]).rename(index=str)
    with pytest.raises(mfdp.InputError, match=r"same 'donor' are alike.*subject="):
        mfdp.resample(anndata.AnnData(call["samples"].T, obs), "arm")
    tests = mfdp.linear_model(**call, allow="related_samples")
    with pytest.warns(mfdp.MFDPWarning, match="related_samples"):
        assert "we overruled it" in mfdp.explore(tests).to_methods()


def test_so_are_a_few_donors_of_whom_one_has_most_of_the_cells():
    rng, donor = np.random.default_rng(0), np.repeat(range(4), [120, 30, 30, 20])
    values = rng.normal(size=(300, 200)) + 0.3 * rng.normal(size=(300, 4))[:, donor]
    with pytest.raises(mfdp.InputError, match="subject='donor'"):
        mfdp.linear_model(values, "~ x", {"x": donor > 1, "donor": donor}, contrast="x")


def test_so_are_subjects_that_are_alike_by_their_litter():
    call = drawn(design="~ arm", times=1, repeats=4)
    call["metadata"]["pup"] = np.arange(48) // 2
    with pytest.raises(mfdp.InputError, match="subject='donor'"):
        mfdp.linear_model(**call, subject="pup")


@pytest.mark.parametrize(
    ("design", "contrast", "options", "words"),
    [
        ("~ arm", "arm", {"subject": "dnor"}, "subject= names 'dnor'.*'donor'"),
        ("~ arm", "arm", {"subject": "arm"}, "The 2 subjects of subject='arm' cannot tell"),
        ("~ arm + arm:time", "arm:time", {}, "must also have the term 'time'"),
        ("~ arm", "arm", {"subject": np.arange(32) // 3}, "cannot be estimated within 6 of the 11"),
        ("~ arm", "arm", {"subject": None, "strata": "donor"}, "pass them as subject="),
    ],
)
def test_refusals(design, contrast, options, words):
    with pytest.raises(mfdp.InputError, match=words):
        model(design, contrast, **options)
