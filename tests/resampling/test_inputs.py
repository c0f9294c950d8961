"""What `resample` and ``null=`` take, and what they refuse."""

import sys
import tracemalloc
from collections import Counter

import anndata
import dask.array
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse, stats

import mfdp_widget as mfdp
from mfdp_widget.resampling import progress
from tests.oracles.brute_force_resampling import all_labellings, welch
from tests.resampling.studies import drawn_labellings, study

VALUES = study("normal", 40, 8)
GROUPS = np.arange(8) < 4
NAMES = [f"s{i}" for i in range(8)]
FRAME = pd.DataFrame(VALUES, [f"g{i}" for i in range(40)], NAMES)
LABELS = pd.Series(np.where(GROUPS, "treated", "control"), NAMES)
P = welch(VALUES, GROUPS)
EFFECT = VALUES[:, :4].mean(axis=1) - VALUES[:, 4:].mean(axis=1)
COPIES = np.random.default_rng(0).random((19, 40))


def as_anndata(matrix):
    obs = pd.DataFrame(
        {"arm": pd.Categorical(LABELS, ["none", "control", "treated"]), "day": [1, 2] * 4}
    )
    return anndata.AnnData(matrix, obs.set_axis(NAMES), pd.DataFrame(index=FRAME.index))


@pytest.mark.parametrize(
    ("samples", "groups"),
    [
        (FRAME, GROUPS),
        (FRAME, GROUPS.astype(int).tolist()),
        (FRAME, LABELS[::-1]),
        (FRAME, pd.concat([LABELS, pd.Series({"dropped": "other"})])),
        (FRAME, LABELS[::-1].to_dict()),
        (FRAME, LABELS.set_axis(range(20, 12, -1))),
        (FRAME, pd.Categorical(np.where(GROUPS, "a", "b"), ["b", "a"])),
        (FRAME.astype("Float64"), pl.Series(LABELS.tolist())),
        (FRAME.astype(str), GROUPS),
        (FRAME.reset_index(), GROUPS),
        (FRAME.reset_index(), np.r_[False, GROUPS]),
        (pl.DataFrame({"gene": list(FRAME.index), **FRAME.to_dict("list")}), LABELS[::-1]),
        (as_anndata(VALUES.T), "arm"),
        (as_anndata(sparse.csr_matrix(VALUES.T)), GROUPS),
    ],
)
def test_containers(samples, groups):
    tests = mfdp.resample(samples, groups)
    assert tests.ids.tolist() == list(FRAME.index)
    np.testing.assert_allclose(tests.p, P, rtol=1e-11)
    np.testing.assert_allclose(tests.effect, EFFECT, rtol=1e-11)
    assert mfdp.analyze(tests).kappa == pytest.approx(
        mfdp.analyze(mfdp.resample(VALUES, GROUPS)).kappa
    )


def test_a_first_column_of_numbers_is_a_sample_unless_it_is_named_as_ids():
    counts = pd.DataFrame(np.random.default_rng(0).permutation(45).reshape(5, 9) - 1)
    numbered = counts.set_axis(["entrez_id", *NAMES], axis=1)
    assert mfdp.resample(numbered, GROUPS).ids.tolist() == counts[0].tolist()
    for name in ("variant_a", "gene1", 0):
        tests = mfdp.resample(counts.set_axis([name, *NAMES], axis=1), np.r_[True, GROUPS])
        assert "5 samples in group True" in mfdp.explore(tests).to_methods()


@pytest.mark.parametrize("matrix", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_an_anndata_that_is_backed_by_a_file(matrix, tmp_path):
    cells = anndata.AnnData(matrix(VALUES.T), {"arm": GROUPS})
    for table in (cells.obs, cells.var):  # Older releases cannot write pandas' own text type.
        table.index = table.index.astype(object)
    cells.write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    np.testing.assert_allclose(mfdp.resample(backed, "arm").p, P, rtol=1e-11)
    backed.file.close()


def test_strata_name_a_column_of_obs():
    tests = mfdp.resample(as_anndata(VALUES.T), "arm", strata="day")
    assert repr(tests) == (
        "<Hypotheses: 40 rows, 0 missing; Welch's t-test, all 18 relabellings; "
        "effect: difference of means, 'treated' − 'control'>"
    )


def test_masked_whole_and_single_precision_values():
    counts = np.random.default_rng(0).integers(150, 170, (40, 8))
    expected = mfdp.resample(counts.astype(float), GROUPS).p
    for other in (
        counts.astype(np.uint8),
        counts.astype(np.float32),
        sparse.csr_array(counts),
        counts.tolist(),
    ):
        np.testing.assert_array_equal(mfdp.resample(other, GROUPS).p, expected)
    masked = np.ma.masked_greater(counts, 180)
    expected = mfdp.resample(np.where(masked.mask, np.nan, counts), GROUPS).p
    np.testing.assert_array_equal(mfdp.resample(masked, GROUPS).p, expected)


@pytest.mark.parametrize("container", [np.array, pd.DataFrame, sparse.csr_matrix])
def test_later_changes_to_the_samples_change_nothing(container):
    given = container(VALUES.copy())
    tests = mfdp.resample(given, GROUPS)
    given *= 0
    assert mfdp.analyze(tests).kappa == mfdp.analyze(mfdp.resample(VALUES, GROUPS)).kappa


def test_constant_rows_have_no_p_value_and_a_note():
    tests = mfdp.resample(np.vstack([VALUES, np.full(8, 0.1), np.zeros(8)]), GROUPS)
    analysis = mfdp.analyze(tests)
    assert (analysis.m, analysis.diagnostics[0].code) == (40, "untested")
    assert analysis.kappa == mfdp.analyze(mfdp.resample(VALUES, GROUPS)).kappa


def test_random_relabellings_are_uniform_within_strata():
    groups, strata = np.array([1, 0, 1, 0, 0, 1, 0, 0, 1], bool), list("abbaababa")
    every = all_labellings(groups, strata)
    seen = Counter(
        each.tobytes()
        for seed in range(100)
        for each in drawn_labellings(9, groups, strata=strata, n_resamples=30, seed=seed)
    )
    assert seen.keys() == {each.tobytes() for each in every}
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_random_signs_are_fair_and_independent():
    signs = 2.0 * np.array(drawn_labellings(20, None)) - 1
    assert np.abs(signs.mean(axis=0)).max() < 0.12
    assert np.abs(np.triu(signs.T @ signs / 999, 1)).max() < 0.12


def test_a_seed_gives_the_same_relabellings_in_every_release():
    keys = np.random.PCG64(7).random_raw((5, 16))
    expected = keys.argsort(axis=1).argsort(axis=1) < 8
    found = drawn_labellings(16, np.arange(16) < 8, n_resamples=5, seed=7)
    np.testing.assert_array_equal(found, expected)


def test_a_one_sided_function_tells_opposite_labellings_apart():
    def greater(values, second):
        return stats.ttest_ind(values[:, second], values[:, ~second], axis=1, alternative="greater")

    assert "(greater), all 70 relabellings" in repr(mfdp.resample(VALUES, GROUPS, test=greater))
    own = mfdp.resample(VALUES, GROUPS, test=welch)
    assert "all 35 relabellings" in repr(own)
    assert mfdp.analyze(own).kappa == pytest.approx(
        mfdp.analyze(mfdp.resample(VALUES, GROUPS)).kappa
    )


def test_an_error_in_a_users_test_says_how_it_was_called():
    with pytest.raises(TypeError) as caught:
        mfdp.resample(VALUES, GROUPS, test=lambda values: values)
    assert "test(values, in_second_group)" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("samples", "groups", "options", "words"),
    [
        (VALUES, GROUPS[:7], {}, "7 values, but there are 8 samples. Give one for each column"),
        (VALUES, ["a"] * 8, {}, "only one group, 'a'. Give two; or leave groups out"),
        (VALUES, list("aabbccaa"), {}, r"3 groups, \['a', 'b', 'c'\].* Keep the samples of two"),
        (VALUES.T, GROUPS, {}, r"looks transposed.* pass its \.T"),
        (FRAME[:8].T, LABELS, {}, "looks transposed"),
        (FRAME, LABELS.rename({"s3": "S3"}), {}, "does not match .* column 's3'"),
        (FRAME, LABELS.mask(LABELS.index == "s2"), {}, "missing for 1 sample, such as column 's2'"),
        (FRAME, "arm", {}, "AnnData's obs. For a table"),
        (as_anndata(VALUES.T), "group", {}, r"no column of obs, which has \['arm', 'day'\]"),
        (VALUES, {"a", "b"}, {}, "one value for each sample, in order"),
        (VALUES, np.eye(8, 2), {}, "one value for each sample, in order"),
        (VALUES, [[1]] * 8, {}, "names or numbers"),
        (VALUES, np.arange(8) < 1, {}, "needs two samples in each group"),
        (VALUES[:, :2], [0, 1], {"test": "wilcoxon"}, "can only change places"),
        (VALUES, GROUPS, {"strata": GROUPS}, "No stratum holds both groups"),
        (VALUES, GROUPS, {"strata": [1, 2]}, "strata has 2 values"),
        (VALUES, None, {"strata": GROUPS}, "strata= needs groups"),
        (VALUES[0], GROUPS, {}, r"have the shape \(8,\)"),
        (VALUES[:0], GROUPS, {}, "found 0 rows"),
        (VALUES * 0, GROUPS, {}, "No row can be tested"),
        (FRAME.replace(VALUES[2, 5], -np.inf), GROUPS, {}, "-inf in row 2, column 's5'"),
        (sparse.csr_array(np.eye(8) * 1e200), GROUPS, {}, r"1e\+200 in row 0, column 0"),
        (FRAME.assign(s1="<LOD"), GROUPS, {}, "column 's1' must be numbers, but found the text"),
        (VALUES + 1j, GROUPS, {}, "must be numbers"),
        ("samples.csv", GROUPS, {}, "There is no file 'samples.csv'"),
        (dask.array.from_array(VALUES), GROUPS, {}, "Dask"),
        (VALUES, GROUPS, {"test": "t"}, '"welch", "wilcoxon" or a function'),
        (VALUES, GROUPS, {"test": lambda x, g: x[0]}, "has 8 values, but there are 40 hypotheses"),
        (VALUES, GROUPS, {"test": lambda x, g: x[:, 0]}, "test= on the data: p-values lie between"),
        (VALUES, GROUPS, {"n_resamples": 0}, "n_resamples must be a whole number"),
        (VALUES, GROUPS, {"seed": None}, "seed must be a whole number"),
    ],
)
def test_resample_refuses(samples, groups, options, words):
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.resample(samples, groups, **options)


def test_a_wide_table_with_no_groups_is_refused():
    with pytest.raises(mfdp.InputError, match=r"transposed.*\.T"):
        mfdp.analyze(mfdp.resample(study("normal", 12, 600), n_resamples=9))


SMALL = mfdp.resample(VALUES[:, 1:7], GROUPS[1:7])


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (
            SMALL,
            {"confidence": 0.95},
            r"only 10 relabellings.* takes 20\. Pass confidence=0\.9 or less",
        ),
        (
            mfdp.resample(VALUES, GROUPS, n_resamples=9),
            {"confidence": 0.95},
            "n_resamples=19 or more",
        ),
        (
            mfdp.resample(VALUES, GROUPS, n_resamples=9),
            {"confidence": 0.99},
            "only 35 relabellings",
        ),
        (mfdp.resample(VALUES[:, :4]), {"confidence": 0.9}, "4 samples allow only 8 sign flips"),
        (P, {"null": COPIES, "confidence": 0.951}, "19 copies, and it takes at least 20.*=0.95 or"),
        (P, {"null": COPIES[:, 1:]}, "Row 0 of null= has 39 values, but there are 40 hypotheses"),
        (P, {"null": [*COPIES[:3], P[1:]]}, "Row 3 of null= has 39 values"),
        (P, {"null": COPIES.T}, r"looks transposed: pass its \.T"),
        (P, {"null": P}, "has 1 value, .* a row for each relabelling"),
        (P, {"null": COPIES * 5}, r"Row 0 of null=: p-values lie between 0 and 1, .* range\.$"),
        (P, {"null": COPIES * np.nan}, "every value is missing"),
        (P, {"null": iter([])}, "holds no copies"),
        (P, {"null": "copies.csv"}, "must be an array"),
        (P, {"null": 999}, "must be an array"),
        (P, {"null": COPIES, "method": "mirror"}, "takes no null copies"),
        (P, {"null": COPIES, "tested": 50}, "takes no tested"),
        (P, {"null": COPIES, "shape": np.sqrt}, "takes no shape"),
        (SMALL, {"permutations": 999}, "n_resamples"),
        (SMALL, {"null": COPIES}, "already carries null copies"),
        (P, {"method": "resampling"}, r"has none. Make the data with resample\("),
        (
            P,
            {"confidence": 0.95, "method": "mirror"},
            'method="simes" or method="resampling". Resampling needs',
        ),
        (dask.array.from_array(P), {"null": COPIES}, "in memory"),
        (dask.array.from_array(P), {"method": "resampling"}, "has none"),
    ],
)
@pytest.mark.parametrize("fit", [mfdp.adjust, mfdp.analyze])
def test_fitting_refuses(fit, data, options, words):
    with pytest.raises(mfdp.InputError, match=words):
        fit(data, **options)


def test_the_highest_confidence_that_is_advised_works():
    assert mfdp.analyze(SMALL, confidence=0.9).confidence == 0.9
    assert mfdp.analyze(P, null=COPIES, confidence=0.95).method == "resampling"


class ReadOnce:
    readings = 0

    def __iter__(self):
        self.readings += 1
        buffer = np.empty(40)
        for buffer[:] in COPIES:
            yield buffer


def test_copies_in_any_container():
    expected, once = mfdp.adjust(P, null=COPIES), ReadOnce()
    for null in (once, COPIES.tolist(), iter(COPIES), pd.DataFrame(COPIES), pl.DataFrame(COPIES)):
        np.testing.assert_array_equal(mfdp.explore(P, null=null).analysis.adjusted, expected)
    assert once.readings == 1
    volume = mfdp.adjust(P.reshape(2, 4, 5), null=COPIES.reshape(-1, 2, 4, 5))
    np.testing.assert_array_equal(volume, expected.reshape(2, 4, 5))
    series = pd.Series(P, FRAME.index)
    pd.testing.assert_series_equal(
        mfdp.adjust(series, null=COPIES), pd.Series(expected, FRAME.index)
    )


def test_a_row_that_only_the_copies_test_counts_in_them():
    copies = np.c_[COPIES, np.zeros(19)]
    analysis = mfdp.analyze(np.r_[P, np.nan], null=copies)
    assert analysis.bound(0.1) >= 1 > analysis.kappa * 80 - 1e-9
    assert analysis.diagnostics[0].code == "only_in_copies"


@pytest.mark.parametrize(
    "spoil", [lambda p: p / 50, lambda p: p.round(2), lambda p: np.where(p > 0.9, 1, p)]
)
def test_the_upper_tail_draws_no_warning(spoil):
    p, *copies = spoil(np.random.default_rng(0).random((10, 2000)))
    with pytest.warns(mfdp.MFDPWarning):
        mfdp.analyze(p, method="mirror")
    assert [each for each in mfdp.analyze(p, null=copies).diagnostics if each.level != "note"] == []


def peak(run):
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


# From 8,000 copies of these rows on, the screening's tables have their full size.
@pytest.mark.long
@pytest.mark.parametrize(("source", "count"), [("samples", 8000), ("iterator", 1000)])
def test_no_copy_is_kept(source, count):
    values, groups = study("normal", 2000, 30), np.arange(30) < 15
    rng = np.random.default_rng(0)

    def run(count):
        if source == "samples":
            return mfdp.analyze(mfdp.resample(values, groups, n_resamples=count), confidence=0.95)
        return mfdp.analyze(values[:, 0] % 1, null=(rng.random(2000) for _ in range(count)))

    run(99)
    # A copy has 16,000 bytes, and its lower tail 1,600.
    assert peak(lambda: run(2 * count)) - peak(lambda: run(count)) < 400 * count


@pytest.mark.parametrize(
    "run",
    [
        lambda: mfdp.analyze(mfdp.resample(study("normal", 9000, 12), np.arange(12) < 6)),
        lambda: mfdp.analyze(mfdp.resample(VALUES, GROUPS, test=welch)),
        lambda: mfdp.analyze(P, null=iter(COPIES)),
    ],
)
def test_only_a_long_run_in_a_terminal_shows_progress(run, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", np.inf)
    run()
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    run()
    assert capsys.readouterr() == ("", "")  # As in a log file.
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run()
    assert " tests/s" in capsys.readouterr().err
