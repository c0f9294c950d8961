"""Small blocks of nearly identical tests break the mirror and the pooled envelope, not Simes."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

import mfdp_widget as mfdp
from tests.analysis.test_diagnostics import draw, found, outcome, quietly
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
def test_identical_small_values_get_simes_and_any_other_method_a_warning(p):
    assert outcome(p) == outcome(p, t_range=(0, 0.001)) == "simes"
    for method in ("mirror", "pooled"):
        assert "identical" in found(p, "warning", method=method)["linked"]
        assert "fail more often than stated" in repr(quietly(p, method=method).reject(0.05))


@pytest.mark.parametrize(
    "use", [mfdp.pi0, mfdp.compare.katsevich_ramdas, lambda p: mfdp.pointwise(p, 0.1)]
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


def test_a_table_with_positions_gets_simes():
    table = scan(draw(1))
    table.to_csv("scan.csv", index=False)
    variants = pd.DataFrame({"SNP": [f"chr6:{1000 + i}:A:G" for i in range(4000)], "P": table.P})
    for data in (
        table,
        "scan.csv",
        dd.from_pandas(table, npartitions=2),
        variants,
        {"a": table, "b": table},
    ):
        assert (outcome(data), found(data, "warning")) == ("simes", {})
        assert "positions on a genome" in found(data, "note")["linked"]
    assert outcome(table.round(3)) == outcome(scan(np.r_[draw(1), np.ones(50)])) == "simes"
    assert outcome(table.query("P < 0.01")) == "filtered"
    assert outcome(table.query("P < 0.01"), tested=4000) == "simes"


def test_the_places_of_genes_and_peaks_are_no_sign_of_links():
    assert outcome(scan(draw(1)).rename(columns={"BP": "start"})) == "mirror"
    assert (
        outcome(pd.DataFrame({"id": [f"chr1:{1000 + i}-9999" for i in range(4000)], "p": draw(1)}))
        == "mirror"
    )


def test_to_name_the_default_is_no_tuning_and_to_name_another_is():
    for method, is_tuning in (("simes", False), ("mirror", True), ("pooled", True)):
        mfdp.explore(TWINS, record=f"{method}.json")
        assert mfdp.explore(TWINS, method=method, record=f"{method}.json").tuned == is_tuning
        assert mfdp.explore(TWINS, record=f"{method}.json").tuned == is_tuning


def blocks(seed, size, correlation, m=5000):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=m // size).repeat(size)
    return 2 * ndtr(
        -np.abs(correlation**0.5 * shared + (1 - correlation) ** 0.5 * rng.normal(size=m))
    )


@pytest.mark.long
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


@pytest.mark.long
@pytest.mark.parametrize("name", SOUND)
def test_sound_ties_are_seldom_warned_of(name):
    made = (SOUND[name](np.random.default_rng(seed)) for seed in range(400))
    rate = np.mean(["linked" in found(p, "warning", method="pooled") for p in made])
    print(f"{name}: {rate:.2%}")
    assert rate <= 0.005
