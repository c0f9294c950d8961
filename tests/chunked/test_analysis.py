"""A Dask collection gives what the same values give in memory, for any chunking."""

import os
import tracemalloc

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_worker
from hypothesis import given, settings
from hypothesis import strategies as st

import mfdp_widget as mfdp
from mfdp_widget.simulate import Scenario
from tests.engine.test_properties import problems

pytestmark = pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(scope="module")
def table():
    draw = Scenario(m=6000).draw(seed=1)
    frame = pd.DataFrame({"gene": [f"g{i % 5990}" for i in range(6000)], "beta": draw.z})
    frame["pvalue"] = np.where(np.arange(6000) % 50 == 7, np.nan, draw.p)
    frame["padj"] = frame["pvalue"] ** 0.5
    return frame.sample(frac=1, random_state=1).reset_index(drop=True)


def assert_same_selection(chunked, whole):
    assert repr(chunked) == repr(whole)
    assert chunked.threshold == whole.threshold
    assert chunked.ids.tolist() == whole.ids.tolist()
    assert isinstance(chunked.mask, da.Array)
    assert np.array_equal(chunked.mask.compute(), whole.mask)


def assert_same(chunked, whole):
    assert (chunked.m, chunked.c, chunked.kappa) == (whole.m, whole.c, whole.kappa)
    assert repr(chunked) == repr(whole)
    assert isinstance(chunked.adjusted, da.Array)
    assert np.array_equal(chunked.adjusted.compute(), whole.adjusted, equal_nan=True)
    t = np.linspace(*whole.t_range, 50).clip(*whole.t_range)
    assert np.array_equal(chunked.bound(t), whole.bound(t))
    assert_same_selection(chunked.reject(0.3), whole.reject(0.3))

    def without_ids(analysis):
        return [found for found in analysis.diagnostics if found.code != "repeated_ids"]

    assert without_ids(chunked) == without_ids(whole)


@settings(max_examples=60)
@given(problems(), st.lists(st.integers(0, 26), max_size=4))
def test_any_chunking_gives_the_same_result(problem, cuts):
    p = np.array([np.nan, *problem.pop("p"), np.nan])
    sizes = np.diff([0, *sorted(min(cut, p.size) for cut in cuts), p.size])
    chunked = da.from_array(p, chunks=(tuple(sizes.tolist()),))
    assert_same(mfdp.analyze(chunked, **problem), mfdp.analyze(p, **problem))


@pytest.mark.parametrize(
    ("spoil", "options"),
    [
        (lambda p: p, {"t_range": (0, 0.001)}),
        (lambda p: p, {"t_range": (0.001, 0.05), "improved": False, "c": 0.01}),
        (lambda p: p, {"shape": lambda t: t**0.5, "weight": "x"}),
        (lambda p: (np.ceil(p * 1001) / 1001).round(6), {"permutations": 1000}),
        (lambda p: -np.log10(p), {"scale": "-log10"}),
        (np.float32, {}),
        (lambda p: np.ma.masked_invalid(p), {}),
        (lambda p: np.where(p > 0.999, 1.0000001, p), {}),
        (lambda p: np.where(p < 1e-3, "<0.001", p.astype(str)).astype(object), {}),
        (lambda p: p[p < 0.05], {"allow": "filtered"}),
        (lambda p: p.round(2), {"t_range": (0, 0.001)}),
        (mfdp.compare.bh, {"t_range": (0, 0.001)}),
        (lambda p: p[p > 0.2], {}),
    ],
)
def test_options_notes_and_warnings_are_the_same(table, spoil, options):
    values = spoil(table["pvalue"].to_numpy())
    chunked = da.from_array(values, chunks=700, asarray=False)
    assert_same(mfdp.analyze(chunked, **options), mfdp.analyze(values, **options))


def test_chunks_of_unknown_size(table):
    p = table["pvalue"].to_numpy()
    chunked = da.from_array(p, chunks=700)
    assert_same(mfdp.analyze(chunked[~da.isnan(chunked)]), mfdp.analyze(p[~np.isnan(p)]))


@pytest.mark.parametrize("partitions", [1, 7, 40])
@pytest.mark.parametrize("prepare", ["whole", "ids in the index", "no ids", "some rows", "series"])
def test_a_data_frame_gives_the_same_result(table, prepare, partitions):
    table = {
        "whole": table,
        "ids in the index": table.set_index("gene"),
        "no ids": table[["pvalue"]],
        "some rows": table[["pvalue"]].iloc[::2],
        "series": table.set_index("gene")["pvalue"],
    }[prepare]
    chunked = mfdp.analyze(dd.from_pandas(table, npartitions=partitions, sort=False))
    whole = mfdp.analyze(table)
    assert_same(chunked, whole)
    pd.testing.assert_frame_equal(
        chunked.to_frame().compute(), whole.to_frame(), check_dtype=False, check_index_type=False
    )


@pytest.mark.parametrize("columns", [["gene", "beta", "pvalue", "padj"], ["pvalue"]])
def test_a_folder_of_parquet_files(table, columns, tmp_path):
    for number, start in enumerate(range(0, 6000, 900)):
        table[columns][start : start + 900].to_parquet(tmp_path / f"{number}.parquet", index=False)
    assert_same(mfdp.analyze(dd.read_parquet(tmp_path)), mfdp.analyze(table[columns]))


def test_adjust_returns_the_lazy_container_that_came_in(table):
    matrix = table["pvalue"].to_numpy().reshape(100, 60)
    adjusted = mfdp.adjust(da.from_array(matrix, chunks=(30, 25)))
    assert adjusted.chunks == ((30, 30, 30, 10), (25, 25, 10))
    assert np.array_equal(adjusted.compute(), mfdp.adjust(matrix), equal_nan=True)

    frame = dd.from_pandas(table, npartitions=5)
    with_adjusted = frame.assign(adjusted=mfdp.adjust(frame["pvalue"])).compute()
    assert with_adjusted["adjusted"].equals(mfdp.adjust(table["pvalue"]))

    family = pd.DataFrame(matrix[:, :3], columns=["a", "b", "c"])
    assert mfdp.adjust(dd.from_pandas(family, npartitions=4)).compute().equals(mfdp.adjust(family))


def test_sound_data_is_read_twice_and_adjusted_stays_lazy(table):
    reads = []

    def counted(block):
        reads.append(block.size)
        return block

    p = da.from_array(table["pvalue"].to_numpy(), chunks=1000).map_blocks(counted, meta=np.zeros(0))
    analysis = mfdp.analyze(p)
    assert analysis.diagnostics == ()
    assert analysis.adjusted.shape == analysis.reject(0.1).mask.shape == (6000,)
    assert len(analysis.reject(0.1).ids) > 100
    assert sum(reads) == 2 * 6000


def test_the_graph_gains_no_layers_with_more_chunks():
    # Dask goes through all the keys once for each layer.
    few, many = (mfdp.analyze(da.linspace(0, 1, 100, chunks=size)).adjusted for size in (50, 2))
    assert len(many.dask.layers) == len(few.dask.layers)


def test_selections_reach_rows_that_are_not_in_memory(table):
    frame = dd.from_pandas(table, npartitions=6)
    chunked, whole = mfdp.analyze(frame), mfdp.analyze(table)
    genes = [f"g{i}" for i in range(0, 900, 3)]
    assert 0 < whole.select(genes).true_discoveries < whole.select(genes).false_positives
    assert_same_selection(chunked.select(genes), whole.select(genes))
    assert_same_selection(chunked.select([]), whole.select([]))
    large = table["beta"] > 1
    for mask in (large, frame["beta"] > 1, da.from_array(large.to_numpy(), chunks=333)):
        assert_same_selection(chunked.select(mask), whole.select(large))

    p = table["pvalue"].to_numpy()
    by_position = mfdp.analyze(da.from_array(p, chunks=700)).select(range(5, 6000, 7))
    assert_same_selection(by_position, mfdp.analyze(p).select(range(5, 6000, 7)))


def test_ids_may_come_from_a_generator(table):
    chunked = mfdp.analyze(dd.from_pandas(table, npartitions=3))
    assert sorted(chunked.select(f"g{i}" for i in (100, 200)).ids) == ["g100", "g200"]


def test_the_table_keeps_ids_that_are_not_text(table):
    frame = dd.from_pandas(table[:60].assign(batch=1), npartitions=3)
    indexed = frame.map_partitions(lambda part: part.set_index(["batch", "gene"])["pvalue"])
    ids = mfdp.analyze(indexed).to_frame().compute()["id"]
    assert ids.tolist() == [(1, gene) for gene in table["gene"][:60]]


def message_of(function, *arguments, **options):
    with pytest.raises(mfdp.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize("wanted", [["g1", "nobody"], [6000, -1, 2.5], np.ones(5, dtype=bool)])
@pytest.mark.parametrize("columns", [["gene", "pvalue"], ["pvalue"]])
def test_a_bad_selection_is_refused_as_in_memory(table, columns, wanted):
    chunked = mfdp.analyze(dd.from_pandas(table[columns], npartitions=6))
    in_memory = message_of(mfdp.analyze(table[columns]).select, wanted)
    assert in_memory.startswith(message_of(chunked.select, wanted).removesuffix("."))


def test_a_mask_with_masked_values_is_refused():
    analysis = mfdp.analyze(da.from_array(np.array([0.01, 0.5, 0.9])))
    assert "missing" in message_of(analysis.select, np.ma.array([True] * 3, mask=[0, 1, 0]))


@pytest.mark.parametrize("use", [mfdp.adjust, mfdp.analyze])
def test_a_dask_object_that_is_no_array_or_frame_is_refused(use):
    smallest = dd.from_pandas(pd.Series([0.01, 0.5]), npartitions=1).min()
    assert "Found a Dask Scalar" in message_of(use, smallest)
    assert "Found a Dask Delayed" in message_of(use, dask.delayed([0.01, 0.5]))


def spoiled(changes, dtype=float):
    p = (np.arange(1, 1001) / 1000).astype(dtype)
    for position, value in changes.items():
        p[position] = value
    return p


@pytest.mark.parametrize("shape", [(1000,), (50, 20)])
@pytest.mark.parametrize("use", [mfdp.adjust, mfdp.analyze])
@pytest.mark.parametrize(
    ("p", "options"),
    [
        (spoiled({777: np.inf}), {}),
        (spoiled({333: -0.2, 999: 1.5}), {}),
        (-np.log10(spoiled({})), {}),
        (np.full(1000, np.nan), {}),
        (spoiled({5: 7, 640: "oops", 900: "later"}, object), {}),
        (spoiled({410: 0.0005, 950: 0}), {"permutations": 999}),
        (spoiled({410: 0.0005, 950: 3}), {"permutations": 999}),
    ],
)
def test_a_bad_value_in_any_chunk_is_refused_as_in_memory(use, p, options, shape):
    p = p.reshape(shape)
    chunked = da.from_array(p, chunks=300 if p.ndim == 1 else 15)
    assert message_of(use, chunked, **options) == message_of(use, p, **options)


@pytest.mark.parametrize(
    "columns",
    [
        {"p": spoiled({1: 0.5, 900: 2})},
        {"p": spoiled({900: "oops"}, object).astype(str)},
        {"neg_log10_p": spoiled({900: -3}) * 5},
        {"p": spoiled({}), "beta": spoiled({900: "oops"}, object).astype(str)},
        {"p": spoiled({}), "pvalue": spoiled({})[::-1]},
        {"p": np.zeros(0)},
    ],
)
def test_a_bad_table_is_refused_as_in_memory(columns):
    frame = pd.DataFrame(columns)
    chunked = dd.from_pandas(frame, npartitions=4)
    assert message_of(mfdp.analyze, chunked) == message_of(mfdp.analyze, frame)


def test_tails_that_would_not_fit_are_counted_and_not_gathered(table):
    p, reads = table["pvalue"].to_numpy(), []
    chunked = da.from_array(p).map_blocks(lambda block: reads.append(1) or block, meta=p[:0])
    with dask.config.set({"mfdp.memory": "100kB"}):
        message = message_of(mfdp.analyze, chunked)
        assert f"{np.sum(p <= 0.1):,} p-values up to 0.1 and {np.sum(p >= 0.9)} near 1" in message
        assert len(reads) == 1
        narrow = mfdp.analyze(chunked, t_range=(0, 0.001))
        assert "A selection of 6,000 rows" in message_of(narrow.select, da.ones(6000, dtype=bool))


@pytest.mark.parametrize("options", [{}, {"weight": "x"}], ids=["linear", "weighted"])
@pytest.mark.parametrize("power", [8, 1 / 8], ids=["lower tail", "upper tail"])
def test_the_memory_that_a_fit_took_would_not_have_passed_for_enough(options, power):
    p = da.from_array(np.random.default_rng(1).random(100_000) ** power, chunks=10_000)
    mfdp.analyze(p[:100], **options)  # Imports do not count.
    tracemalloc.start()
    try:
        mfdp.analyze(p, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    with dask.config.set({"mfdp.memory": int(0.8 * peak)}):
        assert "Nothing was gathered" in message_of(mfdp.analyze, p, **options)


def test_data_that_changes_between_passes_is_refused():
    rng = np.random.default_rng(1)
    unstable = da.zeros(5000, chunks=1000).map_blocks(lambda b: rng.random(b.size), dtype=float)
    assert "changed between two passes" in message_of(mfdp.analyze, unstable)


@pytest.mark.parametrize(
    "use",
    [
        mfdp.compare.bh,
        mfdp.compare.simes,
        mfdp.pi0,
        mfdp.Hypotheses,
        lambda p: mfdp.pointwise(p, 0.01),
        lambda p: mfdp.analyze(p).sets({"a": [1, 2]}),
    ],
)
def test_what_needs_all_the_values_says_so_and_does_not_load_them(use):
    assert "in memory" in message_of(use, da.linspace(0, 1, 100))


def test_the_explorer_works_and_can_be_retuned(table):
    chunked, whole = mfdp.explore(dd.from_pandas(table, npartitions=6)), mfdp.explore(table)
    for explorer in (chunked, whole):
        explorer.gamma = 0.2
        explorer.selection = [f"g{i}" for i in range(0, 900, 3)]
    assert repr(chunked) == repr(whole)
    assert_same_selection(chunked.selected, whole.selected)
    for explorer in (chunked, whole):
        explorer.retune(t_range=(0, 0.2))
    assert_same(chunked.analysis, whole.analysis)
    assert_same_selection(chunked.selected, whole.selected)


def die_once(block, flag):
    """The first worker to get here ends its own process."""
    get_worker()
    try:
        flag.touch(exist_ok=False)
    except FileExistsError:
        return block
    os._exit(1)


@pytest.mark.slow
def test_a_real_cluster_and_a_worker_that_dies(table, tmp_path):
    p, flag = table["pvalue"].to_numpy(), tmp_path / "died"
    fragile = da.from_array(p, chunks=500).map_blocks(die_once, flag, meta=p[:0])
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=tmp_path,
    )
    # By name: a worker that restarts is sent the configuration, and a client cannot be sent.
    with cluster, Client(cluster) as client, dask.config.set(scheduler="distributed"):
        assert_same(mfdp.analyze(fragile), mfdp.analyze(p))
        assert flag.exists()
        client.wait_for_workers(2, timeout=60)
        assert_same(mfdp.analyze(dd.from_pandas(table, npartitions=4)), mfdp.analyze(table))
        outlives_its_source = mfdp.analyze(da.from_array(p, chunks=2000).persist()).adjusted
        assert np.array_equal(outlives_its_source.compute(), mfdp.adjust(p), equal_nan=True)
        bad = spoiled({640: "oops"}, object)
        chunked = da.from_array(bad, chunks=300)
        assert message_of(mfdp.adjust, chunked) == message_of(mfdp.adjust, bad)
