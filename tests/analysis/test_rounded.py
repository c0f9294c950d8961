"""The allowance for rounding goes by the bulk of the values."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from tests.analysis.test_diagnostics import draw, found, quietly

EXACT = draw(1, 5000)
ROUNDED = EXACT.round(3)
NULLS = np.random.default_rng(0).random(40_000)


def printed(p, style):
    return np.array([float(format(each, style)) for each in p])


def as_if_exact(p):
    """Give the values many digits, and leave each on its side of ½."""
    return np.minimum(p + np.random.default_rng(0).uniform(1e-5, 1e-4, p.size), 1)


SPOILED = {
    "zeros replaced": lambda exact, p: np.where(p == 0, 1e-300, p),
    "single precision": lambda exact, p: p.astype(np.float32).astype(np.float64),
    "one exact": lambda exact, p: np.where(exact == exact.min(), exact, p),
    "tiny ones exact": lambda exact, p: np.where(p == 0, exact, p),
    "tiny ones in three digits": lambda exact, p: np.where(p == 0, printed(exact, ".2e"), p),
    "subtracted from 1": lambda exact, p: 1 - (1 - p).round(3),
}


@pytest.mark.parametrize("name", SPOILED)
@pytest.mark.parametrize("m", [200, 5000])
def test_the_line_is_that_of_three_decimals(name, m):
    exact = draw(1, m, m // 10)
    p = SPOILED[name](exact, exact.round(3))
    for data in (p, da.from_array(p, m // 3)):
        analysis = quietly(data, method="pooled", c=0.001)
        slope = 1 / quietly(as_if_exact(exact.round(3)), method="pooled", c=0.001).kappa
        # A printed t stands for at most 1.005 t + 0.0005.
        assert 1 / analysis.kappa == pytest.approx(slope * 1.005)
        plain = quietly(data, method="pooled", c=0.001, improved=False)
        assert plain.bound(0) == int(slope * 0.0015)
    assert (
        "no more than 3 significant digits or 3 decimals"
        in mfdp.explore(quietly(p, method="simes")).to_methods()
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize("name", ["zeros replaced", "single precision", "one exact"])
def test_simes_then_fails_no_more_often_than_stated(name):
    sets = (np.random.default_rng(seed).random(5000) for seed in range(200))
    spoiled = (SPOILED[name](p, p.round(3)) for p in sets)
    assert (
        np.mean([mfdp.adjust(p, method="simes", confidence=0.95).min() < 1 for p in spoiled])
        <= 0.05
    )


def test_significant_digits_go_by_the_bulk_too():
    p = printed(EXACT, ".1e")
    expected = quietly(p, method="pooled").kappa
    assert expected == pytest.approx(quietly(as_if_exact(p), method="pooled").kappa / 1.05)
    for spoiled in (np.r_[EXACT[0], p[1:]], p.astype(np.float32).astype(np.float64)):
        assert quietly(spoiled, method="pooled").kappa == expected


def test_digits_that_were_cut_off_get_a_whole_step():
    p = np.floor(NULLS * 1000) / 1000
    analysis = quietly(p, method="pooled", improved=False)
    assert analysis.bound(0) >= 1.4 * 40_000 * 0.001 > np.sum(p == 0)
    assert "cut off" in mfdp.explore(analysis).to_methods()
    assert quietly(NULLS.round(3), method="pooled", improved=False).bound(0) < 40


def test_where_too_few_ones_are_expected_to_tell_a_note_says_so():
    p = np.floor(NULLS[:2000] * 1000) / 1000
    assert "cut off" in found(p, "note", method="simes")["rounded"]
    assert "rounded" not in found(np.r_[p, 1], "note", method="simes")


@pytest.mark.parametrize("method", ["mirror", "pooled", "simes"])
def test_a_mixture_of_rounded_and_exact_values_draws_a_warning(method):
    p = np.where(np.arange(5000) % 2, EXACT, ROUNDED)
    assert "look rounded, and the others exact" in found(p, "warning", method=method)["rounded"]
    assert "may not hold" in repr(quietly(p, method=method).reject(0.05))


def test_powers_of_ten_point_to_the_exact_column():
    table = pd.DataFrame(
        {"P-value": 10.0 ** np.ceil(np.log10(EXACT)), "Log P-value": np.log(EXACT)}
    )
    spike = found(table, "warning")["spike_at_one"]
    for message in (spike, found(table, "warning", method="pooled")["rounded"]):
        assert "powers of ten; the column 'Log P-value'" in message
        assert "pooled" not in message
