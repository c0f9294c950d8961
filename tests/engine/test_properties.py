import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mfdp_widget as mfdp
from tests.oracles.brute_force import BruteForce, exact

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")


def nudged(value, direction):
    return math.nextafter(value, direction)


hundredths = st.integers(0, 100).map(lambda k: k / 100)
near_an_end = st.integers(0, 100).flatmap(lambda k: st.sampled_from([k / 1000, (1000 - k) / 1000]))
any_value = st.one_of(
    hundredths,
    near_an_end,
    st.builds(nudged, hundredths, st.sampled_from([0, 1])),
    st.sampled_from([0.0, 1.0, 5e-324, 1e-300, 1e-17, 1 - 2**-53]),
    st.integers(0, 30).map(lambda k: k / 30),
    st.floats(0, 1),
)


@st.composite
def problems(draw, most=24):
    values = draw(st.sampled_from([hundredths, near_an_end, any_value]))
    pool = draw(st.lists(values, min_size=1, max_size=most))
    ties = draw(st.lists(st.sampled_from(pool), max_size=most - len(pool)))
    ends = st.lists(any_value, min_size=2, max_size=2, unique=True).map(sorted).map(tuple)
    extreme_c = st.sampled_from([0, 5e-324, 1e-20, 3, 1e300])
    return {
        "p": pool + ties,
        "c": draw(st.one_of(st.none(), hundredths, extreme_c, st.floats(0, 1))),
        "t_range": draw(st.one_of(st.sampled_from([(0, 0.1), (0, 0.5), (0, 1)]), ends)),
        "improved": draw(st.booleans()),
    }


def analyze(problem, **changes):
    options = problem | changes
    return mfdp.analyze(options.pop("p"), method="mirror", **options)


def thresholds_for(problem):
    """Every place where a curve can jump, and the floats on both sides of it."""
    s1, s2 = problem["t_range"]
    jumps = {s1, s2, *problem["p"], *(float(1 - exact(p)) for p in problem["p"])}
    jumps |= {k / 100 for k in range(0, 101, 5)}
    around = {nudged(t, direction) for t in jumps for direction in (0, 1)}
    return sorted(t for t in jumps | around if s1 <= t <= s2)


@given(problems())
def test_kappa_and_adjusted_equal_brute_force(problem):
    expected = BruteForce(**problem)
    assert analyze(problem).kappa == float(expected.kappa)
    assert mfdp.adjust(**problem, method="mirror") == expected.adjusted()


@given(st.integers(1, 300), st.lists(st.sampled_from([0, 1, None]), min_size=2, max_size=12))
def test_kappa_among_points_that_are_almost_on_one_line(spacing, directions):
    on_line = [(3000 - spacing * k / 3) / 3000 for k in range(1, len(directions) + 1)]
    p = [v if to is None else nudged(v, to) for v, to in zip(on_line, directions, strict=True)]
    problem = {"p": p, "c": 0, "t_range": (0, 0.5)}
    assert analyze(problem).kappa == float(BruteForce(**problem).kappa)


@given(problems())
def test_curves_equal_brute_force(problem):
    expected, analysis = BruteForce(**problem), analyze(problem)
    thresholds = thresholds_for(problem)
    sizes = [expected.rejections(exact(t)) for t in thresholds]
    bounds = [expected.bound(exact(t)) for t in thresholds]
    assert analysis.rejections(thresholds).tolist() == sizes
    assert analysis.bound(thresholds).tolist() == bounds
    assert analysis.fdp(thresholds).tolist() == [
        min(bound / size, 1) if size else 0 for bound, size in zip(bounds, sizes, strict=True)
    ]


@given(problems(most=14), st.data())
def test_subset_bound_equals_trying_every_subset(problem, data):
    rows = st.integers(0, len(problem["p"]) - 1)
    indices = data.draw(st.lists(rows, unique=True, max_size=7))
    selection = analyze(problem).select(indices)
    assert selection.size == len(indices)
    assert selection.false_positives == BruteForce(**problem).subset_bound(indices)


@given(problems(), any_value)
def test_reject_takes_the_adjusted_values_up_to_gamma(problem, drawn_gamma):
    adjusted = BruteForce(**problem).adjusted()
    analysis = analyze(problem)
    for gamma in {drawn_gamma, *(value for value in adjusted if value <= 1)}:
        rejected = analysis.reject(gamma)
        assert rejected.mask.tolist() == [value <= gamma for value in adjusted]
        assert rejected.size == rejected.mask.sum()
        assert rejected.fdp <= gamma


@given(problems(), st.data())
def test_order_does_not_matter(problem, data):
    order = data.draw(st.permutations(range(len(problem["p"]))))
    original = analyze(problem)
    shuffled = analyze(problem, p=[problem["p"][i] for i in order])
    assert shuffled.kappa == original.kappa
    assert shuffled.adjusted.tolist() == original.adjusted[order].tolist()


@given(problems())
def test_improved_envelope_is_never_above_the_plain_one(problem):
    thresholds = thresholds_for(problem)
    improved, plain = analyze(problem, improved=True), analyze(problem, improved=False)
    assert (improved.bound(thresholds) <= plain.bound(thresholds)).all()


@given(problems())
def test_improved_envelope_is_the_subset_bound_of_its_own_set(problem):
    analysis = analyze(problem, improved=True)
    for t in thresholds_for(problem):
        assert analysis.select(np.array(problem["p"]) <= t).false_positives == analysis.bound(t)


@given(problems(), st.data())
def test_missing_values_change_nothing_else(problem, data):
    p = np.array(problem["p"])
    gaps = data.draw(st.lists(st.integers(0, p.size), min_size=1, max_size=5))
    with_gaps = analyze(problem, p=np.insert(p, gaps, np.nan))
    assert with_gaps.m == p.size
    expected = np.insert(BruteForce(**problem).adjusted(), gaps, np.nan)
    np.testing.assert_array_equal(with_gaps.adjusted, expected)
