"""The samples and their sheet may be files, as people save them."""

import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp
from tests.resampling.linear.studies import found

COUNTS = mfdp.example("yeast_counts").iloc[:200, [0, 1, 2, 3, 8, 9, 10, 11]].rename_axis("gene")
COUNTS.columns = ["WT_1", "WT_2", "WT_10", "WT_11", "KO_1", "KO_2", "KO_10", "KO_11"]
SHEET = pd.DataFrame({"sample": COUNTS.columns, "strain": COUNTS.columns.str[:2]})
SHEET["dose"] = [0.5, 1.5, 2, 1, 2.5, 0.25, 1, 3]
ABOUT = pd.DataFrame(
    {"Chr": "I", "Start": np.arange(200) * 2000, "Length": 900, "symbol": "s" + COUNTS.index},
    COUNTS.index,
)


def model(samples, sheet, design="~ strain + dose"):
    return mfdp.linear_model(samples, design, sheet, contrast=("strain", "KO - WT"), counts=True)


EXPECTED = model(COUNTS, SHEET)


def assert_same(tests):
    np.testing.assert_array_equal(tests.p, EXPECTED.p)
    assert tests.ids.tolist() == COUNTS.index.tolist()


def titled(frame, path):
    text = frame.to_csv(index=False, lineterminator="\r\n")
    path.write_text("Study 4, second run,,\n\n" + text + "\n,,\n", "utf-8-sig")


WRITERS = {
    "a.csv": lambda frame, path: frame.to_csv(path, index=False),
    "a.tsv.gz": lambda frame, path: frame.to_csv(path, sep="\t", index=False),
    "semicolons.csv": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", index=False),
    "of_r.txt": lambda frame, path: frame.set_index(frame.columns[0]).to_csv(
        path, sep=" ", index_label=False, quoting=2
    ),
    "of_pandas.csv": lambda frame, path: frame.to_csv(path),
    "titled.csv": titled,
    "a.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "a.parquet": lambda frame, path: frame.set_index(frame.columns[0]).to_parquet(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_files_give_what_frames_give(tmp_path, name):
    samples, sheet = tmp_path / f"counts_{name}", tmp_path / f"sheet_{name}"
    WRITERS[name](COUNTS.reset_index(), samples)
    WRITERS[name](SHEET[::-1], sheet)
    assert_same(model(samples, str(sheet)))


@pytest.mark.parametrize("path", ["/run/{}Aligned.out.bam", r"C:\{}\hits.bam", "X.data.{}.bam"])
def test_paths_are_matched_and_other_columns_describe_the_rows(tmp_path, path):
    table = ABOUT.join(COUNTS.rename(columns=path.format))
    (file := tmp_path / "counts.txt").write_text(
        "# Program:featureCounts\n" + table.to_csv(sep="\t")
    )
    for samples in (file, table):
        assert_same(tests := model(samples, SHEET))
        assert "as 'WT_1' to" in found(tests, "matched_in_part")
        assert "'Chr', 'Start', 'Length', 'symbol'" in found(tests, "row_annotations")
        assert mfdp.analyze(tests).select(["s" + COUNTS.index[3]]).ids.tolist() == [COUNTS.index[3]]
        assert mfdp.analyze(tests, where="Start >= 1000").m == (~np.isnan(tests.p[1:])).sum()


def test_the_sheet_chooses_among_a_files_samples(tmp_path):
    COUNTS.assign(other=COUNTS.WT_1).to_csv(file := tmp_path / "counts.csv")
    assert_same(tests := model(file, SHEET))
    assert "'other'" in found(tests, "row_annotations")


def test_names_that_are_numbers(tmp_path):
    names = ["007", "8", "9", "10", "11", "12", "13", "14"]
    COUNTS.set_axis(names, axis=1).to_csv(samples := tmp_path / "counts.csv")
    SHEET.assign(sample=names)[::-1].to_csv(sheet := tmp_path / "sheet.csv", index=False)
    assert_same(model(samples, sheet))


def test_none_is_a_level_and_na_is_missing(tmp_path):
    strains = ["None"] * 4 + ["KO"] * 3 + ["NA"]
    SHEET.assign(strain=strains).to_csv(sheet := tmp_path / "sheet.csv", index=False)
    tests = mfdp.linear_model(COUNTS, "~ strain", sheet, contrast="strain", counts=True)
    assert "None − KO" in repr(tests)
    assert "'KO_11'" in found(tests, "samples_left_out")


def test_resample_takes_files_too(tmp_path):
    logs = np.log2(1 + COUNTS)
    ABOUT.join(logs).to_csv(samples := tmp_path / "logs.csv")
    SHEET[["sample", "strain"]][::-1].to_csv(sheet := tmp_path / "groups.csv", index=False)
    expected = mfdp.resample(logs, list(SHEET.strain)).p
    np.testing.assert_array_equal(mfdp.resample(samples, sheet).p, expected)
    np.testing.assert_array_equal(mfdp.resample(samples, list(SHEET.strain)).p, expected)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (COUNTS.rename(columns={"KO_2": "KO2"}), "nothing for sample column 'KO2'.*column 'KO_2'"),
        (COUNTS.rename(columns="/WT_1/{}.bam".format), "holds each of 'WT_1', 'WT_2'|'WT_1' is in"),
        (
            COUNTS.astype(object).mask(COUNTS.index.to_series() == COUNTS.index[5], "12x", axis=0),
            "in line 7",
        ),
    ],
)
def test_slips_are_refused(tmp_path, table, message):
    table.to_csv(file := tmp_path / "counts.csv")
    with pytest.raises(mfdp.InputError, match=message):
        model(file, SHEET)


@pytest.mark.parametrize(("mark", "separator"), [(",", ","), (",", "\t"), (".", ";")])
def test_thousands_are_not_taken_for_decimals(tmp_path, mark, separator):
    marked = COUNTS.map(lambda count: f"{count:,}".replace(",", mark))
    marked.to_csv(file := tmp_path / "counts.csv", sep=separator)
    for samples in (file, pd.read_csv(file, sep=separator, index_col=0, decimal=mark)):
        with pytest.raises(mfdp.InputError, match=r"may mean 1\d{3}\. .*thousands separators"):
            model(samples, SHEET)


def test_true_decimals_are_not_taken_for_thousands(tmp_path):
    low = COUNTS[COUNTS.max(axis=1) < 1000].astype(float)
    imputed = low.mask(np.eye(*low.shape, dtype=bool), low.mean(axis=1), axis=0)
    for table, counts in ((np.log2(1 + COUNTS), False), (imputed, True), (COUNTS / 7, True)):
        table.round(3).to_csv(file := tmp_path / "a.csv")
        p = [
            mfdp.linear_model(each, "~ strain", sheet, contrast="strain", counts=counts).p
            for each, sheet in ((file, SHEET), (table.round(3).to_numpy(), SHEET[["strain"]]))
        ]
        np.testing.assert_allclose(*p, rtol=1e-9)


def test_a_spreadsheets_error_in_the_sheet_is_missing_and_other_text_is_named(tmp_path):
    file, doses = tmp_path / "sheet.csv", list(SHEET.dose[1:])
    SHEET.assign(dose=["#DIV/0!", *doses]).to_csv(file, index=False)
    np.testing.assert_allclose(model(COUNTS, file).p, model(COUNTS.iloc[:, 1:], SHEET[1:]).p)
    SHEET.assign(dose=["about 1", *range(7)]).to_csv(file, index=False)
    with pytest.raises(mfdp.InputError, match=r"'dose' takes 7.*text among its numbers"):
        model(COUNTS, file)


def test_times_as_ids_stay_numbers(tmp_path):
    times = np.arange(200) / 4 - 10
    np.log2(1 + COUNTS).set_axis(pd.Index([f"{t:g}" for t in times], name="ms")).to_csv(
        file := tmp_path / "a.csv"
    )
    assert mfdp.resample(file, SHEET[["sample", "strain"]]).ids.tolist() == times.tolist()
