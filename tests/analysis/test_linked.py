"""Small blocks of nearly identical tests break the mirror and the pooled envelope, not Simes."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

import mfdp_widget as mfdp
from tests.analysis.test_diagnostics import draw, found, quietly
from tests.widget.explorer.page import Page

pytestmark = [
    pytest.mark.usefixtures("in_own_folder"),
    pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning"),
]
TWINS = np.random.default_rng(0).random(5000).repeat(2)


def scan(p):
    return pd.DataFrame({"CHR": 1, "BP": np.arange(p.size) * 1000, "P": p})


@pytest.mark.parametrize(
    "p", [TWINS, draw(1, 500, 50).repeat(10), np.r_[draw(1), draw(1)[::4]], TWINS.astype("f4")]
)
@pytest.mark.parametrize("options", [{}, {"method": "pooled"}, {"t_range": (0, 0.001)}])
def test_identical_small_values_draw_a_warning(p, options):
    assert 'method="simes"' in found(p, "warning", **options)["linked"]
    assert "fail more often than stated" in repr(quietly(p, **options).reject(0.05))


@pytest.mark.parametrize(
    "use", [mfdp.adjust, mfdp.pi0, mfdp.compare.katsevich_ramdas, lambda p: mfdp.pointwise(p, 0.1)]
)
def test_it_is_raised_wherever_the_method_suffers(use):
    with pytest.warns(mfdp.MFDPWarning, match="^linked"):
        use(TWINS)


@pytest.mark.filterwarnings("error")
def test_methods_that_allow_for_links_are_left_in_peace():
    mfdp.compare.bh(TWINS)
    mfdp.compare.simes(TWINS)
    assert "linked" not in {d.code for d in mfdp.analyze(scan(TWINS), method="simes").diagnostics}


def test_the_doubt_stands_beside_those_methods_only():
    page = Page(TWINS, "compare")
    doubted = dict(zip(page["_rivals"]["names"], page["_rivals"]["caveats"], strict=True))
    assert [name for name in doubted if doubted[name]] == ["mFDP, 50%", "Pooled, 50%"]
    assert "last column holds" in page["_scene"]["side"]["caption"]
    assert "linked" in Page(TWINS, "compare", method="simes")["_rivals"]["caveats"][2]


def test_a_table_with_positions_gets_a_note_and_no_advice_to_pool():
    table = scan(draw(1))
    table.to_csv("scan.csv", index=False)
    for data in (table, "scan.csv", dd.from_pandas(table, npartitions=2)):
        assert found(data, "warning") == {}
        assert 'method="simes"' in found(data, "note")["linked"]
    promises = Page(table, "compare", method="simes")["_rivals"]["promises"]
    assert ["Linked rows" in each for each in promises] == [False, False, True, False, True]
    assert "linked" not in found(table.rename(columns={"BP": "start"}), "note")
    for spoiled in (table.round(3), table.query("P < 0.01"), scan(np.r_[draw(1), np.ones(50)])):
        (message,) = found(spoiled, "warning").values()
        assert 'method="simes"' in message
        assert "pooled" not in message


@pytest.mark.parametrize("data", [TWINS, scan(draw(1)), scan(draw(1).round(3))])
@pytest.mark.parametrize("options", [{}, {"method": "pooled", "c": 0.001}])
def test_the_button_gives_simes_and_is_no_tuning(data, options):
    page = Page(data, record="state.json", **options)
    assert page["_scene"]["remedy"]["action"] == "Use Simes"
    page.ask("remedy")
    again = Page(data, record="state.json", **options)
    spelled_out = Page(data, record="state.json", method="simes")
    for each in (page, again, spelled_out):
        assert (each.explorer.analysis.method, each.explorer.tuned) == ("simes", False)
        assert each["_scene"]["remedy"] is None


def test_simes_in_the_call_is_no_tuning_only_if_it_was_advised():
    for data, is_tuning in ((TWINS, False), (draw(1), True)):
        mfdp.explore(data, record=f"{is_tuning}.json")
        assert mfdp.explore(data, method="simes", record=f"{is_tuning}.json").tuned == is_tuning


def blocks(seed, size, correlation, m=5000):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=m // size).repeat(size)
    return 2 * ndtr(
        -np.abs(correlation**0.5 * shared + (1 - correlation) ** 0.5 * rng.normal(size=m))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "correlation", "broken"),
    [(2, 1, {"pooled"}), (10, 1, {"pooled"}), (5, 0.999, {"mirror", "pooled"}), (20, 0.8, set())],
)
def test_how_often_linked_tests_fail(size, correlation, broken):
    """With nothing real, a bound is too low just if it vouches for anything."""
    sets = [blocks(seed, size, correlation) for seed in range(600)]
    for method in ("mirror", "pooled", "simes"):
        rate = np.mean([mfdp.adjust(p, method=method).min() < 1 for p in sets])
        print(f"{size}, {correlation}, {method}: {rate:.2f}")
        assert (rate > 0.5 + 2 * 0.5 / 600**0.5) == (method in broken)


def binomial(rng, low, high):
    trials = rng.integers(low, high, 2000)
    return stats.binom.sf(rng.binomial(trials, 0.5) - 1, trials, 0.5)


def rank_sums(rng, size):
    total = np.rint(rng.normal(size=2000) * (spread := size * ((2 * size + 1) / 12) ** 0.5))
    return 2 * ndtr(-np.abs(total / spread))


SOUND = {
    "one-sided binomial tests": lambda rng: binomial(rng, 10, 200),
    "rank sums, 50 against 50": lambda rng: rank_sums(rng, 50),
    "3,000 permutations": lambda rng: np.ceil(draw(rng) * 3001) / 3001,
    "four decimals": lambda rng: draw(rng).round(4),
    "single precision": lambda rng: draw(rng).astype(np.float32),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_sound_ties_are_seldom_warned_of(name):
    made = (SOUND[name](np.random.default_rng(seed)) for seed in range(400))
    rate = np.mean(
        [bool({"linked", "rounded"} & {*found(p, "warning", method="pooled")}) for p in made]
    )
    print(f"{name}: {rate:.2%}")
    assert rate <= 0.005
