import json
from pathlib import Path

import numpy as np
import pytest

import mfdp_widget as mfdp

CASES = json.loads(
    (Path(__file__).parents[1] / "oracles" / "reference" / "envelopes.json").read_text()
)

# Some cases have p-values equal to 1, or rounded, on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:spike_at_one", "ignore:rounded")

every_case = pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
both_envelopes = pytest.mark.parametrize(("improved", "suffix"), [(True, ""), (False, "_plain")])


def options(case, improved=True):
    return {"c": case["c"], "t_range": case["t_range"], "improved": improved}


def test_no_case_is_lost():
    assert len(CASES) == 27


@every_case
def test_kappa(case):
    assert mfdp.analyze(case["p"], method="mirror", **options(case)).kappa == float(case["kappa"])


@every_case
@both_envelopes
def test_adjusted(case, improved, suffix):
    expected = [float(value) for value in case["adjusted" + suffix]]
    assert mfdp.adjust(case["p"], method="mirror", **options(case, improved)) == expected
    assert (
        mfdp.analyze(case["p"], method="mirror", **options(case, improved)).adjusted.tolist()
        == expected
    )


@every_case
@both_envelopes
def test_bound(case, improved, suffix):
    analysis = mfdp.analyze(case["p"], method="mirror", **options(case, improved))
    assert analysis.bound(case["thresholds"]).tolist() == case["bound" + suffix]


@every_case
@pytest.mark.parametrize("improved", [True, False])
def test_subsets(case, improved):
    analysis = mfdp.analyze(case["p"], method="mirror", **options(case, improved))
    found = [analysis.select(subset["indices"]).false_positives for subset in case["subsets"]]
    assert found == [subset["false_positives"] for subset in case["subsets"]]


@pytest.mark.parametrize("improved", [True, False])
@pytest.mark.parametrize(
    ("name", "rows", "m", "counts"),
    [
        # The counts are those of the CRAN package mFDP 0.2.1.
        ("platelets", 10042, 10042, [10, 65, 175]),
        ("yeast", 7126, 6814, [1145, 1723, 2096]),
        ("diet", 3692, 3692, [0, 0, 0]),
    ],
)
def test_examples(name, rows, m, counts, improved):
    table = mfdp.example(name)
    analysis = mfdp.analyze(table, improved=improved)
    assert (len(table), analysis.m) == (rows, m)
    assert [analysis.reject(gamma).size for gamma in (0.01, 0.05, 0.1)] == counts
    assert np.isnan(analysis.adjusted).sum() == rows - m


def test_example_p_values_are_read_to_the_last_digit():
    assert mfdp.example("yeast").pvalue[:2].tolist() == [
        0.0023575818084768368,
        4.232797548881612e-6,
    ]
