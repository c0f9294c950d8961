"""Short lists and strong signal are found, however the copies are made."""

import numpy as np
import pytest
from scipy import stats

import mfdp_widget as mfdp
from tests.resampling.test_exact import quantile


def moved(size, count, effect):
    values, groups = (
        np.random.default_rng(0).normal(size=(4000, 2 * size)),
        np.arange(2 * size) < size,
    )
    values[:count, groups] += effect
    return values, groups


def student(values, labels):
    return stats.ttest_ind(values[:, labels], values[:, ~labels], axis=1).pvalue


@pytest.mark.parametrize(("size", "count", "effect"), [(10, 400, 4), (6, 15, 5)])
def test_strong_effects_with_equal_variances(size, count, effect):
    values, groups = moved(size, count, effect)
    tests = mfdp.linear_model(values, "~ x", {"x": groups}, contrast="x")
    analysis = mfdp.analyze(tests, confidence=0.95)
    assert analysis.reject(0.1).mask[:count].all()
    assert analysis.reject(0.1).size <= count / 0.9
    assert analysis.reject(0).size > 0.9 * count


def test_the_five_sex_genes_of_the_leukaemia_patients():
    samples, patients = mfdp.example("leukemia_samples"), mfdp.example("leukemia_patients")
    tests = mfdp.linear_model(samples, "~ lineage + age + sex", patients, contrast="sex")
    assert mfdp.analyze(tests, confidence=0.95).reject(0.1).size == 5


@pytest.mark.parametrize("confidence", [0.5, 0.95])
def test_a_function_and_given_copies_step_down_like_the_definition(confidence):
    values, groups = moved(6, 100, 4)
    values, seen = values[:300], []

    def recorded(values, labels):
        seen.append(student(values, labels))
        return seen[-1]

    tests = mfdp.resample(values, groups, test=recorded, n_resamples=39)
    found = mfdp.analyze(tests, confidence=confidence).kappa
    p, _, *copies = seen
    assert len(copies) == 39  # No round calls the function again.
    assert found == pytest.approx(quantile([p, *copies], confidence), 1e-9)
    for null in (np.array(copies), iter(copies)):
        assert mfdp.analyze(p, null=null, confidence=confidence).kappa == pytest.approx(found, 1e-9)


def test_zeros_in_rounded_copies_cost_only_the_first_step():
    (values, groups), rng = moved(10, 400, 2.5), np.random.default_rng(1)
    labellings = [groups, *(rng.permutation(groups) for _ in range(39))]
    p, *copies = (student(values, each).round(4) for each in labellings)
    analysis = mfdp.analyze(p, null=copies, confidence=0.95)
    assert analysis.reject(0.1).size > 350
    assert analysis.reject(0).size == 0


def test_an_extreme_sample_beside_covariates_leaves_no_first_step():
    rng = np.random.default_rng(0)
    sheet = {"x": np.r_[rng.normal(size=29), 8], "age": rng.normal(size=30)}
    values = rng.normal(size=(1000, 30))
    values[:5] += 3 * sheet["x"]
    for design, free_of_false in (("~ x", 5), ("~ x + age", 0)):
        tests = mfdp.linear_model(values, design, sheet, contrast="x")
        assert mfdp.analyze(tests, confidence=0.95).reject(0).size == free_of_false
