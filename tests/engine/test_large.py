"""The pass in blocks engages only on inputs too large for brute force."""

import numpy as np
import pytest

import mfdp_widget as mfdp

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")


def by_the_definitions(counts, unit, s2):
    """Adjusted values for p = counts/unit and c = 1/unit, in integers on a table of every t."""
    histogram = np.bincount(counts, minlength=unit + 1)
    t = np.arange(s2 + 1)
    rejections, mirrored = histogram.cumsum()[t], histogram[::-1].cumsum()[t]
    best = (mirrored / (t + 1)).argmax()
    assert (mirrored * (best + 1) <= mirrored[best] * (t + 1)).all()
    plain = np.minimum((t + 1) * mirrored[best] // (best + 1), counts.size)
    improved = rejections - np.maximum.accumulate(np.maximum(rejections - plain, 0))
    ratios = np.where(rejections > 0, improved / np.maximum(rejections, 1), np.inf)
    table = np.append(np.minimum.accumulate(ratios[::-1])[::-1], np.inf)
    return table[np.minimum(counts, s2 + 1)]


@pytest.mark.parametrize("unit", [1000, 10**7])
@pytest.mark.parametrize("arrange", [np.asarray, np.sort])
def test_many_blocks_with_missing_values_match_the_definitions(unit, arrange):
    rng = np.random.default_rng(unit)
    u = rng.random(300_001)
    counts = arrange(np.rint(np.where(rng.random(u.size) < 0.2, u**8, u) * unit).astype(int))
    missing = rng.random(u.size) < 0.05
    expected = np.full(u.size, np.nan)
    expected[~missing] = by_the_definitions(counts[~missing], unit, unit // 10)

    p = np.where(missing, np.nan, counts / unit)
    assert np.array_equal(mfdp.adjust(p, c=1 / unit, method="mirror"), expected, equal_nan=True)
    assert np.array_equal(
        mfdp.analyze(p, c=1 / unit, method="mirror").adjusted, expected, equal_nan=True
    )


@pytest.mark.parametrize("bad", [-1e-9, 1.01, np.inf, -np.inf])
@pytest.mark.parametrize("position", [0, 65_535, 65_536, 199_999])
def test_a_bad_value_is_found_in_any_block(bad, position):
    p = np.random.default_rng(1).random(200_000)
    p[position] = bad
    with pytest.raises(mfdp.InputError, match=f"found {bad} at position {position}"):
        mfdp.adjust(p)
