"""`by=` fits each cell type by itself, and the family's copies permute the subjects alike."""

import tracemalloc
from itertools import combinations, product

import anndata
import numpy as np
import pandas as pd
import pytest
import scanpy
from scipy import sparse

import mfdp_widget as mfdp
from tests.oracles import brute_force_linear as oracle
from tests.resampling.linear.simulations import tissues
from tests.resampling.linear.studies import found
from tests.resampling.test_exact import SETTINGS, kappa, quantile

RNG = np.random.default_rng(0)
DONOR, KIND = np.indices((8, 3)).reshape(2, -1)
SHEET = pd.DataFrame(
    {
        "donor": [f"D{each}" for each in DONOR],
        "tissue": np.array(["skin", "blood", "lung"])[KIND],
        "ill": DONOR >= 4,
        "quality": RNG.normal(size=24),
    }
).sample(frac=1, random_state=0)
VALUES = (RNG.normal(size=(30, 24)) + 2 * RNG.normal(size=(30, 8))[:, DONOR])[:, SHEET.index]
SHEET = SHEET.reset_index(drop=True)
TISSUES = ("blood", "lung", "skin")


def model(kept=slice(None), design="~ ill", contrast="ill", **options):
    sheet = SHEET[kept].reset_index(drop=True)
    options = {"subject": "donor", "by": "tissue", "moderated": False} | options
    return mfdp.linear_model(VALUES[:, kept], design, sheet, contrast=contrast, **options)


def without(*pairs):
    return ~(SHEET.donor + SHEET.tissue).isin(pairs).to_numpy()


def assert_copies(tests, copies):
    for settings, confidence in zip(SETTINGS, (0.9, 0.5, 0.7, 0.2), strict=True):
        wanted = quantile(copies, confidence, **settings)
        assert kappa(tests, confidence=confidence, **settings) == pytest.approx(wanted, 1e-8)


def p_of(kept, x, z=None):
    """Test each tissue in turn, on those of its samples that are kept."""
    z = np.ones((24, 1)) if z is None else z
    members = [kept & (SHEET.tissue == name).to_numpy() for name in TISSUES]
    test = oracle.p_values if z.size else oracle.through_origin
    return np.concatenate([test(VALUES[:, at], np.c_[x][at], z[at]) for at in members])


@pytest.mark.parametrize("subject", ["donor", None])
def test_each_value_has_its_own_fit(subject):
    kept = without("D1lung", "D6skin")
    tests = model(kept, "~ ill + quality", subject=subject, allow="related_samples")
    expected = p_of(kept, 1.0 * SHEET.ill, np.c_[np.ones(24), SHEET.quality])
    np.testing.assert_allclose(tests.p, expected)


@pytest.mark.parametrize("lost", [(), ("D1lung", "D2lung", "D3lung", "D6skin")])
def test_the_copies_relabel_the_subjects_alike(lost):
    tests, donor = model(kept := without(*lost)), SHEET.donor.str[1].astype(int)
    # To swap the groups' names gives the same tests.
    labellings = [np.isin(donor, (0, *rest)) for rest in combinations(range(1, 8), 3)]
    assert_copies(tests, [p_of(kept, 1.0 * each) for each in labellings])
    assert "3 contrasts in ~ ill, all 35 permutations" in repr(tests)
    assert (
        "'D1', 'D2', 'D3' in 'lung'; 'D6' in 'skin'" in found(tests, "subjects_missing")
    ) == bool(lost)


def test_signs_are_flipped_alike():
    tests, donor = (
        model(kept := without("D2lung"), "~ 1", "Intercept"),
        SHEET.donor.str[1].astype(int),
    )
    signs = [np.array((1, *rest))[donor] for rest in product((1, -1), repeat=7)]
    assert_copies(tests, [p_of(kept, each, np.zeros((24, 0))) for each in signs])


@pytest.mark.filterwarnings("ignore::mfdp_widget.MFDPWarning")
def test_without_subjects_each_value_is_permuted_by_itself():
    kept = (SHEET.donor.isin(["D0", "D1", "D4", "D5"])).to_numpy()
    tests, donor = (
        model(kept, subject=None, allow="related_samples"),
        SHEET.donor.str[1].astype(int),
    )
    partners = product((1, 4, 5), repeat=3)
    partner_of = [SHEET.tissue.map(dict(zip(TISSUES, each, strict=True))) for each in partners]
    assert_copies(tests, [p_of(kept, 1.0 * ((donor == 0) | (donor == at))) for at in partner_of])


def test_a_dict_is_asked_in_each_and_what_cannot_be_fitted_is_left_out():
    kept = without(*(f"D{each}lung" for each in range(4)))
    tests = model(kept, "~ ill + quality", {"illness": "ill", "slope": "quality"})
    names = ("blood: illness", "blood: slope", "lung: slope", "skin: illness", "skin: slope")
    assert mfdp.analyze(tests).contrasts == names
    assert "'lung: illness'" in mfdp.explore(tests).to_methods()
    assert "the same for all" in found(tests, "why_left_out")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "tissu"}, "by= names 'tissu', which is no column.* Choose from 'tissue'"),
        ({"design": "~ ill + tissue"}, "the design cannot have it too"),
        ({"contrast": {"a": "ill", "b": ("ill", "yes", "no")}}, "'yes' is no level of 'ill'"),
        ({"by": "donor"}, "In 'D0': .*ill"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mfdp.InputError, match=message):
        model(**options)


def test_tissues_of_one_donor_need_their_subject():
    options = tissues(np.random.default_rng(0))[1]
    with pytest.raises(mfdp.InputError, match="Pass subject='donor'"):
        mfdp.linear_model(**options)
    # The same numbering of other animals in each tissue is harmless.
    noise = np.random.default_rng(1).normal(size=options["samples"].shape)
    assert len(mfdp.analyze(mfdp.linear_model(**options | {"samples": noise})).contrasts) == 5


def cells(count=6000, genes=120, convert=sparse.csr_matrix):
    rng = np.random.default_rng(2)
    donor, kind = (
        rng.integers(8, size=count),
        rng.choice(["T", "B", "NK"], count, p=[0.6, 0.3, 0.1]),
    )
    kind[(donor == 2) & (kind == "NK")] = "T"
    kind[np.flatnonzero((donor == 5) & (kind == "NK"))[9:]] = "B"
    means = rng.lognormal(-1, 1, genes) * rng.lognormal(0, 0.2, (8, genes))
    data = anndata.AnnData(convert(rng.poisson(means[donor]).astype(np.float32)))
    obs = {"donor": [f"D{each}" for each in donor], "cell_type": kind}
    data.obs = data.obs.assign(**obs, condition=np.where(donor < 4, "well", "ill")).astype(
        "category"
    )
    return data


def pseudobulk(data, **options):
    options |= {"contrast": "condition", "subject": "donor", "by": "cell_type", "counts": True}
    return mfdp.linear_model(data, "~ condition", **options)


# anndata sets an option that pandas has deprecated, whenever it is sliced.
@pytest.mark.filterwarnings("ignore:The 'mode.chained_assignment' option")
@pytest.mark.parametrize("convert", [sparse.csr_matrix, sparse.csc_matrix, np.asarray])
def test_single_cells_give_the_fits_of_scanpys_sums(convert):
    data = cells(convert=convert)
    data.obs.loc[data.obs_names[:7], "cell_type"] = np.nan
    before, tests = data.X.copy(), pseudobulk(data)
    sums = scanpy.get.aggregate(data[7:].copy(), ["cell_type", "donor", "condition"], "sum")
    sums = sums[(sums.obs.cell_type != "NK") | (sums.obs.donor != "D5")]
    expected = [
        mfdp.linear_model(
            each.layers["sum"].T, "~ condition", each.obs, contrast="condition", counts=True
        )
        for each in (sums[sums.obs.cell_type == name] for name in ("B", "NK", "T"))
    ]
    np.testing.assert_allclose(tests.p, np.concatenate([each.p for each in expected]), rtol=1e-8)
    np.testing.assert_allclose(tests.effect, np.concatenate([each.effect for each in expected]))
    assert mfdp.analyze(tests).contrasts == ("B", "NK", "T")
    assert "'D2', 'D5' in 'NK'" in found(tests, "subjects_missing")
    paragraph = mfdp.explore(tests, confidence=0.95).to_methods()
    assert "leaving out 1 sum of under 10 cells" in paragraph
    assert "within each cell_type" in paragraph
    assert (before != data.X).sum() == 0


@pytest.mark.parametrize("takes_logs", [True, False])
def test_normalised_cells_are_refused(takes_logs):
    scanpy.pp.normalize_total(data := cells(), target_sum=1e4)
    if takes_logs:
        scanpy.pp.log1p(data)
    with pytest.raises(mfdp.InputError, match='allow="not_counts"'):
        pseudobulk(data)


def test_the_cells_are_never_copied():
    pseudobulk(cells())  # What it imports takes memory too.
    data = cells(30_000, 500)
    tracemalloc.start()
    pseudobulk(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (data.X.data.nbytes + data.X.indices.nbytes) / 2
