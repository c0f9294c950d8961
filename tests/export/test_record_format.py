"""What a record promises to every later release."""

import hashlib
import io
import json
import shutil
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mfdp_widget as mfdp
from tests.export.awkward import KINDS, P

pytestmark = pytest.mark.usefixtures("in_own_folder")

RECORD = Path("state.json")
FORMAT_1 = Path(__file__).parents[1] / "released" / "0.1.0" / "records"


def refused(data, words, **options):
    before = RECORD.read_bytes()
    with pytest.raises(mfdp.InputError, match=words):
        mfdp.explore(data, record=RECORD, **options)
    assert RECORD.read_bytes() == before


def test_fingerprint_is_the_one_that_the_manual_describes():
    mfdp.explore([0.25, None, -0.0, 0.1], ids=["γ", 7.0, None, ("a", 1)], record=RECORD)
    words = [0x3FD0000000000000 >> 29, 2**64 - 1, 0, (0x3FB999999999999A >> 29) + 1]
    assert json.loads(RECORD.read_text())["data"] == {
        "m": 3,
        "rows": 4,
        "release": mfdp.__version__,
        "p_sha256": hashlib.sha256(struct.pack("<4Q", *words)).hexdigest(),
        "ids_sha256": hashlib.sha256("1:γ,1:7,0:,6:(a, 1),".encode()).hexdigest(),
    }


@pytest.mark.parametrize(
    "convert",
    [
        pl.from_pandas,
        pa.Table.from_pandas,
        lambda table: table.set_index("gene").pvalue,
        lambda table: mfdp.Hypotheses(table.pvalue.tolist(), table.gene.tolist()),
        lambda table: mfdp.Hypotheses(table.pvalue.to_numpy(">f8"), table.gene.to_numpy("U")),
        lambda table: pd.read_csv(io.StringIO(table.to_csv(index=False, float_format="%.15g"))),
        mfdp.analyze,
    ],
    ids=["polars", "arrow", "series", "lists", "big-endian", "saved again", "analysis"],
)
def test_same_data_in_another_container(results, convert):
    shutil.copy(FORMAT_1 / "platelets.json", RECORD)
    assert mfdp.explore(convert(results), record=RECORD).selected.size == 2


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (np.arange(6), list("012345")),
        (np.arange(6), np.arange(6.0)),
        (KINDS["dates"], KINDS["datetimes"]),
        (KINDS["dates"], pd.DatetimeIndex(KINDS["datetimes"])),
        (KINDS["missing"], pd.Series(KINDS["missing"], dtype="string")),
    ],
)
def test_same_ids_in_another_type(first, then):
    mfdp.explore(P, ids=first, record=RECORD).selection = np.arange(6) == 2
    assert mfdp.explore(P, ids=then, record=RECORD).selected.mask.nonzero()[0].tolist() == [2]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table[:-1], "it has 10,042 p-values, and these data have 10,041"),
        (lambda table: table[::-1], "their values or their order differ"),
        (lambda table: table.replace(table.pvalue[0], 0.517104), "their values or their order"),
        (lambda table: table.assign(gene=table.gene.str.lower()), "the ids differ"),
    ],
)
def test_other_data_are_refused(results, change, words):
    shutil.copy(FORMAT_1 / "platelets.json", RECORD)
    refused(change(results), f"belongs to other data: .*{words}")


def test_a_users_key_that_a_later_format_takes_is_kept(results):
    record = json.loads((FORMAT_1 / "platelets.json").read_text())
    RECORD.write_text(json.dumps(record | {"explorer_view": "mine", "author": "me"}))
    mfdp.explore(results, record=RECORD).gamma = 0.2
    saved = json.loads(RECORD.read_text())
    assert (saved["version"], saved["your_explorer_view"], saved["author"]) == (5, "mine", "me")
    assert mfdp.explore(results, record=RECORD).gamma == 0.2


def test_rows_are_stored_as_ids_only_if_those_give_the_same_rows():
    # As many rows answer to the ids, since a covariate's row answers to none.
    table = {"SNP": np.repeat(range(30), 2), "TEST": ["ADD", "AGE"] * 30}
    table |= {"P": np.arange(1, 61) / 61}
    mfdp.explore(table, record=RECORD, selection=np.arange(60) == 3)
    assert np.flatnonzero(mfdp.explore(table, record=RECORD).selected.mask).tolist() == [3]


def test_newer_format_is_refused(results):
    RECORD.write_text('{"format": "mfdp-widget record", "version": 6}')
    refused(results, "newer format, 6")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"format": "mfdp-wid',
        b"[]",
        b"{}",
        b"\xff\xfe\x00",
        b"<<<<<<< HEAD\n{}",
        b"[" * 10**5,
    ],
    ids=["empty", "cut short", "list", "other JSON", "binary", "conflict", "deep"],
)
def test_file_that_is_no_record_is_refused(results, content):
    RECORD.write_bytes(content)
    refused(results, "is damaged")


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("version", "1"),
        ("version", 0),
        ("gamma", 2),
        ("gamma", True),
        ("gamma", float("nan")),
        ("thresholds", 0.01),
        ("thresholds", [0.5]),
        ("tuned", "no"),
        ("selection", ["no such gene"]),
        ("selection", [["nested"]]),
        ("selection", {"rows": "10042"}),
        ("selection", {"rows": "5-2"}),
        ("selection", {"rows": "-1"}),
        ("settings", {"c": None}),
        ("began_with", None),
        ("data", {}),
    ],
)
def test_bad_field_is_named(results, field, value):
    record = json.loads((FORMAT_1 / "platelets.json").read_text())
    RECORD.write_text(json.dumps(record | {field: value}))
    refused(results, f"is damaged.*{field.removesuffix('s')}")


def test_settings_edited_by_hand_count_as_retuning(results):
    record = json.loads((FORMAT_1 / "platelets.json").read_text())
    record["settings"]["c"] = 0.01
    RECORD.write_text(json.dumps(record))
    explorer = mfdp.explore(results, record=RECORD)
    assert (explorer.analysis.c, explorer.tuned) == (0.01, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_record_saved_by_a_windows_editor(results, encoding):
    text = (FORMAT_1 / "platelets.json").read_text()
    RECORD.write_text(text, encoding=encoding, newline="\r\n")
    assert mfdp.explore(results, record=RECORD).rejected.size == 175


def test_the_checksum_of_a_shape_is_that_of_the_release():
    # Taken with 6365d76. T does not start at 0 here, so both of its ends count.
    mfdp.explore(
        [0.001, 0.02, 0.5, 0.7], shape=lambda t: 2 * t, t_range=(0.01, 0.1), record="r.json"
    )
    assert json.loads(Path("r.json").read_text(encoding="utf-8"))["settings"]["shape"] == {
        "values_sha256": "57d22540be2b389b74559c6ce68072f19d96873f366ee9b6799a594f7662ef80"
    }
