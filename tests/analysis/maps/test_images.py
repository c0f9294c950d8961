"""Images as the programs of the field write them."""

import pickle

import nibabel
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mfdp_widget as mfdp
from mfdp_widget.cli import main
from tests.analysis.maps.fields import AFFINE, SHAPE, TRUTH, X, Y, noise

INSIDE = np.hypot(X - 12, Y - 12) < 11
Z = np.where(INSIDE, noise(np.random.default_rng(0), 2)[..., 0] + 5 * TRUTH, 0)
P = np.where(INSIDE, 2 * stats.norm.sf(abs(Z)), np.nan)


def image(values, *intent, affine=AFFINE, **fields):
    made = nibabel.Nifti1Image(np.asarray(values, float), affine)
    made.header.set_intent(*intent or ["none"])
    for name, value in fields.items():
        made.header[name] = value
    return made


def p_of(data, **options):
    return mfdp.analyze(data, **options).to_frame().p.to_numpy().reshape(SHAPE)


@pytest.mark.parametrize(
    ("data", "options", "df"),
    [
        (image(Z, "z score"), {}, np.inf),
        (image(Z[..., None]), {"scale": "z"}, np.inf),
        (image(Z, "t test", (12,)), {}, 12),
        (image(Z, descrip=b"SPM{T_[23.5]} - contrast 1"), {}, 23.5),
        (image(Z, "t test", (0,)), {"df": 9}, 9),
        (image(Z, "z score"), {"scale": "t", "df": 9}, 9),
        (image(np.nan_to_num(P), "p value"), {}, np.inf),
        (image(P, "z score"), {}, np.inf),
        (image(-np.log10(P)), {"scale": "-log10"}, np.inf),
        (image(np.where(INSIDE, Z, 9), "z score"), {"mask": INSIDE}, np.inf),
        (image(np.where(INSIDE, Z, 9), "z score"), {"mask": image(3 * INSIDE)}, np.inf),
    ],
)
def test_the_header_or_the_user_says_what_it_holds(tmp_path, data, options, df):
    data.to_filename(path := tmp_path / "map.nii.gz")
    expected = np.where(INSIDE, 2 * stats.t.sf(abs(Z), df), np.nan)
    for each in (data, path):
        np.testing.assert_allclose(p_of(each, **options), expected, rtol=1e-9)
    analysis = pickle.loads(pickle.dumps(mfdp.analyze(mfdp.read(path, **options))))
    assert (analysis.method, analysis.m) == ("simes", INSIDE.sum())


def test_statistics_in_a_table_give_their_direction():
    table = pd.DataFrame({"gene": [f"g{i}" for i in range(500)], "t": Z[INSIDE][2000:2500]})
    analysis = mfdp.analyze(table, scale="t", df=7, method="simes")
    np.testing.assert_allclose(analysis.to_frame().p, 2 * stats.t.sf(abs(table.t), 7))
    assert analysis.at(0.1).down.size == (table.t < stats.t.ppf(0.05, 7)).sum() > 0


MOVED = AFFINE + np.outer([2, 0, 0, 0], [0, 0, 0, 1])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (image(Z), {}, 'does not say what it holds.*scale="z"'),
        (image(Z), {"scale": "t"}, "needs its degrees of freedom"),
        (image(Z, "z score"), {"df": 3}, 'df= gives the degrees of freedom of scale="t"'),
        (image(Z**2, "f test", (1, 9)), {}, "the statistic 'f test'"),
        (image(1 - P), {}, "may be 1 − p"),
        (image(Z * (abs(Z) > 3), "z score"), {}, 'thresholded.*allow="filtered"'),
        (image(Z * (abs(Z) > 1), "z score"), {"mask": INSIDE}, "thresholded"),
        (image(Z * (Z > 0), "z score"), {}, "only one sign"),
        (image(np.where(P < 0.05, P, 1)), {}, "thresholded"),
        (image(Z, "z score"), {"mask": image(INSIDE[1:])}, r"another grid.*\(23, 24, 16\)"),
        (image(Z, "z score"), {"mask": image(INSIDE, affine=MOVED)}, "another grid.* 2 mm"),
        (image(Z, "z score"), {"mask": INSIDE.T}, "an array of the shape"),
        (image(Z, "z score"), {"mask": 0 * Z}, "mask is empty"),
        (image(0 * Z, "z score"), {}, "no voxel to test"),
        (image(np.stack([Z, Z], -1), "z score"), {}, "2 volumes.*resample"),
        (image(Z, "z score"), {"p": "z"}, "no columns"),
        (P, {"mask": INSIDE}, "mask= is for images"),
        ("none.nii", {}, "There is no file"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(mfdp.InputError, match=message):
        mfdp.analyze(data, **options)


def test_a_thresholded_map_takes_its_number_of_tests():
    cut = mfdp.analyze(image(Z * (abs(Z) > 3), "z score"), tested=int(INSIDE.sum()))
    assert (cut.m, cut.method) == (INSIDE.sum(), "simes")


def test_damaged_misnamed_and_huge_files(tmp_path):
    content = image(Z, "z score").to_bytes()
    huge = content[:42] + np.array([30_000] * 3, "<i2").tobytes() + content[48:]
    cases = {"a.nii": content[:2000], "b.nii.gz": b"text", "c.dat": content, "d.nii": huge}
    messages = ("cut short", "unreadable", "a NIfTI image", "The limit is")
    for (name, written), message in zip(cases.items(), messages, strict=True):
        (tmp_path / name).write_bytes(written)
        with pytest.raises(mfdp.InputError, match=message):
            mfdp.analyze(tmp_path / name)


def test_places_are_in_millimetres_and_labels_can_be_saved(tmp_path):
    affine = np.array([[0, 0, -3, 20], [2, 0, 0, -30], [0, 2, 0, 5], [0, 0, 0, 1.0]])
    clusters = mfdp.analyze(image(Z, "z score", affine=affine)).clusters(0.1)
    clusters.labels.to_filename(tmp_path / "labels.nii.gz")
    labels = nibabel.load(tmp_path / "labels.nii.gz")
    np.testing.assert_array_equal(labels.affine, affine)
    assert len(clusters) > 1
    for number, row in clusters.table.iterrows():
        peak = np.unravel_index(np.argmax(abs(Z) * (labels.get_fdata() == number)), SHAPE)
        assert [row.x, row.y, row.z] == nibabel.affines.apply_affine(affine, peak).tolist()
        assert (labels.get_fdata() == number).sum() == row["size"]


def test_an_atlas_gives_each_regions_bound_within_the_mask(tmp_path):
    analysis = mfdp.analyze(image(Z, "z score"))
    image(atlas := X // 8 * 10).to_filename(path := tmp_path / "atlas.nii")
    table = analysis.sets(path)
    assert table.index.tolist() == [10, 20]
    for label, size, real in table[["size", "true_discoveries"]].itertuples():
        for region in ((atlas == label) & INSIDE, image(atlas == label)):
            assert (size, real) == ((own := analysis.select(region)).size, own.true_discoveries)
    with pytest.raises(mfdp.InputError, match="The atlas is on another grid"):
        analysis.sets(image(atlas, affine=MOVED))


SUBJECTS = (noise(np.random.default_rng(1), 2, 12) + 2 * TRUTH[..., None]) * INSIDE[..., None]


def test_the_subjects_images_give_what_their_matrix_gives():
    flat = mfdp.analyze(mfdp.resample(SUBJECTS[INSIDE], n_resamples=39), confidence=0.9)
    for given in (image(SUBJECTS), [image(each) for each in np.moveaxis(SUBJECTS, -1, 0)]):
        tests = mfdp.resample(given, n_resamples=39)
        expected = stats.ttest_1samp(SUBJECTS[INSIDE], 0, axis=1).pvalue
        np.testing.assert_allclose(tests.p[INSIDE.ravel()], expected)
        analysis = mfdp.analyze(tests, confidence=0.9)
        assert (analysis.m, analysis.kappa) == (flat.m, flat.kappa)
        labels = analysis.clusters(0.1).labels.get_fdata()
        assert np.mean(TRUTH[labels > 0] != 0) > 0.85 < np.mean(labels[TRUTH != 0] > 0)
    half = INSIDE & (X < 12)
    assert mfdp.analyze(mfdp.resample(image(SUBJECTS), mask=half, n_resamples=9)).m == half.sum()
    with pytest.raises(mfdp.InputError, match="Image 2 of the list is on another grid"):
        mfdp.resample([image(Z), image(Z, affine=MOVED)])


def test_paths_are_matched_to_the_sheet(tmp_path):
    names = [f"sub-{number:02}" for number in range(12)]
    paths = [tmp_path / f"{name}_cope.nii" for name in names]
    for at, path in enumerate(paths):
        image(SUBJECTS[..., at]).to_filename(path)
    sheet = pd.DataFrame({"participant_id": names, "age": np.arange(12) ** 1.5})
    options = {"contrast": {"mean": "Intercept", "age": "age"}, "n_resamples": 19}
    tests = mfdp.linear_model(paths, "~ center(age)", sheet[::-1], **options)
    expected = mfdp.linear_model(SUBJECTS[INSIDE], "~ center(age)", sheet, **options)
    np.testing.assert_allclose(tests.p[np.tile(INSIDE.ravel(), 2)], expected.p)
    clusters = mfdp.analyze(tests).clusters(0.1)
    assert (clusters.labels.shape, clusters.table.contrast[1]) == ((*SHAPE, 2), "mean")
    with pytest.raises(mfdp.InputError, match="sub-00"):
        mfdp.linear_model(paths, "~ center(age)", sheet.replace("sub-00", "sub-99"), **options)


def test_the_command(tmp_path):
    image(np.where(INSIDE, Z, 9)).to_filename(t := tmp_path / "t.nii")
    image(INSIDE).to_filename(mask := tmp_path / "mask.nii")
    flags = ["--scale", "t", "--df", "30", "--mask", str(mask), "-o", str(tmp_path / "r.html")]
    assert main(["report", str(t), *flags]) == 0
    assert f"of {INSIDE.sum():,}." in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert main(["adjust", str(t), *flags]) == 1
