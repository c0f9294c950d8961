"""From samples to a bound at 95%: the time beside sanssouci and nilearn, and the memory."""

import tracemalloc
import warnings

import numpy as np
from scipy import sparse

import mfdp_widget as mfdp
from mfdp_widget.resampling import progress
from mfdp_widget.resampling.linear.pseudobulk import summed
from tests.benchmarks.timing import medians, print_table

COPIES = 999


def study(rows, first, second):
    """Rows that share five factors. One in twenty differs between the groups."""
    rng = np.random.default_rng(1)
    groups = np.arange(first + second) >= first
    values = rng.normal(size=(rows, groups.size))
    values += 0.3 * rng.normal(size=(rows, 5)) @ rng.normal(size=(5, groups.size))
    values[: rows // 20, groups] += 1
    return values, groups


def ours(values, groups, **options):
    return mfdp.analyze(mfdp.resample(values, groups, **options), confidence=0.95).reject(0.1)


def theirs(by_sample, groups):
    """Its copies are counted with the data among them."""
    import sanssouci  # Only `make bench` installs it, and pytest imports this file too.

    copies = sanssouci.get_permuted_p_values(
        by_sample, groups.astype(int), B=COPIES + 1, row_test_fun=sanssouci.row_welch_tests
    )
    return np.quantile(sanssouci.get_pivotal_stats(copies), 0.05)


def print_times():
    values, groups = study(12_625, 37, 42)
    by_sample = values.T.copy()
    gappy = np.where(np.random.default_rng(2).random(values.shape) < 0.1, np.nan, values)
    runs = {
        "sanssouci, Welch": lambda: theirs(by_sample, groups),
        "Welch": lambda: ours(values, groups),
        "Welch, a tenth missing": lambda: ours(gappy, groups),
        "Wilcoxon": lambda: ours(values, groups, test="wilcoxon"),
        "one sample": lambda: ours(values, None),
    }
    times = medians(list(runs.values()), rounds=5)
    print_table(
        ["12,625 × 79", "seconds", "sanssouci ÷ it"],
        [[name, f"{t:.2f}", f"{times[0] / t:.1f}"] for name, t in zip(runs, times, strict=True)],
    )


def sheet_for(groups):
    rng = np.random.default_rng(3)
    age, sex, weight = rng.normal(size=(3, groups.size))
    return {"group": groups, "age": age + groups, "sex": sex > 0, "weight": weight}


def our_model(values, sheet, design="~ group + age + sex + weight", contrast="group", **options):
    tests = mfdp.linear_model(values, design, sheet, contrast=contrast, **options)
    return mfdp.analyze(tests, confidence=0.95).reject(0.1)


def their_model(by_sample, sheet, jobs):
    from nilearn.mass_univariate import permuted_ols

    tested, *covariates = (np.asarray(each, float) for each in sheet.values())
    options = {"n_perm": COPIES, "random_state": 0, "n_jobs": jobs}
    return permuted_ols(tested[:, None], by_sample, np.array(covariates).T, **options)


def print_model_times():
    values, groups = study(12_625, 37, 42)
    by_sample, sheet = values.T.copy(), sheet_for(groups)
    gappy = np.where(np.random.default_rng(2).random(values.shape) < 0.1, np.nan, values)
    four = {**sheet, "group": np.array(list("abcd"))[np.arange(79) % 4]}
    runs = {
        "nilearn, one job": lambda: their_model(by_sample, sheet, 1),
        "nilearn, a job for each core": lambda: their_model(by_sample, sheet, -1),
        "linear_model": lambda: our_model(values, sheet),
        "the same, a tenth missing": lambda: our_model(gappy, sheet),
        "an F-test of four groups": lambda: our_model(values, four),
        "that, a tenth missing": lambda: our_model(gappy, four),
    }
    times = medians(list(runs.values()), rounds=5)
    print_table(
        ["12,625 × 79, three covariates", "seconds", "the faster nilearn ÷ it", "÷ linear_model"],
        [
            [name, f"{t:.2f}", f"{min(times[:2]) / t:.1f}", f"{t / times[2]:.1f}"]
            for name, t in zip(runs, times, strict=True)
        ],
    )


def print_weights():
    values, groups = study(12_625, 37, 42)
    rng, sheet = np.random.default_rng(2), sheet_for(groups)
    noisier = values * np.where(groups, 1, 1.5)
    means = rng.lognormal(5, 1, (len(values), 1)) * np.exp(values / 4)
    even, uneven = rng.poisson(means), rng.poisson(means * rng.lognormal(0, 0.6, groups.size))
    runs = {
        "one group noisier": (lambda: our_model(values, sheet), lambda: our_model(noisier, sheet)),
        "counts of uneven depth": (
            lambda: our_model(even, sheet, counts=True),
            lambda: our_model(uneven, sheet, counts=True),
        ),
    }
    times = {name: medians(list(pair), rounds=5) for name, pair in runs.items()}
    print_table(
        ["12,625 × 79, three covariates", "seconds", "÷ the same with no need of weights"],
        [[name, f"{t:.2f}", f"{t / plain:.1f}"] for name, (plain, t) in times.items()],
    )


def print_ties():
    """Low counts give many copies all but the same slope, and each must then be settled."""
    rng, groups = np.random.default_rng(1), np.arange(100) < 50
    tables = {
        "normal": rng.normal(size=(20_000, 100)),
        "Poisson(0.05)": rng.poisson(0.05, (20_000, 100)),
    }
    runs = [lambda each=each: mfdp.explore(mfdp.resample(each, groups)) for each in tables.values()]
    times = medians(runs, rounds=5)
    print_table(
        ["explore, 20,000 × 100", "seconds", "÷ normal"],
        [[name, f"{t:.2f}", f"{t / times[0]:.1f}"] for name, t in zip(tables, times, strict=True)],
    )


def print_memory():
    values, groups = study(200_000, 10, 10)
    rng, sheet = np.random.default_rng(2), sheet_for(groups)
    gappy = np.where(rng.random(values.shape) < 0.1, np.nan, values)
    counts = rng.poisson(np.exp(4 + values / 4)).astype(float)
    runs = {
        "resample": lambda count: ours(values, groups, n_resamples=count),
        "linear_model": lambda count: our_model(values, sheet, n_resamples=count),
        "with a tenth missing": lambda count: our_model(gappy, sheet, n_resamples=count),
        "on counts": lambda count: our_model(counts, sheet, n_resamples=count, counts=True),
    }
    rows = [[name, *(peak(run, count) for count in (999, 9999))] for name, run in runs.items()]
    print_table(["peak MB at 200,000 × 20, which take 32", "999 copies", "9,999"], rows)
    most = peak(lambda count: our_model(values[:100], sheet, n_resamples=count), 10**6)
    print_table(["peak MB at 100 × 20", "a million copies"], [["linear_model", most]])


def single_cells(share, cells=100_000, genes=20_000):
    """Counts of 20 donors in 10 cell types, in no order, of which a `share` are not 0."""
    import anndata

    rng, in_a_cell = np.random.default_rng(1), int(genes * share)
    spacing = genes // in_a_cell
    indices = rng.integers(spacing, size=(cells, in_a_cell), dtype=np.int32)
    indices += np.arange(in_a_cell, dtype=np.int32) * spacing
    counts = rng.integers(1, 6, indices.size, np.uint8).astype(np.float32)
    starts = np.arange(cells + 1, dtype=np.int32) * in_a_cell
    donor, kind = rng.integers(20, size=cells), rng.integers(10, size=cells)
    obs = {"donor": donor, "cell_type": kind, "condition": donor % 2}
    data = anndata.AnnData(sparse.csr_matrix((counts, indices.ravel(), starts), (cells, genes)))
    data.obs = data.obs.assign(**obs).astype(str).astype("category")
    return data


def print_single_cells():
    import scanpy

    def row(share):
        data = single_cells(share)
        pools = data.obs.groupby(["donor", "cell_type"], observed=True).ngroup().to_numpy()
        options = {"contrast": "condition", "subject": "donor", "by": "cell_type", "counts": True}
        runs = [
            lambda: scanpy.get.aggregate(data, ["donor", "cell_type"], "sum"),
            lambda: summed(data.X.T, np.arange(pools.size), pools),
            lambda: mfdp.linear_model(data, "~ condition", **options),
        ]
        theirs, ours, whole = medians(runs, rounds=3)
        size = (data.X.data.nbytes + data.X.indices.nbytes) / 1e6
        most = [peak(lambda _: runs[2](), None)]
        most.append(peak(lambda _: our_model(data, None, "~ condition", **options), None))
        return [f"{share:.0%}", f"{ours / theirs:.2f}", f"{whole:.1f}", f"{size:.0f}", *most]

    heading = [
        "100,000 × 20,000, not 0",
        "summing ÷ scanpy",
        "seconds",
        "MB",
        "peak MB more",
        "with the bounds",
    ]
    print_table(heading, [row(share) for share in (0.01, 0.05)])


def peak(run, count):
    tracemalloc.start()
    run(count)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{most / 1e6:.0f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    progress._QUIET_SECONDS = np.inf
    print_times()
    print_model_times()
    print_weights()
    print_ties()
    print_memory()
    print_single_cells()
