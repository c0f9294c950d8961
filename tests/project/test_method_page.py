"""The plain implementation in docs/method.md gives what the engine gives."""

import re
from fractions import Fraction
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import mfdp_widget as mfdp

PAGE = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], plain := {})

# In thousandths, with ties, zeros and ones, and mostly in the tails.
VALUES = st.integers(0, 5) | st.integers(0, 120) | st.integers(880, 1000) | st.integers(0, 1000)


@settings(max_examples=200)
@given(st.lists(st.tuples(VALUES, st.booleans()), min_size=1, max_size=25))
def test_adjusted_values_and_subset_bounds(rows):
    p, mask = [Fraction(value, 1000) for value, _ in rows], [chosen for _, chosen in rows]
    analysis = mfdp.analyze(list(map(float, p)), method="mirror")
    assert list(map(float, plain["adjust"](p))) == analysis.adjusted.tolist()
    subset = [each for each, chosen in zip(p, mask, strict=True) if chosen]
    assert plain["most_false"](subset, p) == analysis.select(mask).false_positives
