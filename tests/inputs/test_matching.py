"""Samples, masks, ids and labels are matched by name, whatever holds them."""

import pickle
from pathlib import Path

import anndata
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mfdp_widget as mfdp
from tests.oracles.brute_force import BruteForce
from tests.oracles.brute_force_resampling import welch
from tests.widget.explorer.page import Page

pytestmark = pytest.mark.usefixtures("in_own_folder")

RNG = np.random.default_rng(0)
NUMBERS = np.array([101, 205, 307, 412, 518, 620, 733, 845])
GENES = np.array([f"g{i}" for i in range(12)], object)
VALUES, TREATED, BATCH = RNG.normal(size=(12, 8)), np.arange(8) < 4, np.arange(8) % 2
P = np.r_[RNG.random(4) / 1000, RNG.random(8)]
SPELLINGS = st.sampled_from([int, str, float])
FEW = settings(max_examples=25)


def order_of(count):
    return st.permutations(range(count)).map(list)


def spelled(names, kind):
    return [kind(name) for name in names]


def notes(data, **options):
    return {each.code: each.message for each in mfdp.analyze(data, **options).diagnostics}


def as_text(names):
    return [str(name).removesuffix(".0") for name in names]


SAMPLES = {
    "pandas": lambda values, names: pd.DataFrame(values, GENES, names),
    "polars": lambda values, names: pl.DataFrame(
        {"gene": list(GENES), **dict(zip(as_text(names), values.T, strict=True))}
    ),
    "arrow": lambda values, names: pa.table(
        {"gene": list(GENES), **dict(zip(as_text(names), values.T, strict=True))}
    ),
    "xarray": lambda values, names: xr.DataArray(values, {"gene": GENES, "sample": names}),
    "anndata": lambda values, names: anndata.AnnData(
        values.T, pd.DataFrame(index=as_text(names)), pd.DataFrame(index=GENES)
    ),
}
NAMED = {
    "series": pd.Series,
    "dict": lambda values, names: dict(zip(names, values, strict=True)),
    "xarray": lambda values, names: xr.DataArray(values, {"sample": names}),
}
GROUPS = NAMED | {
    "one column": lambda values, names: pd.DataFrame({"group": values}, names),
    "sheet": lambda values, names: pd.DataFrame({"group": values, "sample": names}),
    "polars sheet": lambda values, names: pl.DataFrame({"sample": names, "group": values}),
}


@pytest.mark.parametrize("samples", SAMPLES)
@FEW
@given(order_of(8), order_of(8), order_of(8), SPELLINGS, SPELLINGS, st.sampled_from(list(GROUPS)))
def test_shuffling_samples_or_groups_changes_nothing(samples, own, one, other, ours, theirs, kind):
    table = SAMPLES[samples](VALUES[:, own], spelled(NUMBERS[own], ours))
    groups = GROUPS[kind](TREATED[one], spelled(NUMBERS[one], theirs))
    strata = GROUPS[kind](BATCH[other], spelled(NUMBERS[other], theirs))
    tests = mfdp.resample(table, groups, strata=strata)

    assert tests.ids.tolist() == GENES.tolist()
    assert_allclose(tests.p, welch(VALUES, TREATED), rtol=1e-10)
    assert_allclose(tests.effect, VALUES[:, :4].mean(1) - VALUES[:, 4:].mean(1), rtol=1e-10)
    by_position = mfdp.analyze(mfdp.resample(VALUES, TREATED, strata=BATCH))
    assert mfdp.analyze(tests).kappa == pytest.approx(by_position.kappa)
    assert "by_position" not in notes(tests)


def saved(p, names):
    pd.DataFrame({"gene_id": names, "pvalue": p}).to_csv("table.csv", index=False)
    return "table.csv"


ROWS = NAMED | {
    "frame": lambda p, names: pd.DataFrame({"gene_id": names, "pvalue": p}),
    "indexed frame": lambda p, names: pd.DataFrame({"pvalue": p}, pd.Index(names, name="gene")),
    "polars": lambda p, names: pl.DataFrame({"gene_id": names, "pvalue": p}),
    "arrow": lambda p, names: pa.table({"gene_id": names, "pvalue": p}),
    "dataset": lambda p, names: xr.Dataset({"pvalue": ("gene", p)}, {"gene": names}),
    "anndata": lambda p, names: anndata.AnnData(var=pd.DataFrame({"pvalue": p}, as_text(names))),
    "file": saved,
}
ENTREZ = np.arange(12) * 7 + 7157
MASK, COPIES = np.arange(12) % 3 < 2, RNG.random((9, 12))


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("rows", ROWS)
@FEW
@given(order_of(12), order_of(12), SPELLINGS, SPELLINGS, st.sampled_from(list(NAMED)))
def test_shuffling_rows_or_what_names_them_changes_nothing(rows, own, other, ours, theirs, kind):
    data = ROWS[rows](P[own], spelled(ENTREZ[own], ours))

    def named(values):
        return NAMED[kind](values[other], spelled(ENTREZ[other], theirs))

    analysis = mfdp.analyze(data, label=named(GENES))
    false = BruteForce(P).subset_bound(np.flatnonzero(MASK).tolist())
    for wanted in (named(MASK), spelled(ENTREZ[other][MASK[other]], theirs), GENES[MASK]):
        selected = analysis.select(wanted)
        assert (selected.mask.tolist(), selected.false_positives) == (MASK[own].tolist(), false)
    if kind != "dict":  # That is how sets of ids are given.
        assert analysis.sets(named(MASK * 5)).false_positives.to_dict() == {5: false}
    if rows != "file":
        assert_array_equal(mfdp.analyze(data, effect=named(-P)).to_frame().effect, -P[own])

    frame = pd.DataFrame(COPIES[:, other], columns=spelled(ENTREZ[other], theirs))
    for null in (frame, [named(each) for each in COPIES]):
        assert_array_equal(mfdp.analyze(data, null=null).adjusted, mfdp.adjust(P, null=COPIES)[own])


def test_adjust_matches_copies_by_name():
    frame = pd.DataFrame(COPIES, columns=GENES).iloc[:, ::-1]
    for null in (frame, pl.from_pandas(frame), xr.DataArray(frame, dims=["copy", "gene"]).T):
        series = pd.Series(P, pd.Index(GENES, name="gene"))
        assert_array_equal(mfdp.adjust(series, null=null), mfdp.adjust(P, null=COPIES))


@FEW
@given(st.permutations("xyz"), order_of(2), order_of(3), st.booleans())
def test_an_xarray_is_matched_by_dimension_and_coordinate(dims, along_x, along_z, as_dataset):
    coordinates = {"x": ["a", "b"], "y": [0.5, 1.5], "z": [10, 20, 30]}
    volume = xr.DataArray(P.reshape(2, 2, 3), coordinates, name="pvalue")
    analysis = mfdp.analyze(volume.to_dataset() if as_dataset else volume)
    mask = volume.copy(data=MASK.reshape(2, 2, 3)).isel(x=along_x, z=along_z).transpose(*dims)
    for wanted in (mask, mask.to_series()):
        assert_array_equal(analysis.select(wanted).mask, MASK)
    assert analysis.sets(mask * 2).false_positives[2] == analysis.select(MASK).false_positives


def test_dimensions_need_no_coordinates():
    square = xr.DataArray(P[:9].reshape(3, 3), dims=["y", "x"])
    assert_array_equal(mfdp.analyze(square).select((square < 0.001).T).mask, np.arange(9) < 4)
    with pytest.raises(mfdp.InputError, match=r"dimensions \('y', 'z'\)"):
        mfdp.analyze(square).select((square < 0.001).rename(x="z"))


def test_xarray_groups_name_the_dimension_of_the_samples():
    square = xr.DataArray(VALUES[:8].T, {"sample": NUMBERS, "gene": GENES[:8]})
    tests = mfdp.resample(square, xr.DataArray(TREATED, {"sample": NUMBERS}))
    assert tests.ids.tolist() == GENES[:8].tolist()
    assert_allclose(tests.p, welch(VALUES[:8], TREATED))


FRAME = pd.DataFrame(VALUES, GENES, NUMBERS)
SHEET = pd.DataFrame({"sample": NUMBERS, "group": TREATED})[::-1].reset_index(drop=True)


@pytest.mark.parametrize(
    ("samples", "groups"),
    [(FRAME, SHEET.group), (FRAME, TREATED[::-1]), (VALUES, SHEET.set_index("sample").group)],
)
def test_a_note_says_when_one_side_has_no_names(samples, groups):
    tests = mfdp.resample(samples, groups)
    assert_allclose(tests.p, welch(VALUES, TREATED[::-1]))
    assert "groups was matched to the sample columns by position" in notes(tests)["by_position"]


def test_no_note_where_neither_side_has_names():
    assert "by_position" not in notes(mfdp.resample(pd.DataFrame(VALUES), SHEET.group))
    assert "by_position" not in notes(P, ids=GENES, effect=-P)
    assert "by_position" in notes(P, effect=pd.Series(-P, GENES))


@pytest.mark.parametrize(
    ("samples", "groups", "words"),
    [
        (FRAME, pd.Series(TREATED, [*NUMBERS[:7], 999]), "'845'; there is no sample column '999'"),
        (FRAME, pd.Series(TREATED, NUMBERS)[1:].rename(str), "nothing for sample column '101'"),
        (FRAME, pd.Series([*TREATED, True], [*NUMBERS, 845]), "repeats '845'"),
        (FRAME.add_prefix("X"), pd.Series(TREATED, NUMBERS)[::-1], "nothing for sample column 'X"),
        (FRAME.set_axis(list("abcdefgh"), axis=1), dict(zip(NUMBERS, TREATED, strict=True)), "'a'"),
        (FRAME, SHEET.assign(age=50), r"sheet.set_index\('sample'\)\[column\]"),
        (FRAME, SHEET.replace(845, 846), "there is no sample column '846'"),
    ],
)
def test_names_that_do_not_match_are_refused_and_listed(samples, groups, words):
    with pytest.raises(mfdp.InputError, match=words) as caught:
        mfdp.resample(samples, groups)
    assert "to_numpy" not in str(caught.value)


def test_a_dask_frame_takes_ids_of_either_type_and_no_mask_in_another_order():
    table = pd.DataFrame({"gene_id": ENTREZ, "pvalue": P})
    analysis = mfdp.analyze(dd.from_pandas(table, npartitions=3))
    assert analysis.select(["7157", 7234.0]).ids.tolist() == [7157, 7234]
    assert analysis.select(table.set_index("gene_id").pvalue < 0.001).size == 4
    with pytest.raises(mfdp.InputError, match="another index"):
        analysis.select(table.sort_values("pvalue").pvalue < 0.001)


@pytest.mark.parametrize("missing", [np.nan, None, "", ".", "NA"])
def test_a_missing_id_names_no_row(missing):
    ids = [missing] * 4 + list(GENES[4:])
    analysis = mfdp.analyze(pd.DataFrame({"gene": ids, "pvalue": P}))
    table = analysis.sets({"padded": ["g5", "g6", missing, np.nan]})
    assert table.loc["padded", ["size", "unknown", "true_discoveries"]].tolist() == [2, 0, 0]
    assert analysis.select(["g5", "g6", missing]).size == 2


def test_one_gene_may_be_called_na():
    assert mfdp.analyze(P, ids=["NA", *GENES[1:]]).select(["NA"]).size == 1


def test_sets_of_symbols_give_the_table_of_the_tab():
    table = mfdp.example("platelets_symbols")
    symbols = table.nsmallest(120, "pvalue").symbol.dropna().unique()[:99]
    Path("sets.gmt").write_text("\t".join(["top", "-", *symbols]))
    analysis = mfdp.analyze(table)
    expected = analysis.select(table.symbol.isin(symbols))
    (row,) = Page(table, "sets", sets="sets.gmt")["_sets"]["rows"]
    assert (row["size"], row["falsePositives"]) == (expected.size, expected.false_positives)
    own = table.rename(columns={"symbol": "mine"})
    for each in (
        analysis,
        pickle.loads(pickle.dumps(analysis)),
        mfdp.analyze(own, label="mine"),
        mfdp.explore(mfdp.analyze(own), label="mine").analysis,
    ):
        found = each.sets("sets.gmt").loc["top"]
        assert (found["size"], found.false_positives) == (expected.size, expected.false_positives)


@pytest.mark.parametrize("cell", ["MIR4640///DDR1", "DDR1 /// MIR4640", "DDR1;DDR1;MIR4640"])
@pytest.mark.parametrize("role", ["symbol", "probe_id"])
def test_a_cell_of_several_names_matches_each(cell, role):
    table = pd.DataFrame({"probe_id": GENES, "symbol": list("ABCDEFGHIJKL"), "pvalue": P})
    table.loc[2, role] = cell
    page = Page(table, "hypotheses")
    assert page.ask("paste", text="DDR1", mode="replace")["unknown"] == []
    assert np.flatnonzero(page.explorer.selected.mask).tolist() == [2]
    sizes = page.explorer.analysis.sets({"a": ["DDR1", "MIR4640"], "b": [cell], "c": ["DDR", "A"]})
    assert sizes["size"].tolist() == [1, 1, 1]


def test_zeros_and_ones_are_no_mask():
    with pytest.raises(mfdp.InputError, match=r"astype\(bool\)"):
        mfdp.analyze(P).select(MASK.astype(int))


def test_a_selection_of_other_rows_needs_ids():
    with pytest.raises(mfdp.InputError, match="10 rows that have no ids"):
        mfdp.explore(P, selection=mfdp.analyze(P[2:]).at(0.001))
    other = mfdp.analyze(P[2:], ids=GENES[2:]).at(0.001)
    assert mfdp.explore(P, ids=GENES, selection=other).selection == ["g2", "g3"]


def test_effects_of_a_map_must_have_its_shape():
    with pytest.raises(mfdp.InputError, match=r"shape \(3, 4\).* \(4, 3\)"):
        mfdp.analyze(P.reshape(3, 4), effect=P.reshape(3, 4).T)


def test_a_sorted_frames_mask_on_a_file_is_warned_of():
    table = pd.read_csv(path := saved(P, list("abcdefghijkl"))).sort_values("pvalue")
    with pytest.warns(mfdp.MFDPWarning, match="^by_position: .* sorted"):
        mfdp.analyze(path).select(table.pvalue < 0.001)
    assert mfdp.analyze(path).select(table.sort_index().pvalue < 0.001).size == 4


def test_named_copies_of_a_series_with_no_names_go_by_position():
    null = pd.DataFrame(COPIES, columns=GENES)
    assert_array_equal(mfdp.adjust(pd.Series(P), null=null), mfdp.adjust(P, null=COPIES))
    assert "by_position" not in notes(pd.Series(P), null=COPIES)


@pytest.mark.parametrize("names", ["S1 S2 S4 S5 S6 S7 S8 S9", "a1 a2 a3 a4 b1 b2 b3 b4"])
@pytest.mark.parametrize("rows", [[0, 1, 3, 4, 5, 6, 7, 8], [3, 1, 2, 0, 7, 5, 6, 4]])
def test_the_row_numbers_of_a_filtered_or_sorted_sheet_are_no_names(names, rows):
    tests = mfdp.resample(FRAME.set_axis(names.split(), axis=1), pd.Series(TREATED, rows))
    assert_allclose(tests.p, welch(VALUES, TREATED))
    assert "only numbered" in notes(tests)["by_position"]


def test_row_numbers_are_not_taken_for_ids_that_are_the_same_numbers():
    table = pd.DataFrame({"id": [2, 0, 3, 1], "p": [0.001, 0.02, 0.5, 0.7]})
    analysis = mfdp.analyze(table, ids="id")
    by_row, by_id = table[::-1], table.set_index("id")[::-1]
    for each in (by_row, by_id):
        assert analysis.select(each.p < 0.01).ids.tolist() == [2]
