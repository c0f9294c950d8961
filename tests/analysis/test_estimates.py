import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mfdp_widget as mfdp
from mfdp_widget import pi0, pointwise
from mfdp_widget.facade import unwrap
from mfdp_widget.simulate import Scenario
from tests.oracles import brute_force_comparators as brute
from tests.oracles.brute_force import exact

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")

decimal = st.one_of(
    st.integers(0, 100).map(lambda i: i / 100),
    st.sampled_from([0, 0.05, 0.3, 0.43, 0.5, 0.57, 0.7, 0.95, 1]),
)
few = st.lists(decimal, min_size=1, max_size=6)
many = st.lists(decimal | st.floats(0, 1), min_size=1, max_size=30)

# What the package is given, and the same function in exact arithmetic.
weights = st.sampled_from(
    [
        (None, lambda x: 1),
        ("1", lambda x: 1),
        ("x", lambda x: x),
        ("x^2", lambda x: x**2),
        (lambda x: 1 + 10 * x, lambda x: 1 + 10 * x),
        (lambda x: x >= 0.07, lambda x: int(x >= Fraction(7, 100))),
    ]
)


@given(many, decimal.filter(bool) | st.floats(1e-20, 1), st.sampled_from(["median", "storey"]))
def test_pi0_is_its_formula(p, t, method):
    assert pi0(p, t=t, method=method) == float(min(brute.uncapped_pi0(p, t, method), 1))


def test_pi0_of_the_papers_running_example():
    # Its counts: R(0.2) = 180 and 82 values above 0.8, among 500.
    p = [0.1] * 180 + [0.5] * 238 + [0.9] * 82
    assert (pi0(p, t=0.2), pi0(p, t=0.2, method="storey")) == (402 / 500, 410 / 500)


def test_pi0_counts_the_boundary_for_the_median_but_not_for_storey():
    p = [0.01] * 9 + [0.57]
    assert (pi0(p, t=0.43), pi0(p, t=0.43, method="storey")) == (0.2, 0)


@given(few, decimal, weights)
def test_weighted_pi0_is_closed_testing(p, t, weight):
    nulls = brute.closed_testing(p, brute.weighted_keeps(t, weight[1]), range(len(p)))
    assert pi0(p, t=t, weight=weight[0]) == nulls / len(p)


@given(many, decimal | st.floats(0, 1))
def test_pointwise_counts_the_mirrored_tail(p, t):
    rejections = sum(value <= t for value in p)
    bound = min(sum(exact(value) >= 1 - exact(t) for value in p), rejections)
    found = pointwise(p, t)
    assert (found.size, found.false_positives) == (rejections, bound)
    assert found.fdp == (bound / rejections if rejections else 0)


@given(few, decimal, weights)
def test_weighted_pointwise_is_closed_testing(p, t, weight):
    rows = [i for i, value in enumerate(p) if value <= t]
    expected = brute.closed_testing(p, brute.weighted_keeps(t, weight[1]), rows)
    assert pointwise(p, t, weight=weight[0]).false_positives == expected


@settings(max_examples=150)
@given(st.sampled_from([2, 7, 20, 30]), decimal, weights, st.data())
def test_pointwise_with_permutations_is_closed_testing_on_the_shifted_mirror(unit, t, weight, data):
    counts = data.draw(st.lists(st.integers(1, unit), min_size=1, max_size=6))
    p = [Fraction(count, unit) for count in counts]
    rows = [i for i, value in enumerate(p) if value <= exact(t)]
    keeps = brute.weighted_keeps(t, weight[1], shift=Fraction(1, unit))
    found = pointwise(list(map(float, p)), t, weight=weight[0], permutations=unit - 1)
    assert found.false_positives == brute.closed_testing(p, keeps, rows)


@pytest.mark.parametrize(
    ("p", "weight"),
    [([0.4, 0.3, 0.8], "x"), ([0.2, 0.1, 1], "x^2"), ([0.49999, 0.49996, 0.50005], "x")],
)
def test_weights_that_balance_exactly_are_all_paid_for(p, weight):
    assert pointwise(p, 0.5, weight=weight).false_positives == 2


@pytest.mark.parametrize("weight", [None, "x", "x^2"])
def test_the_pointwise_bound_fails_for_at_most_one_of_a_data_set_and_its_mirror_image(weight):
    nulls = np.round(np.random.default_rng(4).random((100, 41)), 9)
    fails = [
        [
            pointwise(side, 0.3, weight=weight).true_discoveries > 0
            for side in (p, np.round(1 - p, 9))
        ]
        for p in nulls
    ]
    assert max(map(sum, fails)) == 1
    assert np.mean(fails) > 0.4


@pytest.mark.parametrize("weight", [None, "x", math.sqrt])
def test_pi0_is_close_to_the_truth_in_a_large_sample(weight):
    p = Scenario(m=20_000, pi0=0.7, delta=6).draw().p
    assert pi0(p, weight=weight) == pytest.approx(0.7, abs=0.03)


def test_missing_values_are_not_counted():
    p = [0.01, 0.02, 0.03, 0.7]
    assert pi0([*p, None]) == pi0([None, *p], weight="1") == 0.5
    assert pointwise([None, *p], 0.3).mask.tolist() == [False, True, True, True, False]


def test_pointwise_takes_a_table_with_its_ids(platelets):
    found = pointwise(mfdp.example("platelets"), 0.001)
    np.testing.assert_array_equal(found.ids, platelets.at(0.001).ids)


@pytest.mark.parametrize("show", [repr, mfdp.Selection._repr_html_])
def test_pointwise_says_what_it_promises(show):
    text = show(pointwise([0.01, 0.5, 0.99], 0.05))
    assert "with 50% confidence" in text
    assert "one threshold, fixed before seeing the data" in text


def test_the_caveat_of_filtered_input_stands_beside_the_pointwise_bound():
    p = np.linspace(0, 0.05, 500)
    caveat = unwrap(mfdp.analyze(p, allow="filtered")).promise.caveat
    assert caveat
    assert caveat in repr(pointwise(p, 0.01, allow="filtered"))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"t": 1.5}, "t must"),
        ({"t": math.nan}, "t must"),
        ({"t": 0, "method": "storey"}, "t must be above 0"),
        ({"method": "mean"}, "method"),
        ({"method": "storey", "weight": "x"}, "weight"),
        ({"weight": lambda x: 1 - x}, "weight must not decrease"),
        ({"weight": "cubic"}, "weight"),
    ],
)
def test_a_bad_option_of_pi0_is_named(options, named):
    with pytest.raises(mfdp.InputError, match=named):
        pi0([0.1, 0.9], **options)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"t": [0.01, 0.05]}, "one number"),
        ({"t": 0.1, "weight": lambda x: 1 - x}, "weight must not decrease"),
        ({"t": 0.1, "permutations": 0}, "permutations"),
        ({"t": 0.1, "permutations": 6}, "permutations=6"),
    ],
)
def test_a_bad_option_of_pointwise_is_named(options, named):
    with pytest.raises(mfdp.InputError, match=named):
        pointwise([0.1, 0.9], **options)


def test_storeys_estimate_is_capped_even_where_it_would_overflow():
    assert pi0([0.1, 0.2, 1], t=1e-320, method="storey") == 1
