"""How often the bounds of `linear_model` fail, where the truth is known.

Run as a module, it prints the table of docs/evidence.md, given the repeats and perhaps a
pattern for the studies' names. The tests run it more briefly.
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np

import mfdp_widget as mfdp

ROWS, REAL, COPIES = 300, 30, 59
example = cache(mfdp.example)


def call(values, design, contrast="x", *, real=REAL, **options):
    """Options that are arrays make the sheet. The first `real` rows have an effect."""
    sheet = {name: options.pop(name) for name in list(options) if np.ndim(options[name])}
    return real, {
        "samples": values,
        "design": design,
        "metadata": sheet,
        "contrast": contrast,
        **options,
    }


def noise(rng, size):
    """Ten blocks, each with a correlation of one half. Rows differ in spread."""
    values = rng.normal(size=(ROWS, size)) + np.tile(rng.normal(size=(10, size)), (ROWS // 10, 1))
    return values / np.sqrt(rng.chisquare(5, (ROWS, 1)) / 5)


def effects(rng, of, size, rows=ROWS):
    """Give the first rows each a random multiple of each column."""
    of = np.reshape(of, (len(of), -1))
    weights = size * rng.normal(size=(ROWS, of.shape[1])) * (np.arange(ROWS) < rows)[:, None]
    return 8 + weights @ of.T


def batch_that_follows(rng, design="~ x + batch", **options):
    x, batch = np.arange(16) < 8, np.isin(np.arange(16), [0, 1, 2, 3, 4, 5, 8, 9])
    values = noise(rng, 16) + effects(rng, x, 3, REAL) + effects(rng, batch, 2)
    return call(values, design, x=x, batch=batch, **options)


def pairs(rng, count=8, design="~ x", strata="pair"):
    x, pair = np.arange(2 * count) % 2, np.arange(2 * count) // 2
    values = noise(rng, x.size) + effects(rng, x, 3, REAL) + effects(rng, np.eye(count)[pair], 2)
    return call(values, design, x=x, pair=pair, strata=strata)


def skewed_outcome(rng):
    age, sex = rng.normal(size=30), np.arange(30) % 2
    x = np.exp(0.5 * age + rng.normal(size=30))
    errors = np.exp(noise(rng, 30).clip(max=6) / 2)
    values = errors + effects(rng, x, 1, REAL) + effects(rng, np.c_[age, sex], 1)
    return call(values, "~ x + age + sex", x=x, age=age, sex=sex)


def missing(rng, *, if_low=False):
    real, options = batch_that_follows(rng)
    values = options["samples"]
    chance = 0.4 * (values < np.median(values, axis=1, keepdims=True)) if if_low else 0.2
    values[rng.random(values.shape) < chance] = np.nan
    return real, options


def three_groups(rng):
    x = np.arange(15) % 3
    age = x + rng.normal(size=15)
    values = noise(rng, 15) + effects(rng, np.eye(3)[x], 2, REAL) + effects(rng, age, 1)
    return call(values, "~ C(x) + age", x=x, age=age)


def negative_binomial(rng, means):
    shape = 1 / (0.02 + 0.1 * rng.random((len(means), 1)))
    return rng.poisson(means * rng.gamma(shape, 1 / shape, means.shape))


def counts(rng, depth=2.0):
    """The second group is deeper, by up to `depth` times."""
    x = np.arange(10) >= 5
    means = rng.lognormal(4, 1.5, (ROWS, 1)) * depth ** ((x + rng.random(10)) / 2 - 1)
    means = means * 2 ** (effects(rng, x, 1, REAL) - 8)
    return call(negative_binomial(rng, means), "~ x", x=x, counts=True)


def many_go_up(rng, size=8):
    x, means = np.arange(2 * size) >= size, rng.lognormal(4, 1.5, (2000, 1))
    means = (
        means * rng.lognormal(0, 0.1, x.size) * np.where(np.outer(np.arange(2000) < 400, x), 3, 1)
    )
    return call(negative_binomial(rng, means), "~ x", x=x, counts=True, real=400)


def unequal_spread(rng, ratio, sizes=(4, 16), df=np.inf):
    """The rows are independent, which leaves the bounds least room."""
    x, shape = np.arange(sum(sizes)) < sizes[0], (2000, sum(sizes))
    errors = rng.standard_t(min(df, 1e6), shape) / np.sqrt(rng.chisquare(5, (2000, 1)) / 5)
    return call(errors * np.where(x, ratio, 1) + rng.normal(8, 3, (2000, 1)), "~ x", x=x, real=0)


def with_subjects(rng, contrast="arm", design="~ arm * time", times=2, repeats=2, **options):
    """Twelve subjects in two arms, each with its own level and its own response at each time."""
    subject, time, _ = np.indices((12, times, repeats)).reshape(3, -1)
    arm = subject % 2
    values = noise(rng, subject.size) + noise(rng, 12)[:, subject]
    values += noise(rng, 12 * times)[:, subject * times + time]
    values += effects(rng, np.c_[arm, time, arm * time], 3, REAL)
    values[rng.random(values.shape) < options.pop("missing", 0)] = np.nan
    kept = rng.random(subject.size) >= options.pop("lost", 0)
    sheet = {"arm": arm, "time": np.array(list("abcd"))[time], "donor": subject}
    options = {name: each[kept] for name, each in sheet.items()} | options
    return call(values[:, kept], design, contrast, **options)


def donors_counts(rng):
    """Each donor has three libraries, of very uneven depth."""
    donor, x = np.arange(30) // 3, np.arange(30) >= 15
    means = rng.lognormal(3, 1.5, (ROWS, 1)) * rng.lognormal(0, 0.3, (ROWS, 10))[:, donor]
    means = means * 2 ** (effects(rng, x, 1, REAL) - 8) * rng.lognormal(0, 0.7, 10)[donor]
    options = {"x": x, "donor": donor, "subject": "donor", "counts": True}
    return call(negative_binomial(rng, means), "~ x", **options)


def factorial(rng):
    """Unequal cells of two factors. The rows that are null have all the other effects."""
    sex, day = np.repeat(np.indices((2, 3)).reshape(2, -1), [4, 3, 2, 2, 3, 4], axis=1)
    others = np.c_[sex, day == 1, (day == 2) * (sex - 0.5)]
    values = noise(rng, 18) + effects(rng, day == 2, 3, REAL) + effects(rng, others, 2)
    return call(values, "~ sex * C(day)", ("day", "`2` - `0`"), sex=sex, day=day)


def one_sample(rng):
    age, sex = rng.normal(0.5, 1, 14), np.arange(14) % 3 == 0
    values = noise(rng, 14) + effects(rng, np.ones(14), 3, REAL) - 16
    values += effects(rng, np.c_[age, sex], 2)
    return call(values, "~ age + sex", "Intercept", age=age, sex=sex)


def single_cells(rng, absent=0.0, *, is_paired=False):
    """Twelve donors and four cell types. A donor's own level in a gene is shared by its types."""
    donor, kind, x = np.indices((12, 4, 1 + is_paired)).reshape(3, -1)
    sample = 2 * donor + x
    x = x if is_paired else donor % 2
    cells = rng.lognormal(3.6, 0.5, donor.size).astype(int) * (rng.random(donor.size) >= absent)
    cells[(donor < 4) & (cells < 10)] = 10
    logs = rng.normal(0, 1, (ROWS, 1)) + rng.normal(0, 0.5, (ROWS, 4))[:, kind]
    logs += 0.2 * noise(rng, 24)[:, sample] + 0.1 * rng.normal(size=logs.shape)
    logs += effects(rng, x, 1, REAL) - 8
    donor, kind, x, logs = (np.repeat(each, cells, axis=-1) for each in (donor, kind, x, logs))
    values = rng.poisson(np.exp(logs.clip(max=12)) * rng.lognormal(0, 0.3, donor.size))
    options = {"subject": "donor", "by": "kind", "counts": True}
    return call(values, "~ x", x=x, donor=donor, kind=kind, **options)


def tissues(rng, absent=0.25, **options):
    """Sixteen donors give up to five tissues, whose errors have a correlation of 0.8."""
    donor, tissue = np.indices((16, 5)).reshape(2, -1)
    x, age = donor % 2, (rng.normal(size=16) + np.arange(16) % 2)[donor]
    values = 2 * noise(rng, 16)[:, donor] + noise(rng, 80)
    values += effects(rng, x, 6, REAL) + effects(rng, age, 2)
    kept = (rng.random(80) >= absent) | (donor < 4)
    sheet = {"x": x, "age": age, "donor": donor, "tissue": tissue}
    options |= {name: each[kept] for name, each in sheet.items()}
    return call(values[:, kept], "~ x + age", by="tissue", **options)


def patients(rng, count):
    """Real patients of one lineage, whose made-up groups have no effect."""
    sheet = example("leukemia_patients").query("lineage == 'B'").dropna(subset=["age", "sex"])
    sheet = sheet.iloc[rng.choice(len(sheet), count, replace=False)]
    values = example("leukemia_samples")[sheet.index].to_numpy()
    return (
        values[rng.choice(len(values), 1000, replace=False)],
        sheet.age.to_numpy(),
        sheet.sex.to_numpy(),
    )


def patients_in_groups(rng):
    return call(patients(rng, 15)[0], "~ x", x=np.arange(15) < 3, real=0)


def patients_by_age(rng):
    values, age, sex = patients(rng, 24)
    x = (age + rng.normal(0, 10, 24)).argsort().argsort() >= 18
    return call(values, "~ x + age + sex", x=x, age=age, sex=sex, real=0)


def patients_with_outcome(rng):
    values, age, sex = patients(rng, 30)
    x = np.exp(age / 30 + rng.normal(size=30))
    return call(values, "~ x + age + sex", x=x, age=age, sex=sex, real=0)


def noisier_patients(rng):
    values, x = patients(rng, 20)[0], np.arange(20) < 4
    added = rng.normal(size=values.shape) * values.std(axis=1, keepdims=True) * x
    return call(values + added, "~ x", x=x, real=0)


def patients_twice(rng, count=10, share=1.0, **options):
    """Each patient is measured twice. Two other patients lend the noise."""
    values, patient = patients(rng, 3 * count)[0], np.arange(2 * count) // 2
    twice = share * values[:, patient] + values[:, count:]
    return call(twice, "~ x", x=patient < count // 2, patient=patient, real=0, **options)


def wild_type_halves(rng):
    wild = example("yeast_counts").filter(like="wild_type").to_numpy()
    rows = rng.choice(len(wild), 1000, replace=False)
    return call(wild[rows], "~ x", x=rng.permutation(8) < 4, counts=True, real=0)


SOUND = {
    "8 against 8, with a batch that follows the groups": batch_that_follows,
    "the same with `strata=` and `moderated=False`, which is exact": lambda rng: batch_that_follows(
        rng, "~ x", strata="batch", moderated=False
    ),
    "the first with a fifth of the values missing": missing,
    "the same where only low values go missing": lambda rng: missing(rng, if_low=True),
    "8 pairs, as `strata=`": pairs,
    "4 pairs, as a term, permuted freely": lambda rng: pairs(rng, 4, "~ x + C(pair)", None),
    "a skewed outcome, skewed errors and two covariates, n = 30": skewed_outcome,
    "an F-test of three groups of 5, with a covariate that follows them": three_groups,
    "counts, 5 against 5, with one group deeper": counts,
    "patients: 3 against 12": patients_in_groups,
    "patients: 6 against 18, with an age that follows the groups, and sex": patients_by_age,
    "patients: a skewed outcome, age and sex, n = 30": patients_with_outcome,
    "yeast counts: random halves of the wild type": wild_type_halves,
    "`subject=`: between subjects": partial(with_subjects, design="~ arm + time", subject="donor"),
    "`subject=`: within subjects": partial(
        with_subjects, contrast="time", design="~ arm + time", subject="donor"
    ),
    "`subject=`: their interaction": partial(with_subjects, contrast="arm:time", subject="donor"),
    "`subject=`: an F test of three times": partial(
        with_subjects, contrast="time", design="~ time", times=3, subject="donor"
    ),
    "`subject=`: its interaction, with lost samples and missing values": partial(
        with_subjects, contrast="arm:time", times=3, lost=0.15, missing=0.1, subject="donor"
    ),
    "`subject=`: the three kinds as one family": partial(
        with_subjects,
        contrast={name: name for name in ("arm", "time", "arm:time")},
        subject="donor",
    ),
    "`subject=`: counts of uneven depth": donors_counts,
    "`subject=`: patients, each measured twice": partial(patients_twice, subject="patient"),
    "an expression, averaged over a factor with unequal cells": factorial,
    "the same with `subject=`, lost samples and missing values": partial(
        with_subjects,
        contrast=("time", "(b + c)/2 - a"),
        times=3,
        lost=0.15,
        missing=0.1,
        subject="donor",
    ),
    "the intercept, with two covariates, n = 14": one_sample,
    "`by=`: single cells of 12 donors that differ": single_cells,
    "`by=`: the same where a third of the donors lack each type": partial(single_cells, absent=0.5),
    "`by=`: the same with each donor in both conditions": partial(
        single_cells, absent=0.2, is_paired=True
    ),
    "`by=`: correlated tissues with a covariate, and a fifth lost": partial(
        tissues, subject="donor"
    ),
}
REPAIRED = {
    "4 against 16, where the 4 have 1.3 times the spread": partial(unequal_spread, ratio=1.3),
    "the same with heavy tails": partial(unequal_spread, ratio=1.3, df=4),
    "4 against 16, with twice the spread": partial(unequal_spread, ratio=2),
    "8 against 8, with twice the spread": partial(unequal_spread, ratio=2, sizes=(8, 8)),
    "16 against 4, where the 16 have twice the spread": partial(
        unequal_spread, ratio=2, sizes=(16, 4)
    ),
    "patients: 4 against 16, with noise added to the 4": noisier_patients,
    "counts, with one group a tenth as deep": partial(counts, depth=100),
    "counts, 8 against 8, of which a fifth go up threefold": many_go_up,
    "the same, 40 against 40": partial(many_go_up, size=40),
    "`strata=` whose effects differ": partial(
        with_subjects, contrast="time", design="~ time", repeats=4, strata="donor"
    ),
}
BROKEN = {
    "8 against 8, with its batch left out of the design": lambda rng: batch_that_follows(
        rng, "~ x"
    ),
    "patients, each measured twice, with no `subject=`": patients_twice,
    "the same with only six patients": partial(patients_twice, count=6),
    "ten whose two samples have a correlation of only 0.2": partial(patients_twice, share=0.5),
    "`by=`: correlated tissues, with no `subject=`": tissues,
}
STUDIES = SOUND | REPAIRED | BROKEN
METHODS = ({}, {"confidence": 0.95}, {"method": "simes", "confidence": 0.95})


def one_study(draw, seed, methods):
    """Return whether each method's bounds fail, whether it was refused, and whether repaired."""
    real, options = draw(np.random.default_rng(seed))
    try:
        tests = mfdp.linear_model(**options, n_resamples=COPIES, seed=seed)
        analyses = [mfdp.analyze(tests, **each) for each in methods]
    except mfdp.InputError as error:
        if "allow=" not in str(error):
            raise
        return [False] * len(methods) + [True, False]
    is_null = np.arange(tests.p.size) % len(options["samples"]) >= real
    fails = [each.select(is_null).true_discoveries > 0 for each in analyses]
    repairs = ("unequal_spread", "related_samples")
    return [*fails, False, any(each.code in repairs for each in analyses[0].diagnostics)]


def rates(name, repeats, methods=METHODS):
    return np.mean([one_study(STUDIES[name], seed, methods) for seed in range(repeats)], axis=0)


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 1000
    names = [name for name in STUDIES if re.search("".join(sys.argv[2:]), name)]
    print("| study | 50% | 95% | Simes, 95% | refused | weighted, or strata as subjects |")
    print("| --- " * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for name, found in zip(
            names, pool.map(partial(rates, repeats=repeats), names), strict=True
        ):
            print(f"| {name} | {' | '.join(f'{each:.3f}' for each in found)} |", flush=True)
