"""Sheets, formulas and contrasts as people write them, and what is refused."""

import pickle
import sys
from fractions import Fraction

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse, stats

import mfdp_widget as mfdp
from mfdp_widget.engine.copies.kappas import LineFamily
from mfdp_widget.facade import unwrap
from mfdp_widget.resampling import progress
from mfdp_widget.resampling.least_squares.rows import Rows
from tests.resampling.linear.studies import found, sheet_of, values_for
from tests.resampling.test_inputs import peak

SHEET = sheet_of(12).assign(
    run=np.arange(12) // 4 + 1,
    treated=lambda s: s.group == "b",
    coded=lambda s: 1 * s.treated,
    name=lambda s: s.index,
    same="k",
    constant=3,
)
SHEET["cell.type"] = SHEET["my group"] = SHEET["class"] = SHEET.group
VALUES = values_for(SHEET, 60)
IN_B = VALUES.loc[:, SHEET.treated]
STUDENT = stats.ttest_ind(IN_B, VALUES.drop(columns=IN_B.columns), axis=1).pvalue
EFFECT = IN_B.mean(axis=1) - VALUES.drop(columns=IN_B.columns).mean(axis=1)
NUMBERS = [str(each) for each in range(100, 112)]
SHUFFLED = SHEET.sample(frac=1, random_state=0)


def model(design="~ group", contrast="group", metadata=SHEET, samples=VALUES, **options):
    options = {"moderated": False, "n_resamples": 19} | options
    return mfdp.linear_model(samples, design, metadata, contrast=contrast, **options)


@pytest.mark.parametrize(
    ("samples", "metadata"),
    [
        (VALUES, SHUFFLED),
        (VALUES, SHUFFLED.reset_index(drop=True)),
        (VALUES, SHUFFLED.set_index("pair")),
        (VALUES, SHUFFLED.group),
        (VALUES, pd.concat([SHUFFLED, SHEET[:2].rename(index=str.upper)])),
        (VALUES, pl.DataFrame({"sample": list(SHUFFLED.name), "group": list(SHUFFLED.group)})),
        (VALUES.reset_index(), {"group": SHUFFLED.group}),
        (VALUES.to_numpy(), {"group": list(SHEET.group)}),
        (sparse.csr_array(VALUES), SHEET),
        (anndata.AnnData(VALUES.T, SHEET), None),
        (anndata.AnnData(VALUES.T), SHUFFLED),
        (VALUES.set_axis(range(100, 112), axis=1), SHEET.set_axis(NUMBERS)[::-1]),
    ],
)
def test_the_sheet_is_matched_by_name(samples, metadata):
    tests = model(samples=samples, metadata=metadata)
    np.testing.assert_allclose(tests.p, STUDENT, rtol=1e-10)
    np.testing.assert_allclose(tests.effect, EFFECT, rtol=1e-10)


def test_a_sheet_with_no_names_goes_by_position_and_says_so():
    assert "by position" in found(model(metadata={"group": list(SHEET.group)}), "by_position")
    assert not found(model(metadata=SHUFFLED), "by_position")


@pytest.mark.parametrize(
    ("design", "contrast", "sign", "name"),
    [
        ("group", "group", 1, "b − a"),
        ("~ group + same", ["group", "a", "b"], -1, "a − b"),
        ("~ 0 + group", "group", 1, "b − a"),
        ("~ C(group, contr.treatment('b'))", "group", -1, "a − b"),
        ("~ C(group, contr.sum)", ("group", "b", "a"), 1, "b − a"),
        ("~ cell.type", "cell.type", 1, "b − a"),
        ("~ class", "class", 1, "b − a"),
        ("~ C(`my group`)", "my group", 1, "b − a"),
        ("~ Q('my group')", "my group", 1, "b − a"),
        ("~ treated", "treated", 1, "treated: True − False"),
        ("~ treated", ("treated", False, True), -1, "treated: False − True"),
        ("~ C(coded)", ("coded", "1", 0), 1, "coded: 1 − 0"),
        ("~ coded", "coded", 1, "change per unit of coded"),
        (
            "~ I((coded > 0) | (run > 9))",
            "I((coded>0)|(run>9))",
            1,
            "change per unit of I((coded > 0) | (run > 9))",
        ),
    ],
)
def test_ways_to_write_two_groups(design, contrast, sign, name):
    tests = model(design, contrast)
    np.testing.assert_allclose(tests.p, STUDENT, rtol=1e-10)
    np.testing.assert_allclose(tests.effect, sign * EFFECT, rtol=1e-10)
    assert repr(tests).endswith(f"effect: {name}>")


def test_categories_set_the_reference_and_unused_ones_are_dropped():
    tests = model(metadata=SHEET.assign(group=pd.Categorical(SHEET.group, ["x", "b", "a"])))
    np.testing.assert_allclose(tests.effect, -EFFECT, rtol=1e-10)


def test_an_effect_beside_an_interaction_says_where_it_is_measured():
    tests = model("~ group * batch")
    early = [
        VALUES.loc[:, (SHEET.batch == "early") & (SHEET.group == g)].mean(axis=1) for g in "ab"
    ]
    np.testing.assert_allclose(tests.effect, early[1] - early[0], rtol=1e-9)
    assert repr(tests).endswith("effect: b − a, where batch is early>")
    assert "only where batch is early" in found(tests, "baseline")
    assert "only where age is 0" in found(model("~ group * age"), "baseline")
    assert "only a part" in found(model("~ age + I(age**2)", "age"), "baseline")
    both = model("~ group * batch", "group:batch")
    assert repr(both).endswith("effect: (b − a) × (late − early)>")
    assert not found(both, "baseline")


def test_a_spline_is_tested_as_a_whole():
    spline, powers = (model(each, "age") for each in ("~ bs(age, df=3)", "~ poly(age, 3)"))
    np.testing.assert_allclose(spline.p, powers.p, rtol=1e-8)
    assert spline.effect is None


@pytest.mark.parametrize("strata", ["pair", SHUFFLED.pair, list(SHEET.pair)])
@pytest.mark.parametrize("design", ["~ group", "~ pair + group", "~ group + batch"])
def test_pairs_give_the_paired_test(design, strata):
    tests = model(design, strata=strata, n_resamples=99)
    paired = stats.ttest_rel(IN_B, VALUES.drop(columns=IN_B.columns), axis=1)
    np.testing.assert_allclose(tests.p, paired.pvalue, rtol=1e-10)
    assert "all 32 permutations (exact)" in repr(tests)
    differences = IN_B.to_numpy() - VALUES.drop(columns=IN_B.columns).to_numpy()
    assert mfdp.analyze(tests).kappa == pytest.approx(
        mfdp.analyze(mfdp.resample(differences)).kappa
    )
    # Unlike those of `resample`, these p-values allow for the strata.
    assert not found(tests, "strata_ignored", method="simes")


@pytest.mark.parametrize("gap", [np.nan, None, " "])
def test_samples_with_a_missing_covariate_are_left_out_and_named(gap):
    sheet = SHEET.astype({"age": object, "batch": object}).assign(dose=np.nan)
    sheet.loc["s3", "age"] = sheet.loc["s8", "batch"] = gap
    tests = model("~ group + age", metadata=sheet, strata="batch")
    rest = model("~ group + age", samples=VALUES.drop(columns=["s3", "s8"]), strata="batch")
    np.testing.assert_allclose(tests.p, rest.p, rtol=1e-12)
    assert (
        "2 samples were left out, for lack of a value for 'age' or 'batch': 's3', 's8'."
        in found(tests, "samples_left_out")
    )
    assert "in 10 samples (leaving out 2 " in mfdp.explore(tests).to_methods()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"design": "~ gruop"}, "names 'gruop', which is no column .* Choose from 'group', "),
        ({"design": "~ group + bs(agee, df=3)"}, "names 'agee'.* Choose from 'age', "),
        ({"design": "~ group + C(cell.type)"}, "like 'cell.type' in `backticks`"),
        ({"design": "~ my group"}, "cannot be read: Missing operator.*`backticks`"),
        ({"design": "y ~ group"}, "nothing before the ~"),
        ({"design": "~ group + (1|pair)"}, "no random effects.*strata="),
        ({"design": "~ group + factor(run)"}, r"write C\(column\)"),
        ({"design": SHEET.group}, "design must be a formula"),
        ({"design": "~ 1"}, r"no term to test.*Intercept"),
        ({"design": "~ 0 + age", "contrast": "age"}, "no intercept"),
        ({"design": "~ group + np.log(coded)"}, r"'np.log\(coded\)' is no finite number for 6"),
        ({"design": "~ group + treated"}, "confounded: 'treated' follows from 'group'"),
        ({"design": "~ pair + group + batch"}, "confounded: 'batch' follows from 'pair',"),
        ({"design": "~ group + constant"}, "confounded: 'constant' never changes"),
        ({"design": "~ group + batch * C(run)"}, r"confounded: .*'batch:C\(run\)'"),
        (
            {"design": "~ group + name"},
            "no residual degrees of freedom.* 12 samples.*'name' takes 11",
        ),
        ({"samples": VALUES.iloc[:, :2]}, "no residual degrees of freedom: there are 2 samples"),
        (
            {"samples": VALUES.iloc[:, :4], "design": "~ group + age", "strata": "pair"},
            "strata='pair' takes 1",
        ),
        ({"contrast": "age"}, "'age', which is no term .* Choose from 'group', or add it"),
        ({"contrast": "b"}, r"no term .* an expression: \('group', 'b - a'\)"),
        ({"contrast": ("group", "b", "A")}, "'A' is no level of 'group'.* Choose from 'a', 'b'"),
        ({"contrast": ("group", "a", "a")}, "with itself"),
        ({"contrast": ("group",)}, "contrast must be a term of the design, one of 'group'"),
        ({"design": "~ age", "contrast": ("age", 3, 1)}, r"no factor in the design.*C\(age\)"),
        ({"design": "~ group + same", "contrast": "same"}, "the same for all the samples"),
        (
            {"design": "~ batch", "contrast": "batch", "strata": "pair"},
            "confounded: 'batch' follows from strata='pair'",
        ),
        ({"strata": "pairs"}, "strata= names 'pairs'.* Choose from 'pair', "),
        ({"strata": "name"}, "each sample is alone in its stratum"),
        ({"metadata": None}, "metadata must be the sample sheet"),
        ({"metadata": "sheet.csv"}, "In the sample sheet: There is no file"),
        ({"metadata": SHEET[:9]}, "nothing for sample column 's9', 's10', 's11'"),
        ({"metadata": SHEET[:3].reset_index(drop=True)}, "nothing for sample column 's3'"),
        ({"metadata": pd.concat([SHEET, SHEET[:1]])}, "repeats 's0'"),
        ({"metadata": SHEET[["group", "group"]]}, "several columns named 'group'"),
        ({"metadata": SHEET.assign(group=None)}, "No sample is left"),
        ({"metadata": SHEET.assign(group=[1, "1", 2] * 4)}, "levels that read alike"),
        ({"samples": VALUES.T}, "looks transposed"),
        ({"samples": VALUES * 0}, "No row can be tested"),
        ({"moderated": "no"}, "moderated must be True or False"),
        ({"design": "~ group + age", "n_resamples": 10**7}, "At most 10⁶ permutations"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(mfdp.InputError, match=words):
        model(**options)


def test_only_the_formula_is_evaluated(tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    sheet = SHEET.assign(**{trap: SHEET.pair}, group=np.where(SHEET.treated, trap, "a"))
    assert trap in repr(model(metadata=sheet, strata=trap, contrast=("group", trap, "a")))
    with pytest.raises(mfdp.InputError, match="no term of the design"):
        model(metadata=sheet, contrast=trap)
    assert list(tmp_path.iterdir()) == []
    # Nor does it see the caller's variables, which a copied call would lack.
    with pytest.raises(mfdp.InputError, match="'STUDENT', which is no column"):
        model("~ group + STUDENT")


def test_too_few_permutations_give_the_simes_call():
    tests = model(samples=VALUES.iloc[:, :8], strata="pair", moderated=True)
    with pytest.raises(mfdp.InputError, match=r"8 samples in 4 strata allow only 8 perm") as error:
        mfdp.analyze(tests, confidence=0.95)
    assert 'analyze(tests, method="simes", confidence=0.95)' in str(error.value)
    assert mfdp.analyze(tests, method="simes", confidence=0.95).confidence == 0.95
    with pytest.raises(mfdp.InputError, match=r"give linear_model\(\) n_resamples=99 or more"):
        mfdp.analyze(model(), confidence=0.99)


def test_a_design_with_no_permutation_still_gives_p_values():
    tests = model(samples=VALUES.iloc[:, :6], strata=[0, 0, 1, 2, 1, 2])
    with pytest.raises(mfdp.InputError, match=r"only 1 permutation .* Instead, use Simes"):
        mfdp.analyze(tests)
    assert mfdp.analyze(tests, method="simes").m == 60


def test_results_can_be_pickled_and_do_not_follow_the_input():
    values, sheet = VALUES.copy(), SHEET.copy()
    tests = model("~ group + bs(age, df=3)", metadata=sheet, samples=values, moderated=True)
    expected = mfdp.analyze(pickle.loads(pickle.dumps(tests))).kappa
    values[:], sheet["group"] = 0.0, "a"
    assert mfdp.analyze(tests).kappa == expected


@pytest.mark.long
@pytest.mark.parametrize("missing", [0, 0.1])
def test_no_copy_is_kept(missing):
    sheet = sheet_of(30)
    values = values_for(sheet, 2000, missing)

    def run(count):
        return peak(
            lambda: mfdp.analyze(model("~ group + age", "group", sheet, values, n_resamples=count))
        )

    run(9)
    # From 8,000 copies on the screening's tables have their full size. A copy would take 16 kB.
    assert run(12_000) - run(8000) < 4000 * 800


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    tests = model()
    assert "Testing" in capsys.readouterr().err
    mfdp.analyze(tests)
    assert "Relabelling" in capsys.readouterr().err


@pytest.mark.parametrize(("size", "missing"), [(20, 0.5), (79, 0.1), (400, 0), (2000, 0)])
def test_few_estimates_are_in_doubt(size, missing, monkeypatch):
    """Each careful test goes through a row's samples, so their number is the cost."""
    sheet = sheet_of(size)
    tests = model("~ group + age", "group", sheet, values_for(sheet, 500, missing), n_resamples=999)
    statistic, counted = Rows.statistic, []

    def counting(self, rows, designs):
        counted.append(rows.size)
        return statistic(self, rows, designs)

    monkeypatch.setattr(Rows, "statistic", counting)
    unwrap(tests).copies.kappas(LineFamily(Fraction(0), (0, 0.1), 500))
    assert sum(counted) < 500 * 999 / 100
