"""Small programs on sound data. Each returns what its user would see.

Wording, such as that of a repr, may change, so it is not here.
"""

import io
import re
import warnings
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from scipy import stats

import mfdp_widget as mfdp
from tests.released.commands import loaded_magic, run_command

P = [0.0001, 0.002, 0.01, 0.4, 0.03, 0.08, 0.6, None, 0.97, 0.75]
IDS = list("abcdefghij")
GENES = ["ENSG00000000003", "ENSG00000000938"]
SETTINGS = {
    "c": {"c": 0.001},
    "t_range": {"t_range": (0.001, 0.3)},
    "improved": {"improved": False},
    "shape": {"shape": np.sqrt},
    "weight": {"weight": "x^2"},
    "weight function": {"weight": np.sqrt},
}


def permutation_p_values():
    return np.ceil(mfdp.example("platelets").pvalue.to_numpy() * 20_000) / 20_000


def attributes(value, names):
    return {name: getattr(value, name) for name in names.split()}


def bounds(analysis):
    thresholds = [0.001, 0.01, 0.1]
    return {
        **attributes(analysis, "m c t_range kappa adjusted"),
        "reject": analysis.reject(0.1),
        "rejections": analysis.rejections(thresholds),
        "bound": analysis.bound(thresholds),
        "fdp": analysis.fdp(thresholds),
    }


def analysis_of(data, ids):
    analysis = mfdp.analyze(data)
    return {
        **bounds(analysis),
        "one threshold": [analysis.rejections(0.01), analysis.bound(0.01), analysis.fdp(0.01)],
        "reject at 0": analysis.reject(0),
        "at": analysis.at(0.01),
        "at, mask": analysis.at(0.01).mask,
        "select": analysis.select(ids),
        "to_frame": analysis.to_frame(),
    }


def example(name):
    table = mfdp.example(name)
    return {"table": table, **analysis_of(table, table.iloc[:500, 0].tolist())}


def diet():
    """The default has left the mirror for its p-values of 1. By name, it gives the same numbers."""
    with warnings.catch_warnings(action="ignore", category=mfdp.MFDPWarning):
        return {
            "table": mfdp.example("diet"),
            **bounds(mfdp.analyze(mfdp.example("diet"), method="mirror")),
        }


def with_settings(data, **settings):
    analysis = mfdp.analyze(data, **settings)
    return {
        **bounds(analysis),
        "select": analysis.select(np.arange(len(data)) % 2 == 0),
    }


def settings():
    table = mfdp.example("platelets")
    found = {name: with_settings(table, **each) for name, each in SETTINGS.items()}
    return found | {"permutations": with_settings(permutation_p_values(), permutations=19_999)}


def adjust():
    p = mfdp.example("platelets").pvalue
    return {
        "list": mfdp.adjust(P),
        "array": mfdp.adjust(np.array(P, float).reshape(2, 5)),
        "series": mfdp.adjust(pd.Series(P, IDS, name="p")),
        **{name: mfdp.adjust(p.to_numpy(), **each) for name, each in SETTINGS.items()},
    }


def hypotheses():
    mfdp.example("yeast").to_csv("yeast.csv", index=False)
    made, read = mfdp.Hypotheses(P, IDS, range(10)), mfdp.read("yeast.csv")
    return {
        "made": attributes(made, "p ids effect columns"),
        "read": attributes(read, "p ids effect columns"),
    }


def sets():
    table = mfdp.example("platelets")
    analysis, top = mfdp.analyze(table), table.gene[table.pvalue <= 0.001].tolist()
    Path("sets.gmt").write_text("\t".join(["top", "a description", *top]))
    return {
        "dict": analysis.sets({"top": top, "two": [*GENES, "unknown"]}),
        "gmt": analysis.sets("sets.gmt"),
    }


def estimates():
    table = mfdp.example("platelets")
    return {
        "pi0": mfdp.pi0(table),
        "pi0 at 0.2": mfdp.pi0(table, t=0.2),
        "pi0 storey": mfdp.pi0(table, t=0.2, method="storey"),
        "pi0 weighted": mfdp.pi0(table, weight="x"),
        "pointwise": mfdp.pointwise(table, 0.001),
        "pointwise weighted": mfdp.pointwise(table, 0.01, weight="x"),
        "pointwise permuted": mfdp.pointwise(permutation_p_values(), 0.01, permutations=19_999),
    }


def comparators():
    table = mfdp.example("platelets")
    found = {
        "bh": mfdp.compare.bh(table.pvalue),
        "bh of a list": mfdp.compare.bh(P),
        "adaptive_bh": mfdp.compare.adaptive_bh(table.pvalue),
        "adaptive_bh median": mfdp.compare.adaptive_bh(table.pvalue, method="median"),
    }
    for name in ("simes", "katsevich_ramdas"):
        for alpha in ((), (0.5,)):
            comparator = getattr(mfdp.compare, name)(table, *alpha)
            found[f"{name} {comparator.alpha}"] = {
                "confidence": comparator.confidence,
                "reject": comparator.reject(0.1),
                "at": comparator.at(0.2),
                "select": comparator.select(table.log2FoldChange > 0),
            }
    return found


def exports(explorer):
    explorer.to_csv("table.csv")
    explorer.to_csv("table.tsv")
    with redirect_stdout(io.StringIO()):
        exec(explorer.to_code(), {"P": P, "IDS": IDS})
    return {
        **attributes(explorer, "gamma thresholds selection tuned rejected selected"),
        "csv": as_released(Path("table.csv").read_bytes(), b","),
        "tsv": as_released(Path("table.tsv").read_bytes(), b"\t"),
    }


def as_released(table, separator):
    """Undo what the changelog lists: the method's short name, and the labels at the end."""
    sentences = {
        b"Pooled": b"the pooled envelope, which assumes independent null p-values",
        b"Simes": b"closed testing with Simes' test (Goeman et al., 2019), which assumes "
        b"independent or positively dependent p-values",
    }
    table = re.sub(
        rb'"(\w+), (\d+%)"',
        lambda m: (
            b'"The bounds come from %b. They hold with %b confidence."' % (sentences[m[1]], m[2])
        ),
        table,
    )
    if table.partition(b"\n")[0].endswith(separator + b"symbol"):
        return b"".join(line.rpartition(separator)[0] + b"\n" for line in table.splitlines())
    return table


def explorer():
    explorer = mfdp.explore(mfdp.example("platelets"))
    found = {"opened": exports(explorer)}
    explorer.gamma, explorer.thresholds, explorer.selection = 0.1, [0.01, 0.05], GENES
    found["changed"] = exports(explorer)
    explorer.close()
    return found | {
        "closed": attributes(explorer, "rejected selected"),
        "small": exports(mfdp.explore(P, ids=IDS, selection=["a", "d"])),
        "settings": exports(mfdp.explore(mfdp.example("yeast"), c=0.001, t_range=(0, 0.2))),
    }


def dask():
    table = mfdp.example("platelets")
    frame, array = dd.from_pandas(table, npartitions=3), da.from_array(table.pvalue.values, 4000)
    return {
        "frame": analysis_of(frame, GENES),
        "array": analysis_of(array, [0, 5, 9000]),
        "adjust": mfdp.adjust(array),
    }


def commands():
    table = mfdp.example("platelets")
    table.to_csv("table.csv", index=False)
    found = {}
    for flags in ("", "--gamma 0.1", "--p 2 --c 0.001 --t-range 0 0.2 --no-improved --weight x"):
        run_command(f"adjust table.csv -o adjusted.csv {flags}")
        found[f"mfdp adjust {flags}"] = Path("adjusted.csv").read_bytes()
    with loaded_magic(table=table) as magic:
        for line in ("table", f"table.csv --gamma 0.1 --thresholds 0.01 --selection {GENES[0]}"):
            explorer = magic(line)
            found[f"%mfdp {line}"] = attributes(explorer, "gamma thresholds selection rejected")
    return found


def simulation():
    """Rounded, since the last digits of a normal tail differ between platforms."""
    simulate, found = mfdp.simulate, {}
    for dependence in ("IN", "HO", "BL", "NE"):
        scenario = simulate.Scenario(dependence, m=100)
        draw = scenario.draw(1)
        found[dependence] = {
            "frame": draw.to_frame().round(8),
        }
    scenario, options = simulate.Scenario(m=200), {"repeats": 20, "workers": 1, "progress": False}
    methods = ["mfdp", "simes", "katsevich_ramdas"]
    return found | {
        "error_rate": simulate.error_rate(scenario, methods=methods, **options).round(8),
        "power": simulate.power(scenario, **options).round(8),
        "power of the others": simulate.power(
            scenario, gamma=0.1, methods=[*methods[1:], "bh", "bh_storey", "bh_median"], **options
        ).round(8),
        "plan": simulate.plan(scenario, **options).round(8),
    }


def classroom():
    room = mfdp.classroom()
    room.reveal()
    room.new_experiment()
    found = {"next truth": attributes(room.reveal(), "gamma size false_positives fdp held")}
    tally = room.repeat(10)
    found["tally"] = {"summary": list(tally.summary()), "fdp": tally.fdp}
    room.peeking.choose(0.05)
    room.tuning.choose(c=0.002, t_range=(0, 0.02))
    for name, game in attributes(room, "peeking tuning").items():
        choices = list(game.next_round().choices.items())
        game.play(3)
        found[name] = {"choices": choices, "score": game.score.round(8)}
    return found


def methods():
    table = mfdp.example("platelets")
    top, rounded = table[table.pvalue < 0.05], table.pvalue.round(3)
    printed = table.pvalue.map(lambda p: float(f"{p:.3g}"))
    found = {}
    for method, more in (("pooled", {"c": 0.001}), ("simes", {"confidence": 0.95})):
        found[method] = {
            "default": with_settings(table, method=method),
            "other settings": with_settings(table, method=method, t_range=(0, 0.2), **more),
            "top hits": with_settings(top, method=method, tested=10_042),
            "three decimals": with_settings(rounded, method=method),
            "three digits": with_settings(printed, method=method),
            "permutations": with_settings(
                permutation_p_values(), method=method, permutations=19_999
            ),
            "adjust": mfdp.adjust(table.pvalue.to_numpy(), method=method),
            "exports": exports(mfdp.explore(mfdp.example("platelets"), method=method)),
        }
    return found


def yeast_study():
    samples = mfdp.example("yeast_samples")[::6]
    return samples, samples.columns.str.startswith("mutant")


def student(values, second):
    return stats.ttest_ind(values[:, second], values[:, ~second], axis=1)


def null_copies():
    return np.random.default_rng(0).random((39, 10_042))


def resampled(tests, **settings):
    """Rounded, since the last digits of a t distribution's tail differ between platforms."""
    analysis = mfdp.analyze(tests, **settings)
    return {
        "kappa": f"{analysis.kappa:.9g}",
        "bound": analysis.bound([0.001, 0.01, 0.1]),
        "adjusted": analysis.adjusted,
        "effect": tests.effect.round(6) + 0,
    }


def resampling():
    samples, mutant = yeast_study()
    differences = samples.loc[:, mutant] - samples.loc[:, ~mutant].to_numpy()
    holes = samples.mask(np.random.default_rng(0).random(samples.shape) < 0.1)
    counts, halves = np.random.default_rng(0).poisson(0.1, (1500, 40)), np.arange(40) < 20
    studies = {
        "welch": mfdp.resample(samples, mutant),
        "another seed": mfdp.resample(samples, mutant, seed=7, n_resamples=199),
        "every relabelling": mfdp.resample(samples.iloc[:, 3:13], mutant[3:13]),
        "wilcoxon": mfdp.resample(samples, mutant, test="wilcoxon"),
        "strata": mfdp.resample(samples, mutant, strata=np.arange(16) % 2),
        "pairs": mfdp.resample(samples, mutant, strata=np.arange(16) % 8),
        "missing": mfdp.resample(holes, mutant),
        "function": mfdp.resample(samples, mutant, test=student, n_resamples=39),
        "one sample": mfdp.resample(differences, n_resamples=99),
        "signed ranks": mfdp.resample(differences, test="wilcoxon"),
        "sparse counts": mfdp.resample(counts, halves, n_resamples=199),
        "sparse counts, ranked": mfdp.resample(counts, halves, n_resamples=199, test="wilcoxon"),
    }
    found = {
        f"{name} at {confidence}": resampled(tests, confidence=confidence)
        for name, tests in studies.items()
        for confidence in (0.5, 0.95)
    }
    return found | {
        "no offset": resampled(studies["welch"], c=0, confidence=0.95),
        "simes": resampled(studies["welch"], method="simes", confidence=0.95),
        "null": with_settings(mfdp.example("platelets"), null=null_copies(), confidence=0.9),
    }


def kept_selections():
    explorer = mfdp.explore(mfdp.example("platelets_symbols"), selection=GENES)
    explorer.keep("two genes")
    explorer.selection = explorer.rejected
    explorer.to_csv("all.csv", columns=True)
    symbols = mfdp.example("platelets_symbols").to_numpy()[:3]
    return exports(explorer) | {
        "kept": dict(explorer.kept),
        "all columns": Path("all.csv").read_bytes(),
        "symbols": symbols.tolist(),
    }


PROGRAMS = {
    "platelets": partial(example, "platelets"),
    "yeast": partial(example, "yeast"),
    "diet": diet,
    "small": partial(analysis_of, P, [0, 3]),
    "settings": settings,
    "adjust": adjust,
    "hypotheses": hypotheses,
    "sets": sets,
    "estimates": estimates,
    "comparators": comparators,
    "explorer": explorer,
    "dask": dask,
    "commands": commands,
    "simulation": simulation,
    "classroom": classroom,
    "methods": methods,
    "resampling": resampling,
    "kept": kept_selections,
}
