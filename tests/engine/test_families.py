"""Shapes, weights and the shifted mirror, against their definitions in exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import mfdp_widget as mfdp
from mfdp_widget.analysis.options import check_weight
from mfdp_widget.engine.numerics.reflection import Reflection
from tests.oracles.brute_force import GeneralBruteForce

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")

POWERS = {None: None, "1": 0, "x": 1, "x^2": 2}
SHAPES = {
    "none": None,
    "square": lambda t: t * t,
    "concave": lambda t: t / (1 + 8 * t),
    "flat then linear": lambda t: max(20 * t, 1),
    "step": lambda t: 1 + (16 * t >= 1),
}


@st.composite
def problems(draw):
    """Values on a coarse grid, so that exact ties abound."""
    permutations = draw(st.sampled_from([None, 6, 19, 20, 99]))
    unit = 100 if permutations is None else permutations + 1
    counts = st.integers(0 if permutations is None else 1, unit)
    return {
        "p": [Fraction(k, unit) for k in draw(st.lists(counts, min_size=1, max_size=16))],
        "c": draw(st.sampled_from([None, 0, 0.01, 0.25])),
        "t_range": draw(st.sampled_from([(0, 0.1), (0, 0.45), (0.05, 0.3), (0.15, 0.2)])),
        "improved": draw(st.booleans()),
        "permutations": permutations,
        "shape": SHAPES[draw(st.sampled_from(list(SHAPES)))],
        "weight": draw(st.sampled_from(list(POWERS))),
    }


def both(problem):
    options = dict(problem)
    analysis = mfdp.analyze(
        [float(value) for value in options.pop("p")], method="mirror", **options
    )
    return analysis, GeneralBruteForce(**problem | {"weight": POWERS[problem["weight"]]})


@settings(max_examples=600)
@given(problems())
def test_bounds_and_adjusted_values_equal_brute_force(problem):
    analysis, expected = both(problem)
    assert analysis.kappa == pytest.approx(float(expected.kappa), rel=1e-13)
    assert analysis.adjusted.tolist() == expected.adjusted()
    thresholds = [float(t) for t in expected.grid]
    assert analysis.bound(thresholds).tolist() == [expected.bound(t) for t in expected.grid]


@given(problems(), st.data())
def test_subset_bounds_equal_brute_force(problem, data):
    analysis, expected = both(problem)
    subset = data.draw(st.lists(st.integers(0, analysis.m - 1), max_size=6, unique=True))
    assert analysis.select(subset).false_positives == expected.subset_bound(subset)


@pytest.fixture(scope="module")
def p():
    z = np.random.default_rng(4).normal(size=4000) + 3 * (np.arange(4000) < 500)
    return 2 * ndtr(-np.abs(z))


def test_the_linear_shape_is_the_default(p):
    assert np.array_equal(mfdp.adjust(p, shape=lambda t: t), mfdp.adjust(p))


def test_a_constant_weight_gives_the_plain_envelope_capped_at_the_rejections(p):
    t = np.linspace(0, 0.1, 501)
    plain, weighted = (mfdp.analyze(p, improved=False, weight=w) for w in (None, "1"))
    assert np.array_equal(weighted.bound(t), np.minimum(plain.bound(t), plain.rejections(t)))


@pytest.mark.parametrize(
    ("function", "name"), [(lambda x: 7, "1"), (lambda x: 3 * x, "x"), (lambda x: x * x, "x^2")]
)
def test_a_weight_function_agrees_with_its_name_at_any_scale(p, function, name):
    assert np.array_equal(mfdp.adjust(p, weight=function), mfdp.adjust(p, weight=name))


def test_a_function_of_one_number_at_a_time_works(p):
    assert np.array_equal(mfdp.adjust(p, shape=math.sqrt), mfdp.adjust(p, shape=np.sqrt))


def test_a_function_that_changes_its_argument_does_no_harm(p):
    in_place = mfdp.adjust(p, shape=lambda t: np.sqrt(t, out=t))
    assert np.array_equal(in_place, mfdp.adjust(p, shape=np.sqrt))


@pytest.mark.parametrize("options", [{"shape": np.sqrt}, {"weight": "x"}])
def test_the_explorer_works_on_any_family(p, options):
    explorer = mfdp.explore(p, gamma=0.2, **options)
    assert explorer.rejected.size == np.sum(mfdp.adjust(p, **options) <= 0.2) > 0
    assert not np.array_equal(explorer.analysis.adjusted, mfdp.adjust(p))


def test_repr_names_a_function_without_its_address(p):
    assert "shape=sqrt, weight='x'" in repr(mfdp.analyze(p, shape=np.sqrt, weight="x"))


def falls_between_the_trial_points(t):
    return np.where((t > 0.05001) & (t < 0.0503), 0, t)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": lambda t: 1 - t}, r"shape must not decrease, but shape\("),
        ({"shape": lambda t: np.sin(20 * t)}, "shape must not decrease"),
        ({"shape": falls_between_the_trial_points}, "shape must not decrease"),
        ({"shape": np.log}, r"finite and at least 0, but shape\(0.0\) = -inf"),
        ({"shape": math.log}, r"shape\(0.0\) raised ValueError"),
        ({"shape": lambda t: "steep"}, "values of shape must be numbers"),
        ({"shape": lambda t: [t, t]}, "one number for each"),
        ({"shape": "sqrt"}, "shape must be a function"),
        ({"weight": lambda x: 0.5 - x}, "weight must not decrease"),
        ({"weight": lambda x: x - 0.1}, "weight must be finite and at least 0"),
        ({"weight": lambda x: 0}, "weight is 0 everywhere"),
        ({"weight": "cubic"}, 'weight must be "1", "x", "x\\^2" or a function'),
        ({"weight": "x", "t_range": (0, 0.5)}, "t_range must end below 0.5"),
    ],
)
def test_a_bad_family_is_refused_by_name(options, message):
    with pytest.raises(mfdp.InputError, match=message):
        mfdp.adjust([0.01, 0.05, 0.0502, 0.3, 0.95], **options)


@pytest.mark.parametrize("jump", [0.05, 0.0123, 1e-4, 1e-7])
def test_the_integral_of_a_weight_that_jumps_is_accurate_at_any_scale(jump):
    t = jump * np.array([0, 0.3, 0.999, 1.001, 1.2, 2, 9])
    integral = check_weight(lambda x: x >= 0.5 - jump).integral(t)
    assert integral == pytest.approx(np.minimum(t, jump), rel=1e-8, abs=0)


def test_a_long_upper_tail_is_reflected_exactly():
    millionths = np.arange(950_000, 1_000_001)
    assert np.array_equal(Reflection().reflect(millionths / 1e6), (1_000_000 - millionths) / 1e6)


def test_a_falling_shape_is_shown_where_it_falls_most():
    with pytest.raises(mfdp.InputError, match=r"shape\(0.5\) = 1.5 and shape\(0.50390625\) = 0.49"):
        mfdp.adjust([0.01], t_range=(0, 1), shape=lambda t: 2 - t - (t > 0.5))
