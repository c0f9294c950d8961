"""The bounds of a selection's contrasts, directions and overlaps."""

import inspect
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import stats

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap
from tests.oracles.brute_force import BruteForce
from tests.studies import long, tables

ROWS = st.lists(
    st.tuples(
        st.sampled_from("AB"),
        st.sampled_from(["a", "b", "c", "d", None]),
        st.sampled_from([-1.5, 0.0, 2.0, np.nan]),
        st.sampled_from([0.0001234567, 0.001, 0.0123456789, 0.04, 0.09, 0.3, 0.9312345678, 0.98]),
    ),
    max_size=8,
).map(lambda rows: [("A", "a", -1.0, 0.002), ("B", "a", 1.0, 0.5123456789), *rows])
OPTIONS = st.sampled_from([{}, {"c": 0.05}, {"t_range": (0.005, 0.4)}, {"improved": False}])
TABLE = tables()["day 4"]
# The first row of "a" in A is not its best one, and the overlap's bound depends on that.
TWICE = [
    ("A", "a", 2.0, 0.09),
    ("A", "a", 2.0, 0.001),
    ("B", "a", 2.0, 0.001),
    ("B", "b", 2.0, 0.93),
]


@settings(max_examples=120)
@given(ROWS, OPTIONS, st.sampled_from([0.005, 0.05, 0.1]))
@example(TWICE, {"c": 0}, 0.1)
def test_each_part_has_the_bound_of_the_definition(rows, options, t):
    table = pd.DataFrame(rows, columns=["day", "gene", "logFC", "p"])
    analysis = mfdp.analyze(table, by="day", ids="gene", method="mirror", **options)
    oracle, chosen, parts = BruteForce(table.p, **options), analysis.at(t), unwrap(analysis).parts

    def check(mask, selection, statement):
        assert_array_equal(selection.mask, mask)
        expected = (mask.sum(), oracle.subset_bound(np.flatnonzero(mask).tolist()))
        assert (selection.size, selection.false_positives) == expected
        # The explorer looks these up in a table, so that a drag does not pay for them.
        assert (statement.size, statement.false_positives) == expected

    below, up, down = table.p <= t, table.logFC > 0, table.logFC < 0
    check(below & up, chosen.up, parts.rejected(t).up)
    check(below & down, chosen.down, parts.chosen(below.to_numpy()).down)
    for name, whole, signed in parts.by_contrast(t):
        check(below & (table.day == name), chosen.within(name), whole)
        check(below & down & (table.day == name), chosen.down.within(name), signed.down)

    best = table[below].dropna(subset="gene").groupby(["day", "gene"]).p.idxmin()
    both = [gene for gene in "abcd" if ("A", gene) in best and ("B", gene) in best]
    false = min(len(both), oracle.subset_bound([best[key] for key in product("AB", both)]))
    assert chosen.overlaps().loc["A", "B"].tolist()[:3] == [len(both), false, len(both) - false]


def test_overlaps_have_a_row_for_each_pair_and_their_promise():
    study = tables()
    analysis = mfdp.analyze(study, method="simes", confidence=0.9)
    overlaps, frame = analysis.reject(0.1).up.overlaps(), analysis.to_frame()
    lists = frame.query("adjusted <= 0.1 and effect > 0").groupby("contrast").id.agg(set)
    assert overlaps.index.tolist() == list(combinations(study, 2))
    assert overlaps["size"].tolist() == [len(lists[a] & lists[b]) for a, b in overlaps.index]
    assert overlaps.true_discoveries.min() > 0
    assert set(overlaps.confidence) == {0.9}
    assert overlaps.method.str.contains("Simes").all()


def test_row_numbers_give_no_overlaps_unless_the_rows_are_one_tables():
    p = {name: table[["pvalue"]] for name, table in tables().items()}
    for data, options in ((p, {}), (pd.concat(p, names=["day"]), {"by": "day"})):
        with pytest.raises(mfdp.InputError, match="only row numbers"):
            mfdp.analyze(data, **options).reject(0.1).overlaps()
    side_by_side = pd.DataFrame({name: table.pvalue for name, table in p.items()})
    overlaps = mfdp.analyze(side_by_side, p=list(p)).at(0.01).overlaps()
    assert overlaps["size"].iloc[0] == (side_by_side.iloc[:, :2] <= 0.01).all(axis=1).sum()


def test_what_has_no_parts_says_why():
    explorer = mfdp.explore(tables())
    explorer.close()
    for call, words in [
        (lambda: mfdp.analyze(TABLE).reject(0.1).within("a"), "the data has none"),
        (lambda: mfdp.analyze(TABLE).reject(0.1).overlaps(), "the data has none"),
        (lambda: mfdp.analyze(tables()).reject(0.1).within("day 5"), "They are 'day 4', 'day 14'"),
        (lambda: mfdp.pointwise(TABLE, 0.01).up, "for itself alone"),
        (lambda: explorer.rejected.within("day 4"), "still open"),
    ]:
        with pytest.raises(mfdp.InputError, match=words):
            call()


def ups(table, **options):
    return mfdp.analyze(table, **options).select(np.ones(len(TABLE), bool)).up.mask


Z, PLAIN = TABLE.stat, TABLE[["gene", "pvalue"]]
SHRUNK = Z.where(Z.abs() > 0.3, -Z).mask(Z.index % 7 == 0)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"OR": np.exp(Z)}, Z > 0),
        ({"fold change": np.exp(Z)}, Z > 0),
        ({"logFC": Z.abs()}, Z.notna()),
        ({"NES": Z.abs()}, Z.notna()),
        ({"logFC": SHRUNK}, SHRUNK > 0),
        ({"logfoldchanges": SHRUNK, "scores": Z}, Z > 0),
        ({"logFC": SHRUNK, "t": Z}, Z > 0),
        ({"logFC": Z, "z": Z.where(Z.abs() < 4)}, Z > 0),
        ({"logfoldchanges": (-Z).where(Z.index % 3 == 0), "scores": Z}, Z > 0),
        ({"cohen_d": Z.abs(), "T": Z}, Z > 0),
        ({"fold": np.exp(Z.abs()), "tstat": -Z}, Z < 0),
        ({"estimate": np.exp(-Z), "statistic": -Z}, Z < 0),
        ({"log2FoldChange": Z, "stat": Z**2 - 1e-3}, Z > 0),
        ({"logFC": Z, "Z": Z.to_numpy()[::-1]}, Z > 0),
        ({"logFC": Z, "F": Z**2}, Z > 0),
        ({"logFC": Z, "stat": Z.abs()}, Z > 0),
        ({"logFC": Z, "Score": Z.index * 1.5}, Z > 0),
    ],
    ids=lambda each: "+".join(each) if isinstance(each, dict) else "",
)
@pytest.mark.usefixtures("in_own_folder")
def test_the_sign_is_the_tests_own(columns, expected, monkeypatch):
    assert_array_equal(ups(PLAIN.assign(**columns)), expected)
    monkeypatch.setattr("mfdp_widget.inputs.files.blocks.SIZE", 5000)
    PLAIN.assign(**columns).to_csv("large.csv", index=False)
    assert_array_equal(ups("large.csv"), expected)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({}, "no effects"),
        ({"logFC": np.nan}, "no effects"),
        ({"effect size": Z**2}, "never negative"),
        ({"log2FoldChange": Z, "stat": stats.chi2.isf(TABLE.pvalue, 2)}, "'stat' has no sign"),
        ({"logFC": Z, "stat": stats.chi2.isf(TABLE.pvalue, 2) - 0.02}, "'stat' has no sign"),
        ({"logFC": Z.to_numpy()[::-1], "stat": Z**2}, "does not shrink with it"),
        ({"estimate": np.exp(Z)}, "never negative"),
        ({"fold": np.exp(Z.abs())}, "never below 1"),
        ({"logFC": Z, "t": -Z}, "opposite signs.* effect='logFC' or effect='t'"),
        ({"logFC": Z, "F": stats.f.isf(TABLE.pvalue, 2, 30)}, "F test of several groups"),
    ],
)
def test_a_table_without_signs_has_no_direction(columns, words):
    rejected = mfdp.analyze(PLAIN.assign(**columns)).reject(0.1)
    for way in ("up", "down"):
        with pytest.raises(mfdp.InputError, match=words):
            getattr(rejected, way)
    assert "size" in dict(inspect.getmembers(rejected))


def test_effects_given_as_values_are_trusted():
    table = PLAIN.assign(logFC=Z, F=stats.f.isf(TABLE.pvalue, 2, 30))
    assert_array_equal(ups(table, effect=table.logFC), Z > 0)


def test_each_contrast_has_its_own_kind_of_effect():
    study = {"ratio": PLAIN.assign(OR=np.exp(Z)), "log": PLAIN.assign(beta=-Z), "none": PLAIN}
    below = mfdp.analyze(study, method="simes").at(0.1)
    small = TABLE.pvalue <= 0.1
    assert_array_equal(below.up.mask, np.r_[small & (Z > 0), small & (Z < 0), small & False])
    with pytest.raises(mfdp.InputError, match="no direction in 'none'"):
        _ = below.within("none").up


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
@pytest.mark.parametrize("has_groups", [True, False], ids=["rank sum", "signed ranks"])
def test_a_rank_test_points_as_its_ranks_do(has_groups):
    values, second = np.random.default_rng(0).normal(size=(200, 20)), np.arange(20) >= 10
    values[:50, second if has_groups else slice(None)] += 2.5
    # So the mean falls, though nearly every sample rises.
    values[np.arange(50), 10 + np.arange(50) % 10] = -80
    tests = mfdp.resample(
        values,
        second if has_groups else None,
        test="wilcoxon",
        n_resamples=19,
        allow=["skewed", "unequal_spread"],
    )
    if has_groups:
        u = stats.mannwhitneyu(values[:, second], values[:, ~second], axis=1).statistic
        expected = u > 50
    else:
        expected = stats.wilcoxon(values, axis=1, alternative="greater").statistic > 105
    below = mfdp.analyze(tests).at(0.1)
    assert_array_equal(below.up.mask, below.mask & expected)
    assert (tests.effect[:50] < 0).all()
    assert below.up.mask[:50].sum() > 45


def test_a_test_of_the_users_own_has_no_direction():
    def own(values, second):
        return stats.kruskal(values[:, second], values[:, ~second], axis=1)

    tests = mfdp.resample(np.random.default_rng(0).normal(size=(60, 8)), np.arange(8) > 3, test=own)
    with pytest.raises(mfdp.InputError, match="test of your own gives no sign"):
        _ = mfdp.analyze(tests).at(0.1).up


def test_to_name_the_effect_settles_which_way_is_up():
    table = PLAIN.assign(logFC=Z, t=-Z)
    assert_array_equal(ups(table, effect="logFC"), Z > 0)
    assert_array_equal(ups(table, effect="t"), Z < 0)


@pytest.mark.parametrize("spoiled", [{"stat": -Z}, {"stat": stats.chi2.isf(TABLE.pvalue, 2)}])
def test_each_contrast_of_a_long_table_is_judged_as_in_a_dict(spoiled):
    study = tables() | {"day 4": TABLE.assign(**spoiled)}
    in_dict, in_long = mfdp.analyze(study).at(0.1), mfdp.analyze(long(study), by="day").at(0.1)
    signs = long(study).log2FoldChange.where(long(study).day != "day 4")
    for chosen in (in_dict, in_long):
        assert_array_equal(chosen.up.mask, chosen.mask & (signs > 0))
        with pytest.raises(mfdp.InputError, match=r"no direction in 'day 4'.* statistic 'stat'"):
            _ = chosen.within("day 4").up
